"""A master list from a column of grades, years or class ranks."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from combinatorial.errors import InputError, no_such, quoted, warn_about
from combinatorial.parts.preferences import Tiers, tiers_of
from ipmodels.formats import vocabulary
from ipmodels.formats.names import is_blank
from ipmodels.formats.sheet import Row, key_of
from ipmodels.formats.tables.table import Table

Answers = Sequence[tuple[Table, Mapping[str, list[Row]]]]
"""The tables about students, each with its rows for each of them."""

_LAST = Decimal("Infinity")
_LETTERS = [letter + sign for letter in "FEDCBA" for sign in ("-", "", "+", "*")]
_YEARS = ("freshman", "sophomore", "junior", "senior")


def master_list(answers: Answers, students: Iterable[str], told: str | None) -> Tiers | None:
    """`told` is as for `--priority`: headers with commas between, each perhaps with :high or :low, or "none"."""
    if told == "none":
        return None
    usual = (*vocabulary.HIGH_FIRST, *vocabulary.LOW_FIRST)
    free = {t.keys[c]: (t, rows, c) for t, rows in reversed(answers) for c in range(len(t.header)) if c not in t.used}
    if told is None:
        found = [table.header[column] for key, (table, _, column) in free.items() if key in usual]
        if len(found) > 1:
            raise InputError(
                f"{answers[0][0].sheet.name}: priority could come from {' or '.join(map(quoted, found))}. Say which "
                f'with --priority "{found[0]}", or "{",".join(found)}" for one and then the next, or --priority none.'
            )
    else:
        found = [told] if key_of(told) in free else told.split(",")
    keys: dict[str, list[Decimal | int]] = {student: [] for student in students}
    for word in found:
        header, way = told_way.groups() if (told_way := re.fullmatch(r"(.*):\s*(high|low)\s*", word)) else (word, None)
        place = free.get(key_of(header)) or free.get(vocabulary.meaning(header))
        if place is None:
            raise InputError(
                f"--priority: {no_such('spare column', header, [t.header[c] for t, _, c in free.values()])}"
            )
        table, rows, column = place
        values = {s: _value(table, own[-1], column) for s, own in rows.items() if not is_blank(own[-1].cell(column))}
        way = way or _direction(table, column, values.values())
        table.used[column] = f"priority ({way}est first)"
        for student, key in keys.items():
            key.append(values[student] * (-1 if way == "high" else 1) if student in values else _LAST)
        warn_about(f"students with no {quoted(header)} come last", [s for s in keys if s not in values])
    return tiers_of((student, tuple(key)) for student, key in keys.items()) if found else None


def _value(table: Table, row: Row, column: int) -> Decimal | int:
    cell = row.cell(column)
    for scale, word in ((_LETTERS, cell.upper()), (_YEARS, cell.casefold())):
        if word in scale:
            if table.keys[column] in vocabulary.LOW_FIRST:
                break
            return scale.index(word)
    bare = re.sub(r"(?i)^(year|y)\s*(?=\d)|(?<=\d)\s*(%|(st|nd|rd|th)( year)?)$", "", cell)
    if re.fullmatch(r"\d[.,]\d{3}", bare) and table.keys[column] in vocabulary.HIGH_FIRST:
        return Decimal(bare.replace(",", "."))
    return table.number(Row(row.number, [*row.cells[:column], bare]), column) or 0


def _direction(table: Table, column: int, values: Iterable[Decimal | int]) -> str:
    key, header = table.keys[column], table.header[column]
    if key in vocabulary.LOW_FIRST:
        return "low"
    if key in vocabulary.HIGH_FIRST and not ("year" in key and max(values, default=0) > 1900):
        return "high"
    raise InputError(
        f"{table.sheet.name}, column {quoted(header)}: say which end has priority, "
        f'with --priority "{header}:high" or --priority "{header}:low".'
    )
