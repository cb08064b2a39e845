"""Facts from a file, each with its line."""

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


def rows_of_file(path: str, predicate: Predicate, scope: Scope) -> dict[Row, Origin]:
    """A row that is there twice has its first line. Raises `SortError` for the first bad row."""
    lines: list[int] = []
    values: list[Any] = []
    fault: DataError | None = None
    with open_data(path) as file:
        try:
            for batch in read_rows(
                pieces(file, path), path, predicate.inputs, predicate.argument_names or None
            ):
                lines += batch.lines
                values += batch.values
                if DataError in (types := list(map(type, batch.values))):
                    del values[len(values) - len(types) + types.index(DataError) :]
                    raise batch.values[types.index(DataError)]
        except DataError as error:
            fault = error
    rows = RowReader(predicate, scope).rows(values, lambda index: f"{path}:{lines[index]}:")
    if fault:
        raise SortError(str(fault))
    found: dict[Row, Origin] = dict.fromkeys(rows)
    found.update(zip(reversed(rows), zip(repeat(path), reversed(lines)), strict=False))
    return found
