"""Random draws for the generators.

They use `random()` alone, the one stream that Python keeps the same across releases.
"""

import math
import random
from bisect import bisect
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import TypeVar

from combinatorial.parts.preferences import Tiers

T = TypeVar("T")


class Draws:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed).random

    def integer(self, least: int, most: int) -> int:
        return least + int(self.random() * (most - least + 1))

    def geometric(self, p: float) -> int:
        return 1 + int(math.log(1 - self.random()) / math.log(1 - p))

    def shuffled(self, values: Iterable[T]) -> list[T]:
        return sorted(values, key=lambda _: self.random())

    def tied(self, names: Iterable[T], density: float) -> tuple[tuple[T, ...], ...]:
        """Each entry is tied with the one before it with probability `density`."""
        tiers: list[tuple[T, ...]] = []
        for name in names:
            tiers.append((*tiers.pop(), name) if density and tiers and self.random() < density else (name,))
        return tuple(tiers)

    def cut(self, names: Sequence[str], levels: int) -> Tiers:
        """The same order, cut at random places into at most `levels` tiers."""
        cuts = [0, *sorted(self.shuffled(range(1, len(names)))[: levels - 1]), len(names)]
        return tuple(tuple(names[start:end]) for start, end in pairwise(cuts) if end > start)

    def spread(self, amount: int, bins: int) -> list[int]:
        """One for each bin, and the rest at random."""
        shares = [1] * bins
        for _ in range(amount - bins):
            shares[self.integer(0, bins - 1)] += 1
        return shares


class Urn:
    """Draws positions in proportion to their weights."""

    def __init__(self, draws: Draws, weights: Iterable[float]) -> None:
        self.draws, self.totals = draws, list(accumulate(weights))

    def one(self) -> int:
        return bisect(self.totals, self.draws.random() * self.totals[-1])

    def distinct(self, count: int) -> list[int]:
        drawn: dict[int, None] = {}
        while len(drawn) < min(count, len(self.totals)):
            drawn[self.one()] = None
        return list(drawn)


def evenly(amount: int, bins: int) -> list[int]:
    return [amount // bins + (index < amount % bins) for index in range(bins)]
