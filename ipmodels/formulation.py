"""A model together with its meaning, and the constraints that every kind of problem shares."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from combinatorial.errors import InputError, no_such
from combinatorial.matching import Matching
from combinatorial.parts.base import Item
from combinatorial.projects.instance import Lecturer
from combinatorial.runtime.deadline import Deadline
from ipmodels.model import ZERO, Linear, Model, total
from ipmodels.models.cutoffs import Cutoff
from ipmodels.problems.problem import Problem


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
        raise NotImplementedError

    def scout(self, seed: int) -> Iterator[Matching | float]:
        """Candidates, and bounds on the first stage, that need no solver."""
        return iter(())

    def tighten(self, matching: Matching, values: Sequence[int]) -> bool:
        """Add left-out constraints that a solution breaks. False if it breaks none."""
        return False

    def mend(self, matching: Matching) -> Iterable[Matching]:
        """Candidates made from a solution that broke a left-out constraint."""
        return ()

    def complete(self) -> None:
        """Add every left-out constraint."""


def limit_item_loads(form: Formulation) -> None:
    """Each course or project is within its quotas or, where closures are allowed, closed and empty."""
    model = form.model
    for item in form.problem.instance.items:
        form.deadline.check()
        load = form.of_item(item.id)
        closed = model.binary(("closed", item.id)) if form.problem.may_close(item.id) else ZERO
        form.closed[item.id] = closed
        takers = [form.holds[s][item.id] for s in form.problem.instance.applicants[item.id] if item.id in form.holds[s]]
        seats = len(takers)
        if isinstance(capacity := form.capacity("item", item), Linear):
            model.at_most(load, capacity, ("flexible_capacity", item.id))
        else:
            seats = min(capacity, seats)
        if seats < len(takers) or closed.terms:
            model.at_most(load, seats * (1 - closed), ("capacity", item.id))
        if item.lower_quota:
            model.at_least(load, min(item.lower_quota, len(takers) + 1) * (1 - closed), ("lower_quota", item.id))


def fix_pairs(form: Formulation) -> None:
    """Forced pairs are in the matching, forbidden ones are not, and a team's members have the same pairs."""
    for team in form.problem.instance.teams:
        for first, second in pairwise(team):
            for item in form.holds[first] | form.holds[second]:
                form.model.equal(form.pair(first, item), form.pair(second, item), ("team", first, second, item))
    for value, pairs in ((1, form.problem.force), (0, form.problem.forbid)):
        for student, item in pairs:
            form.model.equal(form.pair(student, item), value, ("force" if value else "forbid", student, item))


def fix_columns(expressions: Mapping[str, Linear], chosen: Iterable[str]) -> dict[int, int]:
    """Values for plain binary variables: 1 for the chosen keys."""
    chosen = set(chosen)
    return {column: int(key in chosen) for key, variable in expressions.items() for column in variable.terms}
