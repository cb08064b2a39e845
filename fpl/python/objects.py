"""How a Python object gives the fields of a record."""

from collections.abc import Iterator, Mapping, Set
from datetime import date
from enum import IntEnum, auto
from numbers import Number
from types import NoneType

from fpl.python.terms import Term

_MOST_REMEMBERED = 256


class Reading(IntEnum):
    NO_FIELDS = auto()
    BY_KEY = auto()
    BY_ATTRIBUTE = auto()


# The marshaller looks here first.
READINGS: dict[type, int] = {}


def reading_of(its_type: type) -> Reading:
    """A mapping is what `dict` takes for one, so the rows of sqlite3 and pandas count.

    The methods of built-in types, such as `title` and `count`, are no fields.
    """
    if known := READINGS.get(its_type):
        return Reading(known)
    has_keys = callable(getattr(its_type, "keys", None)) and hasattr(its_type, "__getitem__")
    if has_keys or issubclass(its_type, Mapping):
        reading = Reading.BY_KEY
    elif its_type in (NoneType, tuple, date, Term) or issubclass(
        its_type, Number | str | bytes | list | Set | Iterator
    ):
        reading = Reading.NO_FIELDS
    else:
        reading = Reading.BY_ATTRIBUTE
    if len(READINGS) >= _MOST_REMEMBERED:
        READINGS.clear()
    READINGS[its_type] = int(reading)
    return reading
