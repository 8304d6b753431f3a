"""Limits that follow from the table of courses: clashes, sections and semesters."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from combinatorial.errors import quoted, warn_about
from ipmodels.formats.draft import Record
from ipmodels.formats.names import is_blank, loose
from ipmodels.formats.sheet import Row, key_of
from ipmodels.formats.tables.table import Table

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_DAY = re.compile(
    r"(mondays?|mon|mo|m)|(tuesdays?|tues|tue|tu|t(?!h))|(wednesdays?|weds|wed|we|w)|(thursdays?|thurs|thur|thu|th|r)"
    r"|(fridays?|fri|fr|f)|(saturdays?|sat|sa|s(?!u))|(sundays?|sun|su|u)|and|[\s,;/&+.]"
)
_CLOCK = re.compile(r"(\d{1,2})(?:[:.h]?(\d\d)(?::00)?|h)?\s*(?:([ap])\.?m?\.?)?")
_TIME = r"\d[\d:.h]*\s*(?:[ap]\.?m\b\.?)?"
_MEETING = re.compile(rf"([^\d]{{1,80}})({_TIME})\s*(?:-|–|—|to)\s*({_TIME})[\s,;]*")
_ALL_YEAR = ("", "both", "all", "year", "fullyear", "allyear", "yearlong")

Meeting = tuple[str, int, int]
"""A day or a slot's label, and the first minute and the one after the last."""


def _days(text: str) -> list[str]:
    if _DAY.sub("", text.casefold()) or not text.strip():
        raise ValueError(f'{quoted(text.strip())} is not a list of days, such as "Mon, Wed" or "MWF"')
    return [DAYS[found.lastindex - 1] for found in _DAY.finditer(text.casefold()) if found.lastindex]


def _minute(text: str, half: str | None = None) -> int:
    found = _CLOCK.fullmatch(text.strip().casefold())
    if found is None or int(found[1]) > 24 or int(found[2] or 0) > 59:
        raise ValueError(f'{quoted(text)} is not a time, such as "14:30" or "2:30 pm"')
    hour, half = int(found[1]), found[3] or half
    if half is None and hour < 7 and not found[1].startswith("0"):
        raise ValueError(f"{quoted(text.strip())} could be morning or afternoon. Add am or pm, or use 24 hours.")
    return (hour % 12 + 12 * (half == "p") if half and hour <= 12 else hour) * 60 + int(found[2] or 0)


def _span(start: str, end: str) -> tuple[int, int]:
    last, half = _minute(end), re.search("[ap]", end.casefold())
    first = _minute(start, half[0] if half else None)
    first = _minute(start, "a") if first >= last and half else first
    if first >= last:
        raise ValueError(f"it ends at {end.strip()}, which is not after it starts at {start.strip()}")
    return first, last


def _written_meetings(text: str) -> list[Meeting]:
    """From "Mon 9:00-10:30; Wed 14:00-15:00", or else from labels, which clash only with themselves."""
    if _MEETING.sub("", text.casefold()) or any(_DAY.sub("", days) for days, _, _ in _MEETING.findall(text.casefold())):
        return [(f"slot {label.strip()}", 0, 1) for label in re.split("[,;]", text) if label.strip()]
    return [(day, *_span(start, end)) for days, start, end in _MEETING.findall(text.casefold()) for day in _days(days)]


class Timetable:
    def __init__(self, table: Table, rows: Mapping[str, Row]) -> None:
        self.table, self.rows = table, rows
        column = table.take("semester")
        self.semesters: dict[str, list[str]] = {}
        """The courses that name each semester. One that names none runs all year."""
        spelling: dict[str, str] = {}
        for course, row in rows.items():
            for name in re.split(r"\s*(?:[,;&+]|\band\b)\s*", row.cell(column)):
                if key_of(name) not in _ALL_YEAR:
                    self.semesters.setdefault(spelling.setdefault(loose(name), name), []).append(course)

    def semester_limits(self, credits: object) -> list[Record]:
        if not self.semesters:
            self.table.lacks("semester")
        return [{"courses": own, "max_credits": credits, "name": f"semester {s}"} for s, own in self.semesters.items()]

    def _meetings(self) -> Iterator[tuple[str, Meeting]]:
        table, untimed = self.table, []
        slot, days, time = (table.take(role, as_="clashes") for role in ("slot", "days", "time"))
        start, end = (None if days is None else table.take(role, as_="clashes") for role in ("start", "end"))
        if days is not None and time is None and start is None:
            slot, time = None, slot
        for course, row in self.rows.items():
            cells = (row.cell(column) for column in (slot, days, time, start, end))
            label, day, span, first, last = ("" if is_blank(c) or key_of(c) in ("tba", "tbd") else c for c in cells)
            try:
                meetings = _written_meetings(label) + _written_meetings(span * (days is None))
                if day and first and last:
                    meetings += [(each, *_span(first, last)) for each in _days(day)]
                elif day and re.search(r"\d.*(-|–|—|to).*\d", span):
                    meetings += [(each, *_span(*re.split("-|–|—|to", span, maxsplit=1))) for each in _days(day)]
                elif day and (span or (first and end is None) or (time is None and start is None)):
                    meetings += [(f"{each} {span or first}".strip(), 0, 1) for each in _days(day)]
                elif days is not None and (day or span or first or last):
                    raise ValueError("a meeting needs its days, its start and its end")
            except ValueError as error:
                table.fault(row, None, str(error))
                continue
            untimed += [course] * (not meetings)
            yield from ((course, meeting) for meeting in meetings)
        if (slot, days, time) != (None, None, None):
            warn_about("a course with no time clashes with nothing", untimed)

    def clashes(self) -> list[Record]:
        """A limit of one course for each largest set that meets at one moment."""
        by_day, spelling = defaultdict(list), dict[str, str]()
        for course, (day, start, end) in self._meetings():
            by_day[spelling.setdefault(loose(day), day)].append((start, end, course))
        all_year = self.rows.keys() - {course for own in self.semesters.values() for course in own}
        limits: dict[frozenset[str], Record] = {}
        for semester, own in self.semesters.items() or [("", [])]:
            running = all_year.union(own)
            for day, every in by_day.items():
                meetings = [(start, end, course) for start, end, course in every if course in running]
                starts = sorted({start for start, _, _ in meetings})
                for now, following in zip(starts, [*starts[1:], 24 * 60 + 60]):
                    on = {course: end for start, end, course in meetings if start <= now < end}
                    if len(on) > 1 and min(on.values()) <= following:
                        name = f"{day} {now // 60:02}:{now % 60:02}" if day in DAYS and max(on.values()) > 1 else day
                        name += f", semester {semester}" * bool(semester)
                        limits.setdefault(frozenset(on), {"courses": list(on), "max_courses": 1, "name": name})
        return list(limits.values())
