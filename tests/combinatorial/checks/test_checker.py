from itertools import combinations, islice

import pytest

from combinatorial import exhaustive
from combinatorial.checker import instabilities
from combinatorial.checks.feasibility import infeasibilities
from combinatorial.exhaustive.courses import is_feasible
from combinatorial.instance import COURSE_NOTIONS, PROJECT_NOTIONS
from ipmodels import Course, CourseInstance, Student, check
from tests.support.samples import random_courses, sample_for


@pytest.mark.parametrize("notion", [*COURSE_NOTIONS, *PROJECT_NOTIONS])
def test_the_checker_names_exactly_the_students_who_block_by_the_definition(notion):
    for seed in range(120):
        instance = random_courses(seed, students=2, courses=6) if seed % 4 == 0 and notion in COURSE_NOTIONS else None
        instance, closures = instance or sample_for(notion, seed), seed % 3 == 0
        for matching in islice(exhaustive.feasible_matchings(instance, closures), 150):
            named = {s for violation in instabilities(instance, matching, notion, closures) for s in violation.students}
            assert named == set(exhaustive.blocking_students(instance, matching, notion, closures))


def test_feasibility_is_that_of_the_definition_on_every_set_of_pairs():
    for seed in range(80):
        instance, closures = sample_for("none", seed), seed % 3 == 0
        acceptable = [(s, item) for s, listed in instance.rank.items() for item in listed][:9]
        feasible = set(map(frozenset, exhaustive.feasible_matchings(instance, closures)))
        for size in range(len(acceptable) + 1):
            for chosen in combinations(acceptable, size):
                assert (not any(infeasibilities(instance, chosen, closures))) == (frozenset(chosen) in feasible)


@pytest.mark.parametrize("notion", COURSE_NOTIONS)
def test_each_witness_is_a_move_that_the_notion_allows(notion):
    for seed in range(40):
        instance = random_courses(seed, students=2, courses=5)
        for matching in islice(exhaustive.feasible_matchings(instance), 80):
            for (move,) in (violation.moves for violation in instabilities(instance, matching, notion)):
                held, rank = {c for s, c in matching if s == move.student}, instance.rank[move.student]
                assert set(move.drops) <= held and move.takes and not held & set(move.takes)
                assert is_feasible(instance, instance.student[move.student], held - set(move.drops) | set(move.takes))
                lead = (min if notion == "first-coalition" else max)(rank[c] for c in move.takes)
                assert all(lead < rank[c] for c in move.drops)
                gain, loss = (sum(instance.item[c].credits for c in side) for side in (move.takes, move.drops))
                assert gain >= loss or notion == "pair" or (notion == "swap" and len(move.drops) == 1)


@pytest.mark.parametrize("notion", ["pair-size", "coalition", "first-coalition"])
@pytest.mark.parametrize(("target", "stable"), [(1001, True), (1000, False)])
def test_subset_sum_over_sixty_courses_is_decided_without_trying_every_subset(notion, target, stable):
    """The reduction in Theorem 1 of Rodríguez and Manlove. Even sizes cannot make an odd target."""
    held = [Course(f"c{i}", 1, 2 * i) for i in range(1, 61)]
    student = Student("s", sum(course.credits for course in held), ["b", *(course.id for course in held)])
    instance = CourseInstance([student], [*held, Course("b", 1, target)])
    assert check(instance, [("s", course.id) for course in held], stability=notion).stable is stable
