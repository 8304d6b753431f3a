"""Turns the options that several verbs share into a validated problem."""

from collections.abc import Iterable
from dataclasses import replace

from combinatorial.algorithms import UNIT_CREDITS
from combinatorial.algorithms.ordering import draw, with_lottery
from combinatorial.checker import instabilities
from combinatorial.errors import InputError, choose, quoted
from combinatorial.instance import Instance, resolve_notion
from combinatorial.matching import Matching, Pair
from ipmodels.formats.matching_file import read_matching
from ipmodels.formats.source import Source
from ipmodels.problems.objectives import Goal
from ipmodels.problems.problem import Problem
from ipmodels.steps.settings import LARGEST_SEED, whole_number

Objectives = str | Iterable[str] | None


def pose(
    instance: Instance,
    stability: str | None = None,
    objective: Objectives = None,
    closures: bool = False,
    ranks: str = "standard",
    force: Iterable[Pair] = (),
    forbid: Iterable[Pair] = (),
    previous: Matching | None = None,
    pareto: str | None = None,
) -> Goal:
    notion = resolve_notion(instance, stability)
    tie_break = objective is None and (instance.kind == "courses" or notion != "none")
    if objective is None:
        rerun = ["moves"] * (previous is not None)
        objective = [*rerun, "credits"] if instance.kind == "courses" else ["size", *rerun]
        objective += ["generous"] * (instance.kind == "projects" and notion == "none")
    names = tuple(dict.fromkeys(map(str.strip, objective.split(",") if isinstance(objective, str) else objective)))
    if not names:
        raise InputError("name at least one objective")
    names += ("moves",) * (previous is not None and "moves" not in names)
    dense = choose("way to rank", ranks, {"standard": False, "dense": True})
    forced, forbidden = _pairs(instance, "--force", force), _pairs(instance, "--forbid", forbid)
    for student, item in set(forced) & set(forbidden):
        raise InputError(f"{quoted(student)} and {quoted(item)} are both forced and forbidden")

    def count_blocking(matching: Matching) -> int:
        return len({s for block in instabilities(instance, matching, notion, closures) for s in block.students})

    excuses = "blocking" in names
    problem = Problem(instance, notion, names, closures, dense, forced, forbidden, previous, excuses, count_blocking)
    if pareto is not None:
        choose("Pareto notion to solve for", pareto, {"two-sided": None})
        if instance.kind != "courses" or instance.teams or closures or not UNIT_CREDITS.holds(instance):
            raise InputError(f"--pareto needs {UNIT_CREDITS.words}, with no teams and no closures")
    return Goal.of(replace(problem, efficient=pareto is not None, tie_break=tie_break))


def hold_lottery(instance: Instance, wanted: bool, seed: int) -> tuple[Instance, dict[str, int] | None]:
    """The instance as the lottery leaves it, and each student's number."""
    if not wanted:
        return instance, None
    numbers = draw(instance.student, whole_number("the seed", seed, 0, LARGEST_SEED))
    return with_lottery(instance, numbers), {student: numbers[student] for student in instance.student}


def _pairs(instance: Instance, option: str, given: Iterable[Pair]) -> Matching:
    pairs = tuple(dict.fromkeys(read_matching(given, instance, Source(), option)))
    for student, item in pairs:
        if item not in instance.rank[student] and option == "--force":
            raise InputError(f"--force: {quoted(student)} and {quoted(item)} are not an acceptable pair")
    return tuple(pair for pair in pairs if pair[1] in instance.rank[pair[0]])
