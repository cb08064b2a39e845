"""The steps of built-in closures. Each gives the closure that it needs, or moves on and gives `None`."""

from collections.abc import Callable
from typing import Any

from fpl.core.builtins import TRUE
from fpl.core.decimals import size_in_bits
from fpl.core.flat.graph import Argument, Numeral
from fpl.core.sorts import Constructor
from fpl.interpreter.closures import (
    CALLBACK,
    COMPARISON,
    EVALUATED,
    FAIL,
    FORWARD,
    NUMERAL,
    Closure,
    Origin,
    Step,
    settled,
)

# A comparison gives the machine a chance to pause after this many constructors.
LONGEST_STRETCH = 64
CHEAP_BITS = 256
_CHEAP_PLACES = 64
# The step of a closure whose result has turned out to be that same closure.
_WAITS_FOR_ITSELF = Step(CALLBACK, origin=Origin(Argument(0), 0, None), callback=lambda closure: closure)


def at_once(parts: list[Any]) -> Any:
    """The closure for an operation on two numbers, or its result where that is cheaper and cannot fail.

    No program can tell, except that an accumulator does not grow into a chain of closures.
    """
    step, left, right = parts
    if type(left) is list and left[0] is EVALUATED:
        left = left[1]
    if type(right) is list and right[0] is EVALUATED:
        right = right[1]
    if type(left) is int and type(right) is int:
        if step.kind == COMPARISON:
            return step.data[(left > right) + (left >= right)]
        if right and left.bit_length() < CHEAP_BITS > right.bit_length():
            return step.data(left, right)
    elif type(left) is str and type(right) is str:
        return step.data[(left > right) + (left >= right)]
    elif type(left) is type(right) and type(left) not in (list, tuple):  # a comparison of decimals
        return decimals_at_once([step, left, right])
    return [step, left, right]


def decimals_at_once(parts: list[Any]) -> Any:
    """As `at_once`, for an operation with any number of operands that takes or gives a decimal."""
    step, operands = parts[0], [settled(each) for each in parts[1:]]
    for each in operands:
        if type(each) is list or size_in_bits(each) >= CHEAP_BITS:
            return [step, *operands]
    left, right = operands[0], operands[-1]
    if step.kind == COMPARISON:
        return step.data[0 if left < right else 1 if left == right else 2]
    if len(operands) == 2 and type(right) is int and abs(right) > _CHEAP_PLACES:
        return [step, *operands]
    try:
        return step.data(*operands)
    except ZeroDivisionError:
        return [step, *operands]


def select_at_once(parts: list[Any]) -> Any:
    """The field of a record that is there already. A closure for it would keep the whole record."""
    record = settled(parts[1])
    return settled(record[parts[0].origin.operation.position + 1]) if type(record) is tuple else parts


def choose_at_once(parts: list[Any]) -> Any:
    """The branch of an `if` whose condition is known."""
    return parts[2 if parts[1][0] is TRUE else 3] if type(parts[1]) is tuple else parts


def apply_at_once(parts: list[Any]) -> Any:
    """A call of a function that is a value goes straight to its code, if that is known already."""
    function = parts[1]
    if type(function) is list:
        if function[0] is not EVALUATED:
            return parts
        function = function[1]
    parts[:2] = parts[0].data(function[0].code), *function[1:]
    return parts


def compute(closure: Closure, step: Step) -> Closure | None:
    """Arithmetic. Where there is no result, the closure moves to a failing step that holds the reason."""
    left = closure[1]
    if type(left) is list:
        if left[0] is not EVALUATED:
            return left
        left = closure[1] = left[1]
    right = closure[-1]
    if type(right) is list:
        if right[0] is not EVALUATED:
            return right
        right = closure[-1] = right[1]
    try:
        closure[:] = EVALUATED, step.data(left, right) if len(closure) == 3 else step.data(left)
    except ArithmeticError as fault:
        reason = "division by zero" if isinstance(fault, ZeroDivisionError) else str(fault)
        closure[0] = Step(FAIL, origin=step.origin, data=reason)
    return None


def compare(closure: Closure, step: Step) -> Closure | None:
    """By constructor, then by argument from the left, as far as the first difference.

    Slots 1 and 2 hold the pair that is being compared. Slot 3, once there is one, holds the pairs
    after it as `(left, right, rest)`, which ends with `None`.
    """
    left, right = closure[1], closure[2]
    if type(left) is int and type(right) is int:
        closure[:] = EVALUATED, step.data[(left > right) + (left >= right)]
        return None
    rest: Any = closure[3] if len(closure) > 3 else None
    for _ in range(LONGEST_STRETCH):
        if type(left) is list or type(right) is list:
            left, right = settled(left), settled(right)
            if type(left) is list and type(right) is list and left[0].kind == right[0].kind == NUMERAL:
                # Where the successor is declared before zero, the longer numeral is the smaller.
                sign = 1 if left[0].origin.operation.successor.rank else -1
                left, right = sign * left[1], sign * right[1]
            elif type(left) is list or type(right) is list:
                closure[1:] = (left, right, rest) if rest else (left, right)
                needed: Closure = left if type(left) is list else right
                return needed
        if type(left) is tuple:
            if left[0].code:
                closure[:] = Step(FAIL, origin=step.origin), left, right
                return None
            if left[0] is right[0]:
                for field in range(len(left) - 1, 0, -1):
                    rest = (left[field], right[field], rest)
            left, right = left[0].rank, right[0].rank
        if left != right or rest is None:
            closure[:] = EVALUATED, step.data[(left > right) + (left >= right)]
            return None
        left, right, rest = rest
    closure[1:] = left, right, rest
    return None


def numeral_term(zero: Constructor, successor: Constructor, count: int) -> Any:
    origin = Origin(Numeral(zero, successor, count), 0, None)
    return [Step(NUMERAL, origin=origin), count] if count else (zero,)


def count_successors(value: Any, force: Callable[[Any], Any]) -> int:
    """The size of an evaluated term of a counting sort. A numeral in it is not taken apart."""
    count = 0
    while type(value) is tuple and len(value) == 2:
        count, below, value = count + 1, value[1], settled(value[1])
        if type(value) is not list or value[0].kind != NUMERAL:
            value = force(below)  # even if it has a value: a cycle must meet the limits
    return count + (int(value[1]) if type(value) is list else 0)


def unfold_numeral(closure: Closure, step: Step) -> None:
    numeral, count = step.origin.operation, closure[1]
    assert isinstance(numeral, Numeral)
    closure[:] = EVALUATED, (numeral.successor, [step, count - 1] if count > 1 else (numeral.zero,))


def take_over(closure: Closure) -> None:
    """A closure whose result is another closure does that one's work, and is referred to in its place.

    Waiting for it instead would grow the stack in a loop through a user's own `if`.
    """
    target = _forwarded_to(closure)
    if target is closure:
        closure[:] = (_WAITS_FOR_ITSELF,)
    elif type(target) is list:
        closure[:] = target
        target[:] = FORWARD, closure
    else:
        closure[:] = EVALUATED, target


def untie(closure: Closure) -> None:
    """After a rewrite, make sure that following FORWARD comes to an end, as `take_over` will."""
    if closure[0] is FORWARD and _forwarded_to(closure) is closure:
        take_over(closure)


def _forwarded_to(closure: Closure) -> Any:
    target = closure[1]
    while type(target) is list and target is not closure and (target[0] is EVALUATED or target[0] is FORWARD):
        target = target[1]
    return target
