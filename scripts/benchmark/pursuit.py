"""Solves that go on until a proof, a gap or a time limit, perhaps beside an earlier checkout."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from scripts.benchmark.measure import Bench, Run, measure, solve

Instances = Callable[[Bench], list[Path]]

START_UP = 2
"""The seconds kept back from a solve that is expected to use all its time, since its clock starts after reading."""


@dataclass(frozen=True)
class Row:
    """The target is a proof in `seconds`, unless a `gap` or a `value` will do."""

    name: str
    instances: Instances
    options: tuple[str, ...]
    seconds: int
    gap: float = 0
    value: int | None = None
    bound: float = math.inf
    speed_up: int | None = None
    """Over the earlier checkout."""
    over_checking: int | None = None
    """The most that it may take, as a multiple of the time to read the instance and check the answer."""

    @property
    def limit(self) -> int:
        return self.seconds if self.value is None else self.seconds - START_UP

    @property
    def target(self) -> str:
        aim = f"within {100 * self.gap:g}%" if self.gap else "proved" if self.value is None else f"{self.value:,}"
        aim += f" with a bound of {self.bound:,}" * (self.bound < math.inf)
        if self.speed_up:
            return f"{aim}, {self.speed_up} times as quickly"
        return f"{aim} in {self.over_checking} times a check" if self.over_checking else f"{aim} in {self.seconds} s"

    def is_met(self, run: Run, earlier: Run | None, checking: Run | None) -> bool:
        if self.speed_up and (earlier is None or earlier.seconds < self.speed_up * run.seconds):
            return False
        if self.over_checking and checking and run.seconds > self.over_checking * checking.seconds:
            return False
        value, bound = run.standing
        if self.value is not None:
            good = value is not None and value >= self.value and bound is not None and bound <= self.bound
        else:
            good = run.proved or 0 < run.gap <= self.gap
        return good and run.seconds <= self.seconds


def generated(family: str, students: int, *settings: str) -> Instances:
    return lambda bench: [bench.instance(family, students, seed, *settings) for seed in bench.seeds]


def _checking(path: Path, row: Row) -> Run:
    answer = path.with_name(f"{path.stem}-answer.json")
    if not answer.exists():
        solve(path, *row.options, "--time-limit", row.limit, "--out", answer)
    return measure("-m", "ipmodels", "check", path, answer, *row.options[:2], "--json")


def _outcome(runs: Sequence[Run]) -> list[str]:
    """For one instance its value and bound; for several, the median and widest gap."""
    proved = sum(run.proved for run in runs)
    times, gaps = [run.seconds for run in runs], [run.gap for run in runs]
    if len(runs) == 1:
        value, bound = ("none" if figure is None else f"{figure:,}" for figure in runs[0].standing)
        return [f"{value}, proved" if proved else f"{value}, bound {bound} ({gaps[0]:.2%})", f"{times[0]:.1f}"]
    words = f"{proved} of {len(runs)} proved"
    words += f"; gap {median(gaps):.2%} (widest {max(gaps):.2%})" * (proved < len(runs))
    return [words, f"{median(times):.1f} (slowest {max(times):.1f})"]


def _beside(ours: Sequence[Run], theirs: Sequence[Run]) -> list[str]:
    """A ratio compares only the instances that both proved."""
    both = [(own, other) for own, other in zip(ours, theirs) if own.proved and other.proved]
    for own, other in both:
        if own.standing != other.standing:
            sys.exit(f"the optimum is {own.standing[0]} here, but {other.standing[0]} in the earlier checkout")
    ratios = [other.seconds / own.seconds for own, other in both]
    ratio = f"{median(ratios):.1f}" + f" (least {min(ratios):.1f})" * (len(ratios) > 1) if ratios else ""
    return [*_outcome(theirs), ratio]


def _cells(bench: Bench, row: Row, paths: Sequence[Path]) -> list[str]:
    ours, theirs, checks, met = [], [], [], 0
    for path in paths:
        options = *row.options, "--time-limit", row.limit
        ours.append(solve(path, *options, "--gap", row.gap))
        earlier = None if bench.release is None else solve(path, *options, root=bench.release)
        checking = _checking(path, row) if row.over_checking else None
        theirs += [earlier] if earlier else []
        checks += [ours[-1].seconds / checking.seconds] if checking else []
        met += row.is_met(ours[-1], earlier, checking)
    stop = f"{row.limit} s" + f" or {100 * row.gap:g}%" * (row.gap > 0)
    result, seconds = _outcome(ours)
    seconds += f", {median(checks):.1f} times a check" if checks else ""
    verdict = "needs --release" if row.speed_up and not theirs else f"{met} of {len(ours)}"
    memory = f"{max(run.megabytes for run in ours):.0f}"
    return [row.name, stop, result, seconds, memory, *(_beside(ours, theirs) if theirs else ()), row.target, verdict]


def pursue(bench: Bench, rows: Sequence[Row]) -> None:
    chosen = [row for row in rows if bench.wants(row.name)]
    if not chosen:
        print("--only fits none of these rows:", *(row.name for row in rows), sep="\n  ", file=sys.stderr)
        return
    earlier = ["earlier result", "its seconds", "ratio"] if bench.release else []
    header = ["instance", "stops at", "result", "seconds", "peak MB", *earlier, "target", "met"]
    bench.table(header, (_cells(bench, row, paths) for row in chosen if (paths := row.instances(bench))))
