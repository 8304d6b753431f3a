"""What the two kinds of instance have in common."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

from combinatorial.errors import warn_about
from combinatorial.matching import Matching, Pair
from combinatorial.parts.preferences import Tiers, flatten, ranks, restrict
from combinatorial.parts.quantities import Credits


class Applicant(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def preferences(self) -> Tiers: ...


class Item(Protocol):
    """A course or a project."""

    @property
    def id(self) -> str: ...
    @property
    def capacity(self) -> int: ...
    @property
    def lower_quota(self) -> int: ...
    @property
    def credits(self) -> Credits: ...


@dataclass(frozen=True)
class Origin:
    """The files that an instance was read from, which no output may replace, and how they were understood."""

    files: tuple[Path, ...] = ()
    reading: tuple[str, ...] = ()


S = TypeVar("S", bound=Applicant)
T = TypeVar("T", bound=Item)


class BaseInstance(Generic[S, T]):
    """Look-ups over an instance's students and items, each built on first use. Do not change them."""

    kind: ClassVar[str]
    item_name: ClassVar[str]
    students: tuple[S, ...]
    teams: tuple[tuple[str, ...], ...]
    """Students who all get the same places, or none."""
    master_list: Tiers | None
    origin: Origin = Origin()

    @property
    def items(self) -> tuple[T, ...]:
        """The courses or the projects."""
        raise NotImplementedError

    @cached_property
    def student(self) -> Mapping[str, S]:
        return {student.id: student for student in self.students}

    @cached_property
    def item(self) -> Mapping[str, T]:
        return {item.id: item for item in self.items}

    @cached_property
    def rank(self) -> Mapping[str, Mapping[str, int]]:
        """`rank[student][item]` for every acceptable pair, each student's best first."""
        return {student.id: ranks(student.preferences) for student in self.students}

    @cached_property
    def dense_rank(self) -> Mapping[str, Mapping[str, int]]:
        return {student.id: ranks(student.preferences, dense=True) for student in self.students}

    def ranks(self, dense: bool = False) -> Mapping[str, Mapping[str, int]]:
        return self.dense_rank if dense else self.rank

    def worst_rank(self, dense: bool = False) -> int:
        """The length of a profile."""
        lists = (student.preferences for student in self.students if student.preferences)
        return max((len(t) if dense else sum(map(len, t)) - len(t[-1]) + 1 for t in lists), default=0)

    @cached_property
    def applicants(self) -> Mapping[str, Sequence[str]]:
        """The students to whom each item is acceptable."""
        result: dict[str, list[str]] = {item.id: [] for item in self.items}
        for student, listed in self.rank.items():
            for item in listed:
                result[item].append(student)
        return result

    def ordered(self, pairs: Iterable[Pair]) -> Matching:
        """Acceptable pairs in the order of the students, and of each one's list."""
        chosen = set(pairs)
        return tuple((s, item) for s, listed in self.rank.items() for item in listed if (s, item) in chosen)

    def note_origin(self, origin: Origin) -> None:
        self._store(origin=origin)

    def rearranged(self, **changes: Any) -> Self:
        """A copy that is not validated again, for changes that only reorder or break ties."""
        copy = object.__new__(type(self))
        own = {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]
        copy._store(**own | {"origin": self.origin} | changes)
        return copy

    def _store(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)


def drop_unreturned(students: Sequence[Any], listed_by: Mapping[str, Container[str]]) -> tuple[Any, ...]:
    """Strike from students' lists the items whose own list, in `listed_by`, leaves the student out."""
    if not listed_by:
        return tuple(students)
    kept, dropped = [], []
    for student in students:
        listed = flatten(student.preferences)
        refused = [item for item in listed if item in listed_by and student.id not in listed_by[item]]
        if refused:
            dropped += [f"{student.id} lists {item}" for item in refused]
            student = replace(student, preferences=restrict(student.preferences, set(listed) - set(refused)))
        kept.append(student)
    warn_about("dropped one-way entries, where the student is not listed in return", dropped)
    return tuple(kept)


def drop_non_applicants(owners: Sequence[Any], field: str, applied: Mapping[str, set[str]]) -> tuple[Any, ...]:
    """Strike from each owner's list of students, `field`, those who did not apply to it."""
    kept, dropped = [], []
    for owner in owners:
        tiers = getattr(owner, field)
        strangers = [student for student in flatten(tiers or ()) if student not in applied[owner.id]]
        if strangers:
            dropped += [f"{owner.id} lists {student}" for student in strangers]
            owner = replace(owner, **{field: restrict(tiers, applied[owner.id])})
        kept.append(owner)
    warn_about("dropped one-way entries, where the student did not apply", dropped)
    return tuple(kept)
