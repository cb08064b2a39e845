"""Numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import re
import unicodedata
from decimal import Decimal

from fpl.core.shapes import MOST_DIGITS, MOST_EXPONENT
from fpl.data.records import Unreadable

MARKS = (".", ",")
_PLAINER = {
    **{ord(each): "-" for each in "−–－"},
    **{ord(each): " " for each in "\xa0\u202f\u2009"},
    **{
        ord(wide): plain
        for wide, plain in zip("０１２３４５６７８９．，＋／’", "0123456789.,+/'", strict=True)
    },
}
_LONGEST_EXPONENT = 9


def _unsigned(mark: str, other: str) -> str:
    """Groups have three digits or, in India, two before the last."""
    groups = [rf"[1-9]\d{{0,2}}(?:[{each}]\d{{3}})++" for each in (other, " ", "'")]
    groups += [r"[1-9]\d?(?:,\d\d(?=,))++,\d{3}"] * (other == ",")
    whole = "|".join([r"\d++", *groups])
    return rf"(?:(?:{whole})(?:[{mark}]\d*+)?|[{mark}]\d++)(?:[eE][-+]?\d++)?"


_FORMS = {".": _unsigned(".", ","), ",": _unsigned(",", ".")}
_FITS = {mark: re.compile(form, re.ASCII).fullmatch for mark, form in _FORMS.items()}
_SHOWS = {
    mark: re.compile(rf"^[-+(]?(?!{_FORMS[other]}[-)]?$){_FORMS[mark]}[-)]?$", re.ASCII | re.MULTILINE).search
    for mark, other in (MARKS, MARKS[::-1])
}


def plainer(text: str) -> str:
    """With ASCII in place of other digits, signs and spaces."""
    return text if text.isascii() else text.translate(_PLAINER)


def marks_shown(cells: str) -> set[str]:
    """The decimal marks that some of these lines cannot be read without."""
    cells = plainer(cells)
    return {mark for mark in MARKS if _SHOWS[mark](cells)} if "." in cells or "," in cells else set()


def readings(cell: str) -> dict[str, Decimal]:
    """The number, for each decimal mark with which the cell is one. Raises `Unreadable` if there is none."""
    text, sign = plainer(cell), ""
    if text[0] == "(" and text[-1] == ")":
        text, sign = text[1:-1], "-"
    elif text[0] in "+-":
        text, sign = text[1:], text[0]
    elif text[-1] == "-":
        text, sign = text[:-1], "-"
    found = {mark: _number(sign + text, mark) for mark in MARKS if _FITS[mark](text)}
    if not found:
        raise Unreadable(f"which is not a number{_advice(cell)}")
    return found


def _number(text: str, mark: str) -> Decimal:
    digits, _, exponent = re.sub(rf"[^-+0-9eE{mark}]", "", text).replace(mark, ".").lower().partition("e")
    if sum(map(str.isdigit, digits.lstrip("+-0."))) > MOST_DIGITS:
        raise Unreadable(f"which has more digits than the limit of {MOST_DIGITS:,}")
    if len(exponent.lstrip("+-0")) <= _LONGEST_EXPONENT:
        number = Decimal(f"{digits}e{exponent or 0}")
        if abs(number.adjusted()) <= MOST_EXPONENT:
            return number
    raise Unreadable(f"whose exponent is past the limit of {MOST_EXPONENT:,}")


def _advice(cell: str) -> str:
    if cell.startswith("#"):
        return ", but a spreadsheet's error"
    if not any(map(str.isdigit, cell)):
        return ""
    if cell.endswith("%"):
        return "; write it without the percent sign, as 15 or as 0.15, whichever the program expects"
    if any(unicodedata.category(each) == "Sc" for each in cell):
        return "; write it without the currency sign"
    return "; write it without a unit or other text" if any(map(str.isalpha, cell)) else ""
