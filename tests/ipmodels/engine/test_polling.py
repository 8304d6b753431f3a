"""A time limit can hold only if no long stretch of work goes without a look at the deadline.

Work is counted in lines of Python, which a busy machine does not change.
"""

import contextlib
import random
import sys
from dataclasses import replace

import pytest

from combinatorial.algorithms import ALGORITHMS
from combinatorial.checker import first_violation
from combinatorial.instance import COURSE_NOTIONS
from combinatorial.runtime.deadline import Deadline, OutOfTime
from ipmodels import Course, CourseInstance, Limit, Student, load
from ipmodels.heuristics.starts import FEASIBLE_STARTS, STABLE_STARTS
from ipmodels.models.building import build
from ipmodels.presolve.bundles import BundleSpace
from ipmodels.presolve.moves import blocking_moves
from ipmodels.verbs.pose import pose
from tests.support.samples import ranking
from tests.support.steps import run_steps


class Stopwatch(Deadline):
    """Expires after a number of lines, and keeps the most that ran between two polls."""

    def __init__(self, lines):
        super().__init__()
        self.limit, self.lines, self.polled, self.longest = lines, 0, 0, 0

    @property
    def remaining(self):
        self.longest, self.polled = max(self.longest, self.lines - self.polled), self.lines
        return max(0, self.limit - self.lines)

    def count(self, *_):
        self.lines += 1
        assert self.lines < 2 * self.limit, "the deadline has long passed"
        return self.count


def timed(work, lines=300_000):
    watch, tracer = Stopwatch(lines), sys.gettrace()
    sys.settrace(watch.count)
    try:
        with contextlib.suppress(OutOfTime):
            work(watch)
            watch.check()
    finally:
        sys.settrace(tracer)
    return watch


def overlapping_limits(students, courses, limits, most_credits):
    rng, names = random.Random(0), [f"c{i}" for i in range(courses)]
    return CourseInstance(
        [Student(f"s{i}", most_credits, ranking(rng, names, 0)) for i in range(students)],
        [Course(name, 1, rng.choice([5, 10, 15, 20])) for name in names],
        [Limit(rng.sample(names, 6), 2) for _ in range(limits)],
        [[f"s{i}" for i in range(students)]],
    )


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("notion", COURSE_NOTIONS)
@pytest.mark.parametrize(("courses", "limits"), [(40, 30), (10, 1)])
def test_building_a_model_of_courses_polls_within_one_student(courses, limits, notion, textbook):
    goal = pose(overlapping_limits(2, courses, limits, 80), stability=notion)
    watch = timed(lambda deadline: build(goal, deadline, textbook))
    assert watch.longest < 40_000 < watch.lines / 2


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("notion", ["spa-p", "spa-s"])
def test_building_a_model_of_projects_polls_within_one_project(notion, textbook):
    lists = {"preferences": ["p", "q"], "student_preferences": [f"s{i}" for i in range(300)]}
    document = {
        "kind": "projects",
        "students": [{"id": name, "preferences": ["p", "q"]} for name in lists["student_preferences"]],
        "projects": [{"id": name, "capacity": 100, "lecturer": "l"} for name in "pq"],
        "lecturers": [{"id": "l", "capacity": 150, **lists}],
    }
    goal = pose(load(document), stability=notion)
    watch = timed(lambda deadline: build(goal, deadline, textbook), 400_000)
    assert watch.longest < watch.lines / 3


@pytest.mark.parametrize("name", [name for name, algorithm in ALGORITHMS.items() if algorithm.kind == "courses"])
def test_an_algorithm_for_courses_polls_once_it_has_read_the_instance(name):
    rng, names = random.Random(0), [f"c{i}" for i in range(20)]
    students = [Student(f"s{i}", 10, ranking(rng, names, 0.5)) for i in range(30)]
    instance = CourseInstance(students, [Course(course, 12) for course in names])
    watch = timed(lambda deadline: ALGORITHMS[name].find(instance, 0, deadline), 10**7)
    assert watch.longest < watch.lines * 0.6


@pytest.mark.parametrize("notion", ["pair", "pair-size", "none"])
def test_the_starts_hand_their_deadline_to_the_algorithms(notion):
    rng, names = random.Random(0), [f"c{i}" for i in range(30)]
    students = [Student(f"s{i}", 20, ranking(rng, names, 0.5)) for i in range(30)]
    goal = pose(CourseInstance(students, [Course(course, 15) for course in names]), stability=notion)

    def work(deadline):
        run_steps(
            goal,
            replace(FEASIBLE_STARTS, applies=lambda *_: True) if notion == "none" else STABLE_STARTS,
            deadline=deadline,
        )

    assert timed(work).longest < 40_000


def full_timetable(credits):
    """She holds all but her first choice, and could make room for it in any of 2**24 ways."""
    courses = [Course("c0", 1, sum(credits) // 2), *(Course(f"c{i}", 1, n) for i, n in enumerate(credits, 1))]
    instance = CourseInstance([Student("s", sum(credits), [[course.id] for course in courses])], courses)
    space = BundleSpace(instance, instance.students[0])
    return instance, space, space.everything - 1


@pytest.mark.parametrize("notion", ["pair-size", "coalition", "first-coalition"])
def test_the_search_for_courses_to_drop_polls(notion):
    rng = random.Random(0)
    instance, space, held = full_timetable([rng.randrange(10**6, 10**7) for _ in range(24)])
    matching = tuple(("s", course) for course in space.names(held))
    for work in (
        lambda deadline: list(blocking_moves(space, notion, held, 1, deadline)),
        lambda deadline: first_violation(instance, matching, notion, deadline=deadline),
    ):
        watch = timed(work, 200_000)
        assert watch.longest < 5_000 and watch.expired


@pytest.mark.parametrize("notion", ["pair-size", "coalition", "first-coalition"])
def test_sets_of_courses_that_weigh_the_same_are_tried_once(notion):
    _, space, held = full_timetable([1] * 24)
    moves = []
    assert not timed(lambda deadline: moves.extend(blocking_moves(space, notion, held, 1, deadline)), 50_000).expired
    assert [(taken, dropped.bit_count()) for taken, dropped in moves] == [(1, 12)]
