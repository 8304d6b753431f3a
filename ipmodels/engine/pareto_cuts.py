"""Optimises over the Pareto efficient matchings, by cutting off each improving exchange that turns up."""

from combinatorial.checks.pareto import improvement
from combinatorial.matching import Matching, by_item, by_student
from ipmodels.engine.queries import ask
from ipmodels.formulation import Formulation
from ipmodels.model import total, weighted
from ipmodels.steps.step import TakesMatchings
from ipmodels.steps.workspace import Workspace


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


def cut_off_dominated(work: Workspace, incumbent: TakesMatchings, values: list[int]) -> bool:
    """False if the solution is efficient."""
    form, instance = work.form, work.instance
    if not _forbid_exchanges(work, incumbent, form.decode(values)):
        return False
    # Of the matchings that are as good, the one with the best ranks is dominated by none of the others.
    as_good = tuple(aim - int(aim.at(values)) for aim in work.aims())
    worst = instance.worst_rank() + len(instance.students)
    merit = weighted(
        (worst + 1 - instance.rank[s][c] - instance.priority[c][s], held)
        for s, row in form.holds.items()
        for c, held in row.items()
    )
    best = ask(form, work.settings, work.deadline, merit, nonnegative=as_good).matching
    if best is not None and not _forbid_exchanges(work, incumbent, best):
        incumbent.accept(best)
    return True


def _forbid_exchanges(work: Workspace, incumbent: TakesMatchings, matching: Matching) -> bool:
    """Forbid each exchange on the way to an efficient matching. False if this one is efficient."""
    first = matching
    while (better := improvement(work.instance, matching, "two-sided")) is not None:
        work.deadline.check()
        forbid_exchange(work.form, matching, better)
        matching = better
    if matching is not first:
        # It counts only if the exchanges have left it stable.
        incumbent.offer(matching)
    return matching is not first
