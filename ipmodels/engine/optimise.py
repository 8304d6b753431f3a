"""From a problem to a result."""

import contextlib
import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace

from combinatorial.courses.instance import CourseInstance
from combinatorial.instance import Instance
from combinatorial.matching import Matching
from combinatorial.projects.instance import ProjectInstance
from combinatorial.runtime.deadline import Deadline, OutOfTime
from ipmodels.bounds.flow import is_flow, solve_as_flow
from ipmodels.bounds.spa_p_core import has_core, solve_by_core
from ipmodels.engine.incumbent import Record
from ipmodels.formulation import Formulation
from ipmodels.heuristics.starts import starts, starts_without_stability
from ipmodels.models.building import build
from ipmodels.models.courses import CourseFormulation
from ipmodels.presolve.domains import Market
from ipmodels.problems.objectives import Goal
from ipmodels.problems.problem import Infeasible
from ipmodels.result import Proof, Result, Status
from ipmodels.steps.settings import Progress, Settings

LARGE_MODEL = 5000


def _bound_without_stability(stable: CourseFormulation, deadline: Deadline) -> Iterator[float]:
    """With long lists the stable model's own relaxation may take longer than there is, and this one is quick.

    Of stability it keeps only that the pairs which presolve has struck are out.
    """
    from ipmodels.backends.relaxation import Relaxation

    problem = stable.problem
    struck = [(s, c) for s, listed in problem.instance.rank.items() for c in listed if c not in stable.holds[s]]
    goal = Goal.of(replace(problem, stability="none", forbid=(*problem.forbid, *struck)))
    form = build(goal, deadline, textbook=True, private=True)
    relaxation = Relaxation(form.model.program(goal.stages[0].express(form)))
    if relaxation.solve(deadline):
        yield relaxation.bound


def _work(record: Record, settings: Settings, deadline: Deadline, form: Formulation | None) -> None:
    goal, private, instance = record.goal, form is None, record.goal.problem.instance
    if goal.problem.efficient:
        from ipmodels.engine.pareto_cuts import solve_efficient

        return solve_efficient(record, settings, deadline)
    if form is None:
        tied = record.proved(0)
        if settings.automatic and is_flow(goal):
            return solve_as_flow(record, deadline)
        market = Market(goal.problem, instance, deadline) if isinstance(instance, CourseInstance) else None
        record.learn(starts(goal, market, deadline, settings.seed))
        if isinstance(instance, ProjectInstance) and not (settings.textbook or tied) and has_core(goal.problem):
            record.solvers["decomposition"] = None
            solve_by_core(instance, record, settings, deadline)
        if record.status is Status.OPTIMAL:
            return
        try:
            form = build(goal, deadline, settings.textbook, private, market)
        except Infeasible:
            return record.limit(0, -math.inf, Proof.EXACT)
        if isinstance(form, CourseFormulation) and form.compact and goal.problem.enforced != "none":
            record.learn(() if settings.textbook else _bound_without_stability(form, deadline))
        if goal.problem.stability == "none" and not settings.textbook and len(form.model.column_names) > LARGE_MODEL:
            record.learn(starts_without_stability(goal, deadline, settings.seed))
        record.learn(form.scout(settings.seed))
    from ipmodels.engine.solving import StageSolver

    StageSolver(form, record, settings, deadline, private).run()


def new_record(goal: Goal, deadline: Deadline, progress: Progress | None = None) -> Record:
    # The last matching found is checked after the deadline, but not for long.
    return Record(goal, Deadline(deadline.remaining * 1.1 + 1.5), progress)


def work_on(
    record: Record, settings: Settings, deadline: Deadline, form: Formulation | None, hints: Iterable[Matching] = ()
) -> None:
    """Until there is a verdict, or no time."""
    with contextlib.suppress(OutOfTime):
        for matching in hints if form is None else ():
            record.offer(matching)
        _work(record, settings, deadline, form)


def result_of(record: Record, settings: Settings, deadline: Deadline, instance: Instance) -> Result:
    problem = record.goal.problem
    notes = [f"{problem.stability} stability is not enforced: blocking counts who breaks it"] * problem.excuses
    notes += ["only two-sided Pareto efficient matchings count"] * problem.efficient
    notes += ["the search was interrupted before it had a proof"] * (deadline.cancelled and record.proof is None)
    return Result(
        status=record.status,
        proof=record.proof,
        matching=None if record.matching is None else instance.ordered(record.matching),
        objectives=record.objectives,
        stability=problem.stability,
        notes=(*notes, *record.notes),
        solver="+".join(record.solvers) or ("presolve" if settings.solver == "auto" else settings.solver),
        seed=settings.seed,
        seconds=time.monotonic() - record.started,
        instance=instance,
        closures=problem.closures,
        ranks="dense" if problem.dense else "standard",
    )


def optimise(goal: Goal, settings: Settings, deadline: Deadline) -> Result:
    """Any one optimum."""
    record = new_record(goal, deadline, settings.progress)
    work_on(record, settings, deadline, None)
    return result_of(record, settings, deadline, goal.problem.instance)
