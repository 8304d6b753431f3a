"""Picks the formulation for a goal."""

from combinatorial.courses.instance import CourseInstance
from combinatorial.runtime.deadline import Deadline
from ipmodels.formulation import Formulation
from ipmodels.models.courses import CourseFormulation
from ipmodels.models.project_choice import formulate_projects
from ipmodels.presolve.domains import Market
from ipmodels.problems.objectives import Goal
from ipmodels.problems.problem import Infeasible


def build(goal: Goal, deadline: Deadline, textbook: bool, private: bool, market: Market | None = None) -> Formulation:
    """Raises Infeasible if presolve proves that, unless the model is for others to see."""
    problem, instance = goal.problem, goal.problem.instance
    if not isinstance(instance, CourseInstance):
        return formulate_projects(problem, instance, deadline, textbook)
    try:
        return CourseFormulation(goal, market or Market(problem, instance, deadline), textbook, private)
    except Infeasible:
        if private:
            raise
        return CourseFormulation(goal, Market(problem, instance, deadline), textbook=True, private=False)
