"""The courses' side: each goes down its list holding students, and may refuse only once it is full.

That is a dynamic program over the number held so far. All courses take each step at once: their
counts lie end to end in one array, longest list first, so those still going are a prefix of it.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ipmodels.decomposition.open_pairs import HELD, IDLE, IMPOSSIBLE, REFUSED, OpenPairs, Weights

Floats = NDArray[np.floating]
Combine = Callable[[Floats, Floats], Floats]


def _log_sum(a: Floats, b: Floats) -> Floats:
    """`np.logaddexp`, several times faster."""
    larger = np.maximum(a, b)
    return larger + np.log1p(np.exp(np.maximum(np.minimum(a, b) - larger, -30)))


class CourseSide:
    def __init__(self, pairs: OpenPairs) -> None:
        lists = sorted(pairs.lists, key=lambda course: -len(course.pairs))
        widths = np.array([course.most + 1 for course in lists])
        lengths = np.array([len(course.pairs) for course in lists])
        ends = np.cumsum(widths)
        self._empty = ends - widths
        list_of = np.repeat(np.arange(len(lists)), widths)
        count = np.arange(ends[-1]) - self._empty[list_of]
        self._initial = np.where(count == 0, 0, IMPOSSIBLE)
        self._final = np.where(count >= np.array([course.least for course in lists])[list_of], 0, IMPOSSIBLE)

        # A cell is a step and a count; the cells of one pair are a run, whose last is "full".
        going = np.searchsorted(-lengths, -np.arange(lengths[0]))
        first_pairs = np.array([course.pairs.start for course in lists])
        self._pair = np.concatenate([first_pairs[:n] + step for step, n in enumerate(going)])
        self._list = np.concatenate([np.arange(n) for n in going])
        self._runs = widths[self._list]
        self._full = np.cumsum(self._runs) - 1
        self._first = self._full - self._runs + 1
        stops = np.cumsum(ends[going - 1]).tolist()
        self._steps = [slice(start, stop) for start, stop in zip([0, *stops], stops)]
        self.cells = stops[-1]

    def _spread(self, weights: Floats, combine: Combine) -> tuple[Floats, Floats]:
        """For each cell, the weight of passing the student by and of holding her."""
        idle, held, refused = weights[:, self._pair]
        passing, holding = np.repeat(idle, self._runs), np.repeat(held, self._runs)
        passing[self._full], holding[self._full] = combine(idle, refused), IMPOSSIBLE
        return passing, holding

    def _backward(self, passing: Floats, holding: Floats, combine: Combine) -> tuple[Floats, Floats]:
        """What the rest of the list is worth after each cell, and what each whole list is."""
        rest, after = np.append(self._final, IMPOSSIBLE).astype(passing.dtype), np.empty_like(passing)
        for step in reversed(self._steps):
            width = step.stop - step.start
            after[step] = rest[:width]
            rest[:width] = combine(rest[:width] + passing[step], rest[1 : width + 1] + holding[step])
        return after, rest[self._empty]

    def best(self, weights: Weights) -> float:
        return float(self._backward(*self._spread(weights, np.maximum), np.maximum)[1].sum())

    def chances(self, weights: Weights, temperature: float) -> Weights:
        """How likely each state is, if choices are drawn in proportion to exp(weight / temperature)."""
        scaled = ((weights - weights.max(axis=0)) / temperature).astype(np.float32)
        passing, holding = self._spread(scaled, _log_sum)
        after, totals = self._backward(passing, holding, _log_sum)
        done, before = self._initial.astype(np.float32), np.empty_like(passing)
        moved = np.full(len(done) + 1, IMPOSSIBLE, dtype=np.float32)
        for step in self._steps:
            width = step.stop - step.start
            before[step] = done[:width]
            np.add(done[:width], holding[step], out=moved[1 : width + 1])
            done[:width] = _log_sum(done[:width] + passing[step], moved[:width])

        before -= np.repeat(totals[self._list], self._runs)
        idle, _, refused = scaled[:, self._pair]
        holding[:-1] += after[1:]
        after += before
        chances = np.empty_like(weights)
        chances[REFUSED, self._pair] = np.exp(np.clip(after[self._full] + refused, -80, 5))
        for state, logs in ((IDLE, after + np.repeat(idle, self._runs)), (HELD, before + holding)):
            chances[state, self._pair] = np.add.reduceat(np.exp(np.clip(logs, -80, 5)), self._first)
        return chances / chances.sum(axis=0)
