import itertools

import numpy as np
import pytest

from combinatorial.exhaustive import stable_matchings
from combinatorial.instance import COURSE_NOTIONS
from combinatorial.runtime.deadline import NEVER
from ipmodels import check, generate, solve
from ipmodels.bounds.lagrangian_bound import lagrangian_bound
from ipmodels.decomposition.open_pairs import HELD, REFUSED
from ipmodels.decomposition.sides import sides_of
from ipmodels.engine.preparation import PRESOLVE
from ipmodels.heuristics.belief_propagation import propagate
from ipmodels.heuristics.clearing import Clearing
from ipmodels.verbs.pose import pose
from tests.support.samples import random_courses
from tests.support.steps import run_steps


@pytest.fixture(autouse=True)
def at_any_size(monkeypatch):
    monkeypatch.setattr("ipmodels.decomposition.sides.SIDES_FROM", 1)


def presolved_sides(instance, notion, objective="credits"):
    work, incumbent = run_steps(pose(instance, stability=notion, objective=objective), PRESOLVE)
    return None if incumbent.infeasible else sides_of(work)


def choices_of(line):
    for states in itertools.product(range(3), repeat=len(line.pairs)):
        refusals_wait = all(states[:i].count(HELD) == line.most for i, state in enumerate(states) if state == REFUSED)
        if refusals_wait and line.least <= states.count(HELD) <= line.most:
            yield states


def test_the_courses_dynamic_program_agrees_with_listing_their_choices():
    compared = 0
    for seed in range(60):
        if (sides := presolved_sides(random_courses(seed, students=6, quotas=False), "pair-size")) is None:
            continue
        weights = np.random.default_rng(seed).normal(size=(3, sides.pairs.count))
        best, chances = 0, np.zeros_like(weights)
        for line in sides.pairs.lists:
            totals = {states: weights[states, line.pairs].sum() for states in choices_of(line)}
            best += max(totals.values())
            for states, value in totals.items():
                chances[states, line.pairs] += np.exp(value) / np.exp(list(totals.values())).sum()
        assert sides.courses.best(weights) == pytest.approx(best)
        assert sides.courses.chances(weights, 1) == pytest.approx(chances, abs=1e-4)
        compared += 1
    assert compared > 15


@pytest.mark.parametrize("notion", COURSE_NOTIONS)
def test_the_price_bound_is_never_below_the_optimum(notion):
    tight = 0
    for seed in range(120):
        instance, objective = random_courses(seed, students=4), ["credits", "min-size", "cost"][seed % 3]
        if sides := presolved_sides(instance, notion, objective):
            goal = pose(instance, stability=notion, objective=objective)
            optimum = max((goal.score(m)[0] for m in stable_matchings(instance, notion)), default=-np.inf)
            bound = lagrangian_bound(sides, 40, NEVER)
            assert bound >= optimum
            tight += bound == optimum
    assert tight > 3


@pytest.mark.parametrize("notion", ["pair-size", "coalition", "first-coalition"])
def test_beliefs_and_prices_close_in_on_the_optimum_from_both_sides(notion):
    instance = generate("university", 300, seed=3)
    sides, optimum = presolved_sides(instance, notion), solve(instance, stability=notion, objective="credits").credits
    matching = Clearing(sides.domains, NEVER, 0, propagate(sides, 300, 0, NEVER)).run()
    assert check(instance, matching, stability=notion)
    credits = sum(instance.item[course].credits for _, course in matching)
    assert 0.99 * optimum <= credits <= optimum <= lagrangian_bound(sides, 300, NEVER) * instance.unit <= 1.01 * optimum
