"""Each row of the table in docs/values.md, both ways, and what is refused."""

import enum
import pickle
import random
import sqlite3
from collections import OrderedDict, defaultdict, deque, namedtuple
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal, localcontext
from fractions import Fraction
from types import SimpleNamespace

import pytest
from python.plain_values import DECLARATIONS, converters
from support import needs_compiler

import fpl
from fpl import Term

Tier = enum.Enum("Tier", "silver gold platinum")
Shouted = enum.StrEnum("Shouted", "GOLD")
Row = namedtuple("Row", "unit_price sku quantity")
TEA = {"sku": "tea", "quantity": 2, "unit_price": Decimal("4.5")}


@dataclass
class Line:
    sku: str
    quantity: int
    unit_price: float
    note: str = ""


class Hostile:
    def __getattr__(self, name):
        raise RuntimeError("no")

    def __repr__(self):
        raise RuntimeError("no")


class Endless:
    value = 1

    @property
    def rest(self):
        return Endless()


def database_row():
    connection = sqlite3.connect(":memory:")
    connection.row_factory = sqlite3.Row
    row = connection.execute("select 'tea' as sku, 2 as quantity, 4.5 as unit_price").fetchone()
    connection.close()
    return row


def cyclic_chain():
    link = {"value": 1}
    link["rest"] = link
    return link


SAME = object()
PYTHON = [
    ("DECIMAL", Decimal("4.50"), Decimal("4.5")),
    ("DECIMAL", 3, Decimal("3.0")),
    ("DECIMAL", 0.1, Decimal("0.1")),
    ("DECIMAL", Decimal("-0"), Decimal("0.0")),
    ("DECIMAL", Decimal("1e30"), Decimal("1" + "0" * 30 + ".0")),
    ("DECIMAL", Fraction(1, 8), Decimal("0.125")),
    ("DECIMAL", Fraction(-1, 3), SAME),
    ("INT", -(10**40), SAME),
    ("NAT", 10**12, SAME),
    ("NAT", Term("s", 4), 5),
    ("BIT", 1, SAME),
    ("COUNT", {"more": [{"more": ["none"]}]}, SAME),
    ("BOOL", Term("true"), True),
    ("STRING", ["a", "é"], "aé"),
    ("LIST(INT)", (1, 2), [1, 2]),
    ("LIST(CHAR)", deque("ab"), "ab"),
    ("LIST(INT)", range(2), [0, 1]),
    ("LIST(DECIMAL)", deque([1]), [Decimal("1.0")]),
    ("MAYBE(INT)", None, SAME),
    ("MAYBE(INT)", 0, SAME),
    ("MAYBE(STRING)", "nothing", SAME),
    ("MAYBE(INT)", Term("just", 1), 1),
    ("MAYBE(TIER)", Term("gold"), "gold"),
    ("LIST(MAYBE(MAYBE(INT)))", [None, "nothing", {"just": [1]}], SAME),
    ("MAYBE(MAYBE(MAYBE(INT)))", {"just": [None]}, SAME),
    ("MAYBE(MAYBE(INT))", Term("just", None), "nothing"),
    ("PAIR(INT, STRING)", [1, "a"], (1, "a")),
    ("TRIPLE(INT, BOOL, CHAR)", (1, False, "a"), SAME),
    ("MAP(STRING, INT)", OrderedDict(b=1, a=2), {"a": 2, "b": 1}),
    ("MAP(STRING, INT)", [("a", 1), ("a", 2)], {"a": 2}),
    ("MAP(TIER, INT)", {"basic": 1, Tier.gold: 2}, {"gold": 2, "basic": 1}),
    ("MAP(LIST(INT), INT)", {(2,): 1, (1, 5): 2}, [([1, 5], 2), ([2], 1)]),
    ("SET(INT)", [2, 1, 2], {1, 2}),
    ("SET(PAIR(INT, MAYBE(DATE)))", frozenset({(1, None)}), {(1, None)}),
    ("SET(LINE)", [TEA, TEA], [TEA]),
    ("DATE", date(2024, 2, 29), SAME),
    ("DATE", "2024-02-29", date(2024, 2, 29)),
    ("DATE", datetime(2024, 2, 29), date(2024, 2, 29)),
    ("TIER", Tier.gold, "gold"),
    ("TIER", Shouted.GOLD, "gold"),
    ("LINE", {**TEA, "colour": "green", 5: 6}, TEA),
    ("LINE", Line("tea", 2, 4.5), TEA),
    ("LINE", Row(4.5, "tea", 2), TEA),
    ("LINE", SimpleNamespace(**TEA), TEA),
    ("LINE", database_row(), TEA),
    ("LINE", Term("line", "tea", 2, 4.5), TEA),
    ("OPTIONS", defaultdict(int), {"count": None, "title": None}),
    ("LIST(SHAPE)", ["dot", {"box": [1, 2]}, {"circle": {"radius": Decimal("1.0"), "label": "a"}}], SAME),
    ("SHAPE", {"circle": (1, None), "note": 1}, {"circle": {"radius": Decimal("1.0"), "label": None}}),
    ("SHAPE", {"dot": []}, "dot"),
    ("WRAPPED", {"wrapped": [1]}, SAME),
    ("NEST(INT)", {"nest": [1, {"nest": [(2, 3), "end"]}]}, SAME),
]
JSON = [
    ("DECIMAL", "12345678901234567.89", Decimal("12345678901234567.89")),
    ("DECIMAL", "-1E-2", Decimal("-0.01")),
    ("INT", Decimal("3.0"), 3),
    ("DATE", "0001-01-31", SAME),
    ("PAIR(INT, INT)", [1, 2], SAME),
    ("SET(INT)", [2, 1], [1, 2]),
    ("MAP(INT, BOOL)", {"10": True, "-9": False}, {"-9": False, "10": True}),
    ("MAP(INT, BOOL)", [[1, True]], {"1": True}),
    ("MAP(DATE, TIER)", {"2025-01-31": "gold"}, SAME),
    ("MAP(PAIR(INT, INT), INT)", [[[1, 2], 3]], SAME),
    ("ORDER", {"tier": "gold", "lines": []}, {"tier": "gold", "lines": [], "coupon": None}),
]


@pytest.mark.parametrize(
    ("json", "sort", "given", "expected"),
    [*[(False, *each) for each in PYTHON], *[(True, *each) for each in JSON]],
)
def test_the_table(json, sort, given, expected):
    both, expected = converters(sort, json), given if expected is SAME else expected
    assert repr(both.through_terms(given)) == repr(both.through_bytes(given)) == repr(expected)


def order(**changes):
    return {"tier": "gold", "lines": [TEA, TEA, TEA, {**TEA, **changes}]}


REFUSED = [
    ("ORDER", order(quantity="2"), "lines[3].quantity", "is '2', a str, but INT crosses as int"),
    ("ORDER", order(quantity=True), "lines[3].quantity", "a bool"),
    ("ORDER", order(quantity=2.0), "lines[3].quantity", "a float"),
    ("ORDER", order(sku=None), "lines[3].sku", "is None, but STRING crosses as str"),
    ("ORDER", order(sku="\udc80"), "lines[3].sku", "surrogate"),
    ("ORDER", {"tier": "glod", "lines": []}, "tier", "did you mean 'gold'?"),
    ("ORDER", {"tier": "gold", "line": []}, "lines", "is missing; is 'line' meant for it?"),
    ("ORDER", {"tier": "gold", "lines": iter([])}, "lines", "only once"),
    ("TIER", Tier.platinum, "", "it has silver, gold, basic"),
    ("DECIMAL", True, "", "a bool"),
    ("DECIMAL", "1.5", "", "a str"),
    ("DECIMAL", float("nan"), "", "not a finite number"),
    ("DECIMAL", Decimal("-Infinity"), "", "not a finite number"),
    ("DECIMAL", Decimal("sNaN"), "", "not a finite number"),
    ("DECIMAL", Decimal("1e999999999"), "", "exponent"),
    ("DECIMAL", Decimal("1e-999999999"), "", "exponent"),
    ("DECIMAL", Decimal("0." + "1" * 10_001), "", "digits"),
    ("DATE", "2023-02-29", "", "no date"),
    ("DATE", "03/04/2025", "", "2025-01-31"),
    ("DATE", datetime(2025, 1, 31, 12), "", "time of day"),
    ("NAT", -1, "", "not a NAT"),
    ("CHAR", "ab", "", "one character"),
    ("LIST(INT)", b"ab", "", "crosses as list"),
    ("LIST(STRING)", "ab", "", "crosses as list"),
    ("LIST(STRING)", {"a": 1}, "", "crosses as list"),
    ("PAIR(INT, INT)", (1, 2, 3), "", "has 3 items, but PAIR(INT, INT) has 2"),
    ("PAIR(CHAR, CHAR)", "ab", "", "crosses as tuple"),
    ("MAP(STRING, INT)", {"a": "b"}, "['a']", "INT crosses as int"),
    ("MAP(STRING, INT)", {"a": 1, 2: 3}, "keys()[1]", "STRING crosses as str"),
    ("MAP(STRING, INT)", [("a", 1), 5], "[1]", "crosses as tuple"),
    ("MAYBE(MAYBE(INT))", 1, "", "constructor's name"),
    ("OPTIONS", "text", "", "crosses as dict"),
    ("OPTIONS", (1, "a"), "", "crosses as dict"),
    ("OPTIONS", object(), "", "crosses as dict"),
    ("SHAPE", "box", "", "has fields"),
    ("SHAPE", {"bx": [1, 2]}, "", "did you mean 'box'?"),
    ("SHAPE", {"box": [1]}, "box", "has 1 item"),
    ("SHAPE", {"box": [1, "a"]}, "box[1]", "a str"),
    ("SHAPE", {"circle": {}}, "circle.radius", "is missing"),
    ("SHAPE", {"dot": [], "box": [1, 2]}, "", "two constructors"),
    ("SHAPE", {}, "", "is empty"),
    ("CHAIN", cyclic_chain(), "rest", "contains itself"),
    ("LINE", Hostile(), "sku", "RuntimeError"),
    ("LIST(INT)", [Hostile()], "[0]", "a Hostile"),
    ("STRING", 10**5000, "", "an int"),
]
REFUSED_IN_JSON = [
    ("INT", Decimal("2.5"), "", "is 2.5, which is not a whole number"),
    ("INT", None, "", "is null, but INT is written as a number"),
    ("INT", "2", "", "written as a number"),
    ("DECIMAL", "1_000", "", "not a number"),
    ("DECIMAL", "NaN", "", "not a number"),
    ("DECIMAL", "1e" + "9" * 30, "", "exponent"),
    ("STRING", ["a"], "", "is an array"),
    ("MAP(INT, INT)", {"one": 1}, "", "not an integer"),
]


@pytest.mark.parametrize(
    ("json", "sort", "given", "path", "words"),
    [*[(False, *each) for each in REFUSED], *[(True, *each) for each in REFUSED_IN_JSON]],
    ids=lambda each: each if type(each) is str and each.isascii() else "",
)
def test_what_is_refused(json, sort, given, path, words):
    both = converters(sort, json)
    for convert in (both.read, both.encode):
        with pytest.raises(fpl.SortError) as caught:
            convert([given])
        error = pickle.loads(pickle.dumps(caught.value))
        assert error.path == path
        assert words in error.fault
        assert str(error) == f"it{f', at {path},' if path else ''} {error.fault}"


@pytest.mark.parametrize(
    ("sort", "given", "path", "words"),
    [
        ("ORDER", order(unit_price=Fraction(1, 3)), "lines[3].unit_price", "round"),
        ("LIST(MAYBE(DATE))", [None, Term("date", 2023, 2, 30)], "[1]", "no date"),
    ],
)
def test_a_result_without_a_plain_form(sort, given, path, words):
    both = converters(sort, json=True)
    for convert in (both.through_terms, both.through_bytes):
        with pytest.raises(fpl.SortError, match=words) as caught:
            convert(given)
        assert caught.value.path == path


def test_a_batch_names_its_first_faulty_item():
    both = converters("LINE")
    assert both.decode(both.encode_all([(TEA,), (Line("tea", 2, 4.5),)])) == [TEA, TEA]
    with pytest.raises(fpl.SortError) as caught:
        both.encode_all([(TEA,), (database_row(),), (TEA,), (5,), (6,)])
    assert caught.value.item == 3


def test_a_sort_of_ones_own_is_ordinary_whatever_its_name():
    own = "data MAYBE(a) = nothing | just(a)\ndata DATE = date(year: INT, month: INT, day: INT)"
    both = converters("LIST(MAYBE(DATE))", declarations=own)
    value = ["nothing", {"just": [{"year": 1, "month": 2, "day": 30}]}]
    assert both.through_terms(value) == both.through_bytes(value) == value
    with pytest.raises(fpl.SortError):
        both.read([[None]])


def test_the_callers_decimal_context_rounds_nothing():
    both, number = converters("DECIMAL"), Decimal("1234567.890123")
    with localcontext(prec=3, capitals=0):
        assert both.through_terms(number) == both.through_bytes(number) == number


def test_depth_needs_no_recursion(monkeypatch):
    both, deep = converters("CHAIN"), None
    for value in range(5000):
        deep = {"value": value, "rest": deep}
    for result in (both.through_terms(deep), both.through_bytes(deep)):
        values = []
        while result:
            values.append(result["value"])
            result = result["rest"]
        assert values == list(reversed(range(5000)))
    monkeypatch.setattr("fpl.python.inward.MOST_DEPTH", 2000)
    with pytest.raises(fpl.SortError, match="deeper than the limit") as caught:
        both.encode([Endless()])
    assert len(str(caught.value)) < 200


KEYS = {
    "INT": lambda r: r.randrange(-50, 50) * 10 ** r.choice([0, 30]),
    "STRING": lambda r: "".join(r.choices("aBé\uffff\U0001f600", k=r.randrange(4))),
    "DECIMAL": lambda r: Fraction(r.randrange(-50, 50), r.randint(1, 12)),
    "PAIR(TIER, MAYBE(NAT))": lambda r: (
        r.choice(["basic", "gold", "silver"]),
        r.choice([None, 0, 1, 2, 300]),
    ),
    "LIST(SHAPE)": lambda r: r.choices(["dot", {"box": [1, 2]}, {"box": [0, 3]}, {"circle": [1, None]}], k=2),
    "BACKWARD": lambda r: r.choice(["last", {"next": ["last"]}, {"next": [{"next": ["last"]}]}]),
}


@pytest.mark.parametrize("sort", KEYS)
def test_maps_are_balanced_and_in_the_order_of_the_language(sort):
    program = fpl.loads(f"""{DECLARATIONS}
balanced: MAP(k, v) -> BOOL
balanced(empty_map) = true
balanced(map_node(n, a, _, _, b)) = n == size(a) + size(b) + 1 && balanced(a) && balanced(b)
    && map_weight(a) <= 3 * map_weight(b) && map_weight(b) <= 3 * map_weight(a)
agree: MAP({sort}, INT) x LIST(PAIR({sort}, INT)) -> BOOL
agree(map, pairs) = balanced(map) && map_to_list(map) == map_to_list(map_from_list(pairs))
""")
    r = random.Random(1)
    for size in (0, 1, 2, 7, 60):
        pairs = [(KEYS[sort](r), each) for each in range(size)]
        assert program.call("agree", pairs, pairs) is True


def test_sort_variables_take_plain_values():
    program = fpl.loads("import dates\nimport lists\nimport maps")
    assert program.call("sort", [2, Decimal("1.5")]) == [Decimal("1.5"), 2]
    assert program.call("sort", [(2, "b"), (1, "ab")]) == [Term("pair", 1, "ab"), Term("pair", 2, "b")]
    assert program.call("keys", {date(2025, 1, 31): 1}) == [Term("date", 2025, 1, 31)]
    assert program.call("lookup", "b", {"a": 1, "b": 2}) == Term("just", 2)


@pytest.mark.parametrize("engine", ["interpreter", pytest.param("native", marks=needs_compiler)])
def test_through_a_program(engine):
    text = "import lists\nimport maps\ntwice: INT -> LIST(PAIR(INT, INT))\ntwice(n) = [(n, n), (n, 0)]"
    program = fpl.loads(text, engine=engine)
    for _ in range(2):
        assert list(program.iter("twice", 1, plain=True)) == program.function("twice")(1) == [(1, 1), (1, 0)]
    sort, numbers = program.function("sort"), random.Random(1).choices(range(99), k=51)
    texts = [*"abcdef", "", "gh"]
    for items in (numbers, [*numbers, Decimal("1.5")], texts, list(zip(numbers, texts, strict=False)), []):
        assert sort(items) == sorted(items)
    assert program.function("map_values_onto")(dict(zip(texts, numbers, strict=False)), [0])[-1] == 0
    assert program.function("contains")([*"abcdef"], "b") is True
    with pytest.raises(fpl.SortError, match=r"at \[51\], holds a surrogate"):
        sort([*["ab"] * 51, "\ud800"])


def test_numpy_and_pandas():
    numpy, pandas = pytest.importorskip("numpy"), pytest.importorskip("pandas")
    frame = pandas.DataFrame([{**TEA, "unit_price": 4.5}])
    for sort, given, expected in [
        (
            "TRIPLE(INT, BOOL, DECIMAL)",
            (numpy.int8(3), numpy.True_, numpy.float32(0.1)),
            (3, True, Decimal("0.1")),
        ),
        ("LIST(LIST(DECIMAL))", numpy.eye(2), [[1, 0], [0, 1]]),
        ("SET(DATE)", [numpy.datetime64("2025-01-31"), pandas.Timestamp("2025-01-31")], {date(2025, 1, 31)}),
        ("LIST(LINE)", [frame.iloc[0], *frame.itertuples()], [TEA, TEA]),
    ]:
        assert converters(sort).through_terms(given) == converters(sort).through_bytes(given) == expected
    for sort, given in [
        ("INT", numpy.True_),
        ("DATE", pandas.NaT),
        ("INT", pandas.NA),
        ("LIST(STRING)", frame),
    ]:
        with pytest.raises(fpl.SortError):
            converters(sort).encode([given])
