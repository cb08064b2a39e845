"""`dates` against Python's `datetime`."""

import random
from datetime import date, timedelta

import pytest
from support import evaluate, load

from fpl.base.errors import EvalError

EDGES = [
    date(y, m, d)
    for y in (1, 1600, 1900, 2000, 2023, 2024, 9999)
    for m, d in ((1, 1), (2, 28), (3, 1), (12, 31))
]
generator = random.Random(1)
DATES = [*EDGES, date(2024, 2, 29), *(date.fromordinal(generator.randint(1, 3_652_059)) for _ in range(150))]
PAIRS = [*zip(DATES, reversed(DATES), strict=True), *((date(2024, 2, 29), each) for each in EDGES)]


@pytest.fixture(scope="module")
def dates():
    return load("import dates")


def written(day):
    return f"date(year: {day.year}, month: {day.month}, day: {day.day})"


def age(start, end):
    if end < start:
        return -age(end, start)
    return end.year - start.year - ((end.month, end.day) < (start.month, start.day))


def test_arithmetic(dates):
    for start, end in PAIRS:
        a, b, days = written(start), written(end), (end - start).days
        goal = f"[days_between({a}, {b}), years_between({a}, {b}), weekday({a})]"
        assert evaluate(dates, goal) == str([days, age(start, end), start.isoweekday()])
        assert evaluate(dates, f"add_days({a}, {days}) == {b}") == "true"


def test_the_turn_of_each_year_in_a_cycle(dates):
    start = date(1600, 1, 1)
    days = [date(year, 3, 1) - timedelta(back) for year in range(1600, 2001) for back in (0, 1)]
    shown = ", ".join(f"show_date(add_days({written(start)}, {(each - start).days}))" for each in days)
    assert evaluate(dates, f"[{shown}]") == str([each.isoformat() for each in days]).replace("'", '"')


def test_text(dates):
    for day in DATES[:40]:
        assert evaluate(dates, f"show_date({written(day)})") == f'"{day.isoformat()}"'
        assert evaluate(dates, f'parse_date("{day.isoformat()}") == just({written(day)})') == "true"
    for text in (
        "",
        "2023-02-29",
        "2023-13-01",
        "2023-00-10",
        "2023-1-1",
        "2023-01-0x",
        "2023-01-011",
        "2023/01/01",
    ):
        assert evaluate(dates, f'parse_date("{text}")') == "nothing"


@pytest.mark.parametrize("goal", ["weekday(date(2023, 2, 29))", "add_days(date(2023, 13, 1), 0)"])
def test_what_is_no_date_fails(dates, goal):
    with pytest.raises(EvalError, match="no equation"):
        evaluate(dates, goal)
