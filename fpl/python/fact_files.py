"""Facts from a file, each with its line."""

import warnings
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from fpl.base.errors import SortError
from fpl.checks.names.scope import Scope
from fpl.core.sorts import Predicate
from fpl.data.inputs import read_facts
from fpl.data.records import DataError
from fpl.data.tables import Warn
from fpl.data.text import open_data, pieces
from fpl.interpreter.facts import Origin
from fpl.interpreter.rows import Row
from fpl.python.fact_rows import RowReader


class FactFile:
    """It can be read for several predicates, even if it is a pipe."""

    def __init__(self, path: str, warn: Warn | None = None) -> None:
        self.path, self._warn = path, warn or _python_warning
        self._piped: list[str] | None = None

    def rows(self, predicate: Predicate, scope: Scope) -> dict[Row, Origin]:
        """A row that is there twice has its first line. Raises `SortError` for the first bad row."""
        path, names, fault = self.path, predicate.argument_names, None
        lines: list[int] = []
        values: list[Any] = []
        is_csv = is_array = False
        try:
            is_csv, batches = read_facts(self._texts(), path, predicate.inputs, names, self._warn)
            for batch in batches:
                good, is_array = [*map(type, batch.values), DataError].index(DataError), batch.first > 0
                lines += batch.lines[:good]
                values += batch.values[:good]
                if good < len(batch.values):
                    raise batch.values[good]
        except DataError as error:
            may_be_header = is_csv and not (names or values) and error.problem.startswith("column")
            hint = f"; the file can have a header only if `{predicate.name}` names its arguments"
            fault = SortError(f"{error}{hint * may_be_header}")
            fault.item, fault.fault = len(values), error.problem

        def title(index: int) -> str:
            return f"{path}:{lines[index]}:" + f" item {index + 1}:" * is_array

        rows = RowReader(predicate, scope, json=True).rows(values, title)
        if fault:
            raise fault
        if is_csv:
            self._doubt(predicate, rows, lines)
        return dict(zip(reversed(rows), zip(repeat(path), reversed(lines)), strict=True))

    def _doubt(self, predicate: Predicate, rows: list[Row], lines: list[int]) -> None:
        """In CSV, an empty cell of text is more often a gap, or a title above the rows, than a value."""
        names = predicate.argument_names
        if names and not rows and not "".join(self._texts()).strip():
            self._warn(DataError(self.path, 1, "the file has no rows, and no header either"))
        for line, row in zip(lines, rows, strict=True):
            if "" in row:
                place = row.index("")
                column = f"{names[place]} (column {place + 1})" if names else f"column {place + 1}"
                return self._warn(DataError(self.path, line, f'{column} is empty, and is read as ""'))

    def _texts(self) -> Iterator[str]:
        if self._piped is not None:
            yield from self._piped
            return
        with open_data(self.path) as file:
            if file.seekable():
                yield from pieces(file, self.path)
                return
            texts = []
            for text in pieces(file, self.path):
                texts.append(text)
                yield text
            self._piped = texts


def _python_warning(warning: DataError) -> None:
    warnings.warn(str(warning), stacklevel=1)
