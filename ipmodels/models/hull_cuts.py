"""Cuts from the convex hull of one cutoff's choices. docs/models.md has the argument."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ipmodels.formulation import Cutoff
from ipmodels.model import Linear, total, weighted

LEAST_VIOLATION = 0.01


def violated_cuts(cutoff: Cutoff, values: Sequence[float]) -> Iterator[Linear]:
    """Yield the most violated cut from above and from below, each as an expression that must not be positive."""
    shares = np.array([share.at(values) for share in cutoff.shares])
    if shares.max() > 1 - 1e-6:
        return
    held = np.array([holds.at(values) for holds in cutoff.holds])
    seats, reach = cutoff.seats, np.array(cutoff.reach)
    gain, chosen = _worst_set(held, shares, reach, seats)
    if gain > LEAST_VIOLATION:
        room = np.minimum(seats, np.cumsum([0, *chosen])[reach]).tolist()
        yield total(x for x, inside in zip(cutoff.holds, chosen) if inside) - weighted(zip(room, cutoff.shares))
    full = len(shares) - (not cutoff.always_full)
    gain, chosen = _worst_set(held, shares[:full], reach[:full], seats)
    if gain + seats * shares[:full].sum() - held.sum() > LEAST_VIOLATION:
        short = np.maximum(0, seats - np.cumsum([0, *chosen])[reach[:full]]).tolist()
        yield weighted(zip(short, cutoff.shares)) - total(x for x, inside in zip(cutoff.holds, chosen) if not inside)


def _worst_set(
    held: NDArray[np.float64], shares: NDArray[np.float64], reach: NDArray[np.int64], seats: int
) -> tuple[float, list[bool]]:
    """The set T that maximises held(T) - sum of share * min(seats, |T within reach|), by dynamic programming."""
    charge, counts = np.bincount(reach, shares, len(held) + 1)[1:].tolist(), np.arange(seats + 1)
    best, took = np.where(counts == 0, 0.0, -np.inf), {}
    for place, amount in enumerate(held.tolist()):
        if amount > 1e-9:
            # Once T fills the seats, further members are free.
            taking, last = best[:-1] + amount, best[-1] + amount
            best[-1] = last
            took[place] = taking > best[1:] + 1e-9
            np.maximum(best[1:], taking, out=best[1:])
        if charge[place] > 1e-9:
            best -= charge[place] * counts
    count, chosen = int(best.argmax()), [False] * len(held)
    for place in reversed(took):
        stepped = count > 0 and bool(took[place][count - 1])
        chosen[place] = stepped or count == seats
        count -= stepped
    return float(best.max()), chosen
