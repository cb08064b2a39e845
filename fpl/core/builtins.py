"""The built-in sorts and operations: the one table that the checks and both engines work from."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeGuard

from fpl.base.source import Source, Span
from fpl.core import decimals
from fpl.core.literals import is_character
from fpl.core.sorts import ARROW, AnySort, Constructor, Function, Sort, SortFamily, SortVariable

_ANY = SortVariable("a")

INT = Sort(SortFamily("INT"))
DECIMAL = Sort(SortFamily("DECIMAL"))
CHAR = Sort(SortFamily("CHAR"))

BOOL = Sort(SortFamily("BOOL"))
FALSE = BOOL.family.add_constructor("false")
TRUE = BOOL.family.add_constructor("true")

LIST = SortFamily("LIST", (_ANY,))
NIL = LIST.add_constructor("[]")
CONS = LIST.add_constructor("[|]", _ANY, Sort(LIST, (_ANY,)))
STRING = Sort(LIST, (CHAR,))


def _tuple_constructor(name: str, *parameters: SortVariable) -> Constructor:
    return SortFamily(name.upper(), parameters).add_constructor(name, *parameters)


# By their sizes.
TUPLES = {
    2: _tuple_constructor("pair", *map(SortVariable, "ab")),
    3: _tuple_constructor("triple", *map(SortVariable, "abc")),
}

# By the number of arguments: the function that calls a function which is a value. Its first input has the
# sort of all such functions. Lowering gives it an equation for each closure of a program.
APPLY: dict[int, Function] = {}


def apply_symbol(arity: int) -> Function:
    if arity not in APPLY:
        *inputs, result = variables = tuple(SortVariable(f"a{each}") for each in range(arity + 1))
        function = Sort(SortFamily(ARROW, variables), variables)
        written = (0, "(", *[piece for each in range(arity) for piece in (", ", each + 1)][1:], ")")
        span = Span(Source("<built in>", ""), 0, 0)
        APPLY.setdefault(
            arity, Function(f"apply{arity}", (function, *inputs), (result,), span, written=written)
        )
    return APPLY[arity]


def is_apply(symbol: object) -> bool:
    return isinstance(symbol, Function) and APPLY.get(len(symbol.inputs) - 1) is symbol


def function_sort(inputs: Sequence[AnySort], result: AnySort) -> Sort:
    sort = apply_symbol(len(inputs)).inputs[0]
    assert isinstance(sort, Sort)
    return Sort(sort.family, (*inputs, result))


def is_function(sort: AnySort) -> TypeGuard[Sort]:
    return isinstance(sort, Sort) and sort.family.is_function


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

    @property
    def is_infix(self) -> bool:
        """One that is called by name has that name for its word."""
        return len(self.inputs) == 2 and self.name != self.word

    @property
    def is_on_decimals(self) -> bool:
        return self.result is DECIMAL or DECIMAL in self.inputs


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

TO_DECIMAL = Primitive("decimal", "to_decimal", (INT,), DECIMAL, decimals.fraction)
NEGATE_DECIMAL = Primitive("-", "negate_decimal", (DECIMAL,), DECIMAL, operator.neg)
MULTIPLY_DECIMALS = Primitive("*", "multiply_decimals", (DECIMAL, DECIMAL), DECIMAL, operator.mul)
DIVIDE_DECIMALS = Primitive("/", "divide_decimals", (DECIMAL, DECIMAL), DECIMAL, operator.truediv)
_ROUNDINGS = (
    Primitive("floor", "floor", (DECIMAL,), INT, math.floor),
    Primitive("ceiling", "ceiling", (DECIMAL,), INT, math.ceil),
    Primitive("round", "round", (DECIMAL, INT), DECIMAL, decimals.round_half_away),
    Primitive("round_even", "round_even", (DECIMAL, INT), DECIMAL, decimals.round_half_even),
    Primitive("round_down", "round_down", (DECIMAL, INT), DECIMAL, decimals.round_down),
    Primitive("round_up", "round_up", (DECIMAL, INT), DECIMAL, decimals.round_up),
)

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
    TO_DECIMAL,
    NEGATE_DECIMAL,
    Primitive("+", "add_decimals", (DECIMAL, DECIMAL), DECIMAL, operator.add),
    Primitive("-", "subtract_decimals", (DECIMAL, DECIMAL), DECIMAL, operator.sub),
    MULTIPLY_DECIMALS,
    DIVIDE_DECIMALS,
    *_ROUNDINGS,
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


# Each operator on `INT` that takes `DECIMAL` as well, with its twin. Programs name only the first.
ON_DECIMALS = {
    NEGATE: NEGATE_DECIMAL,
    **{primitive(each): primitive(f"{each}_decimals") for each in ("add", "subtract", "multiply")},
}

# What a standard module has as its own, though it is built in.
IN_LIBRARY: dict[str, tuple[Primitive | Constructor, ...]] = {
    "pairs": (TUPLES[2],),
    "decimals": (TO_DECIMAL, *_ROUNDINGS),
}
