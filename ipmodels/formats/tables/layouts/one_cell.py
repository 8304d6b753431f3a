"""A whole list in one cell."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import combinations

from ipmodels.formats.names import Names
from ipmodels.formats.sheet import Row
from ipmodels.formats.tables.cells import MOST, share
from ipmodels.formats.tables.layouts.layout import Entry, Layout, named
from ipmodels.formats.tables.table import Table

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


def in_one_cell(table: Table, names: Names, column: int) -> Layout:
    separator = _separator(table, column)
    if names.is_open:
        _learn_titles(table, names, column, separator)

    def entries(row: Row) -> Iterator[Entry]:
        cell, resolved = row.cell(column), names.resolved
        parts = [resolved.get(part.strip()) for part in cell.rstrip(separator).split(separator)]
        if all(parts) and cell not in names.ids:
            yield from ((name, position) for position, found in enumerate(parts) for name in found or ())
            return
        for position, tier in enumerate(names.tiers(cell)):
            for text in tier:
                for name in named(table, names, text, row, column):
                    yield name, position

    return Layout(entries, {column: f"lists of {names.role}s"}, numbered=False)


def lists_in(table: Table, names: Names, column: int) -> list[list[str]]:
    """Some of a column's lists, if most of its cells hold several names and no sign of a tie."""
    cells = [cell for cell in table.sample(column)[:50] if "=" not in cell]
    if names.is_open:
        lists = [_parts(cell, ";") for cell in cells]
        counts = Counter(part for parts in lists for part in parts)
        several = [parts for parts in lists if parts[1:] and share(lambda part: counts[part] > 1, parts) >= 0.5]
    else:
        several = [[text for tier in names.tiers(c) for text in tier] for c in cells if names.count(c) > 1]
    return several if 2 * len(several) >= len(table.sample(column)[:50]) else []


def orders_differ(lists: list[list[str]]) -> bool:
    """They never do where boxes were ticked, since a form lists those in its own order."""
    pairs = {pair for parts in lists for pair in combinations(parts[:30], 2)}
    return any((b, a) in pairs for a, b in pairs)


def _separator(table: Table, column: int) -> str:
    return next((mark for mark in ";\n|" if any(mark in cell for cell in table.sample(column))), ",")


def _parts(cell: str, separator: str) -> list[str]:
    """Split outside brackets."""
    if "(" in cell or "[" in cell or "{" in cell:
        cell = _BRACKETS.sub(lambda found: found[0].replace(separator, "\0"), cell)
    return [part.replace("\0", separator) for part in map(str.strip, cell.split(separator)) if part]


def _learn_titles(table: Table, names: Names, column: int, separator: str) -> None:
    """With no list of names, brackets belong to a title unless they hold what is chosen elsewhere."""
    first_rows: dict[str, Row] = {}
    for row in table.sheet.rows:
        for part in _parts(row.cell(column), separator):
            first_rows.setdefault(part, row)
    bare = {_BRACKETS.sub("", part).strip() for part in first_rows}
    ends_so = share(lambda cell: cell.endswith(separator), table.sample(column)) >= MOST
    for part, row in first_rows.items():
        inside = {word for found in _BRACKETS.findall(part) for word in re.split(r"\s*[;,]\s*|\s+", found)}
        pieces = set(map(str.strip, part.split(","))) - {part}
        is_list = (
            "=" in part or part[0] in "([{" or (inside | pieces) & bare or (" " in part and {*part.split()} <= bare)
        )
        if (ends_so or not is_list) and not table.is_unwanted(part):
            names.resolve(part, partial(table.sheet.place, row, column), optional=True)
