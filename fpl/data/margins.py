"""Rows at the top and the foot of a table that are for people."""

import re
from collections.abc import Sequence

from fpl.data.columns import folded

_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "totale", "totaal")
_IS_UNIT = re.compile(r"[(\[][^()\[\]\d]{1,20}[)\]]|[$€£¥%°]\D{0,4}").fullmatch
_IS_SHORT_WORD = re.compile(r"\D{1,8}").fullmatch


def are_units(cells: Sequence[str]) -> bool:
    """Such as `,,€,(pieces),kg`. A first cell that is a word would rather name a record."""
    filled = [each for each in cells if each]
    if not filled or (cells[0] and not _IS_UNIT(cells[0])):
        return False
    return all(_IS_UNIT(each) or _IS_SHORT_WORD(each) for each in filled) and any(map(_IS_UNIT, filled))


def are_totals(cells: Sequence[str]) -> bool:
    label, *rest = [each for each in cells if each] or [""]
    return folded(label) in _TOTALS and bool(rest) and not any(map(str.isalpha, "".join(rest)))
