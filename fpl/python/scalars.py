"""Numbers, text and dates between Python and the interpreter.

A reader gives `None` for a value of another type, and raises `Fault` for a wrong one of the right type.
"""

import numbers
import operator
import re
from datetime import date, datetime, time
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from fpl.core.literals import Quotient, rational_text
from fpl.core.shapes import MOST_DIGITS, MOST_EXPONENT
from fpl.python.places import Fault, shown

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_INTEGER = re.compile(r"-?[0-9]+")
_ISO_DATE = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_SURROGATE = re.compile("[\ud800-\udfff]")
# The caller's own context might turn a fault into NaN.
_STRICT = Context(traps=[InvalidOperation])
_TOO_FAR = f"is a number whose exponent is past the limit of {MOST_EXPONENT:,}"


def _is_from_numpy(value: Any, *names: str) -> bool:
    return type(value).__module__ == "numpy" and type(value).__name__ in names


def read_truth(value: Any) -> bool | None:
    return bool(value) if type(value) is bool or _is_from_numpy(value, "bool", "bool_") else None


def read_integer(value: Any, json: bool = False) -> int | None:
    """A `bool` is no number. JSON has one kind of number, so `3.0` is an integer there."""
    if isinstance(value, numbers.Integral):
        return None if isinstance(value, bool) else int.__index__(operator.index(value))
    if json and isinstance(value, Decimal | float) and (number := read_decimal(value)) is not None:
        if number.denominator != 1:
            raise Fault(f"is {_number_shown(value)}, which is not a whole number")
        return number.numerator
    return None


def integer_key(text: str) -> int:
    """A key of a JSON object, where the map's keys are integers."""
    if not _INTEGER.fullmatch(text):
        raise Fault(f"has the key {shown(text)}, which is not an integer")
    return _exact(Decimal(text)).numerator


def read_decimal(value: Any, json: bool = False) -> Fraction | None:
    if isinstance(value, Decimal):
        return _exact(Decimal(value))
    if isinstance(value, float):
        return _exact(Decimal(float.__repr__(value)))
    if isinstance(value, bool):
        return None
    if isinstance(value, numbers.Rational):
        return Fraction(operator.index(value.numerator), operator.index(value.denominator))
    if _is_from_numpy(value, "float16", "float32", "longdouble"):
        return _exact(Decimal(str(value)))
    if json and isinstance(value, str):
        if not _NUMBER.fullmatch(value):
            raise Fault(f"is {shown(value)}, which is not a number")
        try:
            return _exact(Decimal(value, _STRICT))
        except InvalidOperation:
            raise Fault(_TOO_FAR) from None
    return None


def _exact(number: Decimal) -> Fraction:
    if not number.is_finite():
        hint = "; a missing value is None, in a MAYBE" if number.is_nan() else ""
        raise Fault(f"is {_number_shown(number)}, which is not a finite number{hint}")
    if abs(number.adjusted()) > MOST_EXPONENT:
        raise Fault(_TOO_FAR)
    if len(str(number)) > MOST_DIGITS and len(number.as_tuple().digits) > MOST_DIGITS:
        raise Fault(f"is a number with more digits than the limit of {MOST_DIGITS:,}")
    return Fraction(*number.as_integer_ratio())


def _number_shown(number: Decimal | float) -> str:
    return shown(str(number)).strip("'")


def written_decimal(number: Quotient) -> Decimal | Fraction:
    """With the digits that the language prints, whatever the caller's context is."""
    numerator, denominator = number.numerator, number.denominator
    if pow(10, denominator.bit_length(), denominator):
        return Fraction(numerator, denominator)
    return Decimal(rational_text(numerator, denominator))


def read_text(value: Any) -> str | None:
    if not isinstance(value, str):
        return None
    text = str.__str__(value)
    if not text.isascii() and _SURROGATE.search(text):
        raise Fault("holds a surrogate code, which is not a character")
    return text


def read_date(value: Any) -> date | None:
    """Midnight counts as a date, because tables and databases often have no other way to hold one."""
    if _is_from_numpy(value, "datetime64"):
        day = value.astype("datetime64[D]")
        if day != value or not isinstance(day.item(), date):
            raise Fault(f"is {value}, which is not a whole day of the years 1 to 9999")
        value = day.item()
    if isinstance(value, datetime):
        if not isinstance(value.year, int):
            raise Fault(f"is {shown(value)}, which is no date; a missing value is None, in a MAYBE")
        if value.time() != time() or getattr(value, "nanosecond", 0) != 0:
            raise Fault(f"is {value}, which has a time of day; a DATE is its `.date()`")
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    if not isinstance(value, str):
        return None
    if not (match := _ISO_DATE.fullmatch(value)):
        raise Fault(f"is {shown(value)}, but a DATE is written as 2025-01-31")
    try:
        return date(*map(int, match.groups()))
    except ValueError as reason:
        raise Fault(f"is {shown(value)}, which is no date: {reason}") from None


def written_date(year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except (ValueError, OverflowError):
        fields = ", ".join(map(shown, (year, month, day)))
        raise Fault(f"is date({fields}), which is no date of the years 1 to 9999") from None
