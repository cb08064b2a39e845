"""Facts as the words that `runtime/store/facts.c` reads.

batches   the count of the words that follow, then each batch
batch     the number of its predicate, its kind, the count of columns, the count of rows, each column
column    INTEGERS, then each as a plain word
          TEXTS, a count of bytes, then each in UTF-8 with a zero after it, padded to whole words
          VALUES, then each in the binary form
"""

from array import array
from collections.abc import Iterator, Sequence
from enum import IntEnum
from operator import itemgetter
from struct import pack

from fpl.core.flat.program import Program
from fpl.core.sorts import Predicate
from fpl.interpreter.facts import Snapshot, written_rows
from fpl.interpreter.rows import Cell, Row, value_of
from fpl.native.codegen.accesses import fact_readers, store_functions
from fpl.native.codegen.words import Layout, is_big

_INTEGERS, _TEXTS, _VALUES = (pack("Q", each) for each in range(3))
_WORD_BYTES = 8
_BATCH_ROWS, _MESSAGE_BYTES = 4096, 1 << 17


class _Kind(IntEnum):
    ADDED = 0
    REMOVED = 1
    WRITTEN = 2
    NEVER_GIVEN = 3


def all_facts(program: Program, facts: Snapshot) -> bytes:
    """For native code that runs once."""
    if not store_functions(program):
        return b""
    return _counted(list(Feed(program, Layout(program)).batches(None, facts)))


class Feed:
    """Takes the native code of one program from one snapshot to another, or from none."""

    def __init__(self, program: Program, layout: Layout) -> None:
        self._layout, self._readers = layout, fact_readers(program)
        self._numbers = {each: number for number, each in enumerate(self._readers)}

    def messages(self, start: Snapshot | None, end: Snapshot) -> Iterator[bytes]:
        """The batches in runs of a moderate size. A change always has one, to drop the constants."""
        run: list[bytes] = []
        size = 0
        for batch in self.batches(start, end):
            if run and size + len(batch) > _MESSAGE_BYTES:
                yield _counted(run)
                run, size = [], 0
            run.append(batch)
            size += len(batch)
        if run or start:
            yield _counted(run)

    def batches(self, start: Snapshot | None, end: Snapshot) -> Iterator[bytes]:
        """`end` may be the earlier one: a run keeps the facts that it began with."""
        if start is None:
            with end.base.lock:
                start, given = end.base.now, end.base.relations
                present = {each: list(given[each].rows) for each in self._readers if each in given}
            for predicate, reader in self._readers.items():
                if written := reader.written_facts:
                    yield from self._batches(predicate, _Kind.WRITTEN, written_rows(written).rows)
                elif predicate in present:
                    yield from self._batches(predicate, _Kind.ADDED, present.pop(predicate))
        is_undoing = end.age < start.age
        for change in reversed(end.changes_until(start)) if is_undoing else start.changes_until(end):
            if change.predicate not in self._readers:
                continue
            if is_undoing and change.is_first:
                yield from self._batches(change.predicate, _Kind.NEVER_GIVEN, ())
            else:
                kind = _Kind.REMOVED if change.is_addition == is_undoing else _Kind.ADDED
                yield from self._batches(change.predicate, kind, change.rows)

    def _batches(self, predicate: Predicate, kind: _Kind, rows: Sequence[Row]) -> Iterator[bytes]:
        number, width = self._numbers[predicate], len(predicate.inputs)
        for first in range(0, len(rows) or 1, _BATCH_ROWS):
            part = rows[first : first + _BATCH_ROWS]
            columns = (self._column(list(map(itemgetter(each), part))) for each in range(width))
            yield b"".join([pack("4Q", number, kind, width, len(part)), *columns])

    def _column(self, cells: Sequence[Cell]) -> bytes:
        if not cells or (type(cells[0]) is int and not (is_big(min(cells)) or is_big(max(cells)))):
            return _INTEGERS + array("q", cells).tobytes()
        if type(cells[0]) is str and (text := "\0".join(cells).encode() + b"\0").count(0) == len(cells):
            return b"".join([_TEXTS, pack("Q", len(text)), text, bytes(-len(text) % _WORD_BYTES)])
        from fpl.pipeline.binary_values import encoded

        return b"".join([_VALUES, *(encoded(value_of(each), self._layout) for each in cells)])


def _counted(batches: Sequence[bytes]) -> bytes:
    return b"".join([pack("Q", sum(map(len, batches)) // _WORD_BYTES), *batches])
