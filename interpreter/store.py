"""The interpreter's side of the store that `core/flat/store.py` describes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise, starmap
from typing import Any, assert_never
from weakref import WeakKeyDictionary

from fpl.core.builtins import CONS, FALSE, INT, NIL, TRUE
from fpl.core.flat.store import Access, StoreFunction, Table
from fpl.core.sorts import Constructor, sort_shape
from fpl.interpreter.closures import EVALUATED, FAIL, Closure, Step, Value, settled
from fpl.interpreter.externs import force_inputs
from fpl.interpreter.facts import FactBase, Snapshot, written_rows
from fpl.interpreter.rows import Cell, cell_of, key_of, value_of

# An `INT` itself, or else the `key_of` a value.
Key = Any
Row = tuple[tuple[Key, ...], Sequence[Value]]


class _Relation:
    """`rows` are in the order of their arrival, and the first `taken` of them have been taken."""

    def __init__(self) -> None:
        self.keys: set[tuple[Key, ...]] = set()
        self.rows: list[Row] = []
        self.taken = 0
        # By the known columns: how many rows are in the index, and the index.
        self._indexes: dict[tuple[int, ...], tuple[int, dict[tuple[Key, ...], list[Row]]]] = {}
        self.answers: dict[tuple[Key, ...], Value] = {}

    def matching(self, known: tuple[int, ...], keys: tuple[Key, ...]) -> list[Row]:
        count, index = self._indexes.get(known) or (0, {})
        for row in self.rows[count : self.taken]:
            index.setdefault(tuple(row[0][each] for each in known), []).append(row)
        self._indexes[known] = self.taken, index
        return index.get(keys, [])


class _Filling(Constructor):
    """A table's relations. It passes for a constructor, so that the table can be a value."""

    def __init__(self, table: Table) -> None:
        super().__init__("table", (), INT, 0)
        self.relations = [_Relation() for _ in table.widths]
        # The key of each compound value in a row, by the value's identity, so that it is not walked again.
        self.known_keys: dict[int, Key] = {}


class Store:
    """For one machine at a time. A table leaves it while it is filled, so none is seen half full."""

    def __init__(self) -> None:
        self.tables: WeakKeyDictionary[Table, _Filling] = WeakKeyDictionary()
        self.facts: Snapshot | None = None  # as they were when they were first needed

    def advance(self, closure: Closure, step: Step) -> Closure | None:
        """Take the step of a `StoreFunction`."""
        function, arity = step.origin.operation, step.origin.arity
        assert isinstance(function, StoreFunction)
        handle = settled(closure[1])
        if type(handle) is list:
            return handle
        known_keys = handle[0].known_keys if type(handle) is tuple else {}
        values = [settled(each) for each in closure[2 : arity + 1]]
        if not all(type(each) is int or id(each) in known_keys for each in values):
            is_ready, needed = force_inputs(closure, arity, known_keys)
            if not is_ready:
                return needed
            values = [settled(each) for each in closure[2 : arity + 1]]
        if function.table is None:
            rows = self._facts_of(function, step.data, values)
            if rows is None:
                closure[0] = Step(FAIL, origin=step.origin, data=function.lack_of_facts)
            else:
                closure[:] = EVALUATED, _list_of(rows, function, value_of)
        elif function.access is Access.OPEN:
            closure[:] = EVALUATED, (self.tables.pop(function.table, None) or _Filling(function.table),)
        elif (result := self._result(function, function.table, handle[0], values)) is None:
            closure[0] = Step(FAIL, origin=step.origin, data="functions cannot be compared")
        else:
            closure[:] = EVALUATED, result
        return None

    def _facts_of(
        self, function: StoreFunction, base: FactBase, values: list[Value]
    ) -> Sequence[Sequence[Cell]] | None:
        sorts = function.predicate.inputs
        key = tuple(cell_of(each, sorts[place]) for each, place in zip(values, function.known, strict=True))
        if function.written_facts:
            return written_rows(function.written_facts).matching(function.known, key)
        self.facts = self.facts or base.now
        return self.facts.matching(function.predicate, function.known, key)

    def _result(
        self, function: StoreFunction, table: Table, handle: _Filling, values: list[Value]
    ) -> Value | None:
        """`None` for answers that have no order."""
        relation, known_keys = handle.relations[function.relation], handle.known_keys
        values = values[function.access is Access.ANSWERS :]
        keys = tuple(
            [each if type(each) is int else known_keys.get(id(each)) or key_of(each) for each in values]
        )
        match function.access:
            case Access.ADD:
                if keys not in relation.keys:
                    relation.keys.add(keys)
                    relation.rows.append((keys, values))
                    known_keys.update(
                        (id(each), key) for each, key in zip(values, keys, strict=True) if each is not key
                    )
                return (FALSE,)
            case Access.TAKE:
                waiting = relation.rows[relation.taken : relation.taken + 1]
                relation.taken += len(waiting)
                return _list_of([row for _, row in waiting], function)
            case Access.SEEN:
                return _list_of([row for _, row in relation.matching(function.known, keys)], function)
            case Access.ANSWERS:
                if keys not in relation.answers:
                    rows = sorted(relation.matching(function.known, keys), key=lambda each: each[0])
                    is_polymorphic = str in map(type, sort_shape(function.predicate.inputs))
                    if is_polymorphic and any(starmap(_differ_in_functions, pairwise(rows))):
                        return None
                    relation.answers[keys] = _list_of([row for _, row in rows], function)
                self.tables[table] = handle
                return relation.answers[keys]
            case Access.OPEN | Access.FACTS:
                raise AssertionError("it has no relation")
        assert_never(function.access)


def _differ_in_functions(first: Row, second: Row) -> bool:
    """Whether comparing the first column in which they differ comes to a function."""
    left, right = next(pair for pair in zip(first[0], second[0], strict=True) if pair[0] != pair[1])
    if type(left) is not tuple:
        return False
    # In a key, a constructor comes just after its rank.
    end = next(place for place, part in enumerate(left) if part != right[place]) + 2
    return any(type(part) is Constructor and part.code for part in left[:end])


def _list_of(
    rows: Sequence[Sequence[Any]], function: StoreFunction, value: Callable[[Any], Value] = settled
) -> Value:
    """The columns that are not known, of each row."""
    wanted = [each for each in range(function.width) if each not in function.known]
    whole: Value = (NIL,)
    for row in reversed(rows):
        columns = [value(row[each]) for each in wanted]
        item = columns[0] if len(wanted) == 1 else (function.columns or TRUE, *columns)
        whole = (CONS, item, whole)
    return whole
