"""`DECIMAL` across the Python API."""

from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

import fpl
from fpl import Term, Variable

PROGRAM = """
import lists
data LINE = line(sku: STRING, price: DECIMAL)

share: DECIMAL x INT -> DECIMAL
share(amount, n) = amount / n
dearer: LINE -> LINE
dearer(l) = line(..l, price: l.price * rate(l.price))
extern rate: DECIMAL -> DECIMAL

pred half: DECIMAL x DECIMAL
half(a, b) :- a / 2 = b
pred tagged: DECIMAL x (DECIMAL, a)
tagged(a, (a, _))
"""


@pytest.fixture(scope="module")
def program():
    return fpl.loads(PROGRAM, {"rate": lambda price: 1.1 if type(price) is Decimal else 1})


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (Decimal("4.50"), Decimal("4.5")),
        (Decimal("-1E+3"), Decimal("-1000.0")),
        (7, Decimal("7.0")),
        (0.1, Decimal("0.1")),
        (1e-30, Decimal("1E-30")),
        (Fraction(1, 8), Decimal("0.125")),
        (Fraction(-1, 3), Fraction(-1, 3)),
        (Decimal("1" * 60 + ".5"), Decimal("1" * 60 + ".5")),
    ],
)
def test_numbers_cross_exactly(program, given, expected):
    with localcontext(prec=3):
        assert repr(program.call("share", given, 1)) == repr(expected)


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        (float("nan"), "not a finite number"),
        (Decimal("-Infinity"), "not a finite number"),
        (Decimal("1e999999999"), "exponent"),
        (True, "DECIMAL crosses as"),
        ("1.5", "DECIMAL crosses as"),
    ],
)
def test_what_is_no_decimal_is_refused(program, given, fault):
    with pytest.raises(fpl.SortError, match=f"argument 1 of `share`.*{fault}"):
        program.call("share", given, 1)


def test_records_and_externs(program):
    assert program.call("dearer", Term("line", "tea", 4.5)) == Term("line", "tea", Decimal("4.95"))
    assert program.eval("[1 / 4, 1 / 3]") == [Decimal("0.25"), Fraction(1, 3)]


def test_the_values_choose_the_sort(program):
    assert repr(program.call("max", 3, 2.5)) == "Decimal('3.0')"
    assert repr(program.call("sum", [1, Decimal("0.5")])) == "Decimal('1.5')"
    assert repr(program.call("sum", [1, 2])) == "3"


def test_queries(program):
    assert list(program.query("half(a, b)", {"a": 0.3})) == [{"b": Decimal("0.15")}]
    ((answer,),) = (each.values() for each in program.query("tagged(a, p)", {"a": 2.5}))
    assert answer.args[0] == Decimal("2.5") and isinstance(answer.args[1], Variable)
