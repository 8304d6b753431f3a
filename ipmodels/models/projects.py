"""Project allocation with no stability: the base of the other project models."""

from combinatorial.matching import Matching, by_student
from combinatorial.projects.instance import ProjectInstance
from combinatorial.runtime.deadline import Deadline
from ipmodels.formulation import Formulation, fix_columns, fix_pairs, limit_item_loads
from ipmodels.model import ZERO, Linear, total
from ipmodels.problems.problem import Problem


class ProjectFormulation(Formulation):
    """Constraints (1) to (3) of Manlove et al., with lower quotas."""

    def __init__(self, problem: Problem, instance: ProjectInstance, deadline: Deadline) -> None:
        super().__init__(problem, deadline)
        self.instance = instance
        for student, listed in instance.rank.items():
            deadline.check()
            self.holds[student] = {project: self.model.binary(("x", student, project)) for project in listed}
            self.model.at_most(self.of_student(student), 1, ("one_project", student))
        limit_item_loads(self)
        for lecturer in instance.lecturers:
            deadline.check()
            load = self.of_lecturer(lecturer.id)
            self.model.at_most(load, self.capacity("lecturer", lecturer), ("load", lecturer.id))
            if lecturer.lower_quota:
                self.model.at_least(load, lecturer.lower_quota, ("least_load", lecturer.id))
        fix_pairs(self)

    def content(self, student: str, project: str) -> Linear:
        """1 if she has something at least as good as the project, or is excused from stability."""
        rank = self.instance.rank[student]
        as_good = (held for other, held in self.holds[student].items() if rank[other] <= rank[project])
        return total([*as_good, self.excused.get(student, ZERO)])

    def siblings(self, student: str, project: str) -> dict[str, Linear]:
        """Her variables for all the projects of this one's lecturer."""
        lecturer = self.instance.item[project].lecturer
        if lecturer is None:
            return {project: self.holds[student][project]}
        return {p: held for p, held in self.holds[student].items() if self.instance.item[p].lecturer == lecturer}

    def encode(self, matching: Matching) -> dict[int, int]:
        held = by_student(matching)
        return {c: value for s, row in self.holds.items() for c, value in fix_columns(row, held[s]).items()}
