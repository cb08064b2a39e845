"""Reads the cells of a column by its sort. What one cell leaves open, such as `1,234`, the others settle."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from fpl.base.diagnostics import closest
from fpl.core.shapes import Kind, kind_of
from fpl.core.sorts import AnySort, Sort
from fpl.data import dates, numbers
from fpl.data.columns import Column, folded
from fpl.data.json_values import parsed
from fpl.data.records import Unreadable, shown

_TRUTHS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "wahr", "ja", "vrai", "oui", "verdadero", "vero"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "falsch", "nein", "faux", "non", "falso"), False),
}
_NO_VALUE = ("na", "n/a", "null", "none", "nan", "\\n")
_NUMBERS = (Kind.INT, Kind.NUMERAL, Kind.DECIMAL)
_MOST_NAMES_SHOWN = 8


def _every_line(form: str) -> Callable[[str], object]:
    return re.compile(rf"(?:{form}\n)*+", re.ASCII).fullmatch


_ARE_INTEGERS = _every_line(r"-?\d{1,99}+")
_ARE_DECIMALS = {mark: _every_line(rf"-?\d{{1,99}}+(?:[{mark}]\d{{1,99}}+)?") for mark in numbers.MARKS}


class Habits(NamedTuple):
    """What the user says of a file. `None` leaves a matter to the file's own cells."""

    decimal_mark: str | None = None
    date_order: str | None = None


class Setting(NamedTuple):
    """What the readers of one table share. Without `habits`, messages name no options.

    `look_ahead` lets the readers observe further rows, and says whether there were any.
    """

    separator: str
    habits: Habits | None
    readers: "list[CellReader]"
    look_ahead: Callable[[], bool]


class CellReader:
    def __init__(self, column: Column, setting: Setting) -> None:
        self.sort: AnySort = column.sort
        self.is_optional, self.setting = column.is_optional, setting
        self.kind = kind_of(self.sort, column.is_optional)
        self.is_date = self.kind is Kind.DATE
        habits = setting.habits or Habits()
        self.given = habits.date_order if self.is_date else habits.decimal_mark
        # The decimal marks, or the orders of day and month, that the column's cells have shown.
        self.seen: set[str] = set()
        constructors = self.sort.family.constructors if isinstance(self.sort, Sort) else []
        self.constants = [each.name for each in constructors if not each.inputs and self.kind is Kind.CHOICE]
        setting.readers.append(self)

    def observe(self, cells: Sequence[str]) -> None:
        if self.is_date:
            self.seen |= dates.orders_shown("\n".join(set(cells)))
        elif self.kind in _NUMBERS:
            text = "\n".join(cells) + "\n"
            if not (len(self.seen) == 1 and _ARE_DECIMALS[min(self.seen)](text)):
                self.seen |= numbers.marks_shown(text)

    def read_all(self, cells: Sequence[str]) -> tuple[Sequence[Any], dict[int, str]]:
        """The values, and what is wrong with some cells, by their index."""
        if self.kind is Kind.STRING:
            return [each or None for each in cells] if self.is_optional else cells, {}
        if self.kind in _NUMBERS and (plain := self.plain_numbers(cells)) is not None:
            return plain, {}
        if self.is_date and dates.are_iso(filter(None, cells) if self.is_optional else cells):
            return [each or None for each in cells], {}
        values, faults = {}, {}
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = self.read(cell)
            except Unreadable as fault:
                faults[cell] = f"is {shown(cell) if cell else 'empty'}, {fault}"
        places = {index: faults[cell] for index, cell in enumerate(cells) if cell in faults} if faults else {}
        return list(map(values.get, cells)), places

    def plain_numbers(self, cells: Sequence[str]) -> list[Any] | None:
        text = "\n".join(cells) + "\n"
        if text.count("\n") != len(cells):
            return None
        if self.kind is not Kind.DECIMAL:
            return list(map(int, cells)) if _ARE_INTEGERS(text) else None
        if (mark := self.habit()) and _ARE_DECIMALS[mark](text):
            return list(map(Decimal, text.replace(",", ".").split()))
        return None

    def read(self, cell: str) -> Any:
        text = cell if self.kind is Kind.CHAR and len(cell) == 1 else cell.strip()
        if self.kind is Kind.CHOICE and (name := self.constant(text)) is not None:
            return int(name) if name.isdecimal() else name
        if self.is_optional and (not text or text.lower() in _NO_VALUE):
            return None
        if not text:
            if self.kind in (Kind.LIST, Kind.SET, Kind.MAP):
                return []
            raise Unreadable("and only a MAYBE may be left out")
        if self.kind in _NUMBERS:
            return self.number(text)
        if self.is_date:
            return self.settled(dates.readings(text))
        if self.kind is Kind.BOOL:
            if text.lower() not in _TRUTHS:
                raise Unreadable("but a BOOL is true or false, yes or no, 1 or 0")
            return _TRUTHS[text.lower()]
        if self.kind is Kind.CHAR:
            if len(text) != 1:
                raise Unreadable("but a CHAR is one character")
            return text
        return self.structure(text)

    def constant(self, text: str) -> str | None:
        if text in self.constants:
            return text
        alike = [each for each in self.constants if _loose(each) == _loose(text)]
        return alike[0] if len(alike) == 1 else None

    def structure(self, text: str) -> Any:
        if text[0] in "[{":
            try:
                return parsed(text)
            except Unreadable as fault:
                raise Unreadable(f"and {fault}") from None
        if self.kind is Kind.UNKNOWN:
            return text
        if not self.constants or not isinstance(self.sort, Sort):
            example = '{"a": 1}' if self.kind in (Kind.MAP, Kind.RECORD, Kind.CHOICE) else '["a", "b"]'
            raise Unreadable(f"but a value with parts is written in its cell as JSON, such as {example}")
        hint = f"; it has {', '.join(self.constants)}" if len(self.constants) <= _MOST_NAMES_SHOWN else ""
        if near := closest(text[:200], self.constants):
            hint = f"; did you mean {near!r}?"
        raise Unreadable(f"which is no constructor of {self.sort.family.name}{hint}")

    def number(self, text: str) -> int | Decimal:
        number: Decimal = self.settled(numbers.readings(text))
        if self.kind is Kind.DECIMAL:
            return number
        if number != number.to_integral_value():
            raise Unreadable("which is not a whole number")
        return int(number)

    def settled(self, readings: dict[str, Any]) -> Any:
        if self.given and self.given not in readings:
            raise Unreadable(f"which does not fit `{self.option()} {self.given}`")
        first, *others = readings.values()
        if not others or others == [first]:
            return first
        while not (self.given or self.evidence()) and self.setting.look_ahead():
            pass
        if habit := self.habit() or self.usual_mark(readings):
            return readings[habit]
        what = "the day or the month comes first" if self.is_date else "its mark is for decimals or thousands"
        cause = "other cells disagree on" if self.evidence() else "no other cell shows"
        first, second = (each if self.is_date else f"{each.normalize():f}" for each in readings.values())
        options = " or ".join(f"`{self.option()} {each}`" for each in readings)
        advice = "write it as 2025-01-31" if self.is_date else "write it with more or fewer decimals"
        raise Unreadable(
            f"which is ambiguous: it may be {first} or {second}, and {cause} whether {what}; "
            + (advice if self.setting.habits is None else f"say {options}")
        )

    def option(self) -> str:
        return "--date-order" if self.is_date else "--decimal-mark"

    def evidence(self) -> set[str]:
        """From this column or, failing that, from those like it."""
        return self.seen or set().union(
            *(each.seen for each in self.setting.readers if each.is_date == self.is_date)
        )

    def habit(self) -> str | None:
        """What the user says, or else what the cells agree on."""
        evidence = self.evidence()
        return self.given or (min(evidence) if len(evidence) == 1 else None)

    def usual_mark(self, readings: dict[str, Any]) -> str | None:
        """Where no cell speaks, `1.234` has decimals unless `;` separates, and an integer has thousands."""
        if self.is_date or self.evidence():
            return None
        usual = "," if self.setting.separator == ";" else "."
        is_grouped = abs(readings[usual]) == max(map(abs, readings.values()))
        if is_grouped:
            return usual if self.kind is not Kind.DECIMAL else None
        return usual if usual == "." else None


def _loose(name: str) -> str:
    """Signs count, so that `A+` and `-1` are not taken for `a` and `1`."""
    return folded(name) if re.fullmatch(r"[^\W\d][\w -]*\w|\w", name) else name
