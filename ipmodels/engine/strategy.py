"""What `--solver auto` does with a program. docs/performance.md has the measurements behind it."""

from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import replace

from combinatorial.runtime.deadline import Deadline
from ipmodels.backends.attempt import Attempt
from ipmodels.backends.registry import in_background, needs_exact_arithmetic, run
from ipmodels.formulation import Formulation
from ipmodels.program import Program
from ipmodels.steps.settings import Settings

SMALL = 300
"""With fewer columns than this, a second solver costs more to start than it can save."""

EFFORT_ALONE = 1.0
"""In CP-SAT's deterministic seconds. It goes first and alone, so that an easy program always has the same answer."""


def pick_solver(program: Program, settings: Settings, has_cutoffs: bool = False) -> str:
    if settings.solver != "auto":
        return settings.solver
    # On a small program HiGHS saves less time than CP-SAT would take to confirm its verdict.
    return "cpsat" if needs_exact_arithmetic(program) or has_cutoffs or program.columns < SMALL else "highs"


def searches_neighbourhoods(form: Formulation, settings: Settings) -> bool:
    """Under stability a second exact solver adds little, and better matchings are what a long run lacks."""
    plain = not settings.automatic or form.problem.stability == "none"
    return not plain and settings.workers > 1 and len(form.model.column_names) >= 10 * SMALL


def rounds_first(form: Formulation, settings: Settings) -> bool:
    """Without stability the relaxation is nearly whole, and a solver can take minutes over the little that is not."""
    return settings.automatic and form.problem.stability == "none" and len(form.model.column_names) >= SMALL


def search(attempt: Attempt, settings: Settings, form: Formulation) -> str:
    """Work on an attempt until it is settled or out of time. Returns the solver's name."""
    program = attempt.program
    if settings.solver == "auto" and program.columns < SMALL:
        attempt.threads = 1
    if settings.solver == "auto" and attempt.threads > 1 and program.columns < 10 * SMALL:
        alone = run("cpsat", replace(attempt, threads=1, effort=EFFORT_ALONE))
        attempt.values = alone.values
        attempt.proved(alone.exact_bound)
        if attempt.settled:
            return "cpsat"
    if settings.solver == "auto" and attempt.threads > 1 and not needs_exact_arithmetic(program):
        return race(attempt, {"cpsat": attempt.threads - 1, "highs": 1})
    solver = pick_solver(program, settings, bool(form.cutoffs))
    run(solver, attempt)
    return solver


def race(attempt: Attempt, threads: dict[str, int]) -> str:
    """Run solvers side by side until one finishes, or one's solution meets another's bound."""
    deadline = Deadline(parent=attempt.deadline)

    def show(_: Attempt) -> None:
        if attempt.on_change is not None:
            attempt.on_change(max(entries.values(), key=lambda entry: (entry.value, -entry.bound)))

    entries = {name: replace(attempt, deadline=deadline, threads=n, on_change=show) for name, n in threads.items()}
    runs = {name: in_background(lambda name=name: run(name, entries[name])) for name in entries}  # type: ignore[misc]
    try:
        while not wait(runs.values(), 0.05, FIRST_COMPLETED).done:
            best = max(entry.value for entry in entries.values())
            if any(best == entry.bound for entry in entries.values() if entry.values is not None):
                break
        finished = [name for name, running in runs.items() if running.done()]
        for name in finished:
            runs[name].result()
        # A verdict of "infeasible" counts only once its backend has confirmed it and returned.
        bounds = [e.bound for name, e in entries.items() if name in finished or e.bound >= e.value > -float("inf")]
    finally:
        deadline.cancel()
    attempt.bound = min([attempt.bound, *bounds])
    attempt.exact_bound = min(entry.exact_bound for entry in entries.values())
    attempt.excuse = next(filter(None, (entries[name].excuse for name in finished)), None)
    attempt.values = max(entries.values(), key=lambda entry: entry.value).values
    return next((name for name in finished if entries[name].settled), "+".join(entries))
