"""The default path beside its baselines, and how far it reaches."""

import subprocess
import sys
import venv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from scripts.benchmark.measure import Bench, Run, measure, probe, solve, table

ALLOWANCE = 1.05
"""A baseline is stopped once it has taken this much longer than the target ratio needs."""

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
    return solve(path, *problem.options, "--formulation", "textbook", "--solver", "highs", limit=limit)


def _without_coalitions(bench: Bench, problem: Problem, path: Path, limit: float) -> Run:
    return probe("without_coalitions", path, limit=limit)


def _matchingproblems(bench: Bench, problem: Problem, path: Path, limit: float) -> Run:
    """It pins an old PuLP, so it has an environment of its own."""
    python = bench.folder / "matchingproblems" / "bin" / "python"
    if not python.exists():
        venv.create(python.parents[1], with_pip=True, symlinks=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "matchingproblems"], check=True, stdout=sys.stderr)
    theirs, flag = bench.converted(path, "matchingproblems", ".txt"), f"-{problem.name[:3]}"
    return measure("-c", _PEER, theirs, flag, limit=limit, python=str(python))


RACES: list[tuple[Problem, int, str, Baseline, int]] = [
    *((problem, 500, "`textbook`", _textbook, 20) for problem in CREDITS + PAIR),
    (MCM, 4000, "`textbook`", _textbook, 5),
    (SPA_P, 300, "`textbook`", _textbook, 100),
    (SPA_P, 1000, "without coalitions", _without_coalitions, 5),
    *((problem, 3000, "`matchingproblems`", _matchingproblems, 100) for problem in PROFILES),
]
REACH: list[tuple[Problem, int, float, int]] = [
    *((problem, 1000, 0, 60) for problem in CREDITS),
    *((problem, 16_000, 0, 60) for problem in PAIR),
    (MCM, 16_000, 0, 120),
    (SPA_P, 10_000, 0, 100),
    *((problem, 100_000, 0, 30) for problem in PROFILES),
]


def _require_agreement(problem: Problem, ours: Run, theirs: Run, baseline: Baseline) -> None:
    if ours.answer and theirs.answer and ours.proved and theirs.proved:
        key = "profile" if problem.family == "spa" else "credits" if problem in CREDITS + PAIR else "size"
        first, second = ours.answer[key], theirs.answer[key]
        if first != second and not (baseline is _without_coalitions and first < second):
            sys.exit(f"{problem.name}: the default has {key} {first}, but the baseline {second}")


def ratios(bench: Bench) -> None:
    """Once the baseline has been stopped on most seeds the median is known, so it is spared the rest."""

    def rows() -> Iterator[Sequence[object]]:
        for problem, students, name, baseline, target in (race for race in RACES if bench.only in race[0].name):
            paths = [problem.path(bench, students, seed) for seed in bench.seeds]
            ours = {path: solve(path, *problem.options) for path in paths}
            theirs, stopped = dict[Path, Run](), 0
            for path in sorted(paths, key=lambda path: ours[path].seconds):
                if 2 * stopped <= len(paths):
                    theirs[path] = baseline(bench, problem, path, ours[path].seconds * target * ALLOWANCE)
                    _require_agreement(problem, ours[path], theirs[path], baseline)
                    stopped += theirs[path].answer is None
            ratio = median(theirs[path].seconds / ours[path].seconds if path in theirs else 0 for path in paths)
            times = (f"{median(run.seconds for run in side.values()):.1f}" for side in (ours, theirs))
            memory = " / ".join(f"{max(run.megabytes for run in side.values()):.0f}" for side in (ours, theirs))
            verdict = f"{'at least ' * (2 * stopped > len(paths))}{ratio:.1f}"
            figures = next(times), name, next(times), f"{stopped} of {len(theirs)}", verdict, target, memory
            yield problem.name, f"{students:,}", *figures

    table(
        ["problem", "students", "seconds", "baseline", "its seconds", "stopped", "ratio", "target", "peak MB"], rows()
    )


def reach(bench: Bench) -> None:
    _pursue(bench, REACH)


def gaps(bench: Bench) -> None:
    _pursue(bench, [(problem, 16_000, 0.01, 300) for problem in CREDITS])


def _pursue(bench: Bench, goals: list[tuple[Problem, int, float, int]]) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for problem, students, share, seconds in (goal for goal in goals if bench.only in goal[0].name):
            runs = [
                probe("until_within", path, problem.options[1], share, seconds)
                if share
                else solve(path, *problem.options, "--time-limit", seconds)
                for path in (problem.path(bench, students, seed) for seed in bench.seeds)
            ]
            met = sum(run.gap <= share and (share > 0 or run.proved) and run.seconds <= seconds for run in runs)
            times = [run.seconds for run in runs]
            aim = f"{f'within {share:.0%}' if share else 'proved'} in {seconds} s"
            figures = f"{median(times):.1f}", f"{max(times):.1f}", f"{max(run.gap for run in runs):.2%}"
            yield (
                problem.name,
                f"{students:,}",
                aim,
                f"{met} of {len(runs)}",
                *figures,
                f"{max(run.megabytes for run in runs):.0f}",
            )

    table(["problem", "students", "target", "met", "seconds", "slowest", "widest gap", "peak MB"], rows())


def real(bench: Bench) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for path in (
            bench.data / name for name in ("umass-2024.json", "wpi-2017.json") if bench.data and bench.only in name
        ):
            for notion in ("pair-size", "coalition"):
                run = solve(path, "--stability", notion, "--objective", "credits", "--time-limit", 120)
                first = (run.answer or {})["objectives"][0]
                figures = first["value"], first["bound"], f"{run.gap:.2%}", f"{run.seconds:.0f}", f"{run.megabytes:.0f}"
                yield path.stem, f"`{notion}`", *figures

    table(["data", "notion", "credits", "bound", "gap", "seconds", "peak MB"], rows())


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

    table(["median, slowest seconds", "students", "`highs`, one thread", "`cpsat`, one thread", "`auto`"], rows())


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

    table(["problem", "students", "limit", "late by", "allowed", "credits", "bound", "`credit-rounds`"], rows())


def scaling(bench: Bench) -> None:
    """Times to a proof, for the plot."""
    sizes = {CREDITS[0]: (125, 250, 500, 1000), PAIR[0]: (250, 1000, 4000, 16_000), MCM: (250, 1000, 4000, 16_000)}
    sizes |= {SPA_P: (300, 1000, 3000, 10_000), PROFILES[0]: (1000, 3000, 10_000, 30_000)}
    for problem, own in sizes.items():
        for students in own:
            runs = (solve(problem.path(bench, students, seed), *problem.options) for seed in bench.seeds)
            bench.points.setdefault(problem.name, {})[students] = median(run.seconds for run in runs)
    from matplotlib.figure import Figure

    axes = (figure := Figure(figsize=(7, 4), layout="constrained")).subplots()
    for name, points in bench.points.items():
        axes.loglog(list(points), list(points.values()), marker="o", label=name.replace("`", ""))
    axes.set(xlabel="students", ylabel="seconds, whole process", title="Median time to a proved optimum")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,g}")
    axes.grid(which="both", alpha=0.25)
    axes.legend()
    figure.savefig(bench.folder / "scaling.png", dpi=100)
    print(f"The plot is {bench.folder / 'scaling.png'}\n")
