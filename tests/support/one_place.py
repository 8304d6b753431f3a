"""Seeded problems in which each student takes one place, crowded enough for every rule to have work."""

import random

from combinatorial.exhaustive import stable_matchings
from combinatorial.runtime.deadline import NEVER
from ipmodels import Course, CourseInstance, Lecturer, Limit, Project, ProjectInstance, ProjectStudent, Student
from ipmodels.problems.one_place import one_place
from ipmodels.verbs.pose import pose
from tests.support.samples import ranking


def crowded(seed, *, students=5, items=4, quotas=False, kind=None):
    """An instance, and a notion for it."""
    rng = random.Random(seed)
    names, ids = [f"s{i}" for i in range(students)], [f"p{i}" for i in range(items)]
    theirs, ours = rng.choice([0, 0.3, 0.6]), rng.choice([0, 0.3, 0.6])
    lists = {s: ranking(rng, rng.sample(ids, rng.randint(1, 3)), ours) for s in names}
    seats = {p: rng.choice([0, *[1] * 12, *[2] * 6, 3]) * max(1, students // (2 * items)) for p in ids}
    least = {p: min(seats[p], int(quotas and rng.random() < 0.25)) for p in ids}

    def ranked(own):
        return ranking(rng, [s for s in names if any(p in own for tier in lists[s] for p in tier)], theirs)

    if (kind or rng.choice(["courses", "projects", "projects"])) == "courses":
        limits = [Limit(ids, 1)] * (seed % 2)
        people = [Student(s, 5 if limits else 3, lists[s]) for s in names]
        notion = rng.choice(["pair", "swap", "pair-size", "coalition", "first-coalition"])
        credits = [2, 3, 3, 4] if notion in ("pair", "swap") else [2]
        offered = [Course(p, seats[p], rng.choice(credits), least[p], ranked([p])) for p in ids]
        return CourseInstance(people, offered, limits), notion
    owner = {p: f"l{rng.randrange(items // 2)}" for p in ids}
    staff = []
    for name in sorted(set(owner.values())):
        own = [p for p in ids if owner[p] == name]
        capacity = rng.randint(1, max(1, sum(map(seats.get, own))))
        quota = rng.randint(0, min(capacity, 2)) * quotas
        staff.append(Lecturer(name, capacity, quota, rng.randint(0, capacity), student_preferences=ranked(own)))
    offered = [Project(p, seats[p], least[p], owner[p]) for p in ids]
    return ProjectInstance([ProjectStudent(s, lists[s]) for s in names], offered, staff), "spa-s"


def market_of(instance, notion, **options):
    return one_place(pose(instance, stability=notion, **options).problem, NEVER)


def all_stable(instance, notion):
    return {frozenset(matching) for matching in stable_matchings(instance, notion)}
