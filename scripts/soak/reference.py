"""What a matching is worth, and the best that there is, from the definitions and with none of the engine's code."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from combinatorial.exhaustive import blocking_students, feasible_matchings
from combinatorial.exhaustive.courses import feasible_bundles
from combinatorial.instance import Instance
from combinatorial.matching import Matching
from combinatorial.runtime.deadline import Deadline, OutOfTime
from ipmodels import CourseInstance, check

MOST_COMBINATIONS = 10_000
MOST_STEPS = 2_000
LONGEST_LIST = 6
MOST_BLOCKING_COUNTS = 100

_MAXIMISED = ("size", "credits", "students", "greedy")

Key = list[Fraction | int]
"""The values of some objectives laid end to end, so that of two keys the greater is the better."""


class _Steps(Deadline):
    """Expires by count, so that a busy machine does not change which cases get brute force."""

    def __init__(self, steps: int) -> None:
        super().__init__()
        self.steps = steps

    def check(self) -> None:
        self.steps -= 1
        if self.steps < 0:
            raise OutOfTime


class Reference:
    def __init__(self, instance: Instance, problem: dict[str, Any]) -> None:
        self.instance, self.notion, self.closures = instance, problem["stability"], problem.get("closures", False)
        self.enforced = "none" if "blocking" in problem.get("objective", ()) else self.notion
        self.force, self.forbid = ({tuple(pair) for pair in problem.get(key, ())} for key in ("force", "forbid"))
        self.rank = {
            (student.id, item): 1 + (i if problem.get("ranks") == "dense" else sum(map(len, student.preferences[:i])))
            for student in instance.students
            for i, tier in enumerate(student.preferences)
            for item in tier
        }
        self.worst = max(self.rank.values(), default=0)

    def value(self, name: str, matching: Matching) -> Any:
        instance = self.instance
        match name.removeprefix("min-"):
            case "size":
                return len(matching)
            case "credits":
                return sum(instance.item[item].credits for _, item in matching)
            case "students":
                return len(dict(matching))
            case "cost" | "squared-cost":
                return sum(self.rank[pair] ** (1 if name == "cost" else 2) for pair in matching)
            case "greedy" | "generous":
                counts = Counter(self.rank[pair] for pair in matching)
                return [counts[rank] for rank in range(1, self.worst + 1)]
            case "balance" | "max-imbalance":
                loads = Counter(getattr(instance.item[item], "lecturer", None) for _, item in matching)
                gaps = [abs(loads[k.id] - k.target) for k in getattr(instance, "lecturers", ()) if k.target is not None]
                return sum(gaps) if name == "balance" else max(gaps)
            case "blocking":
                return len(set(blocking_students(instance, matching, self.notion, self.closures)))
        raise LookupError(f"{__name__} cannot score the objective {name}")

    @staticmethod
    def key(names: Sequence[str], values: Sequence[Any]) -> Key:
        key: Key = []
        for name, value in zip(names, values, strict=True):
            parts = value[::-1] if name == "generous" else value if name == "greedy" else [value]
            key += parts if name in _MAXIMISED else [-part for part in parts]
        return key

    def score(self, names: Sequence[str], matching: Matching) -> Key:
        return self.key(names, [self.value(name, matching) for name in names])

    def _keeps_pairs(self, matching: Matching) -> bool:
        return self.force.issubset(matching) and self.forbid.isdisjoint(matching)

    def allows(self, matching: Matching) -> bool:
        verdict = check(self.instance, matching, stability=self.enforced, closures=self.closures)
        return bool(verdict) and self._keeps_pairs(matching)

    def optimum(self, names: Sequence[str]) -> Key | None:
        """The best key by brute force, or None if no matching is allowed. Raises OutOfTime where that is not quick."""
        instance = self.instance
        if any(len(listed) > LONGEST_LIST for listed in instance.rank.values()):
            raise OutOfTime
        if isinstance(instance, CourseInstance):
            choices = [len(feasible_bundles(instance, student)) for student in instance.students]
        else:
            choices = [len(listed) + 1 for listed in instance.rank.values()]
        if math.prod(choices) > MOST_COMBINATIONS:
            raise OutOfTime
        matchings = list(filter(self._keeps_pairs, feasible_matchings(instance, self.closures, _Steps(MOST_STEPS))))
        if "blocking" in names and len(matchings) > MOST_BLOCKING_COUNTS:
            raise OutOfTime
        for key, matching in sorted(((self.score(names, m), m) for m in matchings), reverse=True):
            if next(blocking_students(instance, matching, self.enforced, self.closures), None) is None:
                return key
        return None
