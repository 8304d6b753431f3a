"""Records what the release did. The records are never edited, and never made by later code.

Unpack commit f3a7b4f in RELEASE, and from the root of this checkout:

    PYTHONPATH=RELEASE:. python tests/release/record.py
"""

import contextlib
import json
import shutil
import tempfile
from pathlib import Path

import ipmodels
from combinatorial.algorithms import ALGORITHMS
from tests.release import surface
from tests.release.surface import FILES, HERE

COURSES = {
    "kind": "courses",
    "students": [
        {
            "id": "Zoë",
            "max_credits": 30,
            "preferences": ["c1", ["c2", "c3"]],
            "limits": [{"courses": ["c2", "c3"], "max_courses": 1, "name": "Monday 9:00"}],
        },
        {"id": "=s2", "max_credits": 22.5, "preferences": ["c1", "c3"]},
        {"id": "007", "max_credits": 15, "preferences": ["c3", "c2"]},
    ],
    "courses": [
        {"id": "c1", "capacity": 1, "credits": 15, "preferences": ["=s2", "Zoë"]},
        {"id": "c2", "capacity": 9, "credits": 7.5},
        {"id": "c3", "capacity": 2, "credits": 7.5, "lower_quota": 1},
    ],
    "limits": [{"courses": ["c1", "c2"], "max_credits": 20}],
    "master_list": ["007", ["Zoë", "=s2"]],
}
PROJECTS = {
    "kind": "projects",
    "students": [
        {"id": "s1", "preferences": [["p1", "p2"], "p3"]},
        {"id": "s2", "preferences": ["p2", "p3"]},
        {"id": "s3", "preferences": ["p2", "p1"]},
    ],
    "projects": [
        {"id": "p1", "capacity": 1, "lecturer": "l1"},
        {"id": "p2", "capacity": 2, "lower_quota": 1, "lecturer": "l1"},
        {"id": "p3", "capacity": 2, "lecturer": "l2"},
    ],
    "lecturers": [
        {"id": "l1", "capacity": 2, "lower_quota": 1, "target": 2}
        | {"preferences": ["p2", "p1"], "student_preferences": ["s2", "s3", "s1"]},
        {"id": "l2", "capacity": 2, "preferences": ["p3"], "student_preferences": [["s1", "s2"]]},
    ],
}
GRID = """family = "spa-p"
students = [10, 20]
seeds = 2
methods = ["spa-p-approx", { name = "best", stability = "spa-p" }]
baseline = "best"
show = ["size_ratio"]
"""
OBJECTIVES = "size", "students", "greedy", "generous", "cost", "squared-cost", "min-size", "balance", "max-imbalance"
LINES = [
    "solve courses.json",
    "solve projects.json --stability spa-p --out a.json --out a.csv --out a.xlsx --out a.html",
    *(f"solve courses.json --stability {name}" for name in ("none", "swap", "first-coalition", "coalition")),
    *(f"solve projects.json --stability spa-s --objective {name}" for name in OBJECTIVES),
    *(f"solve courses.json --solver {name} --formulation textbook" for name in ("highs", "cpsat", "cbc")),
    "solve courses.json --objective credits,cost --ranks dense --closures --force 007 c2 --forbid 007 c3 --seed 1",
    "solve courses.json --previous courses-result.csv",
    "solve courses.json --objective min-credits",
    "solve unstable.json --stability pair --objective blocking",
    "solve unit.json --pareto two-sided",
    "solve unstable.json --stability pair",
    "solve unstable.json --time-limit 0",
    "solve unstable.json --stability spa-p",
    "solve missing.json",
    "solve courses.json --no-such-flag",
    "check courses.json courses-result.json",
    "check unstable.json unstable-result.json --stability pair --pareto students",
    "explain unstable.json unstable-result.json",
    "template new.xlsx --kind courses",
    "convert courses.json new --to tables",
    "run credit-rounds unstable.json --repeats 2",
    "run greedy-max projects.json --method flow",
    "run no-such-algorithm unstable.json",
    "compare unstable.json --matching unstable-result.json",
    "generate spa-p --students 10 --set max_list=3 --out new.json",
    *(f"generate {family} --students 20 --out new.json" for family in ("spa", "electives")),
    "generate university --students 10 --master --out new.json",
    "export courses.json new.lp",
    "export courses.json new.mps",
    "enumerate projects.json --stability spa-s --pairs --count",
    "enumerate unstable.json --optimal",
    "enumerate unstable.json --stability pair",
    "enumerate unstable.json --time-limit 0",
    "repair unstable.json --stability pair --out new.json",
    "misreport credit-rounds unstable.json",
    "show unstable.json unstable-result.json --latex",
    "search no-stable --stability pair --students 2 --courses 3 --credits 2 --max-credits 2 --workers 1",
    "search no-stable --stability pair --students 1 --courses 1 --exhaustive --workers 1",
    "search no-stable --stability pair --students 1 --courses 1 --tries 1 --workers 1",
    "experiment grid.toml --out experiment",
]
SETTLED = "version", "status", "objectives", "stability", "verified", "feasible", "stable", "count", "change", "cases"
"""The keys whose values do not depend on which of several right answers is given."""


def write_files():
    """In the working folder. Gives the arguments with which to load each instance."""
    sources = {"courses": COURSES, "projects": PROJECTS, "teams": PROJECTS | {"teams": [["s1", "s2"]]}}
    readings = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, document in sources.items():
            (source := Path(folder, "source.json")).write_text(json.dumps(document))
            for out, to in ((f"{name}.json", None), (f"{name}.xlsx", None), (f"{name}-tables", "tables")):
                ipmodels.convert(source, out, to=to, lossy=True)
                readings[out] = {}
    for to in "spa-p", "spa-s", "matchingproblems", "three-text-files", "preflib", "iit-madras":
        out = {"preflib": "preflib.toi", "three-text-files": to, "iit-madras": to}.get(to, f"{to}.txt")
        ipmodels.convert("courses.json" if to == "iit-madras" else "projects.json", out, to=to, lossy=True)
        readings[out] = {"format": to}
    ipmodels.template("template.xlsx")
    ipmodels.convert(HERE.parents[1] / "instances" / "cases" / "no-pair-stable.json", "unstable.json")
    ipmodels.convert(HERE.parents[1] / "instances" / "papers" / "chen-example-7.json", "unit.json")
    ipmodels.solve("unstable.json", out="unstable-result.json")
    for name, notion in ("courses", "pair-size"), ("projects", "spa-s"):
        ipmodels.solve(f"{name}.json", stability=notion, out=[f"{name}-result.{e}" for e in ("json", "csv", "xlsx")])
    Path("grid.toml").write_text(GRID)
    ipmodels.experiment("grid.toml", out="experiment", workers=1)
    for picture in Path("experiment").glob("*.png"):
        picture.unlink()
    return readings | {"template.xlsx": {}}


def behaviour(line):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(shutil.copytree(FILES, Path(folder, "files"))):
        code, document = surface.outcome(line)
    values = {key: document[key] for key in SETTLED if key in (document or ())}
    if "--time-limit" in line:
        values.pop("objectives", None)
    keys = {path: sorted(kinds) for path, kinds in surface.keys(document).items()}
    return {"code": code, "values": values, "keys": keys}


def save(name, entries):
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    (HERE / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main():
    if Path(ipmodels.__file__).is_relative_to(HERE.parents[1]):
        raise SystemExit(__doc__)
    shutil.rmtree(FILES, ignore_errors=True)
    FILES.mkdir()
    with contextlib.chdir(FILES):
        readings = write_files()
        loaded = {name: ipmodels.load(name, **options) for name, options in readings.items()}
    save("instances", {name: [readings[name], surface.content(each)] for name, each in loaded.items()})
    save("names", {"exports": ipmodels.__all__, "algorithms": list(ALGORITHMS)})
    save("api", {path: surface.members(surface.imported(path)) for path in surface.public_names()})
    save("flags", surface.commands())
    save("outcomes", {line: behaviour(line) for line in LINES})


if __name__ == "__main__":
    main()
