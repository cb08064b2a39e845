"""`DECIMAL` values to and from Python's numbers. Only a call that passes one imports this."""

from decimal import Decimal
from fractions import Fraction

from fpl.core.decimals import MOST_PLACES
from fpl.core.literals import Quotient, rational_text

NUMBER_TYPES = (Decimal, Fraction, float, int)


def exact_value(number: Decimal | Fraction | float) -> Fraction:
    """A float is its shortest spelling, so 0.1 is a tenth. Raises `ValueError` with what is wrong."""
    if isinstance(number, float):
        number = Decimal(float.__repr__(number))
    if not isinstance(number, Decimal):
        return Fraction(int(number.numerator), int(number.denominator))
    if not number.is_finite():
        raise ValueError("which is not a finite number")
    if abs(number.adjusted()) > MOST_PLACES:
        raise ValueError(f"whose exponent is beyond {MOST_PLACES:,}")
    return Fraction(number)


def python_number(number: Quotient) -> Decimal | Fraction:
    """A `Decimal` with the digits that FPL prints, whatever the context's precision, or else a `Fraction`."""
    numerator, denominator = number.numerator, number.denominator
    if pow(10, denominator.bit_length(), denominator):
        return Fraction(numerator, denominator)
    return Decimal(rational_text(numerator, denominator))
