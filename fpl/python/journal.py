"""What externs have given in one run. An engine that starts the run again is given the same from here."""

import sys
from collections.abc import Callable, Hashable, Sequence
from contextvars import ContextVar
from typing import Any

from fpl.base.limits import MEGABYTE, Limits
from fpl.python.terms import Term

_MOST_BYTES, _SHARE_OF_LIMIT, _ENTRY_BYTES, _PART_BYTES = 32 * MEGABYTE, 8, 400, 40


class Journal:
    """It has a bound on its size. Once it is not whole, the run must stay in the engine where it is."""

    def __init__(self, limits: Limits) -> None:
        self.results: dict[Hashable, list[Any]] = {}
        self.room = min(_MOST_BYTES, limits.megabytes * MEGABYTE // _SHARE_OF_LIMIT)

    @property
    def is_whole(self) -> bool:
        return self.room >= 0


class Reading:
    """One engine's way through a journal. Its nth call with some arguments is any other engine's nth."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._counts: dict[Hashable, int] = {}

    def result(self, function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
        journal = self._journal
        if not journal.is_whole:
            return function(*arguments)
        key = (function, *(each if type(each) in (int, str) else Term("", each) for each in arguments))
        results, count = journal.results.setdefault(key, []), self._counts.get(key, 0)
        self._counts[key] = count + 1
        if count < len(results):
            return results[count]
        results.append(result := function(*arguments))
        journal.room -= _ENTRY_BYTES + _bytes_of([*arguments, result], journal.room)
        return result


# That of the interpreter's run in this thread, if it may move.
current_reading: ContextVar[Reading | None] = ContextVar("reading", default=None)


def _bytes_of(pending: list[Any], most: int) -> int:
    """Roughly, and counted only until they pass `most`."""
    size = 0
    while pending and size <= most:
        value = pending.pop()
        size += sys.getsizeof(value, _PART_BYTES)
        if isinstance(value, list | tuple | set | dict):
            pending += value.items() if isinstance(value, dict) else value
        elif type(value) is Term:
            pending += value._parts
    return size
