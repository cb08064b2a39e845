"""The built-in sorts and operations: the one table that the checks and both engines work from."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fpl.core.literals import is_character
from fpl.core.sorts import AnySort, Constructor, Sort, SortFamily, SortVariable

_ANY = SortVariable("a")

INT = Sort(SortFamily("INT"))
CHAR = Sort(SortFamily("CHAR"))

BOOL = Sort(SortFamily("BOOL"))
FALSE = BOOL.family.add_constructor("false")
TRUE = BOOL.family.add_constructor("true")

LIST = SortFamily("LIST", (_ANY,))
NIL = LIST.add_constructor("[]")
CONS = LIST.add_constructor("[|]", _ANY, Sort(LIST, (_ANY,)))
STRING = Sort(LIST, (CHAR,))

# The result of `COMPARE`. No program can name it.
ORDER = Sort(SortFamily("ORDER"))
LESS = ORDER.family.add_constructor("less")
EQUAL = ORDER.family.add_constructor("equal")
GREATER = ORDER.family.add_constructor("greater")


def is_string(sort: AnySort) -> bool:
    match sort:
        case Sort(family, (Sort(element),)):
            return family is LIST and element is CHAR.family
    return False


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Primitive:
    """A built-in operation. `name` is how programs write it, and `word` is fit for an identifier.

    Arithmetic has `compute`, which takes evaluated operands and raises `ArithmeticError`, with the
    reason, where there is no result. A comparison has `outcomes`: its values when the left operand
    is less than, equal to and greater than the right one. `IF` has neither, and alone is lazy.
    """

    name: str
    word: str
    inputs: tuple[AnySort, ...]
    result: AnySort
    compute: Callable[..., Any] | None = None
    outcomes: tuple[Constructor, Constructor, Constructor] | None = None


def _character(code: int) -> str:
    if not is_character(code):
        raise ArithmeticError("no character has this code")
    return chr(code)


def _comparison(name: str, word: str, *outcomes: Constructor) -> Primitive:
    less, equal, greater = outcomes
    return Primitive(name, word, (_ANY, _ANY), less.result, outcomes=(less, equal, greater))


IF = Primitive("if", "if", (BOOL, _ANY, _ANY), _ANY)
NEGATE = Primitive("-", "negate", (INT,), INT, operator.neg)
COMPARE = _comparison("compare", "compare", LESS, EQUAL, GREATER)

# Each of these stands for an `IF`, and never reaches an engine.
AND = Primitive("&&", "and", (BOOL, BOOL), BOOL)
OR = Primitive("||", "or", (BOOL, BOOL), BOOL)
NOT = Primitive("not", "not", (BOOL,), BOOL)
CONNECTIVES = (AND, OR, NOT)

# What an engine must supply.
PRIMITIVES = (
    IF,
    NEGATE,
    Primitive("+", "add", (INT, INT), INT, operator.add),
    Primitive("-", "subtract", (INT, INT), INT, operator.sub),
    Primitive("*", "multiply", (INT, INT), INT, operator.mul),
    Primitive("div", "divide", (INT, INT), INT, operator.floordiv),
    Primitive("mod", "modulo", (INT, INT), INT, operator.mod),
    Primitive("ord", "ord", (CHAR,), INT, ord),
    Primitive("chr", "chr", (INT,), CHAR, _character),
    COMPARE,
    _comparison("==", "equal", FALSE, TRUE, FALSE),
    _comparison("!=", "unequal", TRUE, FALSE, TRUE),
    _comparison("<", "less", TRUE, FALSE, FALSE),
    _comparison("<=", "at_most", TRUE, TRUE, FALSE),
    _comparison(">", "greater", FALSE, FALSE, TRUE),
    _comparison(">=", "at_least", FALSE, TRUE, TRUE),
)


def primitive(word: str) -> Primitive:
    return next(each for each in PRIMITIVES if each.word == word)
