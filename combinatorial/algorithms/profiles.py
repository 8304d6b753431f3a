"""Profile-optimal project allocations (Kwanashie et al.), with ties and lower quotas.

Each returns None if the lower quotas cannot be met. `method` is "flow", the staged min-cost flow,
or "augmenting", the paper's own algorithm.
"""

from collections import deque

from combinatorial.algorithms.augmenting import augmenting_paths
from combinatorial.errors import InputError, choose
from combinatorial.matching import Matching
from combinatorial.projects.instance import ProjectInstance

Stages = list[list[int]]
"""For each stage of an objective, the worth of a pair at rank 1, 2, ..."""


def greedy_stages(ranks: int) -> Stages:
    return [[int(r == rank) for r in range(ranks)] for rank in range(ranks)]


def generous_stages(ranks: int) -> Stages:
    return [[-worth for worth in stage] for stage in reversed(greedy_stages(ranks))]


def _best(instance: ProjectInstance, stages: Stages, method: str, size_first: bool = True) -> Matching | None:
    stages = [[1] * instance.worst_rank(), *stages] if size_first or not stages else stages
    if choose("method", method, {"flow": True, "augmenting": False}):
        from combinatorial.algorithms.network import AllocationNetwork

        network = AllocationNetwork(instance)
        last = deque(network.best(map(network.by_rank, stages)), maxlen=1)
        return network.matching(last[0]) if last else None
    if any(project.lower_quota for project in instance.projects):
        raise InputError("the augmenting method takes lecturers' lower quotas but not projects'. Use --method flow.")
    return augmenting_paths(instance, stages, instance.rank)


def greedy_max(instance: ProjectInstance, seed: int = 0, *, method: str = "flow") -> Matching | None:
    """A largest matching with the most first choices, then the most second choices, and so on."""
    return _best(instance, greedy_stages(instance.worst_rank()), method)


def generous_max(instance: ProjectInstance, seed: int = 0, *, method: str = "flow") -> Matching | None:
    """A largest matching with the fewest last choices, then the fewest of the next, and so on."""
    return _best(instance, generous_stages(instance.worst_rank()), method)


def min_cost_max(instance: ProjectInstance, seed: int = 0, *, method: str = "flow") -> Matching | None:
    """A largest matching with the least sum of ranks."""
    return _best(instance, [[-rank for rank in range(1, instance.worst_rank() + 1)]], method)


def rank_maximal(instance: ProjectInstance, seed: int = 0, *, method: str = "flow") -> Matching | None:
    """The greedy profile, at whatever size."""
    return _best(instance, greedy_stages(instance.worst_rank()), method, size_first=False)


def hybrid_max(
    instance: ProjectInstance, seed: int = 0, *, method: str = "flow", rank: int | None = None
) -> Matching | None:
    """A largest matching that is generous over the ranks worse than `rank`, and then greedy.

    By default `rank` is the worst that a generous maximum matching uses.
    """
    if rank is None:
        rank = max((instance.rank[s][p] for s, p in generous_max(instance, method=method) or ()), default=0)
    elif not isinstance(rank, int) or rank < 1:
        raise InputError(f"the rank must be a whole number of at least 1, not {rank!r}")
    ranks = instance.worst_rank()
    return _best(instance, generous_stages(ranks)[: max(0, ranks - rank)] + greedy_stages(ranks)[:rank], method)
