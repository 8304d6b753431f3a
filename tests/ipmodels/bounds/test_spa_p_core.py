from dataclasses import replace

from combinatorial.algorithms.seating import ideal_loads
from combinatorial.exhaustive import stable_matchings
from ipmodels import generate, solve
from ipmodels.bounds.spa_p_core import CORE
from ipmodels.verbs.pose import pose
from tests.support.samples import random_projects
from tests.support.steps import leave_out, run_steps


def test_the_cores_bounds_hold_and_its_matching_meets_the_last(monkeypatch):
    monkeypatch.setattr("ipmodels.bounds.spa_p_core.LARGEST_SHARE", 1)
    lowered = solved = 0
    for seed in range(300):
        instance = random_projects(seed, students=5, projects=5, lecturers=3, quotas=False)
        stable = list(map(set, stable_matchings(instance, "spa-p")))
        goal = pose(instance, stability="spa-p", objective="size")
        _, incumbent = run_steps(replace(goal, stages=[replace(goal.stages[0], ceiling=99)]), CORE)
        assert incumbent.exact_bounds[0] >= max(map(len, stable))
        lowered += incumbent.bounds[0] < sum(ideal_loads(instance).values())
        solved += incumbent.proved(0) and set(incumbent.matching) in stable
    assert lowered > 50 and solved > 280


def test_the_decomposition_agrees_with_the_whole_model(monkeypatch):
    instances = [generate("spa-p", 150, seed=seed) for seed in range(4)]
    results = [solve(instance, objective="size") for instance in instances]
    assert {result.solver for result in results} == {"decomposition"}
    leave_out(monkeypatch, CORE)
    assert [solve(instance, objective="size").size for instance in instances] == [result.size for result in results]
