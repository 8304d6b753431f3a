"""Ranked lists from a table's rows, by the rules for untidy answers."""

import contextlib
import re
from collections.abc import Callable, Iterable
from datetime import datetime
from operator import itemgetter

from combinatorial.errors import warn_about
from combinatorial.parts.preferences import Tiers, tiers_of
from ipmodels.formats.sheet import Row
from ipmodels.formats.tables.layouts import Entry, Layout, has_gap
from ipmodels.formats.tables.table import Table


def rows_by_owner(table: Table, owner_of: Callable[[Row], Iterable[str]]) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = {}
    for row in table.rows():
        for owner in owner_of(row):
            rows.setdefault(owner, []).append(row)
    return rows


def keep_last_answers(table: Table, rows: dict[str, list[Row]]) -> None:
    twice = [owner for owner, own in rows.items() if own[1:]]
    stamp = table.take("timestamp") if twice else None
    for owner in twice:
        rows[owner] = [_latest(rows[owner], stamp)]
    warn_about("answered more than once, so the last answer counts", [f"{s} (row {rows[s][0].number})" for s in twice])


def _latest(rows: list[Row], stamp: int | None) -> Row:
    """By the timestamps, if day-first and month-first readings do not disagree. Otherwise the lowest row."""
    winners = set()
    for order in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):
        with contextlib.suppress(ValueError, IndexError, OverflowError):
            winners.add(max((_moment(row.cell(stamp), order), index) for index, row in enumerate(rows))[1])
    return rows[winners.pop() if len(winners) == 1 else -1]


def _moment(text: str, order: tuple[int, int, int]) -> datetime:
    numbers = list(map(int, re.findall(r"\d+", text)))
    year, month, day = (numbers[index] for index in order)
    hour, minute, second = [*numbers[3:], 0, 0, 0][:3]
    if half := re.search(r"([ap])\.?m\b", text.casefold()):
        hour = hour % 12 + 12 * (half[1] == "p")
    if order[0] == 0 and year < 100:
        raise ValueError("a year that comes first has four digits")
    return datetime(year, month, day, hour, minute, second)


def read_lists(layout: Layout, rows: dict[str, list[Row]], mind_gaps: bool = False) -> dict[str, Tiers]:
    lists, repeats, gaps = {}, [], []
    for owner, own in rows.items():
        entries: list[Entry] = sorted((entry for row in own for entry in layout.entries(row)), key=itemgetter(1))
        best = {}
        for name, key in entries:
            if name in best:
                repeats.append(f"{owner} lists {name} again")
            else:
                best[name] = key
        if mind_gaps and layout.numbered and has_gap([key for _, key in entries]):
            gaps.append(owner)
        lists[owner] = tiers_of(best.items())
    warn_about("a repeated choice keeps its best place", repeats)
    warn_about("a gap in the choices is closed up", gaps)
    return lists
