"""Optimises a formulation's stages in turn, adding left-out constraints until a solution breaks none."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from combinatorial.errors import VerificationError
from combinatorial.matching import Matching
from combinatorial.runtime.deadline import Deadline, OutOfTime
from ipmodels.backends.attempt import Attempt
from ipmodels.backends.confirmation import look_for_better
from ipmodels.backends.registry import in_background, needs_exact_arithmetic, run
from ipmodels.engine.incumbent import Record
from ipmodels.engine.strategy import pick_solver, rounds_first, search, searches_neighbourhoods
from ipmodels.formulation import Formulation
from ipmodels.heuristics.neighbourhoods import NeighbourhoodSearch
from ipmodels.model import Linear
from ipmodels.program import Program, Values
from ipmodels.result import Proof
from ipmodels.steps.settings import Settings


class StageSolver:
    """With `private`, the model holds the problem's rules and no others, so any checked matching counts."""

    def __init__(
        self, form: Formulation, record: Record, settings: Settings, deadline: Deadline, private: bool
    ) -> None:
        self.form, self.record, self.settings = form, record, settings
        self.deadline, self.private = deadline, private
        self.aims: list[Linear] = []
        self.search: NeighbourhoodSearch | None = None
        self.confirmed_at, self.gave_up = record.started, False

    def run(self) -> None:
        record, tightened = self.record, set()
        self.form.deadline = record.deadline
        while (index := record.open_stage) is not None and not record.infeasible:
            self.deadline.check()
            self.aims += [stage.express(self.form) for stage in record.goal.stages[len(self.aims) : index + 1]]
            if index in tightened:
                self._solve(index)
            elif self.form.cutoffs:
                self._cut(index)
            elif self.private and rounds_first(self.form, self.settings):
                self._round_off(index)
            tightened.add(index)
            if record.unconfirmed(index):
                self._confirm(index)

    def _program(self, index: int) -> Program:
        """The model with one stage as its objective, and the stages before it held at their optima."""
        program = self.form.model.program(self.aims[index])
        for aim, optimum in zip(self.aims[:index], self.record.scores):
            program = program.with_floor(self.form.model.coefficients(aim), optimum - aim.constant)
        return program

    def _limit(self, index: int, bound: float, proof: Proof = Proof.EXACT) -> None:
        """A bound assumes the optima before it, so it is void if one of them has been retracted since."""
        with self.record.lock:
            if not index or self.record.proved(index - 1):
                self.record.limit(index, bound, proof)

    @contextmanager
    def _searching(self, index: int) -> Iterator[tuple[Deadline, int]]:
        """Search neighbourhoods on a spare core, where that pays. Gives the deadline and threads for the main work.

        The model belongs to the search until the block ends.
        """
        record, workers = self.record, self.settings.workers
        deadline = Deadline(parent=self.deadline)
        if not (self.private and record.matching and searches_neighbourhoods(self.form, self.settings)):
            yield deadline, workers
            return

        def improve() -> None:
            with suppress(OutOfTime):
                self.search = self.search or NeighbourhoodSearch(self.form, record, self.settings.seed, self._encode)
                self.search.run(self._program, index, deadline)
            if record.proved(index):
                deadline.cancel()

        running = in_background(improve)
        try:
            yield deadline, workers - 1
        finally:
            deadline.cancel()
            running.result()

    def _share(self, deadline: Deadline) -> Deadline:
        """Half of the time, for a relaxation. On one thread a limit must not change the course of a finished run."""
        return deadline if self.settings.workers == 1 else Deadline(deadline.remaining / 2, deadline)

    def _cut(self, index: int) -> None:
        from ipmodels.bounds.hull_cuts import hull_cuts

        def proves(bound: float) -> bool:
            self._limit(index, bound)
            return self.record.proved(index)

        if not needs_exact_arithmetic(program := self._program(index)):
            with self._searching(index) as (deadline, _):
                cuts = hull_cuts(self.form, program, self._share(deadline), proves)
            for cut in cuts:
                self.form.model.at_most(cut, 0, "hull")

    def _round_off(self, index: int) -> None:
        from ipmodels.heuristics.rounding import round_relaxation

        if not needs_exact_arithmetic(program := self._program(index)):
            rounded = round_relaxation(program, self._share(self.deadline), self.settings.seed)
            self.record.solvers["rounding"] = None
            self._limit(index, rounded.exact_bound)
            if rounded.values is not None:
                self._take(rounded.values.tolist())

    def _solve(self, index: int) -> None:
        record, retractions = self.record, self.record.retractions
        settings = replace(self.settings, solver="cpsat") if retractions or self.gave_up else self.settings
        program = self._program(index)
        start = None if record.matching is None else self._encode(program, record.matching, self.deadline)
        with self._searching(index) as (deadline, threads):
            attempt = Attempt(program, deadline, threads, settings.seed, start, record.bounds[index])
            attempt.on_change = lambda running: self._follow(index, running, deadline)
            solver = search(attempt, settings, self.form)
        record.solvers[solver], attempt.on_change = None, None
        self._limit(index, attempt.exact_bound)
        self._limit(index, attempt.bound, Proof.FLOATING_POINT)
        tightened = self._take_from(attempt)
        if tightened or record.proved(index) or record.infeasible or record.retractions > retractions:
            return
        if attempt.settled:
            raise VerificationError("the model's objective value differs from that of its matching")
        self.deadline.check()
        why = f"{solver} stopped with time left and no proof: {attempt.excuse or 'it gave no reason'}"
        record.notes[why if solver == "cpsat" else f"{why}. CP-SAT took over"] = None
        if solver == "cpsat":
            raise OutOfTime
        self.gave_up = True

    def _confirm(self, index: int) -> None:
        """Put a floating-point verdict to CP-SAT."""
        record, took = self.record, time.monotonic() - self.confirmed_at
        value = -math.inf if record.infeasible else record.scores[index]
        second = look_for_better(self._program(index), value, took, self.deadline, self.settings.seed)
        if second.values is not None:
            record.retract(index)
            record.solvers["cpsat"] = None
        self._limit(index, second.exact_bound)
        self._take_from(second)
        self.confirmed_at = time.monotonic()

    def _take_from(self, attempt: Attempt) -> bool:
        # A neighbourhood search may have added columns since: flags, for which 0 claims nothing.
        added = [0] * (len(self.form.model.column_names) - attempt.program.columns)
        return attempt.values is not None and self._take(attempt.values.tolist() + added)

    def _take(self, values: list[int]) -> bool:
        """Pass a solution to the record. True if it broke a left-out constraint, which is now in."""
        form, record = self.form, self.record
        matching = form.decode(values)
        if not form.tighten(matching, values):
            record.accept(matching)
            return False
        if self.private:
            for candidate in (matching, *form.mend(matching)):
                record.offer(candidate)
        self.deadline.check()
        return True

    def _follow(self, index: int, running: Attempt, deadline: Deadline) -> None:
        self.record.show(index, running.value, running.bound)
        if self.record.scores[index : index + 1] == [running.bound]:
            deadline.cancel()

    def _encode(self, program: Program, matching: Matching, deadline: Deadline) -> Values | None:
        """A matching as a full solution: a small solve finds the columns that follow from it."""
        fixed = self.form.encode(matching)
        if fixed is None:
            return None
        values, free = np.zeros(program.columns, dtype=np.int64), np.ones(program.columns, dtype=bool)
        values[list(fixed)], free[list(fixed)] = list(fixed.values()), False
        rest = program.restricted(free, values)
        solver = pick_solver(rest, self.settings, bool(self.form.cutoffs))
        found = run(solver, Attempt(rest, deadline, seed=self.settings.seed)).values
        if found is None:
            return None
        values[free] = found
        return values
