"""What reading courses and reading projects share: the items, the students and the other side's lists."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from combinatorial.errors import Fault, InputError, choose, warn_about
from combinatorial.parts.preferences import Tiers, flatten
from ipmodels.formats.draft import Draft, Record
from ipmodels.formats.names import Names, is_blank, loose, unguarded
from ipmodels.formats.sheet import Row
from ipmodels.formats.source import Source
from ipmodels.formats.tables.layouts import LAYOUTS, SAMPLE, Layout, find_layout
from ipmodels.formats.tables.lists import keep_last_answers, read_lists, rows_by_owner
from ipmodels.formats.tables.priority import master_list
from ipmodels.formats.tables.table import Table


class Assembly:
    def __init__(
        self, name: str, kind: str, tables: defaultdict[str, list[Table]], source: Source, faults: list[Fault]
    ) -> None:
        self.tables, self.source, self.item = tables, source, kind[:-1]
        self.draft = Draft(name, kind)
        self.draft.faults = faults
        self.names = {role: Names(role, faults) for role in ("student", self.item, "lecturer")}
        self.records: dict[str, dict[str, Record]] = {role: {} for role in self.names}
        self.answers: list[tuple[Table, dict[str, list[Row]]]] = []

    def only(self, role: str) -> Table | None:
        return self._one(self.tables[role], f"the {role}")

    def _one(self, tables: Sequence[Table], what: str) -> Table | None:
        if len(tables) > 1:
            raise InputError(
                f"{self.draft.name}: both {tables[0].title} and {tables[1].title} seem to hold {what}. "
                f'Leave one out with --table "ignore={tables[1].title}".'
            )
        return tables[0] if tables else None

    def add(self, role: str, name: str, place: str) -> Record:
        self.names[role].ids[name] = None
        return self.records[role].setdefault(name, self.draft.add(role, place, id=name))

    def declare(self, table: Table, role: str, name_of: Callable[[Row], str] | None = None) -> dict[str, Row]:
        """A record for each row. The table's other naming columns give aliases."""
        column, *others = table.id_columns(role)
        table.take(role, [table.keys[column]], "id")
        table.used[column], rows = "id", dict[str, Row]()
        for row in table.rows():
            name = unguarded(row.cell(column)) if name_of is None else name_of(row)
            if not name:
                table.fault(row, column, f"the {role} is missing")
            elif name in rows:
                table.fault(row, column, f'{role} "{name}" is also in row {rows[name].number}')
            else:
                rows[name] = row
                self.add(role, name, table.sheet.place(row))
                self.names[role].aliases += [(row.cell(other), name) for other in others if row.cell(other)]
        return rows

    def copy(
        self, table: Table, rows: Mapping[str, Row], role: str, column: int | None, field: str, blank: object = None
    ) -> None:
        """A column of numbers into a field. An empty cell gives `blank`, or if that is ... a fault."""
        for name, row in rows.items():
            if column is not None and (blank is ... or not is_blank(row.cell(column))):
                value = table.number(row, column)
                if value is None or not isinstance(value, int) or field == "lower_quota" or value > 10**6:
                    self.draft.places[role, name, field] = table.sheet.place(row, column)
                self.records[role][name][field] = value or 0
            elif blank is not None:
                self.records[role][name][field] = blank

    def read_quotas(self, table: Table, rows: Mapping[str, Row]) -> None:
        column, capacity = table.take("capacity"), self.source.capacity
        if column is None and capacity is None:
            if self.item == "course":
                table.lacks("capacity")
            capacity = 1
            warn_about("with no capacity column or --capacity, each project takes one student", [table.sheet.name])
        self.copy(table, rows, self.item, column, "capacity", ... if capacity is None else capacity)
        self.copy(table, rows, self.item, table.take("lower-quota"), "lower_quota")

    def read_students(self) -> None:
        """The first table names the students, and one table holds their choices."""
        told, items = self.source.layout, self.names[self.item]
        if told is not None:
            choose("layout", told, dict.fromkeys(LAYOUTS))
        tables = [*self.tables["students"], *self.tables["preferences"]]
        if not tables:
            raise InputError(
                f'{self.draft.name}: no table lists students. Say which does with --table "students=NAME".'
            )
        items.is_open = not self.tables[f"{self.item}s"]
        ids = {table: table.id_columns("student") for table in tables}
        for table, columns in ids.items():
            table.take("student", [table.keys[columns[0]]])
            table.used |= dict.fromkeys(columns, "other names") | {columns[0]: "id"}
        found = {table: find_layout(table, items, told) for table in self.tables["preferences"]}
        found = found if any(found.values()) else {table: find_layout(table, items, told) for table in tables}
        layouts = {table: layout for table, layout in found.items() if layout}
        chooser = self._one(list(layouts), "students' choices")
        if chooser is None:
            raise InputError(
                *self.draft.faults,
                f'{tables[-1].sheet.name}: found no choices. Expected columns such as "Choice 1", a column for each '
                f'{self.item}, or columns "{self.item}" and "rank". Name them with --column "choice=HEADER", in order.',
            )
        for index, table in enumerate(sorted(tables, key=lambda table: table is chooser)):
            rows = self._student_rows(table, ids[table], declares=not index)
            if table is not chooser:
                for name, own in rows.items():
                    if own[1:]:
                        table.fault(own[1], None, f'student "{name}" is also in row {own[0].number}')
            elif not layouts[table].long:
                keep_last_answers(table, rows)
            self.answers.append((table, rows))
        lists = read_lists(layouts[chooser], self.answers[-1][1], mind_gaps=True)
        for name, record in self.records["student"].items():
            record["preferences"] = lists.get(name, ())
        silent = [name for name in self.records["student"] if not lists.get(name)]
        warn_about("students who made no choice stay unassigned", silent)
        for name in list(items.ids) if items.is_open else ():
            self.add(self.item, name, chooser.sheet.name)["capacity"] = self.source.capacity
        self._read_teams()

    def _student_rows(self, table: Table, columns: list[int], declares: bool) -> dict[str, list[Row]]:
        names, sample = self.names["student"], table.sheet.rows[:SAMPLE]
        column = (
            columns[0] if declares else max(columns, key=lambda c: sum(bool(names.find(r.cell(c))) for r in sample))
        )
        table.used |= dict.fromkeys(columns, "other names") | {column: "id"}

        def owner_of(row: Row) -> Iterable[str]:
            name = unguarded(row.cell(column))
            if declares and name and name not in names.ids:
                self.add("student", name, table.sheet.place(row))
                names.aliases += [(row.cell(other), name) for other in columns[1:] if row.cell(other)]
            return names.resolve(name, partial(table.sheet.place, row, column))

        rows = rows_by_owner(table, owner_of)
        spellings = defaultdict(list)
        for name in rows if declares else ():
            spellings[loose(name)].append(name)
        alike = [" and ".join(group) for group in spellings.values() if group[1:]]
        warn_about("ids that differ only in case, spaces or zeros are different students", alike)
        return rows

    def student_column(self, role: str, usual: Iterable[str] | None = None) -> tuple[Table, dict[str, Row], int] | None:
        for table, rows in self.answers:
            if (column := table.take(role, usual)) is not None:
                return table, {name: own[-1] for name, own in rows.items()}, column
        return None

    def _read_teams(self) -> None:
        if found := self.student_column("team"):
            _, rows, column = found
            teams = defaultdict(list)
            for name, row in rows.items():
                if not is_blank(row.cell(column)):
                    teams[loose(row.cell(column))].append(name)
            self.draft.document["teams"] = [team for team in teams.values() if team[1:]]

    def master_list(self) -> Tiers | None:
        return master_list(self.answers, self.records["student"], self.source.priority)

    def owned_rows(self, table: Table, role: str) -> dict[str, list[Row]]:
        column = table.take(role)
        return rows_by_owner(
            table, lambda r: self.names[role].resolve(r.cell(column), partial(table.sheet.place, r, column))
        )

    def ranked(self, table: Table, layout: Layout | None, rows: Mapping[str, Row | list[Row]]) -> dict[str, Tiers]:
        """The lists that are not empty."""
        if layout is None:
            return {}
        listed = {owner: [own] if isinstance(own, Row) else own for owner, own in rows.items()}
        if not layout.long:
            keep_last_answers(table, listed)
        return {owner: tiers for owner, tiers in read_lists(layout, listed).items() if tiers}

    def applicants(self) -> defaultdict[str, list[str]]:
        result = defaultdict(list)
        for student, record in self.records["student"].items():
            for item in flatten(record["preferences"]):
                result[item].append(student)
        return result
