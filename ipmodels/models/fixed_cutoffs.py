"""What is left of a problem of courses once each has at most one cutoff that it may use. It is nearly whole."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from combinatorial.runtime.deadline import Deadline
from ipmodels.model import Linear, Model, total, weighted


class Choice(NamedTuple):
    """A student's bundle, with the courses that must be full so that she does not block. All are numbers."""

    student: int
    worth: int
    holds: Sequence[int]
    needs_full: Sequence[int]


class FixedCutoffs:
    def __init__(
        self, choices: Sequence[Choice], loads: Iterable[tuple[int, int]], fine: int, deadline: Deadline
    ) -> None:
        """`loads` has the least and the most that each course takes. Each seat short of that costs a `fine`."""
        self.model = Model()
        self.chosen = [self.model.binary() for _ in choices]
        self.aim = weighted((choice.worth, chosen) for choice, chosen in zip(choices, self.chosen))
        own: dict[int, list[Linear]] = defaultdict(list)
        holders: dict[int, list[Linear]] = defaultdict(list)
        refused: dict[int, dict[int, list[Linear]]] = defaultdict(lambda: defaultdict(list))
        for choice, chosen in zip(choices, self.chosen):
            own[choice.student].append(chosen)
            for course in choice.holds:
                holders[course].append(chosen)
            for course in choice.needs_full:
                refused[course][choice.student].append(chosen)
        for variables in own.values():
            self.model.equal(total(variables), 1, "one_choice")
        shortfalls = []
        for course, (least, most) in enumerate(loads):
            deadline.check()
            load, short = total(holders[course]), self.model.integer(0, most, "short")
            self.model.at_most(load, most, "capacity")
            if least:
                self.model.at_least(load + short, least, "least_load")
            if refused[course] and least < most:
                self._fill_if_refusing(load + short, most, refused[course].values())
            shortfalls.append(short)
        self.aim -= fine * total(shortfalls)

    def _fill_if_refusing(self, load: Linear, most: int, by_student: Iterable[list[Linear]]) -> None:
        full = self.model.binary("full")
        self.model.at_least(load, most * full, "is_full")
        for variables in by_student:
            self.model.at_most(total(variables), full, "refused")
