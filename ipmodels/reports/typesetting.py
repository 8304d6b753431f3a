"""An instance, a matching and its witnesses, set out as papers do: in plain text or as LaTeX tables."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from combinatorial.courses.instance import CourseInstance, Limit
from combinatorial.instance import Instance
from combinatorial.matching import Matching, Violation, by_item, by_student
from combinatorial.parts.preferences import Tiers
from combinatorial.parts.quantities import plain
from combinatorial.projects.instance import ProjectInstance
from ipmodels.reports.terminal import aligned, tame

Table = list[Sequence[object]]

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\n": " "}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
)


def _latex_text(text: str) -> str:
    return tame(text).translate(_ESCAPES)


def _latex_name(name: str) -> str:
    indexed = re.fullmatch(r"([A-Za-z])([0-9]+)", name)
    return f"${indexed[1]}_{{{indexed[2]}}}$" if indexed else _latex_text(name)


def _latex_table(table: Table) -> str:
    header, *rows = (" & ".join(map(str, row)) + r" \\" for row in table)
    return "\n".join([rf"\begin{{tabular}}{{{'l' * len(table[0])}}}", header, r"\hline", *rows, r"\end{tabular}"])


@dataclass(frozen=True)
class Style:
    name: Callable[[str], str]
    text: Callable[[str], str]
    table: Callable[[Table], str]
    marked: str
    """How a matched entry is set."""

    def names(self, names: Iterable[str]) -> str:
        return ", ".join(map(self.name, names))

    def ranking(self, tiers: Tiers | None, matched: Collection[str] = ()) -> str:
        """Best first, with ties in brackets."""
        words = [[self.marked % self.name(n) if n in matched else self.name(n) for n in tier] for tier in tiers or ()]
        return " ".join(f"({' '.join(tier)})" if tier[1:] else tier[0] for tier in words)

    def limit(self, limit: Limit) -> str:
        caps = [str(limit.max_courses)] * (limit.max_courses is not None)
        caps += [] if limit.max_credits is None else [f"{plain(limit.max_credits)} credits"]
        return f"at most {' and '.join(caps)} of {self.names(limit.courses)}"


PLAIN = Style(str, str, lambda table: "\n".join(aligned(table)), "*%s")
LATEX = Style(_latex_name, _latex_text, _latex_table, r"\underline{%s}")


def typeset(instance: Instance, matching: Matching, verdict: str, witnesses: Iterable[Violation], style: Style) -> str:
    parts = (
        _courses(instance, matching, style)
        if isinstance(instance, CourseInstance)
        else _projects(instance, matching, style)
    )
    tables: list[Table] = [*parts, [("team",), *((style.names(team),) for team in instance.teams)]]
    found: Table = [("witness", "student", "takes", "drops", "why")]
    for each in witnesses:
        why = "".join(re.findall(r" \(([^()]*)\)$", each.message))
        moves = [(style.name(m.student), style.names(m.takes), style.names(m.drops)) for m in each.moves]
        found += [("" if i else each.kind, *move, "" if i else style.text(why)) for i, move in enumerate(moves)]
        found += [] if moves else [(each.kind, "", "", "", style.text(each.message))]
    blocks = [style.table(_without_empty_columns(table)) for table in (*tables, found) if table[1:]]
    return "\n\n".join([*blocks, *filter(None, [style.text(verdict)])])


def _without_empty_columns(table: Table) -> Table:
    return list(zip(*(column for column in zip(*table) if any(cell != "" for cell in column[1:]))))


def _courses(instance: CourseInstance, matching: Matching, style: Style) -> Iterator[Table]:
    held, holders = by_student(matching), by_item(matching)
    yield [("student", "preferences", "credit limit", "limits")] + [
        (
            style.name(s.id),
            style.ranking(s.preferences, held[s.id]),
            plain(s.max_credits),
            "; ".join(map(style.limit, s.limits)),
        )
        for s in instance.students
    ]
    yield [("course", "preferences", "credits", "capacity", "lower quota")] + [
        (
            style.name(c.id),
            style.ranking(c.preferences, holders[c.id]),
            plain(c.credits),
            c.capacity,
            c.lower_quota or "",
        )
        for c in instance.courses
    ]
    yield [("master list",), *[(style.ranking(instance.master_list),)] * bool(instance.master_list)]
    yield [("every student takes",), *((style.limit(limit),) for limit in instance.limits)]


def _projects(instance: ProjectInstance, matching: Matching, style: Style) -> Iterator[Table]:
    held, holders = by_student(matching), by_item(matching)
    yield [
        ("student", "preferences"),
        *((style.name(s.id), style.ranking(s.preferences, held[s.id])) for s in instance.students),
    ]
    yield [("project", "lecturer", "capacity", "lower quota")] + [
        (style.name(p.id), style.name(p.lecturer or ""), p.capacity, p.lower_quota or "") for p in instance.projects
    ]
    yield [("lecturer", "projects", "students", "capacity", "lower quota", "target")] + [
        (
            style.name(k.id),
            style.ranking(k.preferences),
            style.ranking(k.student_preferences, {s for p in instance.offers[k.id] for s in holders[p]}),
            k.capacity,
            k.lower_quota or "",
            "" if k.target is None else k.target,
        )
        for k in instance.lecturers
    ]
