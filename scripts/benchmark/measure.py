"""Whole-process time and peak memory, and the instances to measure them on."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, compress
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
TARGET_COLUMNS = ("target", "met")


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    answer: dict[str, Any] | None
    """The JSON that it printed, less the matching. None if it was stopped."""

    @property
    def proved(self) -> bool:
        return self.answer is not None and self.answer["status"] in ("optimal", "infeasible")

    @property
    def standing(self) -> tuple[Any, Any]:
        """The value and bound of the first objective that is open, or else of the first. A profile gives one entry."""
        objectives = self.answer["objectives"] if self.answer else [{"value": None, "bound": None}]
        first = next((own for own in objectives if own["value"] != own["bound"]), objectives[0])
        value, bound = first["value"], first["bound"]
        if isinstance(value, list) and isinstance(bound, list):
            entries = list(zip(value, bound))[:: -1 if first["name"] == "generous" else 1]
            return next((pair for pair in entries if pair[0] != pair[1]), entries[0])
        return (None, None) if isinstance(value, list) or isinstance(bound, list) else (value, bound)

    @property
    def gap(self) -> float:
        value, bound = self.standing
        if self.proved or value is None or bound is None:
            return 0 if self.proved else 1
        return float(abs(bound - value) / (max(abs(bound), abs(value)) or 1))


def measure(*words: object, limit: float | None = None, python: str = sys.executable, root: Path = ROOT) -> Run:
    """Run Python on the checkout `root`. At `limit` it is killed, and counts as having taken that long."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        started = time.monotonic()
        child = subprocess.Popen(
            [python, *map(str, words)], stdout=out, stderr=errors, cwd=root, start_new_session=True
        )
        timer = threading.Timer(limit or threading.TIMEOUT_MAX, os.killpg, (child.pid, signal.SIGKILL))
        timer.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
        except KeyboardInterrupt:
            os.killpg(child.pid, signal.SIGKILL)
            raise
        finally:
            timer.cancel()
        seconds, megabytes = (
            time.monotonic() - started,
            usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        )
        child.returncode = os.waitstatus_to_exitcode(status)
        if limit is not None and seconds >= limit:
            return Run(limit, megabytes, None)
        out.seek(0)
        errors.seek(0)
        try:
            answer = json.loads(out.read().splitlines()[-1])
        except (ValueError, IndexError):
            sys.exit(f"{words} exited with {child.returncode}:\n{errors.read().decode()}")
    return Run(seconds, megabytes, {key: value for key, value in answer.items() if key != "matching"})


def solve(path: Path, *options: object, limit: float | None = None, root: Path = ROOT) -> Run:
    return measure("-m", "ipmodels", "solve", path, *options, "--json", limit=limit, root=root)


def probe(name: str, *words: object, limit: float | None = None) -> Run:
    """Run one of `probes`."""
    return measure("-m", "scripts.benchmark.probes", name, *words, limit=limit)


@dataclass
class Bench:
    folder: Path
    seeds: range
    only: str = ""
    data: Path | None = None
    files: int | None = None
    """The most that a row of real data takes."""
    release: Path | None = None
    """An earlier checkout, to run beside this one."""
    targets: bool = False

    def wants(self, name: str) -> bool:
        return self.only.replace("`", "").casefold() in name.replace("`", "").casefold()

    def instance(self, family: str, students: int, seed: int, *settings: str) -> Path:
        """Made in another process: a child's peak memory counts its parent's at the fork, so this one stays small."""
        path = self.folder / f"{'-'.join(map(str, (family, students, seed, *settings)))}.json"
        if not path.exists():
            options = [word for setting in settings for word in ("--set", setting)]
            measure(
                "-m",
                "ipmodels",
                "generate",
                family,
                "--students",
                students,
                "--seed",
                seed,
                *options,
                "--out",
                path,
                "--json",
            )
        return path

    def converted(self, path: Path, to: str, suffix: str) -> Path:
        other = path.with_name(f"{path.stem}-{to}{suffix}")
        if not other.exists():
            measure("-m", "ipmodels", "convert", path, other, "--to", to, "--lossy", "--json")
        return other

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Markdown, a row at a time."""
        shown = [self.targets or name not in TARGET_COLUMNS for name in header]
        for row in chain([header, ["---"] * len(header)], rows):
            print(f"| {' | '.join(map(str, compress(row, shown)))} |", flush=True)
        print()
