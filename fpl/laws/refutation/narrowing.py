"""Finds cases by refining values only where evaluation looks at them, as Lazy SmallCheck does (2008).

A value starts as a hole. One evaluation that ends without looking into a hole settles every way to fill it.
"""

import heapq
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count
from typing import NoReturn

from fpl.laws.exploration.evaluation import Evaluator, Value
from fpl.laws.exploration.generation import Table, least_shape, replaced
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, CHAR, DECIMAL, LogicSort, Term

_MOST_WAITING = 200_000
_FUEL = 20_000


class _Needed(Exception):
    pass


class _Hole:
    """`path` is its place among the values. Whatever is asked of it raises `_Needed`."""

    __slots__ = ("path", "sort")

    def __init__(self, path: tuple[int, ...], sort: LogicSort) -> None:
        self.path, self.sort = path, sort

    def _ask(self, *_: object) -> NoReturn:
        raise _Needed(self)

    __getitem__ = __getattr__ = __bool__ = __hash__ = __index__ = __neg__ = __floor__ = __ceil__ = _ask
    __eq__ = __ne__ = __lt__ = __gt__ = __le__ = __ge__ = __add__ = __radd__ = __sub__ = __rsub__ = _ask
    __mul__ = __rmul__ = __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _ask
    __truediv__ = __rtruediv__ = _ask


def narrowed(
    evaluator: Evaluator, formula: Term, variables: Sequence[Term], landmarks: Sequence[int | Fraction]
) -> Iterator[Sequence[Value] | None]:
    """Cases in which it is false or has no value, the smallest first, and None after each evaluation."""
    code, numbers = evaluator.compiled(formula, variables), count(1)
    start = tuple(_Hole((position,), each.sort) for position, each in enumerate(variables))
    waiting: list[tuple[int, int, tuple[Value, ...]]] = [(0, 0, start)]
    while waiting:
        cost, _, values = heapq.heappop(waiting)
        try:
            verdict = evaluator.run(code, values, _FUEL)
            is_suspect = not evaluator.is_exhausted if verdict is None else not verdict
        except _Needed as needed:
            (hole,), is_suspect = needed.args, False
            for price, filling in _fillings(hole, landmarks):
                heapq.heappush(waiting, (cost + price, -next(numbers), replaced(values, hole.path, filling)))
            if len(waiting) > _MOST_WAITING:
                waiting = heapq.nsmallest(_MOST_WAITING // 2, waiting)
        yield list(map(_filled, values)) if is_suspect else None


def _fillings(hole: _Hole, landmarks: Sequence[int | Fraction]) -> list[tuple[int, Value]]:
    sort = hole.sort
    if sort is BOOL:
        return [(0, False), (0, True)]
    if terms.is_function(sort):
        return [(seed, Table(sort, seed, landmarks)) for seed in range(4)]
    if constructors := terms.constructors(sort):
        fillings = []
        for constructor in constructors:
            fields = terms.field_sorts(constructor, sort)
            holes = (_Hole((*hole.path, at), each) for at, each in enumerate(fields, 1))
            price = min(len(fields), 1) if len(constructors) > 1 else 0
            fillings.append((price, (constructor.rank, *holes)))
        return fillings
    if sort is CHAR:
        codes = [each for each in landmarks if type(each) is int and 0 <= each < 0xD800]
        return [(0, ord("a")), (1, ord("b")), *((1, each) for each in codes[:20])]
    numbers = [(0, 0), (1, 1), (2, 2), (2, -1), (3, 3), *((3, each) for each in landmarks[:8])]
    if sort is DECIMAL:
        return [(price, Fraction(each)) for price, each in (*numbers, (2, Fraction(1, 2)))]
    return [(price, each) for price, each in numbers if type(each) is int]


def _filled(value: Value) -> Value:
    if type(value) is not _Hole:
        return tuple(map(_filled, value)) if type(value) is tuple else value
    if value.sort is BOOL or not terms.constructors(value.sort):
        return _fillings(value, ())[0][1]
    rank, fields = least_shape(value.sort)
    return (rank, *(_filled(_Hole((), each)) for each in fields))
