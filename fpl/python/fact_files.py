"""Facts from a file, each with its line."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any

from fpl.base.errors import SortError
from fpl.checks.names.scope import Scope
from fpl.core.sorts import Predicate
from fpl.data.records import DataError
from fpl.data.tables import read_rows
from fpl.data.text import open_data, pieces
from fpl.interpreter.facts import Origin
from fpl.interpreter.rows import Row
from fpl.python.fact_rows import RowReader


class FactFile:
    """It can be read for several predicates, even if it is a pipe."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._piped: list[str] | None = None

    def rows(self, predicate: Predicate, scope: Scope) -> dict[Row, Origin]:
        """A row that is there twice has its first line. Raises `SortError` for the first bad row."""
        path, fault = self.path, None
        lines: list[int] = []
        values: list[Any] = []
        try:
            for batch in read_rows(self._texts(), path, predicate.inputs, predicate.argument_names or None):
                types = [*map(type, batch.values), DataError]
                good = types.index(DataError)
                lines += batch.lines[:good]
                values += batch.values[:good]
                if good < len(batch.values):
                    raise batch.values[good]
        except DataError as error:
            fault = SortError(str(error))
            fault.item, fault.fault = len(values), error.problem
        rows = RowReader(predicate, scope).rows(values, lambda index: f"{path}:{lines[index]}:")
        if fault:
            raise fault
        return dict(zip(reversed(rows), zip(repeat(path), reversed(lines)), strict=True))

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
