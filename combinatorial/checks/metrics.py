"""Measures of a matching that apply to both kinds of instance."""

from combinatorial.instance import Instance
from combinatorial.matching import Matching
from combinatorial.parts.quantities import Credits


def total_credits(instance: Instance, matching: Matching) -> Credits:
    return sum(instance.item[item].credits for _, item in matching)


def students_placed(matching: Matching) -> int:
    return len({student for student, _ in matching})


def students_moved(previous: Matching, matching: Matching) -> int:
    """Those who lose a place that they had. To gain one is not a move."""
    return students_placed(tuple(set(previous) - set(matching)))


def profile(instance: Instance, matching: Matching, dense: bool = False) -> list[int]:
    """The number of pairs at each rank, down to the worst rank on any list."""
    rank = instance.ranks(dense)
    counts = [0] * instance.worst_rank(dense)
    for student, item in matching:
        counts[rank[student][item] - 1] += 1
    return counts


def cost(instance: Instance, matching: Matching, dense: bool = False, power: int = 1) -> int:
    rank = instance.ranks(dense)
    return sum(rank[student][item] ** power for student, item in matching)
