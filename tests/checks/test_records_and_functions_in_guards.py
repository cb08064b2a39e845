"""What the checks know of fields, tuples and functions as values."""

import pytest
from support import diagnose, evaluate

DECLARATIONS = """\
import lists
import maybe
data TIER = basic | silver | gold
data CUSTOMER = customer(tier: TIER, country: STRING)
data ORDER = order(customer: CUSTOMER, total: DECIMAL)
data SHAPE = circle(size: INT) | square(size: INT, tilt: INT)
"""


def reports(text):
    return [f"{each.code}: {each.message}" for each in diagnose(DECLARATIONS + text.replace("; ", "\n"))]


@pytest.mark.parametrize(
    "text",
    [
        "f: ORDER -> INT; f(o) = 1, o.total >= 100; f(order(total: t)) = 2, t < 100",
        "f: ORDER -> INT; f(o) = 1, o.customer.tier == gold; f(order(customer: c)) = 2, c.tier != gold",
        "f: ORDER x ORDER -> INT; f(a, b) = 1, a.total + b.total > 1; f(a, b) = 2, b.total <= 1 - a.total",
        "f: ORDER -> INT; f(o) = 1, o.total > 1; f(order(customer: customer(tier: gold))) = 2, otherwise"
        "; f(_) = 3, otherwise",
        "f: SHAPE -> INT; f(s) = 1, s.size > 10; f(s) = 2, s.size <= 10",
        "f: (INT, DECIMAL) -> INT; f(p) = 1, p == (1, 2.5); f((_, x)) = 2, x > 2.5; f(_) = 3, otherwise",
        "f: (INT -> BOOL) x INT -> INT; f(p, x) = 1, p(x); f(q, y) = 2, not q(y)",
        "f: (INT -> DECIMAL) x INT -> INT; f(g, x) = 1, g(x + 1) < 0.5; f(g, x) = 2, g(x + 1) >= 0.5",
        "f: LIST(INT) -> INT; f(xs) = 1, any(x => x > 0, xs); f(xs) = 2, not any(y => y > 0, xs)",
        "f: LIST((INT, ORDER)) -> LIST(DECIMAL); f(xs) = map(((n, order(total: t))) => t, xs)",
        "f: SHAPE -> SHAPE; f(s) = square(..s, tilt: 1)",
        "pred p: ORDER; p(a) :- order(..a, total: 1) = a, order(total: 2) = a, all(n => true, [1])",
    ],
)
def test_nothing_to_report(text):
    assert reports(text) == []


@pytest.mark.parametrize(
    ("text", "report"),
    [
        (
            "f: ORDER -> INT; f(o) = 1, o.customer.tier == gold; f(o) = 2, o.customer.tier == basic",
            'accepts f(order(customer: customer(tier: silver, country: ""), total: 0.0))',
        ),
        (
            "f: ORDER -> INT; f(o) = 1, o.total > 100; f(order(total: t)) = 2, t < 101",
            'both accept f(order(customer: customer(tier: basic, country: ""), total: 100.5))',
        ),
        ("f: SHAPE -> INT; f(s) = 1, s.size > 999; f(s) = 2, s.size < 999", "accepts f(circle(size: 999))"),
        (
            "f: SHAPE -> INT; f(s) = 1, s.size > 998; f(square(size: n)) = 2, n < 1000",
            "both accept f(square(size: 999, tilt: 0))",
        ),
        ("f: (INT -> BOOL) x INT -> INT; f(_, 0) = 1", "accepts f(_, 1)"),
        ("f: MAYBE((INT -> INT)) -> INT; f(nothing) = 1", "accepts f(just(_))"),
        (
            "f: (INT -> BOOL) x INT -> INT; f(p, x) = 1, p(x); f(p, x) = 2, p(-x)",
            "cannot be shown to be disjoint",
        ),
        (
            "f: LIST(MAYBE(INT)) x INT -> LIST(INT); f(xs, k) = map(just(x) => x + k, xs)",
            "incomplete: the function `just(x) => x + k` does not accept the argument `nothing`",
        ),
        (
            "f: LIST(DECIMAL) -> INT; f(xs) = fold((n, 0.5) => n, 0, xs)",
            "does not accept the arguments `0, 0.0`",
        ),
        (
            "f: LIST(TIER) -> LIST(INT); f(xs) = map(gld => 1, xs)",
            "typo: `gld` is a variable, so it matches any value, and it is never used",
        ),
    ],
)
def test_one_report(text, report):
    (found,) = reports(text)
    assert found.endswith(report)


def test_a_field_and_a_pattern_of_one_constructor_are_disjoint():
    text = "f: SHAPE -> INT; f(s) = 1, s.size > 9; f(square(size: n)) = 2, n <= 9; f(_) = 3, otherwise"
    calls = "[f(circle(10)), f(square(9, 0)), f(circle(9))]"
    assert evaluate(DECLARATIONS + text.replace("; ", "\n"), calls) == "[1, 2, 3]"
