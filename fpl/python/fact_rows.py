"""Plain values as rows of facts, checked against the sorts of an `extern pred`."""

from collections.abc import Callable, Mapping, Sequence, Set
from operator import itemgetter
from typing import Any

from fpl.base.diagnostics import closest, counted
from fpl.base.errors import SortError
from fpl.checks.names.scope import Scope
from fpl.core.shapes import Kind, kind_of
from fpl.core.sorts import AnySort, Predicate, Sort
from fpl.interpreter.rows import Cell, Row, cell_of
from fpl.python.places import Fault, kind_of_value, shown
from fpl.python.plain import arguments_reader

# What messages call the row that has this index.
Title = Callable[[int], str]

_CELL_TYPES = {Kind.STRING: str, Kind.INT: int}


class RowReader:
    """With `json`, values are what a JSON reader gives."""

    def __init__(self, predicate: Predicate, scope: Scope, json: bool = False) -> None:
        self._predicate, self._scope, self._json = predicate, scope, json
        self._names, self._width = predicate.argument_names, len(predicate.inputs)

    def rows(self, given: list[Any], title: Title) -> list[Row]:
        """One for each that is given. Raises `SortError` for the first that is bad, which is its `item`."""
        rows, errors = self._tuples(given, title)
        columns = [list(map(itemgetter(place), rows)) for place in range(self._width)]
        is_changed = False
        for place, sort in enumerate(self._predicate.inputs):
            if not _are_cells(columns[place], sort):
                try:
                    columns[place], is_changed = self._cells(columns[place], place, title), True
                except SortError as error:
                    errors.append(error)
        if errors:
            raise min(errors, key=lambda each: each.item)
        return list(zip(*columns, strict=True)) if is_changed else rows

    def _tuples(self, given: list[Any], title: Title) -> tuple[list[Row], list[SortError]]:
        """As far as they have the right shape, and the error of the next."""
        types = set(map(type, given))
        if self._width == 1 and types <= {str, int}:
            return list(zip(given)), []
        is_bare = self._width == 1 and list in types
        if types <= {tuple, list} and not is_bare and set(map(len, given)) == {self._width}:
            return list(map(tuple, given)) if list in types else given, []
        rows: list[Row] = []
        try:
            for row in given:
                rows.append(self._tuple(row))
        except Fault as fault:
            return rows, [_error(title(len(rows)), len(rows), str(fault))]
        return rows, []

    def _tuple(self, row: Any) -> Row:
        names, name = self._names, self._predicate.name
        if self._width == 1 and self._is_bare(row):
            return (row,)
        if isinstance(row, Mapping) and names:
            return tuple(map(self._field, [row] * self._width, names, self._predicate.inputs))
        if names and not isinstance(row, str) and _has_fields(row, names):
            return tuple(getattr(row, each) for each in names)
        if isinstance(row, Mapping):
            what = "an object" if self._json else kind_of_value(row)
            raise Fault(f"is {what}, but the arguments of `{name}` have no names")
        if isinstance(row, str | bytes | Set) or not (hasattr(row, "__len__") and hasattr(row, "__iter__")):
            forms = ("an array", "an object") if self._json else ("a tuple", "a dict")
            wanted = f"{forms[0]} of {counted(self._width, 'value')}" + f", or {forms[1]}" * bool(names)
            raise Fault(f"is {shown(row)}, but a fact of `{name}` is {wanted}")
        if len(values := tuple(row)) != self._width:
            raise Fault(f"has {counted(len(values), 'value')}, but `{name}` has {self._width}")
        return values

    def _is_bare(self, row: Any) -> bool:
        """Whether this is the one argument itself. Where it could be either, the sort decides."""
        (sort,) = self._predicate.inputs
        if kind_of(sort) is Kind.MAYBE and isinstance(sort, Sort):
            sort = sort.arguments[0]
        kind = kind_of(sort)
        if isinstance(row, Mapping):
            if kind is Kind.RECORD and isinstance(sort, Sort):
                fields = sort.family.constructors[0].field_names
                return not any(each in row and each not in fields for each in self._names)
            return kind is Kind.MAP or (kind is Kind.CHOICE and not any(each in row for each in self._names))
        if isinstance(row, tuple):
            return hasattr(row, "_fields") if kind is Kind.RECORD else len(row) != 1 and kind in _WITH_ITEMS
        if isinstance(row, list):
            return kind in _WITH_ITEMS and not (kind is Kind.TUPLE and len(row) == 1)
        if type(row) in (str, int) or kind is Kind.RECORD:
            return True
        is_row = isinstance(row, Sequence) and not isinstance(row, str | bytes) and kind not in _WITH_ITEMS
        return not (is_row or (self._names and kind in _CELL_TYPES and _has_fields(row, self._names)))

    def _field(self, row: Mapping[Any, Any], name: str, sort: AnySort) -> Any:
        if name in row:
            return row[name]
        if kind_of(sort) is Kind.MAYBE:
            return None
        near = closest(name, (each for each in row if isinstance(each, str) and each not in self._names))
        raise Fault(f"has no `{name}`" + (f"; is {near!r} meant for it?" if near else ""))

    def _cells(self, values: list[Any], place: int, title: Title) -> list[Cell]:
        sort = self._predicate.inputs[place]
        read = arguments_reader([sort], [""], self._scope, self._json)
        known: dict[str | int, Cell] = {}
        cells: list[Cell] = []
        try:
            for value in values:
                if type(value) is not str and type(value) is not int:
                    cells.append(cell_of(read([value])[0], sort))
                    continue
                if value not in known:
                    known[value] = cell_of(read([value])[0], sort)
                cells.append(known[value])
        except SortError as error:
            column = f"{self._names[place]} (column {place + 1})" if self._names else f"column {place + 1}"
            subject = f"{title(len(cells))} {column}" + (f", at {error.path}," if error.path else "")
            raise _error(subject, len(cells), error.fault, error.path) from error.__cause__
        return cells


_WITH_ITEMS = (Kind.LIST, Kind.SET, Kind.MAP, Kind.TUPLE)


def _has_fields(row: Any, names: Sequence[str]) -> bool:
    """A tuple's own `count` and `index` are no fields."""
    if isinstance(row, tuple | list):
        return set(names) <= set(getattr(row, "_fields", ()))
    return all(hasattr(row, each) for each in names)


def _are_cells(values: list[Any], sort: AnySort) -> bool:
    wanted = _CELL_TYPES.get(kind_of(sort))
    if not set(map(type, values)) <= {wanted}:
        return False
    try:
        if wanted is str:
            "".join(values).encode()
    except UnicodeEncodeError:  # a surrogate
        return False
    return True


def _error(subject: str, item: int, fault: str, path: str = "") -> SortError:
    error = SortError(f"{subject} {fault}" if path or not subject.endswith(":") else f"{subject} it {fault}")
    error.item, error.path, error.fault = item, path, fault
    return error
