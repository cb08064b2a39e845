"""What every reader gives: batches of values with their lines, and errors that have a place."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from fpl.base.errors import FplError
from fpl.base.limits import MEGABYTE

# In characters.
LARGEST_RECORD = 64 * MEGABYTE
DEEPEST_JSON = 500
TOO_LARGE = f"the record is larger than the limit of {LARGEST_RECORD // MEGABYTE} MB"
_LONGEST_SHOWN = 40


class DataError(FplError):
    """A data file is wrong. `name` is the file's, and `problem` starts with the field, if one is at fault."""

    def __init__(self, name: str, line: int, problem: str) -> None:
        super().__init__(name, line, problem)
        self.name, self.line, self.problem = name, line, problem

    def __str__(self) -> str:
        return f"{self.name}:{self.line}: {self.problem}"


class Unreadable(Exception):
    """What is wrong with a piece of text whose place is not known here."""


class Batch(NamedTuple):
    """Records, and the line on which each starts. A bad record has a `DataError` in place of its value.

    A reader raises that error only where it cannot go on, and after it has given all earlier records.
    """

    lines: Sequence[int]
    values: list[Any]
    first: int = 0  # in a JSON array, whose items may share a line: the number of the first, from 1


def one_by_one(batches: Iterable[Batch]) -> Iterator[tuple[int, Any]]:
    """Each line and value, up to the first bad record, whose error is raised."""
    for batch in batches:
        for record in zip(batch.lines, batch.values, strict=True):
            if type(record[1]) is DataError:
                raise record[1]
            yield record


def shown(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "...")
