"""What the primitives on `DECIMAL` compute. `native/runtime/decimals.c` follows the same rules.

A value is a `Fraction`. Its module is slow to load, so only a run that makes a decimal imports it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fractions import Fraction

# One operation cannot be interrupted, and a small number of places would ask for any amount of work.
MOST_PLACES = 1_000_000
TOO_MANY_PLACES = "too many places to round to"


@cache
def _fraction_type() -> type[Fraction]:
    from fractions import Fraction

    return Fraction


def fraction(numerator: int, denominator: int | None = None) -> Fraction:
    return _fraction_type()(numerator, denominator)


def size_in_bits(number: int | Fraction) -> int:
    return number.numerator.bit_length() + number.denominator.bit_length() - 1


def rounding(goes_up: Callable[[int, int, int], bool]) -> Callable[[Fraction, int], Fraction]:
    """Rounding to places. `goes_up` is given the quotient rounded down, its remainder and the divisor."""

    def rounded(number: Fraction, places: int) -> Fraction:
        if abs(places) > MOST_PLACES:
            raise ArithmeticError(TOO_MANY_PLACES)
        parts, unit = 10 ** max(places, 0), 10 ** max(-places, 0)
        if unit == 1 and parts % number.denominator == 0:
            return number
        divisor = number.denominator * unit
        quotient, remainder = divmod(number.numerator * parts, divisor)
        return fraction((quotient + goes_up(quotient, remainder, divisor)) * unit, parts)

    return rounded


round_half_away = rounding(lambda quotient, remainder, divisor: 2 * remainder + (quotient >= 0) > divisor)
round_half_even = rounding(lambda quotient, remainder, divisor: 2 * remainder + quotient % 2 > divisor)
round_down = rounding(lambda _quotient, _remainder, _divisor: False)
round_up = rounding(lambda _quotient, remainder, _divisor: remainder > 0)
