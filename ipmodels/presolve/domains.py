"""What is still open to each student and course. Presolve narrows it; the builder models the rest."""

from dataclasses import dataclass, field
from functools import cached_property

from combinatorial.courses.instance import Course, CourseInstance
from combinatorial.parts.preferences import Tiers, tiers_of
from combinatorial.runtime.deadline import Deadline
from ipmodels.models.cutoffs import level_of
from ipmodels.presolve.bundles import Chooser
from ipmodels.presolve.moves import blocking_moves, minimal
from ipmodels.problems.problem import Problem

Options = dict[int, tuple[int, ...]]
"""Each bundle that a student might get, with the minimal sets of courses that would block it if available."""


@dataclass(eq=False)
class Agent:
    """A student. Her options are None if they are too many to list. The other fields are masks."""

    chooser: Chooser
    fitting: int
    """Courses that she could take on their own."""
    may: int
    """Courses that she might hold."""
    unrefused: int
    """Courses that might be available to her."""
    sure: int = 0
    """Courses that are available to her in every stable matching."""
    must: int = 0
    eager: int = 0
    """Courses that she holds whenever they are available to her."""
    options: Options | None = None

    def list_options(self, notion: str, most: int, deadline: Deadline) -> None:
        """List the bundles that no set of surely available courses blocks."""
        bundles = self.chooser.bundles(self.may, most)
        if bundles is None:
            return
        self.options = dict.fromkeys(bundles, ()) if notion == "none" else {}
        for bundle in () if notion == "none" else bundles:
            deadline.check()
            if self.sure & ~bundle and any(blocking_moves(self.chooser, notion, bundle, self.sure, deadline)):
                continue
            blockers = set()
            if self.unrefused & ~self.sure & ~bundle:
                moves = blocking_moves(self.chooser, notion, bundle, self.unrefused, deadline)
                blockers = {taken & ~self.sure for taken, _ in moves}
            self.options[bundle] = minimal(blockers)

    @property
    def asking(self) -> int:
        """The courses whose availability to her matters."""
        if self.options is None:
            return self.unrefused
        asking = 0
        for blockers in self.options.values():
            for blocker in blockers:
                asking |= blocker
        return asking


@dataclass(eq=False)
class Queue:
    """A course's applicants in order. Its levels before `undecided` are not shut, and those after it are."""

    course: Course
    tiers: Tiers
    undecided: range
    entries: list[tuple[Agent, int, int, int]] = field(default_factory=list)
    """Each applicant, with the course's bit on her list, her tier and her level."""


class Market:
    def __init__(self, problem: Problem, instance: CourseInstance, deadline: Deadline) -> None:
        self.problem, self.instance, self.deadline = problem, instance, deadline
        self.agents: dict[str, Agent] = {}
        for student in instance.students:
            deadline.check()
            chooser = Chooser(instance, student)
            may = sum(1 << j for j in range(len(chooser.courses)) if chooser.fits(1 << j))
            self.agents[student.id] = Agent(chooser, may, may, may)

    @cached_property
    def queues(self) -> dict[str, Queue]:
        queues = {}
        for course in self.instance.courses:
            self.deadline.check()
            priority = self.instance.priority[course.id]
            tiers = tiers_of((student, priority[student]) for student in self.instance.applicants[course.id])
            queue = queues[course.id] = Queue(course, tiers, range(len(tiers) + 1))
            for number, tier in enumerate(tiers, 1):
                for agent in map(self.agents.__getitem__, tier):
                    queue.entries.append(
                        (agent, 1 << agent.chooser.position[course.id], number, level_of(number, tier))
                    )
        return queues
