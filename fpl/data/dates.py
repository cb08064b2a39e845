"""Dates as spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from fpl.data.numbers import plainer
from fpl.data.records import Unreadable

ORDERS = ("dmy", "mdy")
_REMEMBERED_DATES = 8192
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:end]: number for number, name in enumerate(_NAMES.split(), 1) for end in (3, 4, None)}
_TIME = re.compile(r"[ t](\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?) ?([ap]m)? ?(?:z|utc|[-+]\d\d(?::?\d\d)?)?$")
_DAY, _MONTH, _YEAR = r"(?P<d>\d\d?)", r"(?P<m>\d\d?)", r"(?P<y>\d{4})"
_NTH, _NAMED = _DAY + r"(?:st|nd|rd|th|\.)?", r"(?P<m>[a-z]{3,9})\.?"
# Each with the orders of day and month under which it is read.
_FORMS = [
    (re.compile(form, re.ASCII).fullmatch, orders)
    for form, orders in (
        (rf"{_YEAR}([-/.]){_MONTH}\2{_DAY}", ORDERS),
        (rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d)", ORDERS),
        (rf"{_NTH}[- /]{_NAMED},?[- /]{_YEAR}", ORDERS),
        (rf"{_NAMED}[- /]{_NTH},?[- /]{_YEAR}", ORDERS),
        (rf"{_DAY}\. ?{_MONTH}\. ?{_YEAR}", ORDERS),
        (rf"{_DAY}([-/]){_MONTH}\2{_YEAR}", ("dmy",)),
        (rf"{_MONTH}([-/]){_DAY}\2{_YEAR}", ("mdy",)),
    )
]
_PAST_TWELVE, _A_MONTH = r"(?:1[3-9]|2\d|3[01])", r"(?:0?[1-9]|1[012])"
_SHOWS = {
    "dmy": re.compile(rf"^{_PAST_TWELVE}[-/]{_A_MONTH}[-/]\d{{4}}", re.MULTILINE).search,
    "mdy": re.compile(rf"^{_A_MONTH}[-/]{_PAST_TWELVE}[-/]\d{{4}}", re.MULTILINE).search,
}


def orders_shown(cells: str) -> set[str]:
    """The orders of day and month that some of these lines cannot be read without."""
    cells = plainer(cells)
    return {order for order in ORDERS if _SHOWS[order](cells)}


def are_iso(cells: Iterable[str]) -> bool:
    try:
        return all(date.fromisoformat(each).isoformat() == each for each in set(cells))
    except ValueError:
        return False


@lru_cache(_REMEMBERED_DATES)
def readings(cell: str) -> dict[str, str]:
    """The ISO text, for each order with which the cell is a date. Raises `Unreadable` if there is none."""
    text = plainer(cell).lower()
    if time := _TIME.search(text):
        clock = time[1].removeprefix("12") if time[2] == "am" else time[1]
        if clock.strip("0:.,") or time[2] == "pm":
            raise Unreadable("which has a time of day, and a DATE has none")
        text = text[: time.start()]
    found: dict[str, str] = {}
    problem = None
    for fits, orders in _FORMS:
        if parts := fits(text):
            month = int(parts["m"]) if parts["m"].isdigit() else _MONTHS.get(parts["m"], 0)
            try:
                found |= dict.fromkeys(orders, date(int(parts["y"]), month, int(parts["d"])).isoformat())
            except ValueError:
                problem = "which is no day of the calendar"
            if len(found) == len(ORDERS):
                break
    if not found:
        raise Unreadable(problem or f"{_cause(text)}; write it as 2025-01-31")
    return found


def _cause(text: str) -> str:
    if re.fullmatch(r"\d\d?[-/. ]\w+[-/. ]\d\d", text):
        return "whose year has only two digits"
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text):
        return "which may be a spreadsheet's count of days, from 1900 or from 1904"
    return "which is not a date"
