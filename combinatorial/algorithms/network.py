"""Allocation with no stability as a flow network, for the instances where it is one."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from combinatorial.courses.instance import CourseInstance
from combinatorial.courses.structure import binding_groups, has_equal_credits, is_laminar
from combinatorial.graphs.flows import Integers, Network, staged_flows
from combinatorial.instance import Instance
from combinatorial.matching import Matching, Pair
from combinatorial.projects.instance import ProjectInstance
from combinatorial.runtime.deadline import NEVER, Deadline

SINK = 0
LIKELY_RANK = 3


def is_network(instance: Instance) -> bool:
    """Without teams projects are, and courses are if their credits are equal and each student's limits are laminar."""
    if isinstance(instance, ProjectInstance) or instance.teams:
        return not instance.teams
    groups = (binding_groups(instance, student)[1] for student in instance.students)
    return has_equal_credits(instance) and all(is_laminar([courses for courses, _ in own]) for own in groups)


class AllocationNetwork:
    """A student supplies a unit for each place she may take, and sends those that she does not straight to the sink.

    The first arcs are the acceptable pairs, in the order of the students and their lists.
    """

    def __init__(self, instance: Instance, dense: bool = False) -> None:
        self.instance, rank = instance, instance.ranks(dense)
        self.students, self.items = list(instance.student), list(instance.item)
        node = {item: number for number, item in enumerate(self.items, 1)}
        self.student_of = np.repeat(np.arange(len(rank)), [len(listed) for listed in rank.values()])
        self.item_of = np.fromiter(map(node.__getitem__, chain.from_iterable(rank.values())), np.int64) - 1
        self.rank_of = np.fromiter(chain.from_iterable(listed.values() for listed in rank.values()), np.int64)
        first = 1 + len(self.items)
        self._nodes = first + len(self.students)
        self._arcs: list[tuple[int, int, int, int]] = []
        tails = self.student_of + first
        if isinstance(instance, CourseInstance):
            places = self._route_through_limits(instance, tails)
            outlet = dict.fromkeys(node, SINK)
        else:
            places = [1] * len(self.students)
            lecturers = {k.id: self._add_node(SINK, k.lower_quota, k.capacity) for k in instance.lecturers}
            outlet = {p.id: lecturers.get(p.lecturer or "", SINK) for p in instance.projects}
        self._arcs += [(node[item.id], outlet[item.id], item.lower_quota, item.capacity) for item in instance.items]
        self._arcs += [(first + index, SINK, 0, count) for index, count in enumerate(places)]
        supply = np.zeros(self._nodes, dtype=np.int64)
        supply[first : first + len(places)], supply[SINK] = places, -sum(places)
        pairs = np.stack([tails, self.item_of + 1, np.zeros_like(tails), np.ones_like(tails)])
        tail, head, lower, upper = np.concatenate(
            [pairs, np.array(self._arcs, dtype=np.int64).reshape(-1, 4).T], axis=1
        )
        self.network = Network(tail, head, lower, upper, supply)

    def _add_node(self, neighbour: int, lower: int, upper: int, downstream: bool = False) -> int:
        new, self._nodes = self._nodes, self._nodes + 1
        self._arcs.append((neighbour, new, lower, upper) if downstream else (new, neighbour, lower, upper))
        return new

    def _route_through_limits(self, instance: CourseInstance, tails: Integers) -> list[int]:
        """Give each limit a node under the one that contains it, and start each pair's arc at its innermost."""
        places, start = [], 0
        for student in instance.students:
            capacity, groups = binding_groups(instance, student)
            listed = instance.rank[student.id]
            inside = dict(zip(listed, tails[start : start + len(listed)].tolist()))
            for courses, cap in groups:
                inside.update(dict.fromkeys(courses, self._add_node(inside[min(courses)], 0, cap, downstream=True)))
            tails[start : start + len(listed)] = list(inside.values())
            places.append(capacity)
            start += len(listed)
        return places

    @cached_property
    def _first_arc(self) -> dict[str, int]:
        return dict(zip(self.students, np.searchsorted(self.student_of, np.arange(len(self.students))).tolist()))

    def fix(self, pairs: Iterable[Pair], value: int) -> None:
        for student, item in pairs:
            arc = self._first_arc[student] + list(self.instance.rank[student]).index(item)
            self.network.lower[arc] = self.network.upper[arc] = value

    def by_rank(self, worths: Sequence[int]) -> Integers:
        return np.array(worths, dtype=np.int64)[self.rank_of - 1]

    def best(self, stages: Iterable[Integers], deadline: Deadline = NEVER) -> Iterator[Integers]:
        """Yield the chosen pairs' arcs after each stage, which gives the worth of every pair. Nothing if infeasible."""
        others = np.zeros(len(self._arcs), dtype=np.int64)
        costs = (np.concatenate([-worth, others]) for worth in stages)
        # Early choices are often enough for the largest size, and then no stage about later ones needs a solve.
        likely = np.concatenate([self.rank_of, others]) <= LIKELY_RANK
        for flow in staged_flows(self.network, costs, deadline, likely if likely.sum() < 0.6 * len(likely) else None):
            yield np.flatnonzero(flow[: len(self.rank_of)])

    def matching(self, arcs: Integers) -> Matching:
        ends = zip(self.student_of[arcs].tolist(), self.item_of[arcs].tolist())
        return tuple((self.students[student], self.items[item]) for student, item in ends)
