"""Specialisation: a call with a known function gets a copy of its callee, in which that function is code.

    scale(k, xs) = map(x => k * x, xs)         scale(k, xs) = map'(k, xs)
                                               map'(k, [x | xs]) = [k * x | map'(k, xs)]

A copy is made for the *shapes* of a call's arguments: the closures that show in them, with a hole for all
else. What fills the holes is passed in their place. So the copy is first-order, and the later analyses treat
it like any other function. A tuple or record that the function accumulates is taken apart in the same way.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fpl.core.builtins import is_apply, is_function
from fpl.core.flat.graph import Graph, Select, functions_in, reachable
from fpl.core.sorts import AnySort, Constructor, Function, Sort, SortVariable
from fpl.native.optimise.expressions import (
    INLINED_SIZE,
    Call,
    Constant,
    Expression,
    Pool,
    Procedure,
    Table,
    below,
    computed_operands,
    evident_case,
    is_only_constructor,
)

_LARGEST_COPIED = 400  # in expressions
_MOST_COPIED = 5000  # likewise, for a whole program
_DEEPEST_SHAPE = 4
_MOST_HOLES = 16  # in one argument
_MOST_ACCUMULATED = 4  # fields
_STEP_SIZE = 160  # in operands: a function so large is inlined only to take its accumulator apart
_LONGEST_PATH = 30  # of copies that wait for each other, which bounds recursion here


class _Shape(NamedTuple):
    """`None` is a hole."""

    constructor: Constructor
    fields: tuple[_Shape | None, ...]


class _Version(NamedTuple):
    symbol: Function
    shapes: tuple[_Shape | None, ...]


def specialise(
    procedures: Sequence[Procedure], entries: Iterable[Function], data: Graph
) -> tuple[list[Procedure], set[Function]]:
    """All the procedures, and the symbols of those that `entries` can come to call. Only these change."""
    specialiser = _Specialiser(procedures, data)
    wanted = set(entries)
    pending = [each.symbol for each in procedures if each.symbol in wanted]
    called: dict[Function, Procedure] = {}
    while pending:
        if (symbol := pending.pop()) not in called:
            called[symbol] = specialiser.procedure(symbol)
            pending += _successors(called[symbol])
    copies = [each for symbol, each in called.items() if symbol not in specialiser.originals]
    return [*(called.get(each.symbol, each) for each in procedures), *reversed(copies)], set(called)


def _successors(procedure: Procedure) -> Iterator[Function]:
    """A closure's code counts as called where the closure is built, and not by `apply`."""
    if is_apply(procedure.symbol):
        return
    yield from procedure.callees()  # those too that only a failure shows: the analyses look at them
    data = []
    for each in below([procedure.body], computed_operands):
        match each.operator:
            case Constructor(code=Function() as symbol):
                yield symbol
            case Table(callees=callees):
                yield from callees
            case Constant(node):
                data.append(node)
    yield from functions_in(reachable(data))


class _Specialiser:
    def __init__(self, procedures: Sequence[Procedure], data: Graph) -> None:
        self.originals = {each.symbol: each for each in procedures}
        self.data = data
        self.symbols: dict[_Version, Function] = {}
        self.finished: dict[Function, Procedure] = {}
        self.path: list[_Version] = []
        self.room = _MOST_COPIED

    def procedure(self, symbol: Function) -> Procedure:
        if symbol not in self.finished:
            self.made(_Version(symbol, (None,) * len(symbol.inputs)))
        return self.finished[symbol]

    def made(self, version: _Version) -> Function:
        """The version's symbol. Its procedure is finished, unless that is on the path to this call."""
        if version in self.symbols:
            return self.symbols[version]
        original, is_copy = self.originals[version.symbol], any(version.shapes)
        symbol = self.symbols[version] = _symbol_of(version) if is_copy else version.symbol
        if not (is_copy or any(map(_closure_of, original.expressions))):
            self.finished[symbol] = original
            return symbol
        self.room -= len(original.expressions) * is_copy
        pool = Pool(symbol, self.data)
        holes = iter(pool.arguments)
        self.path.append(version)
        body = pool.copy(
            original, [_filled(each, holes, pool) for each in version.shapes], partial(self.call, pool)
        )
        self.path.pop()
        self.finished[symbol] = Procedure(symbol, pool, body)
        self.finished[symbol].is_kept = original.is_kept
        return symbol

    def call(self, pool: Pool, symbol: Function, arguments: Sequence[Expression]) -> Expression:
        closure = _closure_of(arguments[0]) if is_apply(symbol) else None
        if closure and closure.code:
            symbol, arguments = closure.code, [*_fields(arguments[0], closure, pool), *arguments[1:]]
        version = self.version(symbol, arguments, pool)
        if len(self.path) > _LONGEST_PATH or not (closure or any(version.shapes)):
            return pool.make(Call(symbol), *arguments)
        symbol = self.made(version)
        pairs = zip(version.shapes, arguments, strict=True)
        passed = [hole for shape, each in pairs for hole in _holes(shape, each, pool)]
        callee = self.finished.get(symbol)
        size = _STEP_SIZE if closure and any(map(_record_of, arguments)) else INLINED_SIZE
        if callee and self.room > 0 and callee.can_be_inlined(size):
            self.room -= len(callee.expressions)
            return pool.copy(callee, passed)
        return pool.make(Call(symbol), *passed)

    def version(self, symbol: Function, arguments: Sequence[Expression], pool: Pool) -> _Version:
        shapes = [
            _shape(argument, pool, _DEEPEST_SHAPE) if is_function(sort) else None
            for sort, argument in zip(symbol.inputs, arguments, strict=True)
        ]
        shapes = [
            None if self.is_excessive(symbol, place, each) else each for place, each in enumerate(shapes)
        ]
        accumulated = {_accumulated(sort) for sort, shape in zip(symbol.inputs, shapes, strict=True) if shape}
        for place, sort in enumerate(symbol.inputs):
            if sort in accumulated and (record := _record_of(arguments[place])):
                shapes[place] = _Shape(record, (None,) * len(record.inputs))
        version = _Version(symbol, tuple(shapes))
        has_room = self.room > 0 and len(self.originals[symbol].expressions) <= _LARGEST_COPIED
        return version if has_room or version in self.symbols else _Version(symbol, (None,) * len(shapes))

    def is_excessive(self, symbol: Function, place: int, shape: _Shape | None) -> bool:
        """Whether a shape is too wide, or grows with each round of a recursion, as a continuation does."""
        inner = list(_parts(shape))[1:]
        earlier = (each.shapes[place] for each in self.path if each.symbol is symbol)
        return inner.count(None) > _MOST_HOLES or any(each and each in inner for each in earlier)


def _closure_of(expression: Expression) -> Constructor | None:
    case = evident_case(expression)
    return case if isinstance(case, Constructor) and case.code else None


def _record_of(expression: Expression) -> Constructor | None:
    case = evident_case(expression)
    is_record = isinstance(case, Constructor) and is_only_constructor(case)
    return (
        case
        if isinstance(case, Constructor) and is_record and 0 < len(case.inputs) <= _MOST_ACCUMULATED
        else None
    )


def _accumulated(function: AnySort) -> AnySort | None:
    """The sort variable that a function both takes and gives."""
    assert isinstance(function, Sort)
    *inputs, result = function.arguments
    return result if isinstance(result, SortVariable) and result in inputs else None


def _fields(cell: Expression, constructor: Constructor, pool: Pool) -> list[Expression]:
    return [pool.make(Select(constructor, place), cell) for place in range(len(constructor.inputs))]


def _shape(expression: Expression, pool: Pool, depth: int) -> _Shape | None:
    if not (depth and (closure := _closure_of(expression))):
        return None
    return _Shape(
        closure, tuple(_shape(each, pool, depth - 1) for each in _fields(expression, closure, pool))
    )


def _parts(shape: _Shape | None) -> Iterator[_Shape | None]:
    yield shape
    for each in shape.fields if shape else ():
        yield from _parts(each)


def _holes(shape: _Shape | None, expression: Expression, pool: Pool) -> Iterator[Expression]:
    if shape is None:
        yield expression
        return
    for inner, field in zip(shape.fields, _fields(expression, shape.constructor, pool), strict=True):
        yield from _holes(inner, field, pool)


def _filled(shape: _Shape | None, holes: Iterator[Expression], pool: Pool) -> Expression:
    if shape is None:
        return next(holes)
    return pool.make(shape.constructor, *[_filled(each, holes, pool) for each in shape.fields])


def _hole_sorts(shape: _Shape | None, sort: AnySort) -> Iterator[AnySort]:
    if shape is None:
        yield sort
        return
    constructor = shape.constructor
    sorts = (
        constructor.field_sorts(sort)
        if isinstance(sort, Sort) and not constructor.code
        else constructor.inputs
    )
    for inner, each in zip(shape.fields, sorts, strict=True):
        yield from _hole_sorts(inner, each)


def _symbol_of(version: _Version) -> Function:
    """The closures' sorts settle sort variables of the callee, and code for a known sort is quicker."""
    symbol, shapes = version
    instance: dict[AnySort, AnySort] = {}
    for sort, shape in zip(symbol.inputs, shapes, strict=True):
        if shape and is_function(sort):
            for declared, found in zip(sort.arguments, shape.constructor.result.arguments, strict=True):
                if isinstance(declared, SortVariable) and isinstance(found, Sort):
                    instance[declared] = found
    pairs = zip(shapes, symbol.inputs, strict=True)
    inputs = tuple(each for shape, sort in pairs for each in _hole_sorts(shape, instance.get(sort, sort)))
    return replace(symbol, inputs=inputs, outputs=tuple(instance.get(each, each) for each in symbol.outputs))
