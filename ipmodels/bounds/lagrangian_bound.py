"""Whatever students are paid for the state of an open pair, courses pay. So the two sides' optima sum to a bound."""

import math

import numpy as np

from combinatorial.runtime.deadline import Deadline
from ipmodels.decomposition.sides import Sides, sides_of
from ipmodels.result import Proof
from ipmodels.steps.proving import Prover, TakesBounds
from ipmodels.steps.workspace import Workspace

PRICES_FROM = 5000
"""In open pairs. Below this the linear relaxation is quick, and tighter."""
TEMPERATURES = 0.2, 0.008
"""The first and the last, in units of a typical pair's worth. They were tuned on the `university` family."""
WHOLE_IN_FLOATS = 2**41
"""Sums up to twice this are exact in steps of 1/1024."""


def lagrangian_bound(sides: Sides, rounds: int, deadline: Deadline) -> float:
    """It holds for any prices. Good ones come from accelerated descent on the smoothed sum."""
    students, courses = sides.students, sides.courses
    if not sides.pairs.lossless or np.abs(students.worth).max() * len(students.domains) > WHOLE_IN_FLOATS:
        return math.inf
    prices, momentum = np.zeros((2, 3, sides.pairs.count))
    for temperature in sides.scale * np.geomspace(*TEMPERATURES, rounds):
        if deadline.expired:
            break
        ahead = prices + 0.95 * momentum
        wanted, given = students.chances(ahead, temperature), courses.chances(-ahead, temperature)
        spread = np.sqrt(wanted * (1 - wanted) + given * (1 - given) + 0.05)
        momentum = 0.95 * momentum + 0.1 * temperature * (given - wanted) / spread
        prices = prices + momentum
    # Multiples of a power of two add up exactly in floating point.
    prices = np.round(np.nan_to_num(prices).clip(-1e4, 1e4) * 1024) / 1024
    return math.floor(students.best(prices) + courses.best(-prices))


def _step(rounds: int) -> Prover:
    def applies(work: Workspace, _: TakesBounds) -> bool:
        return (sides := sides_of(work)) is not None and sides.pairs.count >= PRICES_FROM

    def run(work: Workspace, incumbent: TakesBounds, deadline: Deadline) -> None:
        if (sides := sides_of(work)) is not None:
            incumbent.bound(lagrangian_bound(sides, rounds, deadline), Proof.EXACT)

    return Prover("Lagrangian bound", applies, run)


BRIEF, LONGER = _step(100), _step(600)
