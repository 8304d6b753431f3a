"""Course allocation instances."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from combinatorial.errors import quoted
from combinatorial.parts.base import BaseInstance, drop_non_applicants, drop_unreturned
from combinatorial.parts.preferences import Tiers, flatten, ranks
from combinatorial.parts.quantities import Credits
from combinatorial.parts.validation import NOBODY, Owner, Validator, is_text


@dataclass(frozen=True, slots=True)
class Limit:
    """A cap on the number, the credits or both that a student takes from some courses."""

    courses: tuple[str, ...]
    max_courses: int | None = None
    max_credits: Credits | None = None
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Student:
    id: str
    max_credits: Credits
    preferences: Tiers = ()
    limits: tuple[Limit, ...] = ()


@dataclass(frozen=True, slots=True)
class Course:
    """With `preferences` None it follows the master list, and with neither it is indifferent."""

    id: str
    capacity: int
    credits: Credits = 1
    lower_quota: int = 0
    preferences: Tiers | None = None


@dataclass(frozen=True)
class CourseInstance(BaseInstance[Student, Course]):
    """Students who each take several courses. `limits` bind every student.

    Building one validates it (raising InputError), turns lists into tuples and credits into
    exact numbers, and drops one-way entries with an InputWarning.
    """

    kind: ClassVar[str] = "courses"
    item_name: ClassVar[str] = "course"

    students: tuple[Student, ...]
    courses: tuple[Course, ...]
    limits: tuple[Limit, ...] = ()
    master_list: Tiers | None = None
    teams: tuple[tuple[str, ...], ...] = ()

    def __post_init__(self) -> None:
        valid = Validator()
        valid.declare("student", [student.id for student in self.students])
        valid.declare("course", [course.id for course in self.courses])
        students = [_student(valid, student) for student in self.students]
        courses = [_course(valid, course) for course in self.courses]
        limits = _limits(valid, NOBODY, self.limits)
        master_list = valid.optional_tiers(NOBODY, "master_list", "student", self.master_list)
        self._store(teams=valid.teams(self.teams))
        valid.finish()

        listed = {c.id: set(flatten(c.preferences)) for c in courses if c.preferences is not None}
        if master_list is not None:
            on_master_list = set(flatten(master_list))
            listed = {course.id: listed.get(course.id, on_master_list) for course in courses}
        self._store(students=drop_unreturned(students, listed), courses=tuple(courses))
        applied = {course: set(names) for course, names in self.applicants.items()}
        courses = list(drop_non_applicants(courses, "preferences", applied))
        self._store(courses=tuple(courses), limits=limits, master_list=master_list)

    @property
    def items(self) -> tuple[Course, ...]:
        return self.courses

    @cached_property
    def priority(self) -> Mapping[str, Mapping[str, int]]:
        """`priority[course][student]`: lower is better, and equal is tied."""
        shared = dict.fromkeys(self.student, 1) if self.master_list is None else ranks(self.master_list)
        return {c.id: shared if c.preferences is None else ranks(c.preferences) for c in self.courses}

    @cached_property
    def unit(self) -> Fraction:
        """The largest amount of which every course's credits are a whole multiple."""
        credits = {course.credits for course in self.courses}
        scale = math.lcm(*(amount.denominator for amount in credits))
        return Fraction(math.gcd(*(int(amount * scale) for amount in credits)) or 1, scale)

    @cached_property
    def units(self) -> Mapping[str, int]:
        """Each course's credits in whole units."""
        return {course.id: self.in_units(course.credits) for course in self.courses}

    def in_units(self, credits: Credits) -> int:
        """Rounded down, which loses nothing in an upper limit."""
        return credits * self.unit.denominator // self.unit.numerator

    @cached_property
    def _shared_limits_on(self) -> Mapping[str, list[int]]:
        result: dict[str, list[int]] = {course.id: [] for course in self.courses}
        for index, limit in enumerate(self.limits):
            for course in limit.courses:
                result[course].append(index)
        return result

    def limits_of(self, student: Student) -> list[Limit]:
        """Her own limits and the shared ones, cut down to the courses on her list."""
        listed = self.rank[student.id]
        shared: dict[int, list[str]] = {}
        for course in listed:
            for index in self._shared_limits_on[course]:
                shared.setdefault(index, []).append(course)
        groups = [(limit, [c for c in limit.courses if c in listed]) for limit in student.limits]
        kept = [of if len(own) == len(of.courses) else _cut_down(of, own) for of, own in groups if own]
        return kept + [_cut_down(self.limits[index], courses) for index, courses in shared.items()]


def _cut_down(limit: Limit, courses: list[str]) -> Limit:
    return Limit(tuple(courses), limit.max_courses, limit.max_credits, limit.name)


def _student(valid: Validator, student: Student) -> Student:
    owner = ("student", str(student.id))
    return Student(
        student.id,
        valid.credits(owner, "max_credits", student.max_credits),
        valid.tiers(owner, "preferences", "course", student.preferences),
        _limits(valid, owner, student.limits),
    )


def _course(valid: Validator, course: Course) -> Course:
    owner = ("course", str(course.id))
    capacity, lower_quota = valid.quotas(owner, course.capacity, course.lower_quota)
    credits = valid.credits(owner, "credits", course.credits)
    preferences = valid.optional_tiers(owner, "preferences", "student", course.preferences)
    return Course(course.id, capacity, credits, lower_quota, preferences)


def _limits(valid: Validator, owner: Owner, raw: Any) -> tuple[Limit, ...]:
    limits = []
    for index, limit in enumerate(valid.sequence(owner, "limits", raw)):
        field = f"limits[{index}]"
        count, credits = limit.max_courses, limit.max_credits
        if count is None and credits is None:
            valid.fault(owner, field, "a limit needs max_courses, max_credits or both")
        if limit.name is not None and not is_text(limit.name):
            valid.fault(owner, field, f"a name must be text that is not empty, but is {quoted(limit.name)}")
        limits.append(
            Limit(
                valid.names(owner, field, "course", limit.courses),
                None if count is None else valid.count(owner, f"{field}.max_courses", count),
                None if credits is None else valid.credits(owner, f"{field}.max_credits", credits),
                limit.name,
            )
        )
    return tuple(limits)
