"""Cutoff variables: whom a course, project or lecturer can turn away without being blocked.

Number the tiers of its list from 1. *Level k is shut* when it is full of students from tiers 1
to k, or closed. It can refuse a student of tier k exactly when level k is shut; and if she is
alone in her tier, level k - 1 is then shut too.
"""

import itertools
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from combinatorial.parts.preferences import Tiers
from ipmodels.model import ONE, ZERO, Linear, Model, total


@dataclass(frozen=True)
class Cutoff:
    """One list's choice of its first shut level, as cuts see it. Students who surely hold a seat are left out.

    Exactly one of `shares` is 1. Then only the first `reach` of `holds` may be 1, and `seats` of
    them are; but under the last share, unless it is `always_full`, there may be fewer.
    """

    shares: list[Linear]
    reach: list[int]
    holds: list[Linear]
    seats: int
    always_full: bool


def level_of(tier_number: int, tier: Sequence[object]) -> int:
    return tier_number - (len(tier) == 1)


def add_cutoffs(
    model: Model,
    name: tuple[str, str],
    tiers: Tiers,
    holds: Mapping[str, Linear],
    capacity: Linear | int,
    closed: Linear = ZERO,
    asking: Collection[str] | None = None,
    undecided: range | None = None,
    for_cuts: list[Cutoff] | None = None,
) -> dict[str, Linear]:
    """For each student who is `asking`, an expression that is 1 only if she can be refused.

    Levels before `undecided` are known not to be shut, and those after it to be shut.
    """
    undecided = range(len(tiers) + 1) if undecided is None else undecided
    level = {s: level_of(k, tier) for k, tier in enumerate(tiers, 1) for s in tier if asking is None or s in asking}
    levels = sorted({k for k in level.values() if k in undecided})
    shut = {k: model.binary(("shut", *name, k)) for k in levels}
    for earlier, later in itertools.pairwise(levels):
        model.at_most(shut[earlier], shut[later], ("cutoff_order", *name, later))
    for k, tier in enumerate(tiers, 1):
        if above := bisect_left(levels, k):
            for student in tier:
                if student in holds:
                    model.at_most(holds[student] + shut[levels[above - 1]], 1, ("above_cutoff", *name, student))

    always_full = undecided.stop <= len(tiers)
    # One row is enough, as no one below a shut level holds a seat.
    full = ONE if always_full else shut[levels[-1]] if levels else ZERO
    if not full.is_zero:
        needed = capacity if isinstance(capacity, Linear) else min(capacity, len(holds) + 1)
        model.at_least_if(full - closed, total(holds.values()), needed, ("full", *name))
    if for_cuts is not None and levels and closed.is_zero and isinstance(capacity, int):
        free = [(k, holds[s]) for k, tier in enumerate(tiers, 1) for s in tier if s in holds and holds[s].terms]
        seats = capacity - sum(held.constant for held in holds.values() if not held.terms)
        shares = [later - earlier for earlier, later in itertools.pairwise([ZERO, *shut.values(), ONE])]
        numbers = [k for k, _ in free]
        reach = [*(bisect_right(numbers, k) for k in levels), len(free)]
        if 0 < seats <= len(free):
            for_cuts.append(Cutoff(shares, reach, [held for _, held in free], seats, always_full))
    return {s: shut.get(k, ZERO if k < undecided.start else ONE) for s, k in level.items()}
