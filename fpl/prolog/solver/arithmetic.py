"""`is/2`, with SWI-Prolog's default flags: unbounded integers, and errors in place of new infinities."""

import math
import operator
from collections.abc import Callable

from fpl.core.clauses import EMPTY_LIST, LIST_CELL
from fpl.prolog.solver.absent import FUNCTIONS_ELSEWHERE, is_absent
from fpl.prolog.solver.faults import Refused, Thrown, fault, integer_of, unbound, wrong_type
from fpl.prolog.solver.values import Cell, Value, folded, is_compound, resolved

Function = Callable[..., Value]

_MOST_BITS = 1 << 30
_CONSTANTS = {
    "pi": math.pi,
    "e": math.e,
    "inf": math.inf,
    "infinite": math.inf,
    "nan": math.nan,
    "epsilon": 2.0**-52,
    "max_integer": 2**63 - 1,
    "min_integer": -(2**63),
    "max_tagged_integer": 2**60 - 1,
    "min_tagged_integer": -(2**60),
}


def evaluate(term: Value) -> Value:
    term = resolved(term)
    if type(term) is int or type(term) is float:
        return term
    return _number(folded(term, lambda leaf: leaf, _applied, _cyclic))


def _number(value: Value) -> Value:
    if type(value) is Cell:
        raise unbound()
    if type(value) is not str:
        return value
    if value not in _CONSTANTS:
        raise _not_evaluable(value, 0)
    return _CONSTANTS[value]


def _applied(term: Value, arguments: list[Value]) -> Value:
    if is_compound(term, LIST_CELL, 2) and arguments[1] == EMPTY_LIST:
        is_character = type(arguments[0]) is str and len(arguments[0]) == 1
        return ord(arguments[0]) if is_character else _number(arguments[0])
    function = FUNCTIONS.get((term[0], len(arguments)))
    if function is None:
        raise _not_evaluable(term[0], len(arguments))
    return function(*map(_number, arguments))


def _not_evaluable(name: str, arity: int) -> Thrown:
    if is_absent(FUNCTIONS_ELSEWHERE, name, arity):
        return Refused(f"the function `{name}/{arity}`")
    return wrong_type("evaluable", ("/", name, arity))


def _cyclic(term: Value) -> Value:
    raise wrong_type("expression", term)


def _undefined() -> Thrown:
    return fault("evaluation_error", "undefined")


def _checked(function: Function) -> Function:
    """Only an infinite argument may give an infinite result, and only a NaN a NaN."""

    def checked(*arguments: Value) -> Value:
        try:
            result = function(*arguments)
        except ZeroDivisionError:
            raise fault("evaluation_error", "zero_divisor") from None
        except OverflowError:
            raise fault("evaluation_error", "float_overflow") from None
        except ValueError:
            raise _undefined() from None
        if type(result) is float and not math.isfinite(result):
            if result != result and all(each == each for each in arguments):
                raise _undefined()
            if result == result and math.inf not in map(abs, arguments):
                raise fault("evaluation_error", "float_overflow")
        return result

    return checked


def _on_integers(function: Function) -> Function:
    def checked(*arguments: Value) -> Value:
        for each in arguments:
            integer_of(each)
        try:
            return function(*arguments)
        except ZeroDivisionError:
            raise fault("evaluation_error", "zero_divisor") from None

    return checked


def _rounding(function: Function) -> Function:
    def rounded(number: Value) -> Value:
        if type(number) is int:
            return number
        if not math.isfinite(number):
            raise _undefined()
        return function(number)

    return rounded


def _nearest(number: float) -> int:
    whole = math.trunc(number)
    return whole + _sign(whole or (1 if number > 0 else -1)) if abs(number - whole) >= 0.5 else whole


def _sign(number: int) -> int:
    return (number > 0) - (number < 0)


def _divide(left: Value, right: Value) -> Value:
    if type(left) is int and type(right) is int:
        return left / right if left % right else left // right
    if left == 0 and right == 0:
        raise _undefined()
    return left / right


def _quotient(left: int, right: int) -> int:
    return left // right if (left < 0) == (right < 0) else -(-left // right)


def _power(base: Value, exponent: Value) -> Value:
    if exponent == 0 and type(exponent) is int and type(base) is int:
        return 1
    if base == 0 and exponent < 0:
        raise ZeroDivisionError
    if type(base) is float or type(exponent) is float or (exponent < 0 and abs(base) != 1):
        return math.pow(base, exponent)
    if (abs(base).bit_length() - 1) * exponent > _MOST_BITS:
        raise fault("resource_error", "memory")
    return base ** abs(exponent)


def _integer_power(base: Value, exponent: Value) -> Value:
    if type(base) is int and type(exponent) is int and exponent < 0 and abs(base) > 1:
        raise wrong_type("float", base)
    return _power(base, exponent)


def _shift(number: int, places: int) -> int:
    if number and places > _MOST_BITS:
        raise fault("resource_error", "memory")
    return number and (number << places if places >= 0 else number >> -places)


def _extreme(choose: Function) -> Function:
    """By the standard order, but a NaN on either side is the result."""

    def extreme(left: Value, right: Value) -> Value:
        return right if right != right else choose(left, right, key=lambda each: (each, type(each) is int))

    return extreme


def _highest_bit(number: int) -> int:
    if number < 1:
        raise wrong_type("not_less_than_one", number)
    return number.bit_length() - 1


_ON_INTEGERS: dict[tuple[str, int], Function] = {
    ("//", 2): _quotient,
    ("div", 2): operator.floordiv,
    ("mod", 2): operator.mod,
    ("rem", 2): lambda left, right: left - right * _quotient(left, right),
    ("gcd", 2): math.gcd,
    ("lcm", 2): math.lcm,
    ("<<", 2): _shift,
    (">>", 2): lambda number, places: _shift(number, -places),
    ("/\\", 2): operator.and_,
    ("\\/", 2): operator.or_,
    ("xor", 2): operator.xor,
    ("\\", 1): operator.invert,
    ("msb", 1): _highest_bit,
    ("succ", 1): lambda number: number + 1,
}
_ROUNDINGS: dict[str, Function] = {
    "integer": _nearest,
    "round": _nearest,
    "truncate": math.trunc,
    "floor": math.floor,
    "ceiling": math.ceil,
}
_ON_NUMBERS: dict[tuple[str, int], Function] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): _divide,
    ("**", 2): _power,
    ("^", 2): _integer_power,
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("abs", 1): abs,
    ("sign", 1): lambda number: type(number)(_sign(number)) if number else number,
    ("min", 2): _extreme(min),
    ("max", 2): _extreme(max),
    ("float", 1): float,
    ("float_integer_part", 1): lambda number: number if type(number) is int else math.modf(number)[1],
    ("float_fractional_part", 1): lambda number: 0 if type(number) is int else math.modf(number)[0],
    ("log", 2): lambda base, number: math.log(number) / math.log(base),
    ("atan", 2): math.atan2,
    ("atan2", 2): math.atan2,
    ("copysign", 2): math.copysign,
    **{(name, 1): getattr(math, name) for name in ("sqrt", "exp", "log", "log2", "log10")},
    **{
        (inverse + name + hyperbolic, 1): getattr(math, inverse + name + hyperbolic)
        for name in ("sin", "cos", "tan")
        for inverse in ("", "a")
        for hyperbolic in ("", "h")
    },
}
FUNCTIONS: dict[tuple[str, int], Function] = {
    **{key: _on_integers(each) for key, each in _ON_INTEGERS.items()},
    **{(name, 1): _rounding(each) for name, each in _ROUNDINGS.items()},
    **{key: _checked(each) for key, each in _ON_NUMBERS.items()},
}
# These give an integer whenever their arguments are integers.
KEEPS_INTEGERS = {*_ON_INTEGERS, ("+", 2), ("-", 2), ("*", 2), ("-", 1), ("abs", 1), ("min", 2), ("max", 2)}

# Each with Python's spelling.
COMPARISONS: dict[str, tuple[str, Function]] = {
    "<": ("<", operator.lt),
    ">": (">", operator.gt),
    "=<": ("<=", operator.le),
    ">=": (">=", operator.ge),
    "=:=": ("==", operator.eq),
    "=\\=": ("!=", operator.ne),
}
