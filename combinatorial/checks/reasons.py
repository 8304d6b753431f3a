"""Why a student did not get something that she listed. The matching must be feasible."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from combinatorial.courses.instance import CourseInstance, Limit
from combinatorial.errors import some
from combinatorial.instance import Instance, notions_of
from combinatorial.matching import Matching, by_item, by_student
from combinatorial.parts.quantities import plain
from combinatorial.projects.instance import ProjectInstance


@dataclass(frozen=True)
class Reason:
    """A fact about the matching. It is `decisive` unless someone or something of lower rank is what is in the way."""

    kind: str
    message: str
    decisive: bool = True


@dataclass(frozen=True)
class Miss:
    """A choice that a student missed, with every obstacle to it, the weightiest first."""

    student: str
    item: str
    rank: int
    reasons: tuple[Reason, ...]

    def __str__(self) -> str:
        decisive = [reason for reason in self.reasons if reason.decisive]
        return "; ".join(reason.message for reason in decisive or self.reasons)

    def to_dict(self) -> dict[str, Any]:
        reasons = [{"kind": reason.kind, "message": reason.message} for reason in self.reasons]
        return {"item": self.item, "rank": self.rank, "reason": self.reasons[0].kind, "reasons": reasons}


class Reasons:
    def __init__(self, instance: Instance, matching: Matching, closures: bool = False) -> None:
        self.instance, self.closures = instance, closures
        self.held, self.holders = by_student(matching), by_item(matching)
        self.ranks_students = isinstance(instance, CourseInstance) or "spa-s" in notions_of(instance)
        self.last = {item: max(instance.priority[item][s] for s in names) for item, names in self.holders.items()}
        self.team_of = {student: team for team in instance.teams for student in team}

    def missed(self, student: str, dense: bool = False) -> Iterator[Miss]:
        """The choices above her worst place, and any others that she had room to take as well."""
        instance, held = self.instance, self.held[student]
        rank = instance.ranks(dense)[student]
        worst = max(map(rank.__getitem__, held), default=len(rank) + 1)
        limits = instance.limits_of(instance.student[student]) if isinstance(instance, CourseInstance) else []
        for item in rank:
            if item in held:
                continue
            if isinstance(instance, CourseInstance):
                own = list(self._limits(instance, student, item, limits))
                if rank[item] >= worst and own:
                    continue
            elif rank[item] >= worst:
                break
            else:
                own = list(self._lecturer(instance, student, item))
            found = sorted([*self._seats(student, item), *own], key=lambda reason: not reason.decisive)
            yield Miss(student, item, rank[item], tuple(found or self._last_resort(student, item)))

    def _seats(self, student: str, item: str) -> Iterator[Reason]:
        entry, taken = self.instance.item[item], len(self.holders[item])
        if not entry.capacity:
            yield Reason("closed", f"{item} has no places")
        elif self.closures and entry.lower_quota and not taken:
            yield Reason("closed", f"{item} is closed: it runs only with {entry.lower_quota} or more students")
        elif taken >= entry.capacity:
            full = f"{item} is full ({taken} of {entry.capacity})"
            yield self._outranked("full", full, student, item, self.last[item])

    def _outranked(self, kind: str, fact: str, student: str, item: str, last: int) -> Reason:
        own = self.instance.priority[item][student]
        if not self.ranks_students:
            return Reason(kind, fact)
        if last > own:
            return Reason(kind, f"{fact}, though some there have lower priority", decisive=False)
        return Reason(kind, f"{fact}, of students with {'higher' if last < own else 'the same or higher'} priority")

    def _lecturer(self, instance: ProjectInstance, student: str, project: str) -> Iterator[Reason]:
        if (name := instance.item[project].lecturer) is None:
            return
        offers, capacity = instance.offers[name], instance.lecturer[name].capacity
        load = sum(len(self.holders[p]) for p in offers)
        if not capacity:
            yield Reason("lecturer-full", f"its lecturer {name} takes no students")
        elif load >= capacity and not any(own in offers for own in self.held[student]):
            last = max(self.last[p] for p in offers if self.holders[p])
            full = f"its lecturer {name} is full ({load} of {capacity})"
            yield self._outranked("lecturer-full", full, student, project, last)

    def _limits(self, instance: CourseInstance, student: str, course: str, limits: list[Limit]) -> Iterator[Reason]:
        held, rank = self.held[student], instance.rank[student]
        whole = Limit(tuple(rank), None, instance.student[student].max_credits)

        def broken(limit: Limit, courses: list[str]) -> str | None:
            if limit.max_courses is not None and len(courses) >= limit.max_courses:
                return f"{limit.max_courses} course{'s' * (limit.max_courses != 1)}"
            credits = sum(instance.item[c].credits for c in (course, *courses))
            over = limit.max_credits is not None and credits > limit.max_credits
            return f"{plain(limit.max_credits or 0)} credits" if over else None

        for limit in (*limits, whole):
            rivals = [c for c in held if c in limit.courses]
            if course not in limit.courses or (cap := broken(limit, rivals)) is None:
                continue
            beside, named = f" beside {some(rivals, 8)}" * bool(rivals), f" ({limit.name})" * bool(limit.name)
            if limit is whole:
                kind, message = "credit-limit", f"{course} does not fit in the credit limit of {cap}{beside}"
            elif cap == "1 course":
                kind, message = "clash", f"{course} clashes with {rivals[0]}{named}"
            else:
                kind, message = "limit", f"{course} does not fit in a limit of {cap}{named}{beside}"
            decisive = broken(limit, [c for c in rivals if rank[c] <= rank[course]]) is not None
            yield Reason(kind, message + ", unless a lower choice is given up" * (not decisive), decisive)

    def _last_resort(self, student: str, item: str) -> Iterator[Reason]:
        """There is a seat, and she could take it."""
        instance = self.instance
        if mates := [mate for mate in self.team_of.get(student, ()) if mate != student]:
            yield Reason("team", f"{item} has room, but {student} must be placed with {some(mates)}")
            return
        if isinstance(instance, ProjectInstance):
            for own in self.held[student]:
                project = instance.item[own]
                if 0 < len(self.holders[own]) == project.lower_quota and not (
                    self.closures and project.lower_quota == 1
                ):
                    yield Reason("lower-quota", f"{item} has room, but {own} would fall below its lower quota")
                    return
                if (name := project.lecturer) is not None and name != instance.item[item].lecturer:
                    if sum(len(self.holders[p]) for p in instance.offers[name]) == instance.lecturer[name].lower_quota:
                        yield Reason("lower-quota", f"{item} has room, but {name} would fall below her lower quota")
                        return
        yield Reason(
            "open", f"{item} has room and no limit is in the way: this allocation did not use the place", False
        )
