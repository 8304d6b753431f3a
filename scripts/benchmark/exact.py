"""The default path beside its baselines, and how far it reaches."""

import subprocess
import sys
import venv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from scripts.benchmark.measure import Bench, Run, measure, probe, solve
from scripts.benchmark.pursuit import Row, generated, pursue

BASELINE_SECONDS = 300
OVERRUN = 1.2
"""A baseline with a time limit of its own is killed at this multiple of it."""

_PEER = """
import json, re, sys
from matchingproblems.solver import Solver
solver = Solver(["-f", sys.argv[1], "-na", "3", "-maxsize", "1", sys.argv[2], "2"])
solver.solve()
profile = re.search("profile: <(.*)>", solver.get_results())[1]
print(json.dumps({"status": "optimal", "profile": list(map(int, profile.split()))}))
"""


@dataclass(frozen=True)
class Problem:
    name: str
    family: str
    options: tuple[str, ...]
    settings: tuple[str, ...] = ()

    def path(self, bench: Bench, students: int, seed: int) -> Path:
        return bench.instance(self.family, students, seed, *self.settings)

    def row(self, students: int, seconds: int, gap: float = 0) -> Row:
        instances = generated(self.family, students, *self.settings)
        return Row(f"{self.name}, {students:,}", instances, self.options, seconds, gap)


def _courses(*notions: str) -> list[Problem]:
    lists = {"shuffled": (), "master": ("master=true",)}
    return [
        Problem(f"`{n}`, {name}", "university", ("--stability", n, "--objective", "credits"), lists[name])
        for n in notions
        for name in lists
    ]


CREDITS, PAIR = _courses("pair-size", "coalition", "first-coalition"), _courses("pair")
MCM = Problem("MCM", "university", ("--stability", "none", "--objective", "size"))
SPA_P = Problem("MAX-SPA-P", "spa-p", ("--objective", "size"))
PROFILES = [Problem(f"{name} maximum", "spa", ("--objective", f"size,{name}")) for name in ("greedy", "generous")]

Baseline = Callable[[Bench, Problem, Path, float], Run]


def _textbook(bench: Bench, problem: Problem, path: Path, limit: float) -> Run:
    options = "--formulation", "textbook", "--solver", "highs", "--time-limit", limit
    return solve(path, *problem.options, *options, limit=OVERRUN * limit)


def _matchingproblems(bench: Bench, problem: Problem, path: Path, limit: float) -> Run:
    """It pins an old PuLP, so it has an environment of its own."""
    python = bench.folder / "matchingproblems" / "bin" / "python"
    if not python.exists():
        venv.create(python.parents[1], with_pip=True, symlinks=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "matchingproblems"], check=True, stdout=sys.stderr)
    theirs, flag = bench.converted(path, "matchingproblems", ".txt"), f"-{problem.name[:3]}"
    return measure("-c", _PEER, theirs, flag, limit=limit, python=str(python))


RACES: list[tuple[Problem, int, str, Baseline]] = [
    (CREDITS[0], 500, "`textbook`", _textbook),
    (PAIR[0], 500, "`textbook`", _textbook),
    (MCM, 4000, "`textbook`", _textbook),
    (SPA_P, 300, "`textbook`", _textbook),
    (PROFILES[0], 3000, "`matchingproblems`", _matchingproblems),
]


def _require_agreement(problem: Problem, ours: Run, theirs: Run) -> None:
    if ours.answer and theirs.answer and ours.proved and theirs.proved:
        key = "profile" if problem.family == "spa" else "credits" if problem in CREDITS + PAIR else "size"
        if (first := ours.answer[key]) != (second := theirs.answer[key]):
            sys.exit(f"{problem.name}: the default has {key} {first}, but the baseline {second}")


def _what_happened(run: Run) -> str:
    if run.proved:
        return f"proved in {run.seconds:.1f} s"
    if run.standing[0] is None:
        return f"no answer in {BASELINE_SECONDS} s"
    return f"gap {run.gap:.2%} at {BASELINE_SECONDS} s"


def ratios(bench: Bench) -> None:
    """One seed. There is a ratio only where both sides prove the optimum."""

    def rows() -> Iterator[Sequence[object]]:
        for problem, students, name, baseline in (race for race in RACES if bench.wants(race[0].name)):
            path = problem.path(bench, students, 0)
            ours = solve(path, *problem.options, "--time-limit", BASELINE_SECONDS)
            theirs = baseline(bench, problem, path, BASELINE_SECONDS)
            _require_agreement(problem, ours, theirs)
            ratio = f"{theirs.seconds / ours.seconds:.1f}" if ours.proved and theirs.proved else ""
            memory = f"{ours.megabytes:.0f} / {theirs.megabytes:.0f}"
            yield problem.name, f"{students:,}", _what_happened(ours), name, _what_happened(theirs), ratio, memory

    bench.table(["problem", "students", "default", "baseline", "its outcome", "ratio", "peak MB"], rows())


def reach(bench: Bench) -> None:
    rows = [problem.row(1000, 60) for problem in CREDITS] + [problem.row(16_000, 60) for problem in PAIR]
    rows += [MCM.row(16_000, 120), SPA_P.row(10_000, 100), *(problem.row(100_000, 30) for problem in PROFILES)]
    pursue(bench, rows)


def gaps(bench: Bench) -> None:
    pursue(bench, [problem.row(16_000, 300, 0.01) for problem in CREDITS])


def solvers(bench: Bench) -> None:
    """What `auto` chooses between."""

    def rows() -> Iterator[Sequence[object]]:
        for problem, students in ((CREDITS[0], 500), (MCM, 1000)):
            paths = [problem.path(bench, students, seed) for seed in bench.seeds]
            choices = [("--solver", name, "--threads", 1) for name in ("highs", "cpsat")] + [()]
            runs = [[solve(path, *problem.options, *choice, limit=30) for path in paths] for choice in choices]
            yield (
                problem.name,
                f"{students:,}",
                *(f"{median(r.seconds for r in own):.1f}, {max(r.seconds for r in own):.1f}" for own in runs),
            )

    bench.table(["median, slowest seconds", "students", "`highs`, one thread", "`cpsat`, one thread", "`auto`"], rows())


def deadlines(bench: Bench) -> None:
    """How late a time-limited solve is, by its own clock, and how it stands to the published heuristic."""

    def rows() -> Iterator[Sequence[object]]:
        for problem, students, name in ((CREDITS[0], 4000, "credit-rounds"), (CREDITS[3], 16_000, "credit-rounds")):
            path = problem.path(bench, students, 0)
            theirs = probe("heuristic", path, name).answer or {}
            rival = f"{theirs['credits']}{' (not stable)' * (problem.options[1] not in theirs['meets'])}"
            for seconds in (2, 5, 15):
                answer = solve(path, *problem.options, "--time-limit", seconds).answer or {}
                late = f"{max(0, answer['seconds'] - seconds):.2f}", f"{0.1 * seconds + 2:.1f}"
                yield (
                    problem.name,
                    f"{students:,}",
                    seconds,
                    *late,
                    answer["credits"],
                    answer["objectives"][0]["bound"],
                    rival,
                )

    bench.table(["problem", "students", "limit", "late by", "allowed", "credits", "bound", "`credit-rounds`"], rows())
