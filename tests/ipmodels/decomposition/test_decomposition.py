import itertools

import numpy as np
import pytest

from combinatorial.exhaustive import stable_matchings
from combinatorial.instance import COURSE_NOTIONS
from combinatorial.runtime.deadline import NEVER
from ipmodels import check, generate, solve
from ipmodels.decomposition.open_pairs import HELD, REFUSED
from ipmodels.heuristics.belief_propagation import Sides
from ipmodels.heuristics.clearing import Clearing
from ipmodels.models.building import build
from ipmodels.problems.problem import Infeasible
from ipmodels.verbs.pose import pose
from tests.support.samples import random_courses


def sides_of(instance, notion, objective="credits"):
    goal = pose(instance, stability=notion, objective=objective)
    try:
        return Sides.of(build(goal, NEVER, textbook=False, private=True).domains, goal, least_pairs=1)
    except Infeasible:
        return None


def choices_of(line):
    for states in itertools.product(range(3), repeat=len(line.pairs)):
        refusals_wait = all(states[:i].count(HELD) == line.most for i, state in enumerate(states) if state == REFUSED)
        if refusals_wait and line.least <= states.count(HELD) <= line.most:
            yield states


def test_the_courses_dynamic_program_agrees_with_listing_their_choices():
    compared = 0
    for seed in range(60):
        if (sides := sides_of(random_courses(seed, students=6, quotas=False), "pair-size")) is None:
            continue
        weights = np.random.default_rng(seed).normal(size=(3, sides.pairs.count))
        best, chances = 0, np.zeros_like(weights)
        for line in sides.pairs.lines:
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
        if sides := sides_of(instance, notion, objective):
            goal = pose(instance, stability=notion, objective=objective)
            optimum = max((goal.score(m)[0] for m in stable_matchings(instance, notion)), default=-np.inf)
            bound = sides.bound(40, NEVER)
            assert bound >= optimum
            tight += bound == optimum
    assert tight > 3


@pytest.mark.parametrize("notion", ["pair-size", "coalition", "first-coalition"])
def test_beliefs_and_prices_close_in_on_the_optimum_from_both_sides(notion):
    instance = generate("university", 300, seed=3)
    sides, optimum = sides_of(instance, notion), solve(instance, stability=notion).credits
    matching = Clearing(sides.domains, NEVER, 0, sides.settle(300, 0, NEVER)).run()
    assert check(instance, matching, stability=notion)
    credits = sum(instance.item[course].credits for _, course in matching)
    assert 0.99 * optimum <= credits <= optimum <= sides.bound(300, NEVER) * instance.unit <= 1.01 * optimum
