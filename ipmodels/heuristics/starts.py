"""Matchings from the quick algorithms, for a solve to start from and to fall back on."""

from collections.abc import Iterable, Iterator

from combinatorial.algorithms import ALGORITHMS, has_tied_lists
from combinatorial.checker import first_violation
from combinatorial.instance import Instance
from combinatorial.matching import Matching
from combinatorial.runtime.deadline import Deadline
from ipmodels.heuristics.clearing import Clearing
from ipmodels.presolve.domains import Market
from ipmodels.problems.objectives import Goal

KEEP_CREDITS = ("pair-size", "coalition", "first-coalition")
FEASIBLE_ONLY = ("iterative-gale-shapley", "iterative-first-preference", "credit-rounds", "min-cost-max")
# These take more than linear time, so they go last: a solve that ends during one has the others' matchings.
SLOW = ("pareto-stable",)


def starts(goal: Goal, market: Market | None, deadline: Deadline, seed: int) -> Iterator[Matching | float | None]:
    instance = goal.problem.instance
    if market is not None:
        yield Clearing(market, deadline, seed).run()
    if (notion := goal.problem.stability) == "none":
        return
    names = ["credit-rounds"] if notion in KEEP_CREDITS else [n for n, a in ALGORITHMS.items() if a.stability == notion]
    for name, matching in _run(sorted(names, key=SLOW.__contains__), instance, deadline, seed):
        yield matching
        if name == "credit-rounds" and market is not None:
            # It gives far more credits than clearing from scratch, but overlapping limits can leave it unstable.
            yield Clearing(market, deadline, seed, matching).run()
        elif name == "spa-s-student" and _has_one_size(goal) and not first_violation(instance, matching or (), "spa-s"):
            yield len(matching or ())


def _run(
    names: Iterable[str], instance: Instance, deadline: Deadline, seed: int
) -> Iterator[tuple[str, Matching | None]]:
    """Those of the algorithms that apply. Asking whether one does is a pass over the instance, so it waits its turn."""
    for name in names:
        deadline.check()
        algorithm = ALGORITHMS[name]
        if algorithm.objection(instance) is None:
            deadline.check()
            limit = {"deadline": deadline} if algorithm.kind == "courses" else {}
            yield name, algorithm.find(instance, seed, **limit)


def _has_one_size(goal: Goal) -> bool:
    """Without ties all stable SPA-S matchings are of one size (Abraham, Irving and Manlove)."""
    problem = goal.problem
    return problem.objectives[:1] == ("size",) and not problem.excuses and not has_tied_lists(problem.instance)


def starts_without_stability(goal: Goal, deadline: Deadline, seed: int) -> Iterator[Matching | None]:
    """Worth their time only once presolve has left a large model."""
    return (matching for _, matching in _run(FEASIBLE_ONLY, goal.problem.instance, deadline, seed))
