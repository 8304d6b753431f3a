"""Whether a tiny course instance has a stable matching. At this size it is several times quicker than a solver."""

import functools
from typing import NamedTuple

from combinatorial.courses.instance import CourseInstance
from combinatorial.runtime.deadline import NEVER
from ipmodels.presolve.bundles import BundleSpace, bits
from ipmodels.presolve.moves import blocking_moves


class _Rivals(NamedTuple):
    """What one student is up against at a course."""

    capacity: int
    course: str
    ahead: int
    """As bits, the other applicants whom she cannot displace."""


def _rivals(instance: CourseInstance, student: str, course: str) -> _Rivals:
    priority, ahead = instance.priority[course], 0
    for number, (other, listed) in enumerate(instance.rank.items()):
        if other != student and course in listed and priority[other] <= priority[student]:
            ahead |= 1 << number
    return _Rivals(instance.item[course].capacity, course, ahead)


def notions_without(instance: CourseInstance, chain: list[str]) -> int:
    """How many notions have no stable matching, in a chain where each implies the next."""
    spaces = [BundleSpace(instance, student) for student in instance.students]
    rivals = [[_rivals(instance, own.id, course) for course in own.courses] for own in spaces]
    options = [own.bundles((1 << len(own.courses)) - 1, 1 << len(own.courses)) or [] for own in spaces]
    holders, held, without = dict.fromkeys(instance.item, 0), list[int](), len(chain)

    @functools.cache
    def is_blocked(student: int, notion: str, bundle: int, available: int) -> bool:
        return any(blocking_moves(spaces[student], notion, bundle, available, NEVER))

    def is_content(notion: str) -> bool:
        """Those who are not yet placed are taken to hold all that they list."""
        unplaced = -1 << len(held)
        for student, bundle in enumerate(held):
            available = 0
            for j, (capacity, course, ahead) in enumerate(rivals[student]):
                available |= ((ahead & (holders[course] | unplaced)).bit_count() < capacity) << j
            if is_blocked(student, notion, bundle, available & ~bundle):
                return False
        return True

    def place(student: int) -> None:
        nonlocal without
        if student == len(spaces):
            if all(holders[course.id].bit_count() >= course.lower_quota for course in instance.courses):
                while without and is_content(chain[without - 1]):
                    without -= 1
            return
        for bundle in reversed(options[student]):
            taken = [rivals[student][j] for j in bits(bundle)]
            if without and all(holders[each.course].bit_count() < each.capacity for each in taken):
                held.append(bundle)
                for each in taken:
                    holders[each.course] ^= 1 << student
                if is_content(chain[without - 1]):
                    place(student + 1)
                for each in taken:
                    holders[each.course] ^= 1 << student
                held.pop()

    place(0)
    return without
