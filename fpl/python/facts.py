"""The ways in which facts reach a loaded program: from Python's values and from files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from fpl.base.diagnostics import closest
from fpl.base.errors import FplError, SortError
from fpl.base.forking import Busy
from fpl.core.sorts import Predicate
from fpl.interpreter.facts import FactBase, Origin
from fpl.interpreter.rows import Row
from fpl.pipeline.loaded import Loaded
from fpl.python.places import kind_of_value

# Rows of plain values, or the name of a file that has them.
Rows = Iterable[Any] | str | os.PathLike[str]
Facts = Mapping[str, Rows]


def extern_predicates(loaded: Loaded) -> list[Predicate]:
    """Those of imported files too, in an order that the same texts always give."""
    compiler = loaded.stages.compiled.predicates
    known = [
        *loaded.scope.symbols.meanings.values(),
        *(compiler.vocabulary.predicates.values() if compiler else ()),
    ]
    return [each for each in dict.fromkeys(known) if isinstance(each, Predicate) and each.kind == "facts"]


def named(loaded: Loaded, name: str) -> list[Predicate]:
    """The externs of this name, of which each file may have one. Raises `FplError` if there is none."""
    if not isinstance(name, str):
        raise FplError(f"a name must be a str, not {type(name).__name__}")
    declared = extern_predicates(loaded)
    if found := [each for each in declared if each.name == name]:
        return found
    names = list(dict.fromkeys(each.name for each in declared))
    if isinstance(loaded.scope.symbols.meanings.get(name), Predicate):
        hint = f"; `{name}` is not declared with `extern`"
    elif near := closest(name, names):
        hint = f"; did you mean `{near}`?"
    else:
        hint = f"; it has {', '.join(f'`{each}`' for each in names)}" if names else ""
    raise FplError(f"the program declares no `extern pred {name}`{hint}")


def read(loaded: Loaded, name: str, given: Rows) -> dict[Predicate, dict[Row, Origin]]:
    """Checked rows for each extern of this name. Raises `SortError` for a bad one."""
    from fpl.python.fact_rows import RowReader

    predicates = named(loaded, name)
    if isinstance(given, str | os.PathLike):
        from fpl.python.fact_files import FactFile

        file = FactFile(os.fspath(given))
        return {each: file.rows(each, loaded.scope) for each in predicates}
    if hasattr(given, "columns") and hasattr(given, "dtypes"):
        raise SortError(
            f"the facts for `{name}` are a data frame; give its rows, as `itertuples(index=False)` does"
        )
    if isinstance(given, bytes) or not isinstance(given, Iterable):
        raise SortError(f"the facts for `{name}` are {kind_of_value(given)}, not rows or the name of a file")
    with Busy(False):
        rows = list(given)

    def title(index: int) -> str:
        return f"row {index + 1} for `{name}`:"

    return {each: dict.fromkeys(RowReader(each, loaded.scope).rows(rows, title)) for each in predicates}


def add(loaded: Loaded, base: FactBase, name: str, given: Rows) -> None:
    for predicate, rows in read(loaded, name, given).items():
        base.add(predicate, rows)


def remove(loaded: Loaded, base: FactBase, name: str, given: Rows) -> None:
    for predicate, rows in read(loaded, name, given).items():
        base.remove(predicate, rows)
