"""Weak stability in SPA-S, by cutoffs on projects and on lecturers."""

from collections.abc import Mapping

from combinatorial.parts.preferences import tiers_of
from combinatorial.projects.instance import ProjectInstance
from combinatorial.runtime.deadline import Deadline
from ipmodels.model import ZERO, Linear, total
from ipmodels.models.cutoffs import add_cutoffs
from ipmodels.models.projects import ProjectFormulation
from ipmodels.problems.problem import Problem


class SpaS(ProjectFormulation):
    """A student who prefers a project is refused by it, or by its lecturer while not with her."""

    def __init__(self, problem: Problem, instance: ProjectInstance, deadline: Deadline, textbook: bool) -> None:
        super().__init__(problem, instance, deadline)
        self._for_cuts = None if textbook else self.cutoffs
        by_lecturer: dict[str | None, dict[str, Linear]] = {}
        for lecturer in instance.lecturers:
            offers = instance.offers[lecturer.id]
            holds = {s: total(self.siblings(s, p).values()) for p in offers for s in instance.applicants[p]}
            if holds:
                name = ("lecturer", lecturer.id)
                capacity = self.capacity("lecturer", lecturer)
                by_lecturer[lecturer.id] = self._refusals(name, instance.priority[offers[0]], holds, capacity)
        for project in instance.projects:
            p = project.id
            holds = {student: self.holds[student][p] for student in instance.applicants[p]}
            capacity = self.capacity("item", project)
            refused = self._refusals(("project", p), instance.priority[p], holds, capacity, self.closed[p])
            for student in holds:
                deadline.check()
                at_ease = self.content(student, p) + refused[student]
                turned_away = by_lecturer.get(project.lecturer, {}).get(student, ZERO)
                self.model.at_least(at_ease + turned_away, 1, ("unblocked", student, p))
                if len(siblings := self.siblings(student, p)) > 1:
                    self.model.at_least(at_ease, total(siblings.values()), ("no_transfer", student, p))

    def _refusals(
        self,
        name: tuple[str, str],
        priority: Mapping[str, int],
        holds: dict[str, Linear],
        capacity: Linear | int,
        closed: Linear = ZERO,
    ) -> dict[str, Linear]:
        self.deadline.check()
        tiers = tiers_of((student, priority[student]) for student in holds)
        return add_cutoffs(self.model, name, tiers, holds, capacity, closed, for_cuts=self._for_cuts)
