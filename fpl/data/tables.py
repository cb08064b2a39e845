"""Reads CSV as people save it, a batch of rows at a time. `docs/data.md` has the rules."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, repeat
from typing import Any

from fpl.base.diagnostics import counted
from fpl.base.limits import MEGABYTE
from fpl.core.shapes import Kind, kind_of
from fpl.core.sorts import UNSORTED, AnySort
from fpl.data import headers, margins
from fpl.data.cells import CellReader, Habits, Setting
from fpl.data.columns import Column, column_of, positions
from fpl.data.csv_rows import Rows, Splitter
from fpl.data.records import Batch, DataError, shown
from fpl.data.text import Block, blocks

_SEPARATORS = ("\t", ";", ",", "|")
_NO_SEPARATOR = "\r"  # no text has one
_DECLARED = re.compile(r'"?sep=([^"\n])"?[,;\t ]*(?=\n|\Z)', re.IGNORECASE)
_ROWS_SEARCHED = 100
_LOOK_AHEAD = 4 * MEGABYTE

Warn = Callable[[DataError], None]


def read_rows(
    texts: Iterable[str],
    name: str,
    sorts: Sequence[AnySort],
    names: Sequence[str] | None,
    habits: Habits | None = None,
    warn: Warn | None = None,
) -> Iterator[Batch]:
    """Each row of `text.pieces` as a tuple, with a value of each sort. Without `names` there is no header.

    A cell that holds JSON is only parsed: converting the row checks its parts.
    """
    titles = positions(len(sorts)) if names is None else names
    parts = tuple(column_of(sort, (title,)) for title, sort in zip(titles, sorts, strict=True))
    whole = Column((), UNSORTED, parts=parts)
    return _Table(name, whole, names is not None, habits, warn).batches(blocks(texts, name))


def read_values(
    texts: Iterable[str], name: str, sort: AnySort, habits: Habits | None = None, warn: Warn | None = None
) -> Iterator[Batch]:
    """As `read_rows`, with one value for each row. Only a record has a header."""
    whole = column_of(sort)
    return _Table(name, whole, whole.is_record, habits, warn).batches(blocks(texts, name))


class _Table:
    def __init__(
        self, name: str, whole: Column, has_header: bool, habits: Habits | None, warn: Warn | None
    ) -> None:
        self.name, self.whole, self.has_header, self.habits, self.warn = name, whole, has_header, habits, warn
        self.titles: list[str] = []
        self.places: dict[headers.Path, int] = {}
        self.readers: dict[headers.Path, CellReader] = {}
        self.width = self.least_width = self.first_width = 0
        self.source: Iterator[Rows] = iter(())
        # Rows that the readers have observed, each with its cells by column, and the error that follows them.
        self.ahead: deque[tuple[Rows, list[Sequence[str]]]] = deque()
        self.ending: DataError | None = None

    def batches(self, source: Iterator[Block]) -> Iterator[Batch]:
        head, source = _head(source)
        separators: Sequence[str] = _SEPARATORS
        if head and (declared := _DECLARED.match(head[0].text)):
            separators, head[0] = declared[1], Block(1, head[0].text[declared.end() :])
        samples = {each: _sample(head, each) for each in separators}
        separator, skipped = self.find_header(samples) if self.has_header else self.find_separator(samples)
        setting = Setting(separator, self.habits, [], self.look_ahead)
        self.prepare(self.whole, setting, False)
        self.source = _without(skipped, Splitter(separator).rows(chain(head, source), self.name))
        is_first = True
        while self.ahead or self.look_ahead():
            rows, columns = self.ahead.popleft()
            values, faults = self.assemble(self.whole, columns)
            batch = Batch(rows.lines, list(values))
            for index, problem in (faults | rows.faults).items():
                batch.values[index] = DataError(self.name, rows.lines[index], problem)
            yield self.without_margins(batch, rows, is_first)
            is_first = False
        if self.ending:
            raise self.ending

    def without_margins(self, batch: Batch, rows: Rows, is_first: bool) -> Batch:
        """A row of units or of totals is left out only if it is no record, and only with a warning."""
        if not self.warn:
            return batch
        start, end = 0, len(batch.values)
        if (
            is_first
            and self.has_header
            and type(batch.values[0]) is DataError
            and margins.are_units(rows.cells[0])
        ):
            self.warn(DataError(self.name, batch.lines[0], "this row holds units, and is left out"))
            start = 1
        is_judged = self.has_header or type(batch.values[-1]) is not DataError
        if is_judged and margins.are_totals(rows.cells[-1]) and not (self.ahead or self.look_ahead()):
            end -= type(batch.values[-1]) is DataError
            fate = "is left out" if end < len(batch.values) else "is read as a record"
            self.warn(DataError(self.name, batch.lines[-1], f"this row seems to hold totals, and {fate}"))
        return Batch(batch.lines[start:end], batch.values[start:end])

    def find_header(self, samples: dict[str, list[tuple[int, list[str]]]]) -> tuple[str, int]:
        """The separator, and how many rows come before the data. The header names the most columns."""
        found = [
            (headers.by_title(self.whole, titles), index, line, titles, separator)
            for separator, sample in samples.items()
            for index, (line, titles) in enumerate(sample)
        ]
        if not found:
            return ",", 0
        header, index, line, self.titles, separator = min(
            found, key=lambda each: (-len(each[0].places), each[2], -len(each[3]))
        )
        if problem := headers.problem(header, self.titles):
            raise DataError(self.name, line, problem)
        for column in header.missing:
            if self.warn and (near := headers.near_miss(column, header, self.titles)):
                problem = f"the header has no column for `{column.title}`; is {shown(near)} meant for it?"
                self.warn(DataError(self.name, line, problem))
        self.places, self.width = header.places, len(self.titles)
        return separator if self.width > 1 else _NO_SEPARATOR, index + 1

    def find_separator(self, samples: dict[str, list[tuple[int, list[str]]]]) -> tuple[str, int]:
        """The one that gives the most rows their number of cells. A lone number may have a decimal comma."""
        self.places = headers.by_position(self.whole).places
        self.width = len(self.places)

        def fit(separator: str) -> tuple[int, int]:
            widths = [len(cells) for _, cells in samples[separator]]
            if self.width == 1:
                is_number = kind_of(next(self.whole.leaves()).sort) in (Kind.DECIMAL, Kind.INT)
                return -(is_number and separator == ","), sum(widths)
            return widths.count(self.width), sum(widths)

        return max(samples, key=fit), 0

    def prepare(self, column: Column, setting: Setting, is_optional: bool) -> None:
        is_optional = is_optional or column.is_optional
        if column.path in self.places:
            self.readers[column.path] = CellReader(column, setting)
            if not is_optional:
                self.least_width = max(self.least_width, self.places[column.path] + 1)
        else:
            for part in column.parts:
                self.prepare(part, setting, is_optional)

    def look_ahead(self) -> bool:
        if self.ending or sum(rows.size for rows, _ in self.ahead) > _LOOK_AHEAD:
            return False
        try:
            rows = next(filter(lambda each: each.cells, map(self.regular, self.source)), None)
        except DataError as error:
            rows, self.ending = None, error
        if rows is None:
            return False
        columns: list[Sequence[str]] = list(zip(*rows.cells, strict=True))
        for path, reader in self.readers.items():
            reader.observe(columns[self.places[path]])
        self.ahead.append((rows, columns))
        return True

    def regular(self, rows: Rows) -> Rows:
        """All of one width, and without the repeats of the header that joined files have."""
        self.first_width = self.first_width or (len(rows.cells[0]) if rows.cells else 0)
        if set(map(len, rows.cells)) == {self.width} and self.titles not in rows.cells:
            return rows
        lines: list[int] = []
        kept = Rows(lines, [], {}, rows.size)
        for index, cells in enumerate(rows.cells):
            if cells != self.titles:
                if fault := rows.faults.get(index) or self.misfit(cells):
                    kept.faults[len(lines)], cells = fault, []
                lines.append(rows.lines[index])
                kept.cells.append((cells + [""] * self.width)[: self.width])
        return kept

    def misfit(self, cells: list[str]) -> str | None:
        """A separator within a cell shifts the rest. So even spare empty cells must be the file's habit."""
        count = len(cells)
        if self.least_width <= count <= self.width:
            return None
        if count > self.width and count == self.first_width and not any(cells[self.width :]):
            return None
        wanted = f"the header has {self.width}" if self.has_header else f"it should have {self.width}"
        advice = "; a cell that holds the separator needs quotes" if count > self.width else ""
        return f"the row has {counted(count, 'cell')}, but {wanted}{advice}"

    def assemble(self, column: Column, cells: list[Sequence[str]]) -> tuple[Iterable[Any], dict[int, str]]:
        """The column's value in each row, and what is wrong in some."""
        if reader := self.readers.get(column.path):
            place = self.places[column.path]
            read, faults = reader.read_all(cells[place])
            subject = f"{column.title} (column {place + 1})" if self.has_header else f"column {place + 1}"
            return read, {index: f"{subject} {each}" for index, each in faults.items()}
        within = [cells[at] for path, at in self.places.items() if path[: len(column.path)] == column.path]
        if not within and (column.is_optional or not column.parts):
            return [None] * len(cells[0]), {}
        parts = [self.assemble(part, cells) for part in column.parts]
        faults = {index: each for _, some in reversed(parts) for index, each in some.items()}
        values: Iterable[Any] = zip(*(each for each, _ in parts), strict=True)
        if column.is_record:
            values = map(dict, map(zip, repeat([part.path[-1] for part in column.parts]), values))
        if column.is_optional:
            are_given = list(map(any, zip(*within, strict=True)))
            values = [each if is_given else None for each, is_given in zip(values, are_given, strict=True)]
            faults = {index: each for index, each in faults.items() if are_given[index]}
        return values, faults


def _head(source: Iterator[Block]) -> tuple[list[Block], Iterator[Block]]:
    """The blocks in which to look for the header, and the rest. An error in reading waits for its turn."""

    def failing(error: DataError) -> Iterator[Block]:
        yield from ()
        raise error

    head: list[Block] = []
    try:
        for block in source:
            head.append(block)
            if block.line + block.text.count("\n") > _ROWS_SEARCHED:
                break
    except DataError as error:
        if not head:
            raise
        return head, failing(error)
    return head, source


def _sample(head: list[Block], separator: str) -> list[tuple[int, list[str]]]:
    sample: list[tuple[int, list[str]]] = []
    with suppress(DataError):
        for rows in Splitter(separator).rows(head, ""):
            sample += islice(zip(rows.lines, rows.cells, strict=True), _ROWS_SEARCHED - len(sample))
    return sample


def _without(count: int, source: Iterator[Rows]) -> Iterator[Rows]:
    for rows in source:
        yield rows.after(count) if count else rows
        count = max(0, count - len(rows.cells))
