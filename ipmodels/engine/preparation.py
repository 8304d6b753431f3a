"""The steps that narrow a problem, and build its model."""

import math

from combinatorial.runtime.deadline import Deadline
from ipmodels.engine.views import ProverView
from ipmodels.models.building import build, build_on
from ipmodels.models.one_place import OnePlaceFormulation
from ipmodels.presolve.courses import narrow
from ipmodels.presolve.one_place import narrowed
from ipmodels.problems.problem import Infeasible
from ipmodels.result import Proof
from ipmodels.steps.step import Step, Turn
from ipmodels.steps.workspace import Workspace


def presolve(work: Workspace, incumbent: ProverView, deadline: Deadline) -> None:
    if work.one_place is not None:
        work.one_place = narrowed(work.one_place, deadline)
    try:
        if work.domains is not None:
            narrow(work.domains, work.goal, work.settings.textbook, private=True)
    except Infeasible:
        incumbent.bound(-math.inf, Proof.EXACT)


def build_model(work: Workspace, incumbent: ProverView, deadline: Deadline) -> None:
    textbook = work.settings.textbook
    domains = work.domains if work.private else None
    if work.one_place is not None:
        work.form = OnePlaceFormulation(work.one_place, deadline)
    else:
        work.form = build(work.goal, deadline, textbook) if domains is None else build_on(domains, textbook)
    # A solution that comes in at the deadline is still searched for the rows that it breaks.
    work.form.deadline = incumbent.whole.deadline


PRESOLVE = Step[ProverView]("presolve", lambda work, _: work.private, presolve)
MODEL = Step[ProverView]("model", lambda work, _: not work.has_form, build_model, Turn.UNTIL_PROVED)
