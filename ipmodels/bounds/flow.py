"""Solves a problem as a staged min-cost flow, when it is one."""

import math

from combinatorial.runtime.deadline import Deadline, OutOfTime
from ipmodels.engine.incumbent import Record
from ipmodels.problems.objectives import Goal
from ipmodels.result import Proof


def is_flow(goal: Goal) -> bool:
    problem = goal.problem
    if problem.stability != "none" or not goal.is_additive or any(map(problem.may_close, problem.instance.item)):
        return False
    from combinatorial.algorithms.network import is_network

    return is_network(problem.instance)


def solve_as_flow(record: Record, deadline: Deadline) -> None:
    import numpy as np

    from combinatorial.algorithms.network import AllocationNetwork
    from combinatorial.graphs.flows import Integers
    from ipmodels.problems.objectives import Stage

    goal, problem = record.goal, record.goal.problem
    network = AllocationNetwork(problem.instance, problem.dense)
    network.fix(problem.force, 1)
    network.fix(problem.forbid, 0)

    def worth(stage: Stage) -> Integers:
        if stage.by_rank is not None:
            return network.by_rank(stage.by_rank)
        return np.array([stage.worth(item, 0) for item in network.items], dtype=np.int64)[network.item_of]

    record.solvers["flow"], chosen = None, None
    try:
        for index, chosen in enumerate(network.best(map(worth, goal.stages), deadline)):
            record.limit(index, int(worth(goal.stages[index])[chosen].sum()), Proof.EXACT)
        if chosen is None:
            record.limit(0, -math.inf, Proof.EXACT)
    except OutOfTime:
        pass
    if chosen is not None:
        record.accept(network.matching(chosen))
