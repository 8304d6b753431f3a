"""A course allocation instance from its tables."""

from collections import Counter, defaultdict
from functools import partial

from combinatorial.errors import InputError, warn_about
from combinatorial.parts.preferences import Tiers, flatten
from combinatorial.parts.quantities import LARGEST
from ipmodels.formats import vocabulary
from ipmodels.formats.draft import Record
from ipmodels.formats.names import is_blank, loose, unguarded
from ipmodels.formats.sheet import Row
from ipmodels.formats.tables.applicants import rank_applicants
from ipmodels.formats.tables.assembly import Assembly
from ipmodels.formats.tables.layouts import in_one_cell
from ipmodels.formats.tables.spare import warn_of_spare_columns
from ipmodels.formats.tables.table import Table
from ipmodels.formats.tables.timetable import Timetable


def read_courses(work: Assembly) -> None:
    table, document = work.only("courses"), work.draft.document
    limits, rows, timetable = document.setdefault("limits", []), {}, None
    if table is not None:
        rows = _declare_sections(work, table)
        work.read_quotas(table, rows)
        if (column := table.take("credits", (*vocabulary.COLUMNS["credits"], *vocabulary.SHORT_CREDITS))) is not None:
            work.copy(table, rows, "course", column, "credits", ...)
        timetable = Timetable(table, rows)
        limits += timetable.clashes()
    work.read_students()
    _read_credit_limits(work, timetable)
    for listed in work.tables["limits"]:
        _read_limits(work, listed, timetable)
    lists: dict[str, Tiers] = {}
    for role in ("ranked-students", "choices") if table else ():
        if table and (column := table.take(role, as_="lists of students")) is not None:
            lists |= work.ranked(table, in_one_cell(table, work.names["student"], column), rows)
    for ranking in work.tables["priorities"]:
        lists |= work.priorities(ranking, "course")[1]
    document["master_list"] = master = work.master_list()
    for course, tiers in rank_applicants(work, lists, work.applicants(), master).items():
        work.records["course"][course]["preferences"] = tiers
    staff = [spare.title for spare in work.tables.pop("lecturers", ())]
    warn_about("left out a table of lecturers, as their loads apply to projects only", staff)
    if limits:
        work.source.reading.append(f"{len(limits)} limits bind every student")
    warn_of_spare_columns(work)


def _declare_sections(work: Assembly, table: Table) -> dict[str, Row]:
    """Sections are told by a column that names their course, or by a course's code standing in several rows."""
    parent, named = table.take("section-of"), None
    own, *others = table.id_columns("course")

    def repeats(column: int) -> bool:
        return max(Counter(filter(None, (row.cell(column) for row in table.sheet.rows))).values(), default=0) > 1

    if parent is None and repeats(own) and (section := table.take("section")) is not None:
        parent = own

        def named(row: Row) -> str:
            return "-".join(filter(None, (unguarded(row.cell(own)) * repeated, unguarded(row.cell(section)))))

        repeated = repeats(section) or any(len(row.cell(section)) < 3 for row in table.sheet.rows)
    elif parent is None:
        parent = next((c for c in others if table.keys[c] in ("course", "module") and repeats(c)), None)
    rows = work.declare(table, "course", named)
    if parent is None:
        return rows
    table.used[parent] = "sections"
    sections = defaultdict(list)
    for name, row in rows.items():
        if not is_blank(row.cell(parent)):
            sections[loose(row.cell(parent)).rstrip(".,;")].append(name)
    for names in sections.values():
        work.names["course"].groups |= {loose(rows[name].cell(parent)): tuple(names) for name in names}
        if names[1:]:
            title = f"sections of {rows[names[0]].cell(parent)}"
            work.draft.document["limits"].append({"courses": names, "max_courses": 1, "name": title})
    return rows


def _read_credit_limits(work: Assembly, timetable: Timetable | None) -> None:
    source, students = work.source, work.records["student"]
    credits = work.student_column("max-credits", (*vocabulary.COLUMNS["max-credits"], "credits", "capacity"))
    count, termly = work.student_column("max-courses"), work.student_column("semester-credits")
    default = source.max_credits
    if default is None and not credits:
        if count or termly or source.semester_credits is not None:
            default = LARGEST
        elif any("credits" in course for course in work.records["course"].values()):
            raise InputError(
                *work.draft.faults,
                f"{work.answers[0][0].sheet.name}: no column gives the students' credit limits. Name one with "
                '--column "max-credits=HEADER", or give everyone the same with --max-credits N.',
            )
        else:
            default = 1
            warn_about("with no credit limits or --max-credits, each student takes one course", [work.draft.name])
    for record in students.values():
        record["max_credits"] = default or 0
    if credits:
        table, rows, column = credits
        work.copy(table, rows, "student", column, "max_credits", ... if default is None else default)
    if count:
        table, rows, column = count
        for name, row in rows.items():
            if not is_blank(row.cell(column)):
                limit: Record = {
                    "courses": flatten(students[name]["preferences"]),
                    "max_courses": table.number(row, column) or 0,
                }
                _add_limit(work, name, limit, table.sheet.place(row, column))
    if timetable is None and (termly or source.semester_credits is not None):
        raise InputError(f"{work.draft.name}: a cap for each semester needs a table of courses with a semester column")
    if timetable and (termly or source.semester_credits is not None):
        timetable.warn_of_uncapped()
    if timetable and termly:
        table, rows, column = termly
        for name, row in rows.items():
            listed = set(flatten(students[name]["preferences"]))
            cap = source.semester_credits if is_blank(row.cell(column)) else table.number(row, column)
            for limit in () if cap is None else timetable.semester_limits(cap):
                limit["courses"] = [course for course in limit["courses"] if course in listed]
                _add_limit(work, name, limit, table.sheet.place(row, column))
    elif timetable and source.semester_credits is not None:
        for limit in timetable.semester_limits(source.semester_credits):
            _add_limit(work, None, limit, "--semester-credits")


def _add_limit(work: Assembly, student: str | None, limit: Record, place: str) -> None:
    holder = work.draft.document if student is None else work.records["student"][student]
    limits = holder.setdefault("limits", [])
    for ending in ("", ".max_courses", ".max_credits"):
        work.draft.places["" if student is None else "student", student or "", f"limits[{len(limits)}]{ending}"] = place
    limits.append(limit)


def _read_limits(work: Assembly, table: Table, timetable: Timetable | None) -> None:
    """A limit is a row, or several rows with one name and a course in each. With no cap it is a clash."""
    caps = {
        "max_courses": table.take("max-courses", (*vocabulary.COLUMNS["max-courses"], "max", "maximum")),
        "max_credits": table.take("max-credits"),
    }
    student, semester, title = table.take("student"), table.take("semester"), table.take("limit", as_="name")
    members = table.columns("courses") or table.columns("course", [k for k in table.keys if k.startswith("course")])
    if not members and semester is None:
        table.lacks("courses")
    table.used |= dict.fromkeys(members, "courses")
    ragged, names, begun = len(table.header) - 1 in members, work.names["course"], dict[object, Record]()
    for row in table.rows(ragged):
        columns = [*members, *range(len(table.header), len(row.cells) * ragged)]
        texts = [(text, column) for column in columns for text in names.split(row.cell(column))]
        courses = [name for text, c in texts for name in names.resolve(text, partial(table.sheet.place, row, c), True)]
        if row.cell(semester) and not texts:
            courses = timetable.courses_in(row.cell(semester)) if timetable else []
            if not courses:
                table.fault(row, semester, f'no course is in the semester "{row.cell(semester)}"')
        limit: Record = {key: table.number(row, c) or 0 for key, c in caps.items() if c is not None and row.cell(c)}
        limit |= {"max_courses": 1} if set(caps.values()) == {None} else {}
        limit |= {"name": unguarded(row.cell(title))} if row.cell(title) else {}
        owners = work.names["student"].resolve(row.cell(student), partial(table.sheet.place, row, student), True)
        key = (*owners, *limit.items()) if row.cell(title) and len(texts) == 1 else row.number
        if key not in begun:
            begun[key] = limit | {"courses": []}
            _add_limit(work, owners[0] if owners else None, begun[key], table.sheet.place(row))
        begun[key]["courses"] = list(dict.fromkeys([*begun[key]["courses"], *courses]))
