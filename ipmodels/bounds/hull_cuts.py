"""Tightens a model with hull cuts before a solver sees it."""

from collections.abc import Callable

from combinatorial.runtime.deadline import Deadline
from ipmodels.backends.relaxation import Relaxation
from ipmodels.formulation import Formulation
from ipmodels.model import Linear
from ipmodels.models.hull_cuts import violated_cuts
from ipmodels.program import Program

MOST_ROUNDS = 60
PATIENCE = 4
LEAST_PROGRESS = 0.1


def hull_cuts(form: Formulation, program: Program, deadline: Deadline, proves: Callable[[float], bool]) -> list[Linear]:
    """Cut until the bound stalls or `proves` accepts it, and return the cuts that are then nearly tight."""
    relaxation = Relaxation(program)
    cuts: list[Linear] = []
    bounds: list[float] = []
    while relaxation.solve(deadline):
        if proves(relaxation.bound):
            return []
        bounds.append(relaxation.level)
        if len(bounds) > MOST_ROUNDS or (
            len(bounds) > PATIENCE and bounds[-PATIENCE - 1] - bounds[-1] < LEAST_PROGRESS
        ):
            break
        found: list[Linear] = []
        for cutoff in form.cutoffs:
            found += () if deadline.expired else violated_cuts(cutoff, relaxation.values)
        if not found:
            break
        relaxation.add(found)
        cuts += found
    return [cut for cut in cuts if cut.at(relaxation.values) > -0.05]
