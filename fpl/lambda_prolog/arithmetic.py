"""Elpi's `is` and comparisons, on the solver's arithmetic. Integers and floats do not mix."""

import math

from fpl.core.literals import decimal
from fpl.lambda_prolog.values import (
    Abstraction,
    Application,
    Poll,
    Stuck,
    Text,
    Unknown,
    Value,
    head_normal,
    spine,
)
from fpl.prolog.solver.arithmetic import COMPARISONS, FUNCTIONS, Function
from fpl.prolog.solver.faults import Thrown

_SHARED = [("+", 2), ("-", 2), ("*", 2), ("min", 2), ("max", 2), ("abs", 1)]
# By name and the types of the arguments. As in OCaml, `div` and `mod` round towards zero.
_FUNCTIONS: dict[tuple[object, ...], Function] = {
    **{(name, *[kind] * arity): FUNCTIONS[name, arity] for name, arity in _SHARED for kind in (int, float)},
    **{
        (mark + name, kind, kind): FUNCTIONS[name, 2]
        for name in "+-*"
        for mark, kind in (("i", int), ("r", float))
    },
    **{(name, float): FUNCTIONS[name, 1] for name in ("sqrt", "sin", "cos", "floor", "truncate")},
    **{("~", kind): FUNCTIONS["-", 1] for kind in (int, float)},
    ("div", int, int): FUNCTIONS["//", 2],
    ("mod", int, int): FUNCTIONS["rem", 2],
    ("/", float, float): FUNCTIONS["/", 2],
    ("ln", float): FUNCTIONS["log", 1],
    ("ceil", float): FUNCTIONS["ceiling", 1],
    ("arctan", float): math.atan,
    ("int_to_real", int): FUNCTIONS["float", 1],
    ("^", Text, Text): lambda left, right: Text(left.text + right.text),
    ("size", Text): lambda string: len(string.text.encode(errors="replace")),
    ("int_to_string", int): lambda number: Text(decimal(number)),
}
FUNCTION_NAMES = frozenset(key[0] for key in _FUNCTIONS)
_TYPE_NAMES = {int: "an integer", float: "a float", Text: "a string"}


def evaluate(term: Value, poll: Poll) -> Value:
    """Raises `Stuck`."""
    if type(term) is int:
        return term
    if type(term) is Application and len(term.parts) == 3:
        name, left, right = term.parts
        if type(left) is type(right) is int and type(name) is str and name in FUNCTION_NAMES:
            return _applied(name, [left, right])
    done: list[Value] = []
    pending = [(term, 0)]
    while pending:
        part, count = pending.pop()
        if count:
            poll()
            done[-count:] = [_applied(part, done[-count:])]
            continue
        head, *arguments = spine(head_normal(part, poll))
        if type(head) in _TYPE_NAMES and not arguments:
            done.append(head)
        elif type(head) is Unknown:
            raise Stuck("arithmetic on a variable that has no value")
        elif type(head) is Abstraction or head not in FUNCTION_NAMES or not arguments:
            shown = f"`{head}`" if type(head) is str else "this term"
            raise Stuck(f"{shown} is not a number, a string or a supported function of them")
        else:
            pending += [(head, len(arguments)), *((each, 0) for each in reversed(arguments))]
    return done[0]


def _applied(name: str, arguments: list[Value]) -> Value:
    function = _FUNCTIONS.get((name, *map(type, arguments)))
    if function is None:
        raise Stuck(
            f"`{name}` does not apply to {' and '.join(_TYPE_NAMES[type(each)] for each in arguments)}"
        )
    try:
        return function(*arguments)
    except Thrown:
        is_division = name in ("div", "mod", "/") and arguments[1] == 0
        raise Stuck("division by zero" if is_division else f"`{name}` has no value here") from None


def compare(name: str, left: Value, right: Value) -> bool:
    if type(left) is not type(right):
        raise Stuck(f"`{name}` cannot compare {_TYPE_NAMES[type(left)]} with {_TYPE_NAMES[type(right)]}")
    if type(left) is Text:
        left, right = left.text, right.text
    return bool(COMPARISONS[name.lstrip("irs")][1](left, right))
