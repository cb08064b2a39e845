"""Small values that decide sort variables just as large ones do."""

from decimal import Decimal
from fractions import Fraction
from operator import itemgetter
from typing import Any

from fpl.core.shapes import Kind, kind_of
from fpl.core.sorts import AnySort

_NUMBERS = (bool, int, float, Decimal, Fraction)
_FEW = 4
_DEEPEST = 4


def sample(value: Any, sort: AnySort) -> Any:
    """Of a list or a map whose items are all alike, one item. Any other value is left as it is."""
    kind = kind_of(sort)
    if type(value) is list and len(value) > _FEW and kind in (Kind.LIST, Kind.SET, Kind.UNKNOWN):
        return _typical(value, 0) or value
    if type(value) is dict and len(value) > _FEW and kind is Kind.MAP:
        return _typical(list(value.items()), 0) or value
    return value


def _typical(items: list[Any], depth: int) -> list[Any]:
    """A list of one item, or of none if they are not alike. Only a text of one character may be a `CHAR`."""
    types = set(map(type, items))
    if len(types) != 1 or depth > _DEEPEST:
        return []
    if type(items[0]) in _NUMBERS:
        return items[:1]
    if str in types:
        return [next((each for each in items if len(each) != 1), items[0])]
    if tuple in types and len(set(map(len, items))) == 1:
        columns = [_typical(list(map(itemgetter(each), items)), depth + 1) for each in range(len(items[0]))]
        return [tuple(each[0] for each in columns)] if all(columns) else []
    return []
