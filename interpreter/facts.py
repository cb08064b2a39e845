"""The facts of a loaded program. Both engines take them from here.

A change costs about as much as its rows. A run holds a `Snapshot`, and sees no change that comes after it.
"""

from __future__ import annotations

from _thread import RLock
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile
from operator import itemgetter
from typing import NamedTuple
from weakref import WeakKeyDictionary

from fpl.core.flat.store import WrittenFacts
from fpl.core.sorts import Predicate
from fpl.interpreter.rows import Row, written_cell

# Where a fact came from: a file's name and the line in it.
Origin = tuple[str, int] | None


class Change(NamedTuple):
    """Rows that were new and have been added, or were there and have been removed, and what came of that."""

    predicate: Predicate
    rows: Sequence[Row]
    is_addition: bool
    is_first: bool
    after: Snapshot


class Snapshot:
    """It leads to all later changes, so those that no snapshot is behind are forgotten.

    `age` counts the changes before it, and their rows.
    """

    def __init__(self, base: FactBase, age: int = 0) -> None:
        self.base, self.age = base, age
        self.change: Change | None = None

    def changes(self) -> Iterator[Change]:
        change = self.change
        while change:
            yield change
            change = change.after.change

    def changes_until(self, later: Snapshot) -> list[Change]:
        return list(takewhile(lambda each: each.after.age <= later.age, self.changes()))

    def matching(self, predicate: Predicate, known: tuple[int, ...], key: Row) -> list[Row] | None:
        """The rows with these cells in the `known` columns, rising. `None` if it had been given no facts."""
        with self.base.lock:
            if predicate not in self.base.relations:
                return None
            rows = set(self.base.relations[predicate].matching(known, key))
            changes = [each for each in self.changes() if each.predicate is predicate]
        for change in reversed(changes):
            if change.is_first:
                return None
            undone = (row for row in change.rows if _key(row, known) == key)
            (rows.difference_update if change.is_addition else rows.update)(undone)
        return sorted(rows)


class _Relation:
    def __init__(self) -> None:
        self.rows: dict[Row, Origin] = {}
        self.indexes: dict[tuple[int, ...], dict[Row, set[Row]]] = {}

    def matching(self, known: tuple[int, ...], key: Row) -> Iterable[Row]:
        if not (known and self.rows):
            return self.rows
        if len(known) == len(next(iter(self.rows))):
            return [key] if key in self.rows else []
        if known not in self.indexes:
            index: dict[Row, set[Row]] = {}
            for row in self.rows:
                index.setdefault(_key(row, known), set()).add(row)
            self.indexes[known] = index
        return self.indexes[known].get(key, ())


class FactBase:
    """`relations` has the present rows of each `extern pred` that has been given any, under the `lock`."""

    def __init__(self) -> None:
        self.lock = RLock()
        self.relations: dict[Predicate, _Relation] = {}
        self.now = Snapshot(self)

    def origin(self, predicate: Predicate, row: Row) -> Origin:
        with self.lock:
            return self.relations[predicate].rows.get(row)

    def row_count(self) -> int:
        with self.lock:
            return sum(len(each.rows) for each in self.relations.values())

    def _following(self, rows: int) -> Snapshot:
        return Snapshot(self, self.now.age + 1 + rows)

    def add(self, predicate: Predicate, rows: Mapping[Row, Origin]) -> None:
        with self.lock:
            is_first = predicate not in self.relations
            relation = self.relations.setdefault(predicate, _Relation())
            known_rows = relation.rows
            new = {row: at for row, at in rows.items() if row not in known_rows} if known_rows else rows
            indexes, relation.indexes = (
                relation.indexes,
                {},
            )  # an interruption may lose them, but not spoil them
            for known, index in indexes.items():
                for row in new:
                    index.setdefault(_key(row, known), set()).add(row)
            if new or is_first:
                change = Change(predicate, list(new), True, is_first, self._following(len(new)))
                self.now.change, self.now, _ = change, change.after, relation.rows.update(new)
            relation.indexes = indexes

    def remove(self, predicate: Predicate, rows: Iterable[Row]) -> None:
        """A row that is not there is passed over."""
        with self.lock:
            relation = self.relations.get(predicate) or _Relation()
            old = [row for row in dict.fromkeys(rows) if row in relation.rows]
            indexes, relation.indexes = relation.indexes, {}
            for known, index in indexes.items():
                for row in old:
                    index[key := _key(row, known)].remove(row)
                    if not index[key]:
                        del index[key]
            if old:
                change = Change(predicate, old, False, False, self._following(len(old)))
                self.now.change, self.now, _ = change, change.after, list(map(relation.rows.pop, old))
            relation.indexes = indexes


class WrittenRows:
    """Facts of the source, in their order and with their repeats."""

    def __init__(self, facts: WrittenFacts) -> None:
        sorts = facts.clauses[0].head.symbol.inputs
        self.rows = [tuple(map(written_cell, each.head.parts, sorts)) for each in facts.clauses]
        self._indexes: dict[tuple[int, ...], dict[Row, list[Row]]] = {}

    def matching(self, known: tuple[int, ...], key: Row) -> list[Row]:
        if known not in self._indexes:
            index: dict[Row, list[Row]] = {}
            for row in self.rows:
                index.setdefault(_key(row, known), []).append(row)
            self._indexes[known] = index
        return self._indexes[known].get(key, [])


_WRITTEN: WeakKeyDictionary[WrittenFacts, WrittenRows] = WeakKeyDictionary()


def written_rows(facts: WrittenFacts) -> WrittenRows:
    return _WRITTEN.get(facts) or _WRITTEN.setdefault(facts, WrittenRows(facts))


def _key(row: Row, known: tuple[int, ...]) -> Row:
    return itemgetter(*known)(row) if len(known) > 1 else (row[known[0]],) if known else ()
