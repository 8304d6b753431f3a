"""Without ties all stable SPA-S matchings are of one size (Abraham, Irving and Manlove)."""

from combinatorial.algorithms import has_tied_lists
from combinatorial.runtime.deadline import Deadline
from ipmodels.result import Proof
from ipmodels.steps.proving import Prover, TakesBounds
from ipmodels.steps.workspace import Workspace


def _applies(work: Workspace, incumbent: TakesBounds) -> bool:
    problem = work.problem
    sized = problem.enforced == "spa-s" and problem.objectives[:1] == ("size",) and work.stage == 0
    closing = any(map(problem.may_close, work.instance.item))
    return sized and not closing and incumbent.matching is not None and not has_tied_lists(work.instance)


def _bound(work: Workspace, incumbent: TakesBounds, deadline: Deadline) -> None:
    incumbent.bound(incumbent.value, Proof.EXACT)


RURAL_HOSPITALS = Prover("rural hospitals theorem", _applies, _bound)
