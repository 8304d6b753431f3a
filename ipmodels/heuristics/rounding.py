"""Rounds a linear relaxation: what it leaves whole is held, and the small program that remains is solved."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from combinatorial.runtime.deadline import Deadline
from ipmodels.backends.attempt import Attempt
from ipmodels.backends.registry import run
from ipmodels.program import Program, Values
from ipmodels.steps.step import Heuristic, TakesMatchings, Turn
from ipmodels.steps.workspace import Workspace

EFFORT = 3.0
"""In CP-SAT's deterministic seconds, so that the clock has no say in the outcome."""


def split_students(program: Program, relaxed: Sequence[float]) -> tuple[Values, NDArray[np.bool_]]:
    """The nearest whole values, and the columns that are not to be held at them."""
    values = np.rint(relaxed).astype(np.int64)
    free = np.abs(values - np.array(relaxed)) > 1e-6
    # A student's bundles share an equation, so one who is split between two gets all of hers back.
    equations = abs(program.matrix[program.least == program.most])
    return values, free | (equations.T @ (equations @ free) > 0)


def rounded(program: Program, relaxed: Sequence[float], enough: float, deadline: Deadline, seed: int) -> Values | None:
    """That the remainder has no solution, or a poor one, proves nothing."""
    whole = Attempt(program, bound=enough)
    whole.found(relaxed)
    if not whole.settled:
        values, free = split_students(program, relaxed)
        rest = Attempt(program.restricted(free, values), deadline, seed=seed, bound=enough, effort=EFFORT)
        if (found := run("cpsat", rest).values) is not None:
            values[free] = found
            whole.found(values)
    return whole.values


def _round(work: Workspace, incumbent: TakesMatchings, deadline: Deadline) -> None:
    values = rounded(work.program(), work.relaxed, incumbent.limit, work.half(deadline), work.settings.seed)
    if values is not None:
        incumbent.accept(work.form.decode(values.tolist()))


ROUNDING = Heuristic("rounding", lambda work, _: work.relaxed, _round, Turn.EACH_STAGE)
