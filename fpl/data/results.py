"""Writes results as JSON Lines or as CSV."""

import json
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from fpl.core.literals import decimal
from fpl.core.sorts import AnySort
from fpl.data.columns import Column, column_of, positions

# Python's encoder cannot write a `Decimal`. It writes one as text between surrogates, which no result holds.
_OPENING, _CLOSING, _BREAK = "\ud800", "\ud801", "\ud802"
_encode = json.JSONEncoder(
    ensure_ascii=False, check_circular=False, default=lambda number: f"{_OPENING}{number:f}{_CLOSING}"
).encode
_WHOLES = (dict, list, tuple)
_CONSTANTS = {None: "null", True: "true", False: "false"}
_IS_FORMULA = re.compile(r"[\t\r]|\s*[-+=@－＋＝＠]").match
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ | $').search


class JsonLines:
    heading = ""

    def results(self, values: Sequence[Any]) -> str:
        broken = [_BREAK] * (2 * len(values))
        broken[::2] = values
        return (json_text(broken)[1:-1] + ", ").replace(f', "{_BREAK}", ', "\n") if values else ""

    def error(self, message: str, line: int) -> str:
        return json_text({"error": message.encode(errors="backslashreplace").decode(), "line": line}) + "\n"


class Csv:
    """A relation has several `sorts`. If it `has_errors`, they have two columns of their own at the end."""

    def __init__(self, sorts: Sequence[AnySort], is_several: bool, has_errors: bool) -> None:
        self.whole = column_of(sorts[0])
        if is_several:
            parts = (column_of(*each) for each in zip(sorts, zip(positions(len(sorts))), strict=True))
            self.whole = Column((), sorts[0], parts=tuple(parts))
        start = () if self.whole.is_record else ("result",)
        titles = [".".join((*start, *each.path)) for each in self.whole.leaves()]
        self.blanks = "," * len(titles)
        for title in ("error", "line") if has_errors else ():
            titles.append(f"({title})" if title in titles else title)
        self.heading = ",".join(map(_cell, titles)) + "\n"
        self.ending = ",,\n" if has_errors else "\n"

    def results(self, values: Sequence[Any]) -> str:
        rows = map(",".join, zip(*_columns(self.whole, values), strict=True))
        return "".join([(row or '""') + self.ending for row in rows])

    def error(self, message: str, line: int) -> str:
        return f"{self.blanks}{_cell(message.encode(errors='backslashreplace').decode())},{line}\n"


def _columns(column: Column, values: Sequence[Any]) -> Iterator[list[str]]:
    if not column.parts:
        yield list(map(_cell, values))
    for index, part in enumerate(column.parts):
        key = part.path[-1] if column.is_record else index
        yield from _columns(part, [None if each is None else each[key] for each in values])


def _cell(value: Any) -> str:
    """An apostrophe keeps a spreadsheet from taking text for a formula."""
    if type(value) is str:
        text = "'" + value if _IS_FORMULA(value) else value
    elif isinstance(value, _WHOLES):
        text = json_text(value)
    else:
        return "" if value is None else _scalar_text(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES(text) else text


def json_text(value: Any) -> str:
    try:
        return _encode(value).replace('"' + _OPENING, "").replace(_CLOSING + '"', "")
    except (RecursionError, ValueError):  # too deep, or an integer too long for `str`
        return "".join(_pieces(value))


def _scalar_text(value: Any) -> str:
    if type(value) is Decimal:
        return f"{value:f}"
    return decimal(value) if type(value) is int else _CONSTANTS.get(value) or _encode(value)


def _pieces(whole: Any) -> Iterator[str]:
    """Each entry of `pending` has the text that comes before a value, or only text."""
    pending: list[tuple[Any, ...]] = [("", whole)]
    while pending:
        text, *values = pending.pop()
        yield text
        for value in values:
            if isinstance(value, _WHOLES):
                is_object = isinstance(value, dict)
                yield "{" if is_object else "["
                entries = [
                    (", " * bool(index) + _encode(each) + ": ", value[each])
                    if is_object
                    else (", " * bool(index), each)
                    for index, each in enumerate(value)
                ]
                pending += [("}" if is_object else "]",), *reversed(entries)]
            else:
                yield _scalar_text(value)
