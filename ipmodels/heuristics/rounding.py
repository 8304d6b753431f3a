"""Rounds a linear relaxation: what it leaves whole is held, and the small program that remains is solved."""

import numpy as np

from combinatorial.runtime.deadline import Deadline
from ipmodels.backends.attempt import Attempt
from ipmodels.backends.registry import run
from ipmodels.backends.relaxation import Relaxation
from ipmodels.program import Program

EFFORT = 3.0
"""In CP-SAT's deterministic seconds, so that the clock has no say in the outcome."""


def round_relaxation(program: Program, deadline: Deadline, seed: int) -> Attempt:
    """The bound is the relaxation's alone: that the remainder has no solution, or a poor one, proves nothing."""
    whole, relaxation = Attempt(program), Relaxation(program)
    if not relaxation.solve(deadline):
        return whole
    whole.proved(relaxation.bound)
    whole.found(relaxation.values)
    if not whole.settled:
        values = np.rint(relaxation.values).astype(np.int64)
        free = np.abs(values - np.array(relaxation.values)) > 1e-6
        # A student's bundles share an equation, so one who is split between two gets all of hers back.
        equations = abs(program.matrix[program.least == program.most])
        free |= equations.T @ (equations @ free) > 0
        rest = Attempt(program.restricted(free, values), deadline, seed=seed, bound=whole.bound, effort=EFFORT)
        if (found := run("cpsat", rest).values) is not None:
            values[free] = found
            whole.found(values)
    return whole
