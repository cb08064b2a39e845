"""Rows of facts, in a form that is quick to make, compare and send to either engine.

A row is a tuple with a *cell* for each argument: an `int` for an `INT`, a `str` for a `STRING`, and else a
`Compound`. Rows of one predicate are equal where their values are, and are in the order of their values.
"""

from collections.abc import Hashable
from typing import Any

from fpl.base.folding import fold
from fpl.core.builtins import CONS, NIL, is_string
from fpl.core.flat.graph import Numeral, Rational
from fpl.core.sorted.terms import Call, Items, Literal, SortedTerm, Text, parts_of
from fpl.core.sorts import AnySort, Constructor
from fpl.interpreter.closures import Value, settled
from fpl.interpreter.primitives import count_successors, numeral_term

Cell = Any
Row = tuple[Cell, ...]


class Compound(tuple[Hashable, ...]):
    """The key of a `value`."""

    value: Value


def key_of(root: Value) -> tuple[Hashable, ...]:
    """Keys are equal where values are, and those of one sort are in the order of its values.

    The value is evaluated in full, but for its numerals.
    """
    parts: list[Hashable] = []
    pending = [root]
    while pending:
        value = settled(pending.pop())
        if type(value) is int or type(value) is str:
            parts.append(value)
        elif type(value) is list or (type(value) is tuple and value[0].family.counting):
            family = value[0].family if type(value) is tuple else value[0].origin.operation.zero.family
            count = count_successors(value, settled)
            parts += (count if family.counting[1].rank else -count, family)
        elif type(value) is tuple:
            parts += (value[0].rank, value[0])
            pending += value[:0:-1]
        else:  # a decimal, which must differ from the integer that it equals
            parts += (value, None)
    return tuple(parts)


def cell_of(value: Value, sort: AnySort) -> Cell:
    value = settled(value)
    if type(value) is int:
        return value
    if is_string(sort):
        characters = []
        while value[0] is CONS:
            characters.append(settled(value[1]))
            value = settled(value[2])
        return "".join(characters)
    cell = Compound(key_of(value))
    cell.value = value
    return cell


def value_of(cell: Cell) -> Value:
    if type(cell) is not str:
        return cell if type(cell) is int else cell.value
    return _list(list(cell), (NIL,))


def written_cell(term: SortedTerm, sort: AnySort) -> Cell:
    """For an argument of a fact in the source, which has only constructors and literals."""
    if type(term) is Text:
        return term.text
    if type(term) is Literal and type(term.value) is int:
        return term.value
    return cell_of(fold(term, parts_of, _written_value), sort)


def _written_value(term: SortedTerm, parts: list[Value]) -> Value:
    match term:
        case Text(text):
            return value_of(text)
        case Items(has_tail=has_tail):
            return _list(parts[:-1], parts[-1]) if has_tail else _list(parts, (NIL,))
        case Literal(Numeral(zero, successor, count)):
            return numeral_term(zero, successor, count)
        case Literal(Rational(numerator, denominator)):
            from fractions import Fraction

            return Fraction(numerator, denominator)
        case Literal(value):
            return value
        case Call(Constructor() as constructor):
            return (constructor, *parts)
        case _:  # a minus sign
            return -parts[0]


def _list(items: list[Value], whole: Value) -> Value:
    for item in reversed(items):
        whole = (CONS, item, whole)
    return whole
