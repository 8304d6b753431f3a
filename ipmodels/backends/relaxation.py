"""A program's linear relaxation, kept warm in HiGHS while rows are added."""

import math
import operator
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from combinatorial.runtime.background import in_background
from combinatorial.runtime.deadline import Deadline
from ipmodels.backends.highs import load
from ipmodels.backends.registry import finish
from ipmodels.model import Linear
from ipmodels.program import Program


class Relaxation:
    def __init__(self, program: Program) -> None:
        self._program, self._highs = program, load(program, integral=False, threads=1)
        self.values: list[float] = []
        self.level = math.inf
        """The relaxation's value, to watch its progress by."""
        self.bound = math.inf
        """A whole number that no solution of the program passes. It is exact."""

    def add(self, cuts: Sequence[Linear]) -> None:
        """Require each expression to be at most 0."""
        starts = np.cumsum([0, *(len(cut.terms) for cut in cuts)])
        columns = np.array([column for cut in cuts for column in cut.terms], dtype=np.int32)
        factors = np.array([factor for cut in cuts for factor in cut.terms.values()], dtype=np.int64)
        least, most = np.full(len(cuts), -np.inf), np.array([-cut.constant for cut in cuts], dtype=float)
        self._highs.addRows(len(cuts), least, most, len(columns), starts[:-1], columns, factors.astype(float))
        rows = csr_array((factors, columns, starts), shape=(len(cuts), self._program.columns))
        self._program = replace(
            self._program,
            matrix=csr_array(vstack([self._program.matrix, rows])),
            least=np.append(self._program.least, least),
            most=np.append(self._program.most, most),
        )

    def solve(self, deadline: Deadline) -> bool:
        """False if it has no optimum in time, after which this object is not to be used."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining)

        def poll(event: Any) -> None:
            if deadline.expired:
                event.interrupt()

        highs.cbSimplexInterrupt.clear()
        highs.cbSimplexInterrupt += poll
        run = in_background(highs.run)
        finish(run, deadline)
        if not run.done() or highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        solution = highs.getSolution()
        level = dual_bound(self._program, -np.array(solution.row_dual))
        self.values, self.level, self.bound = list(solution.col_value), float(level), math.floor(level)
        return True


def dual_bound(program: Program, prices: np.ndarray) -> Fraction:
    """Weak duality holds for any prices on the rows. These are rounded to fractions, and the rest is whole numbers."""
    ends = np.where(prices > 0, program.most, program.least)
    prices = np.where(np.isfinite(ends) & np.isfinite(prices), prices, 0).clip(-1e9, 1e9)
    # The denominator is as large as leaves every reduced cost within 64 bits.
    largest = (abs(program.matrix).T @ (np.abs(prices) + 1) + np.abs(program.cost)).max(initial=0)
    denominator = 2 ** min(40, 61 - math.ceil(math.log2(max(largest, np.abs(prices).max(initial=0), 1))))
    if denominator < 1:
        prices, denominator = np.zeros_like(prices), 1
    whole = np.rint(prices * denominator).astype(np.int64)
    reduced = program.cost * denominator - program.matrix.T @ whole
    priced, best = np.flatnonzero(whole), np.where(reduced > 0, program.upper, program.lower)
    rows = sum(map(operator.mul, whole[priced].tolist(), map(int, ends[priced].tolist())))
    return program.offset + Fraction(rows + sum(map(operator.mul, reduced.tolist(), best.tolist())), denominator)
