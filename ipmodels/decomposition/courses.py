"""The courses' side: each goes down its list holding students, and may refuse only those whose tier leaves it full."""

import numpy as np
from numpy.typing import NDArray

from ipmodels.decomposition import kernels
from ipmodels.decomposition.open_pairs import IMPOSSIBLE, OpenPairs, Weights


class CourseSide:
    def __init__(self, pairs: OpenPairs, unused: NDArray[np.bool_]) -> None:
        """The states that no student's choice has are kept out at once, rather than by ever larger prices."""
        self._penalty = unused * (IMPOSSIBLE / 2**8)
        lists = pairs.lists
        columns = [c.pairs.start for c in lists] + [pairs.count], [c.least for c in lists], [c.most for c in lists]
        self._arrays = [np.array(column, dtype=np.int64) for column in (*columns, pairs.tier_end)]

    def marginals(self, weights: Weights, temperature: float) -> tuple[float, Weights]:
        """The courses' best total, and what it loses with each pair in each state."""
        marginals = np.empty_like(weights)
        first, least, most, tier_end = self._arrays
        return kernels.course_marginals(
            first, least, most, tier_end, weights + self._penalty, float(temperature), marginals
        ), marginals

    def chances(self, weights: Weights, temperature: float) -> Weights:
        """How likely each state is, if choices are drawn in proportion to exp(weight / temperature)."""
        odds = np.exp(np.maximum(self.marginals(weights, temperature)[1] / temperature, -80))
        chances: Weights = odds / (odds @ np.ones((3, 1)))
        return chances
