"""PrefLib's ordinal formats, with the supervisors in a `.dat` file beside them if there is one."""

import re
import warnings
from itertools import groupby
from pathlib import Path

from combinatorial.errors import InputError, InputWarning, quoted
from combinatorial.instance import Instance
from combinatorial.parts.preferences import has_ties
from ipmodels.formats import limits
from ipmodels.formats.draft import Draft, Record
from ipmodels.formats.lines import Line, read_lines
from ipmodels.formats.output import csv_text
from ipmodels.formats.sheet import Sheet, key_of
from ipmodels.formats.source import Source

SUFFIXES = (".soi", ".soc", ".toi", ".toc")


def read(path: Path, source: Source) -> Instance:
    lines = read_lines(path, source)
    facts = {}
    for line in lines:
        if fact := re.match(r"#([^:]*):(.*)", line.text):
            facts[key_of(fact[1])] = Line(line.place, fact[2].strip())
    if "numberalternatives" not in facts:
        raise InputError(f'{path}: the line "# NUMBER ALTERNATIVES: ..." is missing')
    total = facts["numberalternatives"]
    numbers = range(1, total.count(total.text, "alternatives") + 1)
    titles = [facts[key].text if (key := f"alternativename{n}") in facts else "" for n in numbers]
    names = titles if all(titles) and len(set(titles)) == len(titles) else [f"p{n}" for n in numbers]

    draft = Draft(str(path), "projects")
    capacity = 1 if source.capacity is None else source.capacity
    projects = [draft.add("project", total.place, id=name, capacity=capacity) for name in names]
    _add_students(draft, [line for line in lines if not line.text.startswith("#")], names)
    voters, found = facts.get("numbervoters"), len(draft.document["students"])
    if voters is not None and voters.count(voters.text, "voters") != found:
        voters.fail(f"this announces {voters.text} voters, but the file has {found}")
    if (beside := path.with_suffix(".dat")).is_file():
        _add_supervisors(draft, Sheet.from_csv(beside, source), projects)
        source.reading.append(f"supervisors from {beside.name}")
    elif source.capacity is None:
        message = f"{path} gives no capacities, so each project takes one student. Set another with --capacity."
        warnings.warn(message, InputWarning, stacklevel=2)
    source.reading.append(f"each project takes {capacity}")
    return draft.build()


def _add_students(draft: Draft, lines: list[Line], names: list[str]) -> None:
    def name_of(line: Line, word: str) -> str:
        if not 1 <= int(word) <= len(names):
            line.fail(f"there is no alternative {word}: they are numbered 1 to {len(names)}")
        return names[int(word) - 1]

    orders, students, pairs = [], 0, 0
    for line in lines:
        if not re.match(r"[^:,]+:", line.text):
            line.fail(f'expected a count, a colon and a ranking, as in "2: 1,{{3,4}}", but found {quoted(line.text)}')
        times = line.count(line.text.partition(":")[0].strip(), "students")
        students = limits.within(students + times, limits.AGENTS, line.place, "students")
        pairs = limits.within(pairs + times * (len(line.words) - 1), limits.PAIRS, line.place, "list entries")
        tiers = [name_of(line, t) if isinstance(t, str) else [name_of(line, w) for w in t] for t in line.tiers(1, "")]
        orders.append((line, times, tiers))
    for line, times, tiers in orders:
        for _ in range(times):
            draft.add("student", line.place, id=f"s{len(draft.document['students']) + 1}", preferences=tiers)


def _add_supervisors(draft: Draft, sheet: Sheet, projects: list[Record]) -> None:
    """The `.dat` file numbers projects from 0, where the rankings number them from 1."""
    keys = ("supervisor", "capacity", "projects")
    sheet.take_header(lambda cell: key_of(cell) in keys)
    name, capacity, offers = (sheet.column([key]) for key in keys)
    if name is None or capacity is None or offers is None:
        raise InputError(f"{sheet.name}: expected a header row of Supervisor, Capacity, Projects")
    for row in sheet.rows:
        if len(row.cells) > len(sheet.header):
            draft.fault(sheet.place(row), "the row has more cells than the header")
        draft.add("lecturer", sheet.place(row), id=row.cell(name), capacity=sheet.number(row, capacity))
        line = Line(sheet.place(row, offers), row.cell(offers))
        for number in map(line.whole, line.words):
            if number >= len(projects):
                draft.fault(
                    line.place,
                    f"there is no project {number}: here they are numbered 0 to {len(projects) - 1}",
                )
            elif "lecturer" in projects[number]:
                draft.fault(line.place, f"project {number} already belongs to {projects[number]['lecturer']}")
            else:
                projects[number]["lecturer"] = row.cell(name)


def write(instance: Instance) -> dict[str, str]:
    """Equal lists are merged only where they stand together, which keeps the students' order."""
    number = {name: n for n, name in enumerate(instance.item, 1)}
    orders = []
    for tiers, run in groupby(student.preferences for student in instance.students):
        words = (",".join(str(number[name]) for name in tier) for tier in tiers)
        orders.append(f"{len(list(run))}: " + ",".join(f"{{{word}}}" if "," in word else word for word in words))
    lines = [
        f"# DATA TYPE: {'toi' if any(has_ties(student.preferences) for student in instance.students) else 'soi'}",
        f"# NUMBER ALTERNATIVES: {len(number)}",
        f"# NUMBER VOTERS: {len(instance.students)}",
        *(f"# ALTERNATIVE NAME {n}: {' '.join(name.split())}" for name, n in number.items()),
        *orders,
    ]
    offers = getattr(instance, "offers", {})
    rows = [
        [k.id, k.capacity, " ".join(str(number[p] - 1) for p in offers[k.id])]
        for k in getattr(instance, "lecturers", ())
    ]
    beside = {".dat": csv_text([["Supervisor", "Capacity", "Projects"], *rows])} if rows else {}
    return {"": "\n".join(lines) + "\n"} | beside
