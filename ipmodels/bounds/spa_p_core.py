"""Finds and bounds the largest stable SPA-P matching by growing a core until the rest is a flow."""

from combinatorial.algorithms.envy_cycles import rotate_envy_cycles
from combinatorial.projects.instance import ProjectInstance
from combinatorial.runtime.deadline import Deadline
from ipmodels.engine.incumbent import Record
from ipmodels.problems.problem import Problem
from ipmodels.result import Proof
from ipmodels.steps.settings import Settings

LARGEST_SHARE = 0.6
"""A core with more of the projects than this is no easier than the whole."""


def has_core(problem: Problem) -> bool:
    instance = problem.instance
    quotas = any(entry.lower_quota for entry in (*instance.items, *getattr(instance, "lecturers", ())))
    return problem.enforced == "spa-p" and problem.objectives[:1] == ("size",) and not quotas


def solve_by_core(instance: ProjectInstance, record: Record, settings: Settings, deadline: Deadline) -> None:
    """Record ever lower bounds, and at the end offer a candidate."""
    from ipmodels.models.spa_p_core import CoreModel, Seating, ideal_loads, with_siblings

    ideal = ideal_loads(instance)
    loads, core, proof = dict(ideal), set[str](), Proof.EXACT
    while True:
        record.limit(0, sum(loads.values()), proof)
        if record.proved(0):
            return
        seating = Seating(instance, loads, deadline)
        obstacles = with_siblings(instance, seating.obstacles())
        if not obstacles:
            record.offer(rotate_envy_cycles(instance, seating.matching))
        if obstacles <= core or len(core := core | obstacles) > LARGEST_SHARE * len(ideal):
            return
        from ipmodels.backends.attempt import Attempt
        from ipmodels.backends.confirmation import run_and_confirm
        from ipmodels.backends.registry import needs_exact_arithmetic

        form = CoreModel(instance, core, ideal, deadline)
        program = form.model.program(form.aim)
        solver = "cpsat" if settings.solver == "auto" or needs_exact_arithmetic(program) else settings.solver
        attempt = run_and_confirm(solver, Attempt(program, deadline, seed=settings.seed))
        if attempt.values is None or not attempt.settled or attempt.contradicted:
            return
        values, proof = attempt.values.tolist(), Proof.EXACT if attempt.exact else Proof.FLOATING_POINT
        loads |= {project: int(load.at(values)) for project, load in form.loads.items()}
