"""A problem with the ways in which it is to be solved, and the folder that holds one."""

import json
import shlex
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

Document = dict[str, Any]
"""An instance, in the JSON format."""

FAILURES = Path(__file__).with_name("failures")
"""A folder for each case that has ever failed. Copy a finding here once its fault is fixed."""


@dataclass(frozen=True)
class Route:
    """Keywords of `solve` that must not change the optimum."""

    solver: str = "auto"
    formulation: str = "auto"
    threads: int = 1
    seed: int = 0

    def __str__(self) -> str:
        return f"{self.solver}/{self.formulation}/{self.threads}"


@dataclass(frozen=True)
class Case:
    document: Document
    problem: dict[str, Any]
    """Keywords of `solve` that say what the optimum is."""
    routes: tuple[Route, ...]
    lowered: tuple[str, ...] = ()
    origin: str = field(default="", compare=False)

    @classmethod
    def read(cls, folder: Path) -> "Case":
        document, rest = (json.loads((folder / name).read_text("utf-8")) for name in ("instance.json", "case.json"))
        routes = tuple(Route(**route) for route in rest["routes"])
        return cls(document, rest["problem"], routes, tuple(rest["lowered"]), folder.name)

    def write(self, folder: Path, about: str) -> None:
        routes = [asdict(route) for route in self.routes]
        rest = {"about": about, "problem": self.problem, "routes": routes, "lowered": self.lowered}
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in (("instance.json", self.document), ("case.json", rest)):
            (folder / name).write_text(json.dumps(content) + "\n", "utf-8")

    def command(self, folder: Path, route: Route) -> str:
        """The same solve on the command line, where no threshold is lowered."""
        words = ["ipmodels", "solve", str(folder / "instance.json")]
        for key, value in (self.problem | asdict(route)).items():
            if key in ("force", "forbid"):
                words += [word for pair in value for word in (f"--{key}", *pair)]
            elif key == "closures":
                words += ["--closures"] * value
            else:
                words += [f"--{key}", ",".join(value) if key == "objective" else str(value)]
        return shlex.join(words)


def past_failures() -> list[Case]:
    return [Case.read(path.parent) for path in sorted(FAILURES.glob("*/case.json"))]
