"""The `decimals` module against Python's `decimal`, and decimals in predicates and in the interpreter."""

import random
import re
import tracemalloc
from decimal import ROUND_HALF_UP, Context, Decimal

import pytest
from support import evaluate, load

from fpl.base.errors import LimitError
from fpl.base.limits import Limits
from fpl.pipeline.languages.interface import Question
from fpl.pipeline.predicate_queries import PredicateQuery

PROGRAM = """
    import decimals
    import lists

    data BOX(a) = box(a)
    data ITEM = tea | cake | jam

    pred price: ITEM x DECIMAL
    price(tea, 4.50)
    price(cake, 2)
    price(jam, -0.5)

    pred cheap: ITEM x DECIMAL
    cheap(item, third) :- price(item, p), p < 4, p / 3 = third

    takings: INT x DECIMAL -> BOX(DECIMAL)
    takings(n, total) = if n == 0 then box(total) else takings(n - 1, total - round(-(n * 0.25), 1))

    squares: DECIMAL -> DECIMAL
    squares(n) = if n > 0 then squares(n * n) else n
"""


@pytest.fixture(scope="module")
def program():
    return load(PROGRAM)


def test_show_fixed(program):
    chance = random.Random(1)
    for _ in range(150):
        number = Decimal(f"{chance.randint(-(10 ** chance.randrange(25)), 10**3)}e-{chance.randrange(6)}")
        places = chance.randint(-2, 6)
        rounded = number.quantize(Decimal(f"1e{-places}"), ROUND_HALF_UP, Context(prec=99))
        expected = f"{rounded or abs(rounded):f}"
        assert evaluate(program, f"show_fixed({number:f}, {places})") == f'"{expected}"'


def test_parse_decimal(program):
    chance = random.Random(2)
    texts = ["".join(chance.choices("-+..0015 9e", k=chance.randrange(6))) for _ in range(200)]
    for text in [*texts, "-12.50", "+0.001", "1" * 30 + ".5", "٣"]:
        is_number = re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?", text)
        expected = f"just({text.removeprefix('+')})" if is_number else "nothing"
        assert evaluate(program, f'parse_decimal("{text}") == {expected}') == "true", text


def test_totals_take_either_sort(program):
    assert evaluate(program, "(sum([0.1, 0.2]), product([1.5, 3]), abs(-1 / 3))") == "triple(0.3, 4.5, 1 / 3)"
    assert evaluate(program, "(sum([1, 2]), product([]), abs(-1))") == "triple(3, 1, 1)"


@pytest.mark.parametrize("engine", ["equations", "solver"])
@pytest.mark.parametrize(
    ("goal", "answers"),
    [
        ("price(i, 4.5)", ["i = tea"]),
        ("price(i, 1 - 1.5)", ["i = jam"]),
        ("cheap(i, h)", ["i = cake, h = 2 / 3", "i = jam, h = -1 / 6"]),
        ("cheap(i, 4 / 6)", ["i = cake"]),
        (
            "price(i, p), not price(tea, p), round(p, 0) = r",
            ["i = cake, p = 2.0, r = 2.0", "i = jam, p = -0.5, r = -1.0"],
        ),
    ],
)
def test_predicates(program, engine, goal, answers):
    found, question = [], Question(goal, Limits(), print, print)
    question.engine = engine
    PredicateQuery(program, goal).run(question, found.append)
    assert found == answers


def test_a_lazy_total_takes_constant_space(program):
    goal = "takings(8000, 0)"
    evaluate(program, "takings(500, 0)")
    tracemalloc.start()
    try:
        assert evaluate(program, goal) == "box(8001200.0)"
        assert tracemalloc.get_traced_memory()[1] < 300_000
    finally:
        tracemalloc.stop()


def test_a_growing_decimal_stops_at_the_time_limit(program):
    with pytest.raises(LimitError):
        evaluate(program, "squares(1.5)", seconds=0.05)
