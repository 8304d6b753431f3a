"""Why a problem is infeasible: a small set of its rules that cannot all hold."""

import contextlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

from combinatorial.courses.instance import CourseInstance, Limit
from combinatorial.errors import some
from combinatorial.instance import Instance
from combinatorial.parts.quantities import LARGEST, plain
from combinatorial.runtime.deadline import Deadline, OutOfTime
from combinatorial.spaces.shrinking import shrinkings
from ipmodels.engine.optimise import optimise
from ipmodels.models.building import build
from ipmodels.problems.objectives import Goal
from ipmodels.problems.problem import Problem
from ipmodels.result import Rule, Status
from ipmodels.steps.settings import Settings

SECONDS = 20

Key = tuple[str, tuple[str, ...]]


def _demands(problem: Problem) -> Iterator[Rule]:
    """The rules that the empty matching can break."""
    instance = problem.instance
    for item in instance.items:
        if item.lower_quota:
            names = instance.applicants[item.id]
            listed = f"listed by {some(names)}" if names else "listed by no one"
            message = f"{instance.item_name} {item.id} needs at least {item.lower_quota} students ({listed})"
            yield Rule("lower-quota", (item.id,), message)
    for k in getattr(instance, "lecturers", ()):
        if k.lower_quota:
            yield Rule("lecturer-lower-quota", (k.id,), f"lecturer {k.id} needs at least {k.lower_quota} students")
    yield from (Rule("force", pair, "{} must get {}".format(*pair)) for pair in problem.force)
    yield from (Rule("forbid", pair, "{} must not get {}".format(*pair)) for pair in problem.forbid)
    yield from (Rule("team", team, f"{some(team)} must be placed together") for team in instance.teams)


def _caps(instance: Instance) -> Iterator[Rule]:
    for item in instance.items:
        yield Rule("capacity", (item.id,), f"{instance.item_name} {item.id} takes at most {item.capacity} students")
    if not isinstance(instance, CourseInstance):
        for k in instance.lecturers:
            yield Rule("lecturer-capacity", (k.id,), f"lecturer {k.id} takes at most {k.capacity} students")
        return
    for s in instance.students:
        yield Rule("credit-limit", (s.id,), f"{s.id} may take at most {plain(s.max_credits)} credits")
        yield from (Rule("limit", (s.id, str(i)), _words(s.id, limit)) for i, limit in enumerate(s.limits))
    yield from (Rule("limit", (str(i),), _words("a student", limit)) for i, limit in enumerate(instance.limits))


def _words(who: str, limit: Limit) -> str:
    caps = ((limit.max_courses, "courses"), (limit.max_credits, "credits"))
    most = " and ".join(f"{plain(cap)} {unit}" for cap, unit in caps if cap is not None)
    return f"{who} may take at most {most} of {some(limit.courses, 8)}" + f" ({limit.name})" * bool(limit.name)


def _without(problem: Problem, dropped: Collection[Key]) -> Problem:
    instance, everyone = problem.instance, len(problem.instance.students)

    def eased(entry: Any, prefix: str = "") -> Any:
        capacity = entry.capacity + everyone * ((f"{prefix}capacity", (entry.id,)) in dropped)
        quota = 0 if (f"{prefix}lower-quota", (entry.id,)) in dropped else entry.lower_quota
        return replace(entry, capacity=min(capacity, LARGEST), lower_quota=quota)

    def limits(holder: Any, *owner: str) -> tuple[Limit, ...]:
        return tuple(limit for i, limit in enumerate(holder.limits) if ("limit", (*owner, str(i))) not in dropped)

    changes: dict[str, Any] = {instance.kind: tuple(map(eased, instance.items))}
    changes["teams"] = tuple(team for team in instance.teams if ("team", team) not in dropped)
    if isinstance(instance, CourseInstance):
        changes["limits"] = limits(instance)
        changes["students"] = tuple(
            replace(
                s,
                limits=limits(s, s.id),
                max_credits=LARGEST if ("credit-limit", (s.id,)) in dropped else s.max_credits,
            )
            for s in instance.students
        )
    else:
        changes["lecturers"] = tuple(eased(lecturer, "lecturer-") for lecturer in instance.lecturers)
    force, forbid = (
        tuple(p for p in getattr(problem, kind) if (kind, p) not in dropped) for kind in ("force", "forbid")
    )
    return replace(problem, instance=replace(instance, **changes), force=force, forbid=forbid)


class _Diagnosis:
    """`rules` is a proved conflict at every moment, so running out of time only leaves it larger."""

    def __init__(self, problem: Problem, settings: Settings, deadline: Deadline) -> None:
        self.problem = replace(problem, stability=problem.enforced, objectives=(), excuses=False)
        self.settings, self.deadline = (
            replace(settings, progress=None, log=None, gap=0, formulation="auto", threads=1),
            deadline,
        )
        self.demands: list[Rule] = list(_demands(problem))
        self.others = [Rule("other", (), f"the other rules of the instance, and stability ({problem.enforced})")]
        self.minimal = False

    def _fails(self, problem: Problem) -> bool:
        status = optimise(Goal.of(problem), self.settings, self.deadline).status
        if status is Status.UNKNOWN:
            raise OutOfTime
        return status is Status.INFEASIBLE

    @staticmethod
    def _only(problem: Problem, rules: list[Rule], kept: list[Rule]) -> Problem:
        return _without(problem, {(rule.kind, rule.ids) for rule in set(rules) - set(kept)})

    def run(self) -> None:
        problem, demands = self.problem, self.demands
        unstable = problem.stability != "none" and not self._fails(replace(problem, stability="none"))
        problem = problem if unstable else replace(problem, stability="none")
        for kept in shrinkings(demands, lambda kept: self._fails(self._only(problem, demands, kept))):
            self.demands = kept
        narrowed = self._only(problem, demands, self.demands)
        if unstable:
            rules = [
                Rule("stability", (s,), f"{s} must not block ({problem.stability})") for s in problem.instance.student
            ]
            fails = self._stability_test(narrowed)
        else:
            rules = list(_caps(problem.instance))

            def fails(kept: list[Rule]) -> bool:
                return self._fails(self._only(narrowed, rules, kept))

        self.others = rules
        for kept in shrinkings(rules, fails):
            self.others = kept
        self.minimal = True

    def _stability_test(self, problem: Problem) -> Callable[[list[Rule]], bool]:
        from ipmodels.engine.queries import ask

        form = build(Goal.of(replace(problem, excuses=True)), self.deadline, False)

        def fails(kept: list[Rule]) -> bool:
            answer = ask(form, self.settings, self.deadline, zero=tuple(form.excused[rule.ids[0]] for rule in kept))
            if not answer.settled:
                raise OutOfTime
            return answer.matching is None

        return fails


def find_conflict(problem: Problem, settings: Settings, deadline: Deadline) -> tuple[tuple[Rule, ...], bool]:
    """For an infeasible problem. Also says whether there was time to make the set as small as it can be."""
    diagnosis = _Diagnosis(problem, settings, Deadline(SECONDS, deadline))
    with contextlib.suppress(OutOfTime):
        diagnosis.run()
    return (*diagnosis.demands, *diagnosis.others), diagnosis.minimal
