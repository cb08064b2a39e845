"""How a Python object gives the fields of a record, or the items of a list."""

from collections.abc import ItemsView, Iterator, KeysView, Mapping, Sequence, Set, ValuesView
from datetime import date
from enum import IntEnum, auto
from numbers import Number
from types import NoneType
from typing import Any

from fpl.python.terms import Term

_MOST_REMEMBERED = 256
# The types of arrays whose items lose nothing as Python's own.
_EXACT_TYPES = ("int", "uint", "bool", "float64")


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


def items_of(value: Any) -> list[Any] | None:
    """Those of a sequence or an array, but not of text. An iterator is left as it is."""
    if isinstance(value, str | bytes | bytearray | Iterator):
        return None
    if hasattr(type(value), "tolist") and getattr(value, "ndim", 1) != 0:
        return list(value.tolist() if str(getattr(value, "dtype", "")).startswith(_EXACT_TYPES) else value)
    return list(value) if isinstance(value, Sequence | KeysView | ValuesView | ItemsView) else None
