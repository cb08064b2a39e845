"""A value or closure as one line of text, as far as it has been evaluated. Nothing is forced."""

from collections.abc import Sequence
from typing import Any

from fpl.core.builtins import CONS, IF, NIL, Primitive
from fpl.core.graph import Expect, Numeral, Select
from fpl.core.literals import literal_text, quoted
from fpl.core.notation import applied, numeral_text, separated, tree_text
from fpl.core.sorts import Function
from fpl.interpreter.closures import Closure, settled

_MOST_ITEMS = 40


def sketch(term: Any, width: int = 200) -> str:
    return tree_text(_part(term), _layout, width)


def _part(term: Any) -> Any:
    """Literals become their text here, since a `CHAR` would otherwise be taken for a piece of text."""
    term = settled(term)
    if isinstance(term, int) and term.bit_length() > 4000:
        return f"<a number of {term.bit_length()} bits>"
    return literal_text(term) if isinstance(term, int | str) else term


def _layout(term: Any) -> Sequence[Any]:
    if type(term) is list:
        return _invocation(term)
    if term[0] is CONS:
        return _list(term)
    if counting := term[0].family.counting:
        count, below = 0, term
        while type(below) is tuple and len(below) == 2:
            count, below = count + 1, settled(below[1])
        if count and type(below) is tuple:
            return [numeral_text(Numeral(counting[0], counting[1], count))]
        if count:
            return [f"{term[0].name}(" * count, below, ")" * count]
    return applied(term[0].name, [_part(field) for field in term[1:]])


def _list(term: Any) -> Sequence[Any]:
    items: list[Any] = []
    while type(term) is tuple and term[0] is CONS and len(items) < _MOST_ITEMS:
        items.append(settled(term[1]))
        term = settled(term[2])
    ends = type(term) is tuple and term[0] is NIL
    if type(term) is tuple and all(type(item) is str for item in items):
        return [quoted("".join(items) + ("" if ends else "..."))]
    rest = [] if ends else [", ..."] if type(term) is tuple else [" | ", term]
    return ["[", *separated([_part(item) for item in items]), *rest, "]"]


def _invocation(closure: Closure) -> Sequence[Any]:
    operation, arity, _ = closure[0].origin
    inputs = [_part(each) for each in closure[1 : arity + 1]]
    match operation:
        case Function(name, bundle=bundle):
            return [name, "(in: ", *separated(inputs), ")"] if bundle else applied(name, inputs)
        case Numeral(zero, successor):
            return [numeral_text(Numeral(zero, successor, closure[1]))]
        case Primitive() if operation is IF:
            return ["if ", inputs[0], " then ... else ..."]
        case Primitive(name) if arity == 2:
            left, right = (["(", each, ")"] if _is_infix(each) else [each] for each in inputs)
            return [*left, f" {name} ", *right]
        case Primitive(name):
            return applied(name, inputs)
        case Expect():
            return inputs[1:]
        case Select(constructor, position) if type(inputs[0]) is tuple and inputs[0][0] is constructor:
            return [_part(inputs[0][position + 1])]
    return ["_"]


def _is_infix(term: Any) -> bool:
    return type(term) is list and isinstance(term[0].origin.operation, Primitive)
