"""examples/tax.fpl against the same statute written in Python."""

import math
import random
from datetime import date, timedelta
from fractions import Fraction
from pathlib import Path

import pytest
from support import ENGINES, diagnose, evaluate

from fpl.pipeline import loading

PATH = Path(__file__).parents[2] / "examples" / "tax.fpl"
RATES = {
    "lowlands": [(0, 20), (38000, 40), (125000, 45)],
    "highlands": [(0, 19), (14000, 21), (31000, 42), (125000, 47)],
}


def age(born, day):
    return day.year - born.year - ((day.month, day.day) < (born.month, born.day))


def tax_and_benefit(born, region, wages, rent, children):
    """In cents, for 2025."""
    total = math.floor(wages + rent - min(rent / 5, 3000))
    years = age(born, date(2026, 3, 31))
    free = max(
        0, (12000 if years < 67 else 13500 if years < 80 else 15000) - Fraction(max(0, total - 100000), 2)
    )
    tax, rest = 0, total - free
    for start, rate in reversed(RATES[region]):
        tax, rest = tax + max(0, rest - start) * rate, min(rest, start)
    days = [date(2025, 4, 1) + timedelta(n) for n in range(365)]
    counts = [
        sum(each <= day and age(each, day) < 16 for each in children) for day in days if day.weekday() == 0
    ]
    benefit = sum(sum([2605, 1725, 1725, 1725, 860, 860][:count]) for count in counts)
    share = min(1, max(0, Fraction(80000 - total, 20000)))
    return math.floor(tax), math.floor(benefit * share + Fraction(1, 2))


def written(day):
    return f"date({day.year}, {day.month}, {day.day})"


@pytest.mark.parametrize("engine", ENGINES)
def test_assessments(engine):
    generator, people, expected = random.Random(1), [], []
    for _ in range(12):
        born = date(1940, 1, 1) + timedelta(generator.randrange(15000))
        region = generator.choice(list(RATES))
        wages, rent = generator.randrange(14_000_000), generator.randrange(2_000_000)
        children = [
            date(2008, 1, 1) + timedelta(generator.randrange(6600)) for _ in range(generator.randrange(7))
        ]
        incomes = (
            f"[income(wages, {wages} / 100, date(2026, 3, 31)), income(rent, {rent} / 100, date(2025, 4, 1))]"
        )
        young = ", ".join(f"child({written(each)}, false)" for each in children)
        people.append(f"person({written(born)}, {region}, {incomes}, 0, [{young}])")
        expected.append(
            list(tax_and_benefit(born, region, Fraction(wages, 100), Fraction(rent, 100), children))
        )
    assessed = f"map(p => assess(2025, p), [{', '.join(people)}])"
    goal = f"map(a => [floor(100 * a.tax), floor(100 * a.benefit)], {assessed})"
    assert evaluate(loading.load(PATH), goal, engine) == str(expected)


def test_the_rules_have_no_gap_and_a_slip_is_found():
    text = PATH.read_text(encoding="utf-8")
    assert diagnose(text) == []
    (overlap,) = diagnose(text.replace("total < 80000", "total <= 80000"))
    assert "both accept share_kept(80000.0)" in overlap.message
    (gap,) = diagnose(text.replace("due < 1000", "due <= 999.99"))
    assert gap.code == "incomplete"
