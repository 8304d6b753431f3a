"""Beyond brute force, different routes to the optimum must agree."""

import pytest

from combinatorial.runtime.deadline import NEVER, Deadline
from ipmodels import Status, check, generate, run, solve
from ipmodels.engine.incumbent import Incumbent
from ipmodels.engine.solving import StageSolver
from ipmodels.heuristics.neighbourhoods import NeighbourhoodSearch
from ipmodels.models.building import build
from ipmodels.steps.settings import Settings
from ipmodels.verbs.pose import pose


@pytest.mark.parametrize(
    ("family", "students", "parameters", "notion"),
    [
        *(("university", 48, {"max_list": 6, "seats": 0.5}, n) for n in ("pair", "swap", "pair-size", "coalition")),
        ("university", 48, {"max_list": 6, "seats": 0.5, "master": True}, "first-coalition"),
        ("university", 120, {}, "none"),
        ("spa-p", 40, {}, "spa-p"),
        ("spa", 40, {"min_list": 1, "max_list": 3, "ties": 0.5, "rank_students": True}, "spa-s"),
        ("spa", 150, {"ties": 0.3}, "none"),
    ],
)
def test_the_default_path_the_textbook_model_and_a_second_solver_agree(family, students, parameters, notion):
    instance = generate(family, students, seed=1, **parameters)
    routes = ({}, {"formulation": "textbook", "solver": "highs"}, {"solver": "cpsat", "threads": 1})
    results = [solve(instance, stability=notion, **route) for route in routes]
    assert {result.status for result in results} == {Status.OPTIMAL}
    assert len({repr(result.objectives) for result in results}) == 1


def test_cuts_and_beliefs_keep_the_optimum(monkeypatch):
    instance = generate("university", 260, seed=2)
    expected = solve(instance).credits
    monkeypatch.setattr("ipmodels.bounds.hull_cuts.hull_cuts", lambda *_: [])
    monkeypatch.setattr("ipmodels.models.courses.BELIEFS_FROM", 10**9)
    assert solve(instance, threads=1).credits == expected


@pytest.mark.parametrize(("family", "students"), [("university", 300), ("spa-p", 500), ("spa", 500)])
def test_one_thread_and_one_seed_give_one_matching(family, students):
    instance = generate(family, students, seed=4)
    assert len({solve(instance, threads=1, seed=7, time_limit=limit).matching for limit in (None, 500)}) == 1


def test_a_time_limited_solve_is_at_least_as_good_as_the_heuristics_and_its_bound_is_true(monkeypatch):
    instance = generate("university", 200, seed=1, master=True)
    optimum = solve(instance).credits

    def give_up(self):
        self.deadline.cancel()
        self.deadline.check()

    monkeypatch.setattr(StageSolver, "run", give_up)
    monkeypatch.setattr("ipmodels.models.courses.PRICES_FROM", 10**9)
    stopped = solve(instance)
    assert stopped.status is Status.FEASIBLE and check(instance, stopped)
    assert run("serial-dictatorship", instance).credits <= stopped.credits <= optimum <= stopped.objectives[0].bound
    crowded = generate("university", 800, courses=50, seats=0.5)
    stopped = solve(crowded, stability="none", objective="size")
    assert stopped.size >= max(run(name, crowded).size for name in ("iterative-gale-shapley", "credit-rounds"))


@pytest.mark.parametrize("most_bundles", [4096, 0])
def test_neighbourhood_search_improves_a_poor_start_with_checked_matchings(most_bundles, monkeypatch):
    monkeypatch.setattr("ipmodels.presolve.courses.MOST_BUNDLES", most_bundles)
    instance = generate("university", 60, seed=1, master=True, max_list=6)
    goal, start, deadline = pose(instance, stability="coalition"), run("serial-dictatorship", instance), Deadline(30)
    incumbent = Incumbent(goal, NEVER, lambda objective: objective.value > start.credits and deadline.cancel())
    incumbent.offer(start.matching)
    stages = StageSolver(build(goal, NEVER, False, True), incumbent, Settings(), NEVER, True)
    stages.aims.append(goal.stages[0].express(stages.form))
    NeighbourhoodSearch(stages.form, incumbent, 0, stages._encode).run(stages._program, 0, deadline)
    assert incumbent.objectives[0].value > start.credits
    assert check(instance, incumbent.matching, stability="coalition")
