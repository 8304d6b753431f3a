"""Brings the two sides to agree: by prices, for a bound, and by reinforced belief propagation, for a matching."""

import math

import numpy as np

from combinatorial.matching import Matching
from combinatorial.runtime.deadline import Deadline
from ipmodels.decomposition.courses import CourseSide
from ipmodels.decomposition.open_pairs import Links, Weights
from ipmodels.decomposition.students import StudentSide
from ipmodels.presolve.domains import Market
from ipmodels.problems.objectives import Goal

MOST_CELLS = 30_000_000
WHOLE_IN_FLOATS = 2**41
"""Sums up to twice this are exact in steps of 1/1024."""

# Temperatures are in units of a typical pair's worth. These were tuned on the `university` family.
BELIEF_TEMPERATURE = 0.12
PRICE_TEMPERATURES = 0.2, 0.008


class Sides:
    def __init__(self, links: Links, market: Market, goal: Goal) -> None:
        self.links, self.market = links, market
        self.students, self.courses = StudentSide(links, goal, market.deadline), CourseSide(links)
        stage, rank = goal.stages[0], goal.problem.rank
        worths = [abs(stage.worth(course, r)) for listed in rank.values() for course, r in listed.items()]
        self.scale = max(1.0, sum(worths) / len(worths))

    @classmethod
    def of(cls, market: Market, goal: Goal, least_links: int) -> "Sides | None":
        """None where the split does not apply, or would not pay."""
        if goal.stages[0].build or goal.problem.excuses or any(not a.options for a in market.agents.values()):
            return None
        links = Links(market)
        cells = sum(len(line.links) * (line.most + 1) for line in links.lines)
        return cls(links, market, goal) if links.count >= least_links and cells <= MOST_CELLS else None

    def bound(self, rounds: int, deadline: Deadline) -> float:
        """Whatever students are paid for a link's state, courses pay. So the sides' optima sum to a bound.

        That holds for any prices. Good ones come from accelerated descent on the smoothed sum.
        """
        if not self.links.lossless or np.abs(self.students.worth).max() * len(self.students.agents) > WHOLE_IN_FLOATS:
            return math.inf
        prices, momentum = np.zeros((2, 3, self.links.count))
        for temperature in self.scale * np.geomspace(*PRICE_TEMPERATURES, rounds):
            if deadline.expired:
                break
            ahead = prices + 0.95 * momentum
            wanted, given = self.students.chances(ahead, temperature), self.courses.chances(-ahead, temperature)
            spread = np.sqrt(wanted * (1 - wanted) + given * (1 - given) + 0.05)
            momentum = 0.95 * momentum + 0.1 * temperature * (given - wanted) / spread
            prices = prices + momentum
        # Multiples of a power of two add up exactly in floating point.
        prices = np.round(np.nan_to_num(prices).clip(-1e4, 1e4) * 1024) / 1024
        return math.floor(self.students.best(prices) + self.courses.best(-prices))

    def settle(self, rounds: int, seed: int, deadline: Deadline) -> Matching:
        """The students' choices once beliefs have hardened. A few courses may still disagree."""
        temperature = BELIEF_TEMPERATURE * self.scale

        def levelled(weights: Weights) -> Weights:
            return np.maximum(weights - weights.max(axis=0), -40 * temperature)

        conviction = np.random.default_rng(seed).random((3, self.links.count)) * temperature / 15
        to_students, to_courses = np.zeros((2, 3, self.links.count))
        for done in range(rounds):
            if deadline.expired:
                break
            wanted = self.students.chances(to_students + conviction, temperature)
            to_courses = (to_courses + levelled(temperature * np.log(wanted + 1e-300) - to_students)) / 2
            given = self.courses.chances(to_courses, temperature)
            to_students = (to_students + levelled(temperature * np.log(given) - to_courses)) / 2
            conviction = levelled(conviction + 20 * done / rounds**2 * levelled(to_students + to_courses))
            if min(wanted.max(axis=0).min(), (wanted * given).sum(axis=0).min()) > 0.8:
                break
        students = self.students
        chosen = np.lexsort((-students.scores(to_students + conviction), students.owner))[students.first]
        choices = zip(students.agents, chosen.tolist())
        return tuple((a.chooser.id, c) for a, choice in choices for c in a.chooser.names(students.bundles[choice]))
