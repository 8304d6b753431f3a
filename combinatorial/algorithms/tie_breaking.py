"""Seeded tie-breaking, for algorithms that need strict lists."""

from functools import cached_property

from combinatorial.generators.sampling import Draws
from combinatorial.instance import Instance


class Lottery:
    """One draw orders tied students for every course and lecturer, so a master list stays one."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance, self.draws = instance, Draws(seed)
        self.order = self.draws.shuffled(instance.student)

    @cached_property
    def ticket(self) -> dict[str, int]:
        return {student: number for number, student in enumerate(self.order)}

    @cached_property
    def lists(self) -> dict[str, list[str]]:
        """Each student's list, strict."""
        return {
            student.id: [i for tier in student.preferences for i in (self.draws.shuffled(tier) if tier[1:] else tier)]
            for student in self.instance.students
        }

    def priority(self, item: str, student: str) -> int:
        """Strict, and lower is better."""
        return self.instance.priority[item][student] * len(self.order) + self.ticket[student]
