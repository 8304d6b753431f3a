"""Whether a set of pairs is a matching at all."""

from collections import Counter
from collections.abc import Collection, Iterator

from combinatorial.courses.instance import CourseInstance, Student
from combinatorial.instance import Instance
from combinatorial.matching import Matching, Violation, by_item, by_student
from combinatorial.parts.quantities import plain
from combinatorial.projects.instance import ProjectInstance


def infeasibilities(instance: Instance, matching: Matching, closures: bool = False) -> Iterator[Violation]:
    """Yield every broken rule. The ids in `matching` must be the instance's."""
    for (student, item), times in Counter(matching).items():
        if item not in instance.rank[student]:
            yield Violation("unacceptable", f"{student} and {item} are not an acceptable pair", (student,), (item,))
        if times > 1:
            yield Violation("repeated", f"{student} is given {item} {times} times", (student,), (item,))
    holders = by_item(matching)
    for entry in instance.items:
        closed = closures and not holders[entry.id]
        lower_quota = 0 if closed else entry.lower_quota
        yield from _quotas(
            f"{instance.item_name} {entry.id}", holders[entry.id], lower_quota, entry.capacity, [entry.id]
        )
    held = by_student(matching if instance.teams else ())
    for team in instance.teams:
        if len({frozenset(held[student]) for student in team}) > 1:
            items = tuple(dict.fromkeys(item for student in team for item in held[student]))
            yield Violation("team", f"the team of {', '.join(team)} is not placed together", team, items)
    if isinstance(instance, CourseInstance):
        for student, bundle in by_student(matching).items():
            yield from overloads(instance, instance.student[student], bundle)
    else:
        yield from _project_rules(instance, matching)


def overloads(instance: CourseInstance, student: Student, bundle: Collection[str]) -> Iterator[Violation]:
    """Yield each of a student's limits that a set of courses breaks."""
    total = sum(instance.item[course].credits for course in bundle)
    if total > student.max_credits:
        message = f"{student.id} has {plain(total)} credits, above her limit of {plain(student.max_credits)}"
        yield Violation("credits", message, (student.id,), tuple(bundle))
    for limit in instance.limits_of(student):
        inside = tuple(course for course in limit.courses if course in bundle)
        if limit.max_courses is not None and len(inside) > limit.max_courses:
            message = f"{student.id} has {', '.join(inside)}, but may take at most {limit.max_courses} of them"
            yield Violation("limit", message, (student.id,), inside)
        if limit.max_credits is not None and sum(instance.item[c].credits for c in inside) > limit.max_credits:
            message = f"{student.id} has {', '.join(inside)}, above their limit of {plain(limit.max_credits)} credits"
            yield Violation("limit", message, (student.id,), inside)


def _project_rules(instance: ProjectInstance, matching: Matching) -> Iterator[Violation]:
    for student, projects in by_student(matching).items():
        if len(set(projects)) > 1:
            message = f"{student} has more than one project: {', '.join(projects)}"
            yield Violation("limit", message, (student,), tuple(projects))
    holders = by_item(matching)
    for lecturer in instance.lecturers:
        offers = instance.offers[lecturer.id]
        students = [student for project in offers for student in holders[project]]
        yield from _quotas(f"lecturer {lecturer.id}", students, lecturer.lower_quota, lecturer.capacity, offers)


def _quotas(who: str, students: list[str], lower: int, upper: int, items: Collection[str]) -> Iterator[Violation]:
    if len(students) > upper:
        message = f"{who} has {len(students)} students, above the capacity of {upper}"
        yield Violation("capacity", message, tuple(students), tuple(items))
    if len(students) < lower:
        message = f"{who} has {len(students)} students, below the lower quota of {lower}"
        yield Violation("lower-quota", message, tuple(students), tuple(items))
