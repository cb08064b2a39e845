"""Facts travel with a pickled program, and each copy that arrives has its own.

A copy that is dropped with its facts unchanged is kept for the next that arrives with the same. So a process
that is sent a program with each task reads the facts once.
"""

import pickle
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from typing import NamedTuple
from weakref import WeakKeyDictionary, finalize

from fpl.core.sorts import Predicate
from fpl.interpreter.closures import settled
from fpl.interpreter.facts import Snapshot
from fpl.interpreter.rows import Compound, Row
from fpl.python.calls import Calls
from fpl.python.externs import Externs
from fpl.python.fact_rows import RowReader
from fpl.python.facts import extern_predicates
from fpl.python.outward import to_python
from fpl.python.settings import Setting


class _Spare(NamedTuple):
    data: bytes
    externs: dict[str, int]
    calls: Calls


_MOST_SPARE = 8
_spare: deque[_Spare] = deque(maxlen=_MOST_SPARE)
_packed: WeakKeyDictionary[Snapshot, bytes] = WeakKeyDictionary()


def packed(setting: Setting) -> bytes | None:
    """What `unpacked` takes, or `None` if the program cannot have facts."""
    if not (predicates := extern_predicates(setting.loaded)):
        return None
    base = setting.linker.facts
    with base.lock:
        if data := _packed.get(snapshot := base.now):
            return data
        copies = [base.relations[each].rows.copy() if each in base.relations else None for each in predicates]
    tables = [
        None if rows is None else (_portable(rows, predicate), [*rows.values()])
        for predicate, rows in zip(predicates, copies, strict=True)
    ]
    return _packed.setdefault(snapshot, pickle.dumps(tables))


def _portable(rows: Iterable[Row], predicate: Predicate) -> list[Row]:
    rows = list(rows)
    if not (rows and Compound in map(type, rows[0])):
        return rows
    return [
        tuple(
            to_python([cell.value], sort, settled) if type(cell) is Compound else cell
            for cell, sort in zip(row, predicate.inputs, strict=True)
        )
        for row in rows
    ]


def unpacked(model: Setting, externs: Externs, data: bytes) -> Calls:
    """The calls of a new copy of the `model`'s program. Whatever uses them must hold the object itself."""
    identities = {name: id(function) for name, function in externs.items()}
    spare = _taken(model, identities, data) or _Spare(data, identities, _new_calls(model, externs, data))
    lent = copy(spare.calls)
    finalize(lent, _give_back, spare).atexit = False
    return lent


def _taken(model: Setting, externs: dict[str, int], data: bytes) -> _Spare | None:
    """A spare is out of the queue while it is looked at, so no two threads get the same."""
    with suppress(IndexError):
        for _ in range(len(_spare)):
            spare = _spare.pop()
            if spare.calls.setting.loaded is model.loaded and (spare.externs, spare.data) == (externs, data):
                return spare
            _spare.appendleft(spare)
    return None


def _new_calls(model: Setting, externs: Externs, data: bytes) -> Calls:
    setting = Setting(model.loaded, model.executable, externs, model.engine)
    base = setting.linker.facts
    for predicate, table in zip(extern_predicates(model.loaded), pickle.loads(data), strict=True):
        if table:
            rows = RowReader(predicate, model.loaded.scope).rows(table[0], str)
            base.add(predicate, dict(zip(rows, table[1], strict=True)))
    _packed[base.now] = data
    return Calls(setting)


def _give_back(spare: _Spare) -> None:
    if _packed.get(spare.calls.setting.linker.facts.now) is spare.data:
        _spare.append(spare)
