"""The objectives, each as a run of stages: whole numbers, maximised one after another."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from combinatorial.checks import metrics
from combinatorial.courses.instance import CourseInstance
from combinatorial.errors import InputError, choose
from combinatorial.matching import Matching
from combinatorial.parts.quantities import Credits, exact
from ipmodels.problems.problem import Problem

Value = Credits | list[int]


@dataclass(frozen=True)
class Stage:
    """`ceiling` is a bound that needs no solver. One of the other fields says what is maximised."""

    ceiling: int
    by_rank: Sequence[int] | None = None
    """The worth of a pair at rank 1, 2, ..."""
    by_item: dict[str, int] | None = None
    expression: str | None = None
    """For what is not a sum over the pairs: a name in `ipmodels.models.objectives`."""

    @property
    def is_additive(self) -> bool:
        return self.expression is None

    def worth(self, item: str, rank: int) -> int:
        """What one pair adds to an additive stage."""
        return self.by_rank[rank - 1] if self.by_rank is not None else (self.by_item or {})[item]


@dataclass(frozen=True)
class Objective:
    """`score` gives each stage's value from the matching alone, as a check on the model's arithmetic.

    `report` turns stage values, or their bounds, into the figure that users see.
    """

    stages: Callable[[Problem], list[Stage]]
    score: Callable[[Problem, Matching], list[int]]
    report: Callable[[Problem, list[int]], Value] = lambda _, scores: scores[0]


def _least(stages: Callable[[Problem], list[Stage]], measure: Callable[[Problem, Matching], int]) -> Objective:
    return Objective(stages, lambda problem, matching: [-measure(problem, matching)], lambda _, scores: -scores[0])


def _seats(problem: Problem) -> dict[str, int]:
    return {item.id: min(item.capacity, len(problem.instance.applicants[item.id])) for item in problem.instance.items}


def _most_pairs(problem: Problem) -> int:
    instance = problem.instance
    return sum(_seats(problem).values()) if isinstance(instance, CourseInstance) else len(instance.students)


def _ranked(problem: Problem, worth: Callable[[int], int], ceiling: int = 0) -> list[Stage]:
    return [Stage(ceiling, by_rank=[worth(r) for r in range(1, problem.instance.worst_rank(problem.dense) + 1)])]


def _greedy(problem: Problem) -> list[Stage]:
    ranks, ceiling = range(problem.instance.worst_rank(problem.dense)), _most_pairs(problem)
    return [Stage(ceiling, by_rank=[int(r == rank) for r in ranks]) for rank in ranks]


def _generous(problem: Problem) -> list[Stage]:
    ranks = range(problem.instance.worst_rank(problem.dense))
    return [Stage(0, by_rank=[-int(r == rank) for r in ranks]) for rank in reversed(ranks)]


def _profile(problem: Problem, matching: Matching) -> list[int]:
    return metrics.profile(problem.instance, matching, problem.dense)


def _courses(problem: Problem) -> CourseInstance:
    if not isinstance(problem.instance, CourseInstance):
        raise InputError(
            "projects carry no credits, so there are none to optimise. Use the objective size or min-size."
        )
    return problem.instance


def _credits(sign: int) -> Objective:
    def stages(problem: Problem) -> list[Stage]:
        instance = _courses(problem)
        units = instance.units
        offered = sum(units[course] * seats for course, seats in _seats(problem).items())
        wanted = sum(
            min(instance.in_units(s.max_credits), sum(units[c] for c in instance.rank[s.id])) for s in instance.students
        )
        return [Stage(max(0, sign * min(offered, wanted)), by_item={c: sign * n for c, n in units.items()})]

    return Objective(
        stages,
        lambda problem, matching: [
            sign * _courses(problem).in_units(metrics.total_credits(problem.instance, matching))
        ],
        lambda problem, scores: exact(sign * scores[0] * _courses(problem).unit),
    )


def _students(problem: Problem) -> list[Stage]:
    ceiling = len(problem.instance.students)
    courses = isinstance(problem.instance, CourseInstance)
    return [Stage(ceiling, expression="students")] if courses else _ranked(problem, lambda _: 1, ceiling)


def _cost(power: int) -> Objective:
    return _least(
        lambda problem: _ranked(problem, lambda rank: -(rank**power)),
        lambda problem, matching: metrics.cost(problem.instance, matching, problem.dense, power),
    )


def lecturer_targets(problem: Problem) -> dict[str, int]:
    lecturers = getattr(problem.instance, "lecturers", ())
    targets = {lecturer.id: lecturer.target for lecturer in lecturers if lecturer.target is not None}
    if not targets:
        raise InputError("balance and max-imbalance need lecturers who have a target, and none has")
    return targets


def _imbalance(worst_only: bool) -> Objective:
    def stages(problem: Problem) -> list[Stage]:
        lecturer_targets(problem)
        return [Stage(0, expression="max-imbalance" if worst_only else "balance")]

    def measure(problem: Problem, matching: Matching) -> int:
        loads = Counter(getattr(problem.instance.item[item], "lecturer", None) for _, item in matching)
        distances = [abs(loads[lecturer] - target) for lecturer, target in lecturer_targets(problem).items()]
        return max(distances) if worst_only else sum(distances)

    return _least(stages, measure)


def _moves(problem: Problem) -> list[Stage]:
    if problem.previous is None:
        raise InputError("the objective moves needs an earlier allocation. Give one with --previous.")
    return [Stage(0, expression="moves")]


def _blocking(problem: Problem) -> list[Stage]:
    if problem.stability == "none":
        raise InputError("the objective blocking needs a stability notion to count by. Name one with --stability.")
    return [Stage(0, expression="blocking")]


OBJECTIVES = {
    "size": Objective(lambda p: _ranked(p, lambda _: 1, _most_pairs(p)), lambda _, matching: [len(matching)]),
    "credits": _credits(1),
    "students": Objective(_students, lambda _, matching: [metrics.students_placed(matching)]),
    "min-size": _least(lambda problem: _ranked(problem, lambda _: -1), lambda _, matching: len(matching)),
    "min-credits": _credits(-1),
    "greedy": Objective(_greedy, _profile, lambda _, scores: scores),
    "generous": Objective(
        _generous,
        lambda problem, matching: [-count for count in reversed(_profile(problem, matching))],
        lambda _, scores: [-score for score in reversed(scores)],
    ),
    "cost": _cost(1),
    "squared-cost": _cost(2),
    "balance": _imbalance(worst_only=False),
    "max-imbalance": _imbalance(worst_only=True),
    "moves": _least(_moves, lambda problem, now: metrics.students_moved(problem.previous or (), now)),
    "blocking": _least(_blocking, lambda problem, now: problem.count_blocking(now) if problem.count_blocking else 0),
}


@dataclass(frozen=True)
class Goal:
    """A problem's objectives, laid end to end."""

    problem: Problem
    stages: list[Stage]
    spans: dict[str, slice]

    @classmethod
    def of(cls, problem: Problem) -> "Goal":
        stages: list[Stage] = []
        spans = {}
        for name in problem.objectives:
            own = choose("objective", name, OBJECTIVES).stages(problem)
            spans[name] = slice(len(stages), len(stages) + len(own))
            stages += own
        # With no objective, or a profile of empty lists, a matching must still be looked for.
        return cls(problem, stages or _ranked(problem, lambda _: 0), spans)

    @property
    def is_additive(self) -> bool:
        """Whether every stage is a sum over the pairs."""
        return all(stage.is_additive for stage in self.stages)

    def score(self, matching: Matching) -> list[int]:
        return [score for name in self.spans for score in OBJECTIVES[name].score(self.problem, matching)] or [0]

    def report(self, scores: list[int]) -> dict[str, Value]:
        return {name: OBJECTIVES[name].report(self.problem, scores[span]) for name, span in self.spans.items()}
