"""Optimises over the Pareto efficient matchings, by cutting off each improving exchange that turns up."""

from combinatorial.algorithms import ALGORITHMS
from combinatorial.checks.pareto import improvement
from combinatorial.matching import Matching, by_item, by_student
from combinatorial.runtime.deadline import Deadline
from ipmodels.engine.incumbent import Record
from ipmodels.engine.queries import ask
from ipmodels.engine.solving import StageSolver
from ipmodels.formulation import Formulation
from ipmodels.model import total, weighted
from ipmodels.models.building import build
from ipmodels.steps.settings import Settings


def forbid_exchange(form: Formulation, old: Matching, new: Matching) -> None:
    """The same exchange improves any matching in which it can be made, so one of its conditions must fail."""
    instance, had, has = form.problem.instance, set(old), set(new)
    absent = has - had
    before, after = by_student(old), by_student(new)
    absent |= {(s, c) for s in after if len(after[s]) > len(before[s]) for c in instance.rank[s]}
    before, after = by_item(old), by_item(new)
    absent |= {(s, c) for c in after if len(after[c]) > len(before[c]) for s in instance.applicants[c]}
    failures = [1 - form.pair(*pair) for pair in sorted(had - has)] + [
        form.pair(*pair) for pair in sorted(absent - had)
    ]
    form.model.at_least(total(failures), 1, "no_exchange")


class _EfficientStages(StageSolver):
    def _take(self, values: list[int]) -> bool:
        form, matching = self.form, self.form.decode(values)
        if form.tighten(matching, values):
            return True
        if not self._cut_off(matching):
            self.record.accept(matching)
            return False
        # Of the matchings that are as good, the one with the best ranks is dominated by none of the others.
        instance, as_good = form.problem.instance, tuple(aim - int(aim.at(values)) for aim in self.aims)
        worst = instance.worst_rank() + len(instance.students)
        merit = weighted(
            (worst + 1 - instance.rank[s][c] - instance.priority[c][s], held)
            for s, row in form.holds.items()
            for c, held in row.items()
        )
        best = ask(form, self.settings, self.deadline, merit, nonnegative=as_good).matching
        if best is not None and not self._cut_off(best):
            self.record.accept(best)
        return True

    def _cut_off(self, matching: Matching) -> bool:
        """Forbid each exchange on the way to an efficient matching. False if this one is efficient."""
        first = matching
        while (better := improvement(self.form.problem.instance, matching, "two-sided")) is not None:
            self.deadline.check()
            forbid_exchange(self.form, matching, better)
            matching = better
        if matching is not first:
            # It counts only if the exchanges have left it stable.
            self.record.offer(matching)
        return matching is not first


def solve_efficient(record: Record, settings: Settings, deadline: Deadline) -> None:
    instance, start = record.goal.problem.instance, ALGORITHMS["pareto-stable"]
    if start.objection(instance) is None:
        record.learn([start.find(instance, settings.seed)])
    form = build(record.goal, deadline, settings.textbook, private=False)
    _EfficientStages(form, record, settings, deadline, private=False).run()
