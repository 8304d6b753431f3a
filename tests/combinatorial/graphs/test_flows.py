import pytest

from combinatorial.algorithms import network
from combinatorial.graphs import flows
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
