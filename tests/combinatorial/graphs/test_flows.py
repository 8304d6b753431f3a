import numpy as np
import pytest

from combinatorial.algorithms import network
from combinatorial.graphs import flows
from combinatorial.graphs.primal_dual import cheapest_from
from combinatorial.runtime.deadline import Deadline, OutOfTime
from ipmodels import generate, solve
from tests.support.oracle import assert_agrees
from tests.support.samples import random_projects

OBJECTIVES = [["size", "greedy"], ["size", "generous"], ["greedy"], ["size", "cost", "generous"]]


@pytest.mark.parametrize("objectives", OBJECTIVES)
def test_the_shortcuts_for_large_networks_keep_the_optimum(objectives, monkeypatch):
    instances = [generate("spa", 200, seed=seed, popularity=1 + 9 * seed, ties=seed / 10) for seed in range(4)]
    solves, cheapest = [], flows._cheapest
    monkeypatch.setattr(flows, "_cheapest", lambda *given: solves.append(1) or cheapest(*given))
    plain = [solve(instance, objective=objectives).objectives for instance in instances]
    before = len(solves)
    monkeypatch.setattr(flows, "LARGE", 0)
    assert [solve(instance, objective=objectives).objectives for instance in instances] == plain
    assert len(solves) - before < before
    monkeypatch.setattr(network, "LIKELY_RANK", 0)
    for seed in range(60):
        assert_agrees(random_projects(seed), "none", objectives)


@pytest.mark.parametrize("objectives", OBJECTIVES)
def test_the_primal_dual_method_agrees_with_cost_scaling_and_brute_force(objectives, monkeypatch):
    settings = {"separate_capacities": True, "min_list": 2, "project_lower_quotas": 30}
    instances = [generate("spa", 200, seed=seed, ties=seed / 10, **settings) for seed in range(4)]
    plain = [solve(instance, objective=objectives).objectives for instance in instances]
    monkeypatch.setattr(flows, "PRIMAL_DUAL_FROM", 0)
    assert [solve(instance, objective=objectives).objectives for instance in instances] == plain
    verdicts = {assert_agrees(random_projects(seed), "none", objectives).status for seed in range(60)}
    assert verdicts == {"optimal", "infeasible"}


def test_the_primal_dual_method_finds_the_same_costs_on_networks_with_cycles(monkeypatch):
    def optima(seed):
        rng = np.random.default_rng(seed)
        (tails, heads), upper, supply = rng.integers(8, size=(2, 30)), rng.integers(4, size=30), rng.integers(3, size=8)
        costs = rng.integers(-1, 2, size=(3, 30))
        found = flows.staged_flows(flows.Network(tails, heads, upper // 3, upper, supply - supply[::-1]), costs)
        return [cost @ flow for cost, flow in zip(costs, found)]

    plain = list(map(optima, range(200)))
    monkeypatch.setattr(flows, "PRIMAL_DUAL_FROM", 0)
    assert list(map(optima, range(200))) == plain and [] in plain and any(plain)


def test_the_primal_dual_method_stops_within_a_stage():
    zero, one, supply = np.array([0]), np.array([1]), np.array([1, -1])
    with pytest.raises(OutOfTime):
        cheapest_from((zero, one, one, one), zero, supply, 0 * supply, Deadline(0))
