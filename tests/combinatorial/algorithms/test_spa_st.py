"""Cooper and Manlove's algorithm and family."""

import random
from collections import Counter

import pytest

from combinatorial.algorithms.spa_st_approximation import spa_st_approx
from combinatorial.exhaustive import stable_matchings
from ipmodels import Lecturer, Project, ProjectInstance, ProjectStudent, check, generate, load, run
from tests.support.samples import DATA, needs_data, random_projects, ranking


def tight(seed):
    """Short lists and few places, so that stable matchings differ in size."""
    rng = random.Random(seed)
    projects = [Project(f"p{j}", rng.choice([1, 1, 1, 2]), lecturer=f"l{j % 3}") for j in range(5)]
    students = [ProjectStudent(f"s{i}", ranking(rng, rng.sample([p.id for p in projects], 2), 0.4)) for i in range(5)]
    lecturers = []
    for k in range(3):
        own = [s.id for s in students if any(int(p[1:]) % 3 == k for tier in s.preferences for p in tier)]
        lecturers.append(Lecturer(f"l{k}", rng.randint(1, 2), student_preferences=ranking(rng, own, 0.6)))
    return ProjectInstance(students, projects, lecturers)


def test_the_matching_is_stable_and_has_two_thirds_of_the_largest_size():
    short = 0
    for seed in range(400):
        instance = tight(seed) if seed % 4 else random_projects(seed, students=5, quotas=False, ties=0.5)
        stable = list(map(set, stable_matchings(instance, "spa-s")))
        found, best = set(spa_st_approx(instance, seed)), max(map(len, stable))
        assert found in stable and 2 * best <= 3 * len(found)
        short += len(found) < best
    assert short


@pytest.mark.parametrize(
    ("hers", "theirs"), [([["a", "b"]], ["flexible", "fixed"]), (["a", "b"], [["flexible", "fixed"]])]
)
def test_a_tie_on_either_side_is_used_to_place_both_students(hers, theirs):
    instance = ProjectInstance(
        [ProjectStudent("flexible", hers), ProjectStudent("fixed", ["a"])],
        [Project("a", 1, lecturer="l"), Project("b", 1)],
        [Lecturer("l", 1, student_preferences=theirs)],
    )
    assert {run("spa-st-approx", instance, seed=seed).size for seed in range(12)} == {2}


def test_the_matching_is_stable_where_lecturers_bind_across_projects():
    for seed in range(40):
        instance = generate("spa-st", 40, seed=seed, ties=0.5)
        assert check(instance, spa_st_approx(instance, seed), stability="spa-s")


def statistics(instances):
    shape = (
        Counter((i.lecturer[p.lecturer].capacity, len(i.offers[p.lecturer])) for i in instances for p in i.projects),
        Counter(p.capacity for i in instances for p in i.projects),
    )
    lists = [s.preferences for i in instances for s in i.students]
    rankings = [k.student_preferences for i in instances for k in i.lecturers]
    entries = [int(p[1:]) for tiers in lists for tier in tiers for p in tier]
    totals = [len(entries), sum(entries), sum(map(len, lists)), sum(map(len, rankings))]
    return shape, totals


@needs_data
def test_the_family_is_like_the_authors_files():
    shape, totals = statistics([load(path) for path in sorted((DATA / "cooper").glob("*.txt"))])
    ours = statistics([generate("spa-st", 500, seed=seed) for seed in range(10)])
    assert ours == (shape, pytest.approx(totals, rel=0.02))
