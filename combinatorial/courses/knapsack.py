"""The subset-sum search behind the stability checks."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from combinatorial.courses.instance import CourseInstance, Student
from combinatorial.runtime.deadline import NEVER, Deadline

_Weights = tuple[tuple[int, int], ...]


# Students' rows look alike, so sharing them keeps a large instance within the processor's cache.
@lru_cache(maxsize=4096)
def _joined(weights: _Weights, row: int, weight: int) -> _Weights:
    return (*weights, (row, weight))


class Knapsack:
    """One student's limits, as rows of weights with a cap each. Row 0 is her credit limit."""

    def __init__(self, instance: CourseInstance, student: Student) -> None:
        self.units = instance.units
        self.caps = [instance.in_units(student.max_credits)]
        self.weights = {course: _joined((), 0, self.units[course]) for course in instance.rank[student.id]}
        for limit in instance.limits_of(student):
            if limit.max_courses is not None and limit.max_courses < len(limit.courses):
                self._add_row(((course, 1) for course in limit.courses), limit.max_courses)
            if limit.max_credits is not None:
                self._add_row(((c, self.units[c]) for c in limit.courses), instance.in_units(limit.max_credits))

    def _add_row(self, weights: Iterable[tuple[str, int]], cap: int) -> None:
        for course, weight in weights:
            self.weights[course] = _joined(self.weights[course], len(self.caps), weight)
        self.caps.append(cap)

    def room(self, courses: Iterable[str]) -> list[int]:
        """What is left of each cap beside some courses."""
        room = self.caps.copy()
        for course in courses:
            for row, weight in self.weights[course]:
                room[row] -= weight
        return room

    def fits(self, courses: Iterable[str]) -> bool:
        return min(self.room(courses)) >= 0

    def extend(
        self, kept: Sequence[str], optional: Sequence[str], least_units: int, deadline: Deadline = NEVER
    ) -> list[str] | None:
        """A feasible bundle of `kept` and some of `optional` with at least `least_units`, if there is one.

        Dynamic programming over the room left in each row. A row is forgotten after its last
        course, so the states number at most the product of the caps of the rows open at once:
        pseudo-polynomial in the credits when few limits overlap.
        """
        room = self.room(kept)
        if min(room) < 0:
            return None
        enough = self.caps[0] - least_units
        if room[0] <= enough:
            return list(kept)
        optional = [c for c in optional if all(weight <= room[row] for row, weight in self.weights[c])]
        last_use = {row: course for course in optional for row, _ in self.weights[course]}
        to_come = sum(self.units[course] for course in optional)
        states: dict[tuple[int, ...], tuple[str, ...]] = {tuple(room): ()}
        for course in optional:
            to_come -= self.units[course]
            finished = [row for row, _ in self.weights[course] if row and last_use[row] == course]
            following: dict[tuple[int, ...], tuple[str, ...]] = {}
            for state, chosen in states.items():
                deadline.check()
                taken = list(state)
                for row, weight in self.weights[course]:
                    taken[row] -= weight
                branches = [(list(state), chosen)]
                if min(taken) >= 0:
                    if taken[0] <= enough:
                        return [*kept, *chosen, course]
                    branches.append((taken, (*chosen, course)))
                for left, courses in branches:
                    if left[0] - to_come <= enough:
                        for row in finished:
                            left[row] = 0
                        following.setdefault(tuple(left), courses)
            states = following
        return None


def knapsacks_of(instance: CourseInstance, deadline: Deadline = NEVER) -> dict[str, Knapsack]:
    knapsacks = {}
    for student in instance.students:
        deadline.check()
        knapsacks[student.id] = Knapsack(instance, student)
    return knapsacks
