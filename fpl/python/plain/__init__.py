"""Converters of plain values, each prepared once for its sorts. `docs/values.md` has the table.

All raise `SortError`, with its `path`. With `json` they follow JSON's column of the table. They take
declared sorts: `instance` gives those that a call of a polymorphic function has.
"""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

from fpl.base.errors import SortError
from fpl.base.limits import Limits
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.unification import instantiate, resolved
from fpl.core.sorts import AnySort
from fpl.interpreter.closures import settled
from fpl.interpreter.eval import Machine
from fpl.native.codegen.words import Layout
from fpl.pipeline.binary_values import Decoder, encoded
from fpl.python.inward import from_python
from fpl.python.outward import Force, to_plain, to_python

Arguments = Sequence[Any]


def instance(
    values: Arguments,
    inputs: Sequence[AnySort],
    outputs: Sequence[AnySort],
    names: Sequence[str],
    scope: Scope,
) -> tuple[list[AnySort], list[AnySort]]:
    """The sorts of a polymorphic function's inputs and outputs, as far as these arguments decide them."""
    sorts = instantiate([*inputs, *outputs])
    from_python(values, sorts[: len(inputs)], names, scope)
    sorts = list(map(resolved, sorts))
    return sorts[: len(inputs)], sorts[len(inputs) :]


def arguments_reader(
    sorts: Sequence[AnySort], names: Sequence[str], scope: Scope, json: bool = False
) -> Callable[[Arguments], list[Any]]:
    """From a value for each sort to the interpreter's terms. `names` are what messages call the values."""
    return lambda values: from_python(values, instantiate(sorts), names, scope, json)[0]


def result_writer(sort: AnySort, json: bool = False) -> Callable[..., Any]:
    """From a term to its plain value. A second argument is `Machine.force`, if parts are not evaluated."""

    def write(term: Any, force: Force = settled) -> Any:
        return to_plain([term], sort, force, json)

    return write


def encoder(
    sorts: Sequence[AnySort], names: Sequence[str], scope: Scope, layout: Layout, json: bool = False
) -> Callable[[Arguments], bytes]:
    """From a value for each sort to their binary forms. Raises `EngineError` if a numeral is too large."""
    read = arguments_reader(sorts, names, scope, json)
    return lambda values: b"".join([encoded(each, layout) for each in read(values)])


def batch_encoder(
    sorts: Sequence[AnySort], names: Sequence[str], scope: Scope, layout: Layout, json: bool = False
) -> Callable[[Sequence[Arguments]], bytes]:
    """As `encoder`, for the arguments of many calls. An error's `item` is the first faulty call's index."""
    encode = encoder(sorts, names, scope, layout, json)

    def encode_all(calls: Sequence[Arguments]) -> bytes:
        pieces: list[bytes] = []
        try:
            for each in calls:
                pieces.append(encode(each))
        except SortError as error:
            error.item = len(pieces)
            raise
        return b"".join(pieces)

    return encode_all


def decoder(
    sorts: Sequence[AnySort], layout: Layout, plain: bool, json: bool = False
) -> Callable[[bytes], list[Any]]:
    """From binary forms to one flat list of values: one of each sort, for any number of calls.

    They are `Term`s unless `plain`. An error's `item` is the faulty value's index.
    """

    def decode(data: bytes) -> list[Any]:
        values: list[Any] = []
        force = Machine(Limits()).force
        try:
            for term, sort in zip(Decoder(layout).feed(data), cycle(sorts)):
                values.append(
                    to_plain([term], sort, force, json) if plain else to_python([term], sort, force)
                )
        except SortError as error:
            error.item = len(values)
            raise
        return values

    return decode
