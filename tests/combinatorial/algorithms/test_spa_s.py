import random
from dataclasses import replace

import pytest

from combinatorial.exhaustive import stable_matchings
from combinatorial.parts.preferences import flatten, strict
from ipmodels import convert, generate, run, solve
from tests.support.samples import random_projects


def test_each_algorithm_is_best_for_its_side_and_all_sizes_are_one():
    differ = 0
    for seed in range(400):
        instance = random_projects(seed, students=5, lecturers=3, ties=0, quotas=False, orphans=False)
        best, worst = (dict(run(f"spa-s-{side}", instance).matching) for side in ("student", "lecturer"))
        differ += best != worst
        for matching in stable_matchings(instance, "spa-s"):
            assert dict(matching).keys() == best.keys() == worst.keys()
            assert all(
                instance.rank[s][best[s]] <= instance.rank[s][p] <= instance.rank[s][worst[s]] for s, p in matching
            )
    assert differ


def test_with_ties_both_are_weakly_stable():
    for seed in range(150):
        instance = random_projects(seed, ties=0.4, quotas=False)
        stable = set(map(frozenset, stable_matchings(instance, "spa-s")))
        assert {
            frozenset(run(f"spa-s-{side}", instance, seed=seed).matching) for side in ("student", "lecturer")
        } <= stable


def strict_instance(seed):
    """Every lecturer has applicants, which the other packages need."""
    instance, rng = generate("spa-p", 20, seed=seed, min_list=5, max_list=8), random.Random(seed)
    lecturers = []
    for lecturer in instance.lecturers:
        students = sorted({s for project in instance.offers[lecturer.id] for s in instance.applicants[project]})
        lecturers.append(
            replace(lecturer, preferences=None, student_preferences=strict(rng.sample(students, len(students))))
        )
    return replace(instance, lecturers=lecturers)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("ours", "theirs"), [("student", "student"), ("lecturer", "supervisor")])
def test_the_matching_package_agrees(ours, theirs):
    games = pytest.importorskip("matching.games")
    for instance in map(strict_instance, range(30)):
        game = games.StudentAllocation.create_from_dictionaries(
            {s.id: flatten(s.preferences) for s in instance.students},
            {k.id: flatten(k.student_preferences) for k in instance.lecturers},
            {p.id: p.lecturer for p in instance.projects},
            {p.id: p.capacity for p in instance.projects},
            {k.id: k.capacity for k in instance.lecturers},
        )
        expected = {(s.name, p.name) for p, students in game.solve(optimal=theirs).items() for s in students}
        assert set(run(f"spa-s-{ours}", instance).matching) == expected
        assert solve(instance, solver="highs").size == len(expected)


@pytest.mark.parametrize("side", ["student", "lecturer"])
def test_the_algmatch_package_agrees_on_a_file_that_we_wrote(side, tmp_path):
    algmatch = pytest.importorskip("algmatch")
    for instance in map(strict_instance, range(30)):
        path = convert(instance, tmp_path / "instance.txt", to="spa-s")
        theirs = algmatch.StudentProjectAllocation(filename=str(path), optimised_side=f"{side}s").get_stable_matching()
        assert dict(run(f"spa-s-{side}", instance).matching) == {s: p for s, p in theirs["student_sided"].items() if p}
