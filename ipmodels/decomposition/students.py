"""The students' side: each picks a bundle, and enough refusals to keep it from being blocked."""

from array import array

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from combinatorial.runtime.deadline import Deadline
from ipmodels.decomposition.open_pairs import HELD, IDLE, REFUSED, OpenPairs, Weights
from ipmodels.presolve.bundles import bits
from ipmodels.presolve.moves import minimal
from ipmodels.problems.objectives import Goal

MOST_REFUSAL_SETS = 48


def refusal_sets(blockers: tuple[int, ...]) -> tuple[int, ...]:
    """The minimal sets of courses that meet every blocker; or, where those are too many, some of the blockers."""
    sets: tuple[int, ...] = (0,)
    for blocker in sorted(blockers, key=int.bit_count):
        larger = minimal({s if s & blocker else s | 1 << j for s in sets for j in bits(blocker)})
        sets = larger if len(larger) <= MOST_REFUSAL_SETS else sets
    return sets


class StudentSide:
    """Maximises the goal's first stage. Every student's options must be listed."""

    def __init__(self, pairs: OpenPairs, goal: Goal, deadline: Deadline) -> None:
        self.bundles: list[int] = []
        self.domains = list(pairs.of)
        worths: list[int] = []
        firsts, starts, columns = [], array("i", [0]), array("i")
        for domain, own in pairs.of.items():
            deadline.check()
            rank = goal.problem.rank[domain.space.id]
            worth = [goal.stages[0].worth(course, rank[course]) for course in domain.space.courses]
            firsts.append(len(worths))
            for bundle, blockers in (domain.options or {}).items():
                if blockers:
                    deadline.check()
                value = sum(worth[j] for j in bits(bundle))
                for refused in refusal_sets(blockers):
                    self.bundles.append(bundle)
                    worths.append(value)
                    columns.extend(
                        pair + pairs.count * (HELD if bundle & bit else REFUSED if refused & bit else IDLE)
                        for bit, pair in own.items()
                    )
                    starts.append(len(columns))
        self.worth, self.first = np.array(worths, dtype=float), np.array(firsts)
        self.owner = np.repeat(np.arange(len(firsts)), np.diff([*firsts, len(worths)]))
        shape = len(worths), 3 * pairs.count
        self.states = csr_array((np.ones(len(columns)), np.array(columns), np.array(starts)), shape=shape)
        self._choices = csr_array(self.states.T)

    def scores(self, weights: Weights) -> NDArray[np.float64]:
        """What each choice is worth, with the weights of its pairs' states."""
        return self.worth + self.states @ weights.ravel()

    def best(self, weights: Weights) -> float:
        return float(np.maximum.reduceat(self.scores(weights), self.first).sum())

    def chances(self, weights: Weights, temperature: float) -> Weights:
        """How likely each state is, if choices are drawn in proportion to exp(score / temperature)."""
        scores = self.scores(weights)
        odds = np.exp(np.maximum((scores - np.maximum.reduceat(scores, self.first)[self.owner]) / temperature, -600))
        return (self._choices @ (odds / np.add.reduceat(odds, self.first)[self.owner])).reshape(3, -1)
