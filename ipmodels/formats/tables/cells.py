"""What a column's cells look like, whatever its header says."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from ipmodels.formats.tables.dates import readings

MOST = 0.6
"""The share of a column's cells that must fit a reading. The rest are faults to report."""

_NUMBER = re.compile(r"'?[-+−]?\d+([.,]\d+)?([eE][-+]?\d+)?")
_ADDRESS = re.compile(r"[^\s@]+@[^\s@]+")


def share(fits: Callable[[str], object], cells: Sequence[str]) -> float:
    return sum(count for cell, count in Counter(cells).items() if fits(cell)) / max(len(cells), 1)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def are_numbers(cells: Sequence[str]) -> bool:
    return share(is_number, cells) >= MOST


def are_addresses(cells: Sequence[str]) -> bool:
    return share(_ADDRESS.fullmatch, cells) >= MOST


def are_times(cells: Sequence[str]) -> bool:
    """Whether they are dates with a time of day, as a form stamps on its answers."""
    return share(lambda cell: ":" in cell and readings([cell])[0][0], cells[:20]) >= MOST
