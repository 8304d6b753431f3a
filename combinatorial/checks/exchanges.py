"""Improving exchanges as cycles in a graph, for instances whose constraints are those of a flow.

This is Chen and Li's Lemma 1, with a hub node that closes each augmenting path into a cycle.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from combinatorial.courses.structure import Categories
from combinatorial.graphs.paths import shortest_path, strong_components
from combinatorial.instance import Instance
from combinatorial.matching import Matching, by_item, by_student
from combinatorial.projects.instance import ProjectInstance

Node = tuple[Any, ...]
"""("student", id, category, rank), ("item", id, priority), ("lecturer", id) or the hub."""

HUB: Node = ("hub",)


class ExchangeGraph:
    """An arc from a student to an item means that she takes it; from an item to her, that she gives it up."""

    def __init__(self, instance: Instance, matching: Matching, shape: Mapping[str, Categories], notion: str) -> None:
        self.instance, self.matching, self.notion = instance, matching, notion
        self.arcs: dict[Node, list[Node]] = defaultdict(list)
        self.gains: list[tuple[Node, Node]] = []
        held = by_student(matching)
        for student, own in shape.items():
            for category in range(len(own.caps)):
                self._add_student(student, own, category, held[student])
        self._add_items(by_item(matching))

    def _arc(self, tail: Node, head: Node, gain: bool = False) -> None:
        self.arcs[tail].append(head)
        if gain:
            self.gains.append((tail, head))

    def _seat(self, item: str, student: str) -> Node:
        return ("item", item, self.instance.priority[item][student] if self.notion == "two-sided" else 0)

    def _add_student(self, student: str, own: Categories, category: int, held: list[str]) -> None:
        rank = {item: r for item, r in self.instance.rank[student].items() if own.of[item] == category}
        tiers = {r: ("student", student, category, r) for r in rank.values()}
        above = {worse: tiers[better] for better, worse in pairwise(tiers)}
        for r, better in above.items():
            self._arc(tiers[r], better, gain=True)
        for item, r in rank.items():
            if item not in held:
                self._arc(tiers[r], self._seat(item, student))
            elif self.notion != "group":
                self._arc(self._seat(item, student), tiers[r])
            elif r in above:
                self._arc(self._seat(item, student), above[r], gain=True)
        if tiers and len(held) < own.capacity and sum(item in rank for item in held) < own.caps[category]:
            self._arc(HUB, tiers[max(tiers)], gain=True)

    def _add_items(self, holders: Mapping[str, list[str]]) -> None:
        instance, outlet = self.instance, dict.fromkeys(self.instance.item, HUB)
        for lecturer in instance.lecturers if isinstance(instance, ProjectInstance) else ():
            offers = instance.offers[lecturer.id] if isinstance(instance, ProjectInstance) else ()
            node, load = ("lecturer", lecturer.id), sum(len(holders[project]) for project in offers)
            outlet.update(dict.fromkeys(offers, node))
            if load < lecturer.capacity:
                self._arc(node, HUB)
            if load > lecturer.lower_quota:
                self._arc(HUB, node)
        for item in instance.items:
            seats = sorted({self._seat(item.id, student) for student in instance.applicants[item.id]})
            for better, worse in pairwise(seats):
                self._arc(better, worse, gain=True)
            if seats and len(holders[item.id]) < item.capacity:
                self._arc(seats[-1], outlet[item.id])
            if self.notion != "two-sided" and len(holders[item.id]) > item.lower_quota:
                self._arc(outlet[item.id], seats[0])

    def improved(self) -> Matching | None:
        """The matching after one improving exchange, if there is any."""
        component = strong_components(self.arcs)
        for tail, head in self.gains:
            if component[tail] == component[head]:
                pairs = dict.fromkeys(self.matching)
                for before, after in pairwise([tail, *(shortest_path(self.arcs.__getitem__, head, tail.__eq__) or ())]):
                    if (before[0], after[0]) == ("student", "item"):
                        pairs[before[1], after[1]] = None
                    elif (before[0], after[0]) == ("item", "student"):
                        del pairs[after[1], before[1]]
                return tuple(pairs)
        return None
