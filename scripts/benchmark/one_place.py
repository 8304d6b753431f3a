"""Write a two-sided instance of one place each as courses or as projects: SOURCE KIND OUT."""

import csv
import sys
from pathlib import Path
from typing import NamedTuple

import ipmodels
from combinatorial.instance import Instance
from combinatorial.parts.preferences import Tiers, tiers_of
from ipmodels import Course, CourseInstance, Lecturer, Project, ProjectInstance, ProjectStudent, Student


class Market(NamedTuple):
    lists: dict[str, Tiers]
    capacities: dict[str, int]
    priorities: dict[str, Tiers]


def _from_instance(path: Path) -> Market:
    """Each project must have a lecturer to itself, as in the `glasgow` format."""
    instance = ipmodels.load(path)
    return Market(
        {student.id: student.preferences for student in instance.students},
        {item.id: item.capacity for item in instance.items},
        {i: tiers_of((s, instance.priority[i][s]) for s in own) for i, own in instance.applicants.items()},
    )


def _from_scores(folder: Path) -> Market:
    """WPI's files: each side's scores with students down the side, and capacities. A student's 0 is a refusal."""

    def read(name: str) -> dict[str, dict[str, float]]:
        header, *rows = csv.reader((folder / f"{name}.csv").read_text().splitlines())
        return {str(int(float(row[0]))): dict(zip(header[1:], map(float, row[1:]))) for row in rows}

    def best_first(prefix: str, scores: dict[str, float]) -> Tiers:
        place = {score: number for number, score in enumerate(sorted(set(scores.values()), reverse=True))}
        return tiers_of((prefix + name, place[score]) for name, score in scores.items())

    wishes, merits, places = read("student_preference"), read("project_preference"), read("project_capacity")
    return Market(
        {f"s{s}": best_first("p", {p: score for p, score in own.items() if score}) for s, own in wishes.items()},
        {f"p{p}": int(own["Capacity"]) for p, own in places.items()},
        {f"p{p}": best_first("s", {s: merits[s][p] for s in wishes if wishes[s][p]}) for p in places},
    )


def _as(kind: str, view: Market) -> Instance:
    lists, capacities, priorities = view
    if kind == "courses":
        return CourseInstance(
            tuple(Student(name, 1, own) for name, own in lists.items()),
            tuple(Course(name, places, preferences=priorities[name]) for name, places in capacities.items()),
        )
    return ProjectInstance(
        tuple(ProjectStudent(name, own) for name, own in lists.items()),
        tuple(Project(name, places, lecturer=f"l{name}") for name, places in capacities.items()),
        tuple(Lecturer(f"l{p}", places, student_preferences=priorities[p]) for p, places in capacities.items()),
    )


if __name__ == "__main__":
    source, kind, out = Path(sys.argv[1]), *sys.argv[2:]
    ipmodels.convert(_as(kind, _from_scores(source) if source.is_dir() else _from_instance(source)), out)
    print("{}")
