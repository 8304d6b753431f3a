"""Picks the integer program for a project allocation problem."""

from combinatorial.projects.instance import ProjectInstance
from combinatorial.runtime.deadline import Deadline
from ipmodels.models.projects import ProjectFormulation
from ipmodels.models.spa_p import SpaP
from ipmodels.models.spa_p_textbook import TextbookSpaP
from ipmodels.models.spa_s import SpaS
from ipmodels.problems.problem import Problem


def formulate_projects(
    problem: Problem, instance: ProjectInstance, deadline: Deadline, textbook: bool
) -> ProjectFormulation:
    if problem.stability == "spa-s":
        return SpaS(problem, instance, deadline, textbook)
    if problem.stability == "spa-p":
        # The published model cannot let a coalition stand, which counting blocking students needs.
        published = textbook and not problem.excuses
        return TextbookSpaP(problem, instance, deadline) if published else SpaP(problem, instance, deadline)
    return ProjectFormulation(problem, instance, deadline)
