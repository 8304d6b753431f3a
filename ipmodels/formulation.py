"""A model together with its meaning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from combinatorial.errors import InputError, no_such
from combinatorial.matching import Matching
from combinatorial.parts.base import Item
from combinatorial.projects.instance import Lecturer
from combinatorial.runtime.deadline import Deadline
from ipmodels.model import ZERO, Linear, Model, total
from ipmodels.problems.problem import Problem


@dataclass(frozen=True)
class Cutoff:
    """One list's choice of its first shut level, as cuts see it. Students who surely hold a seat are left out.

    Exactly one of `shares` is 1. Then only the first `reach` of `holds` may be 1, and `seats` of
    them are; but under the last share, unless it is `always_full`, there may be fewer.
    """

    shares: list[Linear]
    reach: list[int]
    holds: list[Linear]
    seats: int
    always_full: bool


class Formulation:
    """An integer program for a problem. Add rows to `model`, then pass this to `ipmodels.solve`.

    A subclass may leave stability constraints out until a solution breaks them (`tighten`), so
    the model alone is a relaxation unless `complete` has been called.
    """

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.problem = problem
        self.deadline = deadline
        self.model = Model()
        self.holds: dict[str, dict[str, Linear]] = {student: {} for student in problem.instance.student}
        """`holds[student][item]`, left out where presolve has ruled the pair out."""
        self.closed: dict[str, Linear] = {}
        self.capacities: dict[tuple[str, str], Linear] = {}
        """Where the problem is flexible, the variable for each role and id."""
        self.cutoffs: list[Cutoff] = []
        """Those from which cuts may be drawn."""
        self.excused: dict[str, Linear] = {}
        if problem.excuses:
            self.excused = {s: self.model.binary(("blocks", s)) for s in problem.instance.student}

    def pair(self, student: str, item: str) -> Linear:
        """1 if the student gets the course or project, else 0."""
        self._require("student", student, self.holds)
        self._require(self.problem.instance.item_name, item, self.problem.instance.item)
        return self.holds[student].get(item, ZERO)

    def of_student(self, student: str) -> Linear:
        """How many places the student gets."""
        self._require("student", student, self.holds)
        return total(self.holds[student].values())

    def of_item(self, item: str) -> Linear:
        """How many students the course or project gets."""
        self._require(self.problem.instance.item_name, item, self.problem.instance.item)
        return total(self.holds[student].get(item, ZERO) for student in self.problem.instance.applicants[item])

    def of_lecturer(self, lecturer: str) -> Linear:
        """How many students the lecturer supervises."""
        offers = getattr(self.problem.instance, "offers", {})
        self._require("lecturer", lecturer, offers)
        return total(map(self.of_item, offers[lecturer]))

    def capacity(self, role: str, owner: Item | Lecturer) -> Linear | int:
        """The capacity of an "item" or a "lecturer": a variable, if the problem is flexible."""
        if not self.problem.flexible:
            return owner.capacity
        if (role, owner.id) not in self.capacities:
            most = max(owner.capacity, len(self.holds))
            self.capacities[role, owner.id] = self.model.integer(owner.lower_quota, most, ("capacity", role, owner.id))
        return self.capacities[role, owner.id]

    @staticmethod
    def _require(role: str, name: str, known: Mapping[str, object]) -> None:
        if name not in known:
            raise InputError(no_such(role, name, known))

    def decode(self, values: Sequence[int]) -> Matching:
        return tuple((s, item) for s, row in self.holds.items() for item, held in row.items() if held.at(values))

    def encode(self, matching: Matching) -> dict[int, int] | None:
        """Values of the assignment columns for a matching, or one as good. None if it has no such values."""
        if any(item not in self.holds[student] for student, item in matching):
            return None
        chosen, rows = set(matching), self.holds.items()
        return {column: int((s, i) in chosen) for s, row in rows for i, held in row.items() for column in held.terms}

    def tighten(self, matching: Matching, values: Sequence[int]) -> bool:
        """Add left-out constraints that a solution breaks. False if it breaks none."""
        return False

    def complete(self) -> None:
        """Add every left-out constraint."""
