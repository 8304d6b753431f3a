"""The two sides together."""

from ipmodels.decomposition.courses import CourseSide
from ipmodels.decomposition.open_pairs import OpenPairs
from ipmodels.presolve.domains import Domains
from ipmodels.problems.objectives import Goal
from ipmodels.steps.workspace import Workspace

SIDES_FROM = 300
"""In open pairs. Below this a solver is as quick."""
MOST_CELLS = 30_000_000
"""Of the courses' dynamic programs, which are all in memory at once."""


class Sides:
    def __init__(self, pairs: OpenPairs, domains: Domains, goal: Goal) -> None:
        from ipmodels.decomposition.students import StudentSide

        self.pairs, self.domains = pairs, domains
        self.students, self.courses = StudentSide(pairs, goal, domains.deadline), CourseSide(pairs)
        stage, rank = goal.stages[0], goal.problem.rank
        worths = [abs(stage.worth(course, r)) for listed in rank.values() for course, r in listed.items()]
        self.scale = max(1.0, sum(worths) / len(worths))
        """A typical pair's worth."""


def sides_of(work: Workspace) -> Sides | None:
    """None where the split does not apply, or would not pay."""

    def split() -> Sides | None:
        goal, domains = work.goal, work.domains
        if domains is None or not goal.stages[0].is_additive or any(not s.options for s in domains.students.values()):
            return None
        pairs = OpenPairs(domains)
        cells = sum(len(course.pairs) * (course.most + 1) for course in pairs.lists)
        return Sides(pairs, domains, goal) if pairs.count >= SIDES_FROM and cells <= MOST_CELLS else None

    return work.kept(Sides, split) if work.shortcuts and work.stage == 0 and work.problem.enforced != "none" else None
