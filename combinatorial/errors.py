"""What is raised or warned when input is wrong, or when our own answer is."""

import difflib
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from combinatorial.keywords import for_caller

T = TypeVar("T")

FAULTS_SHOWN = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input.

    `subject` is (role, id, field, value), cut short where the rest does not apply. A reader
    uses it to replace `place` with a row and column of its file.
    """

    place: str
    cause: str
    subject: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class InputError(ValueError):
    """Bad input or usage. `faults` holds everything that was found wrong."""

    def __init__(self, *faults: Fault | str) -> None:
        super().__init__(*faults)
        self.faults = tuple(Fault("", fault) if isinstance(fault, str) else fault for fault in faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:FAULTS_SHOWN]]
        if len(self.faults) > FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - FAULTS_SHOWN} more")
        return for_caller("\n".join(lines))


class InputWarning(UserWarning):
    """The input was usable, by a rule that its author should know was applied."""

    def __str__(self) -> str:
        return for_caller(super().__str__())


class VerificationError(RuntimeError):
    """An answer of ours failed its independent check. This is a bug, never a result."""


def quoted(value: object) -> str:
    """A user's value as a message shows it: in quotes if it is text, and never very long."""
    text = str(value)
    text = text if len(text) <= 80 else text[:77] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def some(names: Sequence[str], shown: int = 5) -> str:
    """The first few of a list, and how many more there are."""
    rest = f" and {len(names) - shown} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + rest


def warn_about(rule: str, cases: Sequence[str]) -> None:
    """One warning for all the cases to which a rule was applied, if there are any."""
    if cases:
        warnings.warn(f"{rule}: {some(cases)}", InputWarning, stacklevel=2)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or nothing if none is close."""
    folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(name[:200].casefold(), folded, n=1)
    return f" Did you mean {quoted(folded[close[0]])}?" if close else ""


def no_such(what: str, name: object, known: Collection[str]) -> str:
    """The cause for a reference to something that does not exist."""
    return f"there is no {what} {quoted(name)}.{did_you_mean(str(name), known)}"


def choose(what: str, name: str, table: Mapping[str, T]) -> T:
    """Look an option up in its table, or say which ones there are."""
    if not isinstance(name, str) or name not in table:
        raise InputError(f"{no_such(what, name, table)} Choose from: {', '.join(table)}.")
    return table[name]
