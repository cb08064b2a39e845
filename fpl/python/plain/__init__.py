"""Converters of plain values, each prepared once for its sorts. `docs/values.md` has the table.

All raise `SortError`, with its `path`. With `json` they follow JSON's column of the table. They take
declared sorts: `instance` gives those that a call of a polymorphic function has.

Each does ordinary values quickly, in C if it can, and leaves all else to `inward.py` and `outward.py`.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import cycle
from typing import Any

from fpl.base.errors import SortError
from fpl.base.limits import Limits
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.unification import instantiate, resolved
from fpl.core.shapes import Kind, shape_table
from fpl.core.sorts import AnySort
from fpl.interpreter.closures import settled
from fpl.interpreter.eval import Machine
from fpl.native.codegen.words import Layout
from fpl.pipeline.binary_values import Decoder, encoded
from fpl.python.inward import from_python
from fpl.python.outward import Force, to_plain, to_python
from fpl.python.places import Fault
from fpl.python.plain.readers import readers
from fpl.python.plain.samples import sample
from fpl.python.plain.writers import writers

Arguments = Sequence[Any]
# These have one form in Python, with or without `plain`.
_ALWAYS_PLAIN = (Kind.BOOL, Kind.INT, Kind.DECIMAL, Kind.CHAR, Kind.STRING, Kind.NUMERAL, Kind.LIST)


def instance(
    values: Arguments,
    inputs: Sequence[AnySort],
    outputs: Sequence[AnySort],
    names: Sequence[str],
    scope: Scope,
    json: bool = False,
) -> tuple[list[AnySort], list[AnySort]]:
    """The sorts of a polymorphic function's inputs and outputs, as far as these arguments decide them.

    Only what bears on the sorts is read, so a faulty value may still be found when it is converted.
    """
    try:
        sorts = instantiate([*inputs, *outputs])
        from_python(list(map(sample, values, inputs)), sorts[: len(inputs)], names, scope, json)
    except SortError:  # the path must be that in the whole value
        sorts = instantiate([*inputs, *outputs])
        from_python(values, sorts[: len(inputs)], names, scope, json)
    sorts = list(map(resolved, sorts))
    return sorts[: len(inputs)], sorts[len(inputs) :]


def arguments_reader(
    sorts: Sequence[AnySort], names: Sequence[str], scope: Scope, json: bool = False
) -> Callable[[Arguments], list[Any]]:
    """From a value for each sort to the interpreter's terms. `names` are what messages call the values."""
    shapes, roots = shape_table(sorts)
    by_row = readers(shapes, json)
    quick = [by_row[each] for each in roots]

    def read(values: Arguments) -> list[Any]:
        try:
            return [reader(value, 0) for reader, value in zip(quick, values, strict=True)]
        except Exception:
            pass
        return from_python(values, instantiate(sorts), names, scope, json)[0]

    return read


def result_writer(sort: AnySort, json: bool = False) -> Callable[..., Any]:
    """From a term to its plain value. A second argument is `Machine.force`, if parts are not evaluated."""
    shapes, (root,) = shape_table([sort])
    quick = writers(shapes, json)[root]

    def write(term: Any, force: Force = settled) -> Any:
        try:
            return quick(term, force, 0)
        except Fault:
            pass
        return to_plain([term], sort, force, json)

    return write


def encoder(
    sorts: Sequence[AnySort], names: Sequence[str], scope: Scope, layout: Layout, json: bool = False
) -> Callable[[Arguments], bytes]:
    """From a value for each sort to their binary forms. Raises `EngineError` if a numeral is too large."""
    general = _general_encoder(sorts, names, scope, layout, json)
    return _marshalling(False, general, sorts, scope, layout, json) or general


def batch_encoder(
    sorts: Sequence[AnySort], names: Sequence[str], scope: Scope, layout: Layout, json: bool = False
) -> Callable[[Sequence[Arguments]], bytes]:
    """As `encoder`, for the arguments of many calls. An error's `item` is the first faulty call's index."""
    general = _general_encoder(sorts, names, scope, layout, json)
    return _marshalling(True, general, sorts, scope, layout, json) or (
        lambda calls: b"".join([general(each, index) for index, each in enumerate(calls)])
    )


def _general_encoder(
    sorts: Sequence[AnySort], names: Sequence[str], scope: Scope, layout: Layout, json: bool
) -> Callable[..., bytes]:
    reader = cache(lambda: arguments_reader(sorts, names, scope, json))

    def encode(values: Arguments, index: int = 0) -> bytes:
        try:
            return b"".join([encoded(each, layout) for each in reader()(values)])
        except SortError as error:
            error.item = index
            raise

    return encode


def _marshalling(
    is_batch: bool,
    general: Callable[..., bytes],
    sorts: Sequence[AnySort],
    scope: Scope,
    layout: Layout,
    json: bool,
) -> Callable[[Any], bytes] | None:
    from fpl.python.plain.marshaller import Method, Table, library

    if (loaded := library()) is None:
        return None
    shapes, roots = shape_table(sorts)
    of_row = cache(lambda row: _general_encoder([shapes[row].sort], [""], scope, layout, json))
    method = Method.ENCODE_ALL if is_batch else Method.ENCODE
    return Table(shapes, roots, layout, json).bound(
        loaded, method, general, lambda row, value: of_row(row)([value])
    )


def decoder(
    sorts: Sequence[AnySort], layout: Layout, plain: bool, json: bool = False
) -> Callable[[bytes], list[Any]]:
    """From binary forms to one flat list of values: one of each sort, for any number of calls.

    They are `Term`s unless `plain`. An error's `item` is the faulty value's index.
    """
    from fpl.python.plain.marshaller import Method, Table, library

    def writer(sort: AnySort) -> Callable[[Any, Force], Any]:
        return result_writer(sort, json) if plain else lambda term, force: to_python([term], sort, force)

    prepared = cache(lambda: list(map(writer, sorts)))

    def general(data: bytes) -> list[Any]:
        values: list[Any] = []
        force = Machine(Limits()).force
        try:
            for term, write in zip(Decoder(layout).feed(data), cycle(prepared())):
                values.append(write(term, force))
        except SortError as error:
            error.item = len(values)
            raise
        return values

    shapes, roots = shape_table(sorts)
    if (plain or all(each.kind in _ALWAYS_PLAIN for each in shapes)) and (loaded := library()):
        return Table(shapes, roots, layout, json).bound(loaded, Method.DECODE, general, None)
    return general
