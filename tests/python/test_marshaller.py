"""The marshaller in C and the quick Python converters, against the general reader and writer."""

import enum
import gc
import random
import sys
from collections import OrderedDict, deque, namedtuple
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from types import BuiltinFunctionType, SimpleNamespace

import pytest
from python.plain_values import DECLARATIONS, Converters, converters
from support import needs_compiler

import fpl
from fpl import Term
from fpl.base.errors import EngineError
from fpl.base.limits import Limits
from fpl.core.notation import sort_text
from fpl.core.shapes import Kind, is_hashable, is_json_key, kind_of
from fpl.core.sorts import Sort
from fpl.interpreter.eval import Machine
from fpl.pipeline.binary_values import Decoder, encoded
from fpl.pipeline.loading import loads
from fpl.python.inward import from_python
from fpl.python.outward import to_plain, to_python
from fpl.python.plain import marshaller

pytestmark = needs_compiler
ROUNDS = 120
LEAVES = "BOOL INT DECIMAL CHAR STRING NAT BIT COUNT DATE TIER LINE ORDER SHAPE WRAPPED CHAIN OPTIONS".split()  # noqa: SIM905
WRAPPERS = ["LIST", "MAYBE", "SET", "TREE", "NEST", "MAP", "MAP", "PAIR", "TRIPLE"]
EDGES = [0, 1, 10**15, 1 << 47, 1 << 55, 1 << 62, 1 << 63, 1 << 64, 10**19]
ODD = [
    *(None, True, 0, -1, 2.0, 1 << 70, float("nan"), Decimal("2.0"), Decimal("Infinity"), Fraction(1, 3)),
    *(
        "",
        "a",
        "1",
        "1.",
        "-",
        "1e2",
        "\ud800",
        "a\0",
        "gold",
        "box",
        "nothing",
        "2023-02-29",
        "0000-01-01",
        b"a",
    ),
    *(range(2), deque("a"), [], (), {}, set(), [1, 2], {"dot": []}, {"box": [1]}, {1: 2}, object(), date.max),
    *(Term("nothing"), Term("just", 1), Term("gold"), Term("true"), enum.IntEnum("Small", "gold").gold),
]
TEA = {"sku": "tea", "quantity": 2, "unit_price": Decimal("4.5")}


@pytest.fixture(scope="module")
def loaded():
    return loads(DECLARATIONS)


def random_sort(r, scope, depth):
    if depth == 0 or r.random() < 0.25:
        return scope.sorts.meanings[r.choice(LEAVES)].sort
    family = scope.sorts.meanings[r.choice(WRAPPERS)].sort.family
    return Sort(family, tuple(random_sort(r, scope, depth - 1) for _ in family.parameters))


class Values:
    """Random values of a sort in any of its forms. A part is any odd thing with the chance `faults`."""

    def __init__(self, r, json, faults):
        self.r, self.json, self.faults = r, json, faults

    def integer(self):
        r = self.r
        return r.choice([1, -1]) * (
            r.choice(EDGES) + r.randint(-2, 2) if r.random() < 0.3 else r.randrange(50)
        )

    def decimal(self):
        r = self.r
        number = Decimal(f"{self.integer()}e{r.choice([0, -1, -2, -2, -15, -16, 3, -30])}")
        others = (
            [str(number), f"{number:f}"] if self.json else [float(number), r.random(), Fraction(number) / 7]
        )
        return r.choice([number, number, self.integer(), *others])

    def text(self, size):
        return "".join(self.r.choices("ab\0é\uffff\U0001f600", k=size))

    def of(self, sort, depth=0, is_in_maybe=False, is_key=False):
        r, kind = self.r, kind_of(sort, is_in_maybe)
        if r.random() < self.faults and not is_key:
            return r.choice(ODD)
        sequence = tuple if is_key else list if self.json else r.choice([list, tuple])
        count = r.randrange(6 if depth < 2 else 2)
        day = date.min + timedelta(r.randrange(3_652_059))
        match kind:
            case Kind.BOOL:
                return r.random() < 0.5
            case Kind.INT | Kind.NUMERAL:
                return self.integer() if kind is Kind.INT else abs(self.integer()) % (1 << 47)
            case Kind.DECIMAL:
                return self.decimal()
            case Kind.CHAR | Kind.STRING:
                return self.text(1 if kind is Kind.CHAR else r.choice([0, 1, 2, 7, 8, 9]))
            case Kind.DATE:
                return day.isoformat() if self.json or r.random() < 0.5 else day
            case Kind.MAYBE:
                return None if r.random() < 0.3 else self.of(sort.arguments[0], depth, True, is_key)
            case Kind.LIST:
                return sequence(self.of(sort.arguments[0], depth + 1) for _ in range(count))
            case Kind.TUPLE:
                return sequence(self.of(each, depth + 1, is_key=is_key) for each in sort.arguments)
            case Kind.SET | Kind.MAP:
                return self.collection(sort, count, depth + 1)
        constructors = sort.family.constructors
        chosen = constructors[0] if depth > 3 else r.choice(constructors)
        fields = [self.of(each, depth + 1) for each in chosen.field_sorts(sort)]
        if not fields:
            member = enum.Enum("Member", [chosen.name])[chosen.name] if r.random() < 0.1 else chosen.name
            return int(chosen.name) if chosen.name.isdecimal() else chosen.name if self.json else member
        whole = self.record(chosen.field_names, fields) if chosen.field_names else sequence(fields)
        return whole if kind is Kind.RECORD else {chosen.name: whole}

    def collection(self, sort, count, depth):
        keys = sort.arguments[0]
        is_keyed = self.r.random() < 0.7 and (is_json_key if self.json else is_hashable)(keys)
        items = [self.of(keys, depth, is_key=is_keyed) for _ in range(count)]
        items += items[:1]
        if len(sort.arguments) == 1:
            return set(items) if is_keyed and not self.json else items
        pairs = [[key, self.of(sort.arguments[1], depth)] for key in items]
        return {str(key) if self.json else key: value for key, value in pairs} if is_keyed else pairs

    def record(self, names, fields):
        named = {
            name: each
            for name, each in zip(names, fields, strict=True)
            if each is not None or name == names[0]
        }
        form = 0 if self.json else self.r.randrange(6)
        if form == 5:
            return namedtuple("Row", named)(**named)
        return [named, named, {"note": 1, **named}, OrderedDict(named), SimpleNamespace(**named)][form]


def outcome(work, *arguments):
    try:
        return work(*arguments)
    except (fpl.SortError, EngineError) as error:
        return Failed(str(error))


class Failed(str):
    pass


def text_of(value):
    """Tells `1` from `True`, and `1.0` from `1.00`."""
    if isinstance(value, dict | list | tuple | set):
        parts = map(text_of, value.items() if isinstance(value, dict) else value)
        return type(value), sorted(parts, key=repr) if isinstance(value, set) else list(parts)
    return repr(value)


def compare(both, value, json):
    (sort,), force = both.sorts, Machine(Limits()).force

    def general():
        return from_python([value], both.sorts, ["it"], both.scope, json)[0][0]

    def as_terms(make):
        """These show the shapes of maps too."""
        return outcome(lambda: to_python([make()], sort, force))

    expected = as_terms(general)
    assert as_terms(lambda: both.read([value])[0]) == expected
    if isinstance(data := outcome(lambda: encoded(general(), both.layout)), Failed):
        assert outcome(both.encode, [value]) == data
        return False
    assert as_terms(lambda: next(Decoder(both.layout).feed(both.encode([value])))) == expected
    assert both.encode_all([[value], (value,)]) == 2 * both.encode((value,))
    assert both.decode_terms(data) == [expected]
    plain = text_of(outcome(to_plain, [general()], sort, force, json))
    assert text_of(outcome(both.write, general(), force)) == plain
    for each in (data, both.encode([value])):
        assert text_of(outcome(lambda each: both.decode(each)[0], each)) == plain
    return True


@pytest.mark.parametrize("json", [False, True])
def test_all_converters_agree(loaded, json):
    r, accepted = random.Random(json), []
    for _ in range(ROUNDS):
        both = Converters(loaded, random_sort(r, loaded.scope, r.randrange(3)), json)
        assert isinstance(both.encode, BuiltinFunctionType)
        for faults in (0, 0, 0.05, 0.4):
            value = Values(r, json, faults).of(both.sorts[0])
            try:
                accepted.append(compare(both, value, json))
                assert accepted[-1] or faults
            except AssertionError as error:
                error.add_note(f"{sort_text(both.sorts[0])}: {value!r}")
                raise
    assert 0.05 < accepted.count(False) / len(accepted) < 0.5


def test_floats_are_read_by_their_shortest_spelling():
    r, both = random.Random(1), converters("LIST(DECIMAL)")
    numbers = [
        float(f"{r.randrange(-(10**digits), 10**digits)}e{r.randint(-18, 2)}") for digits in [*range(19)] * 80
    ]
    assert both.through_bytes(numbers) == [Decimal(repr(each)) for each in numbers]


EVERYTHING = "TRIPLE(LIST(ORDER), MAP(PAIR(STRING, DATE), SET(TIER)), LIST(PAIR(SHAPE, MAYBE(NAT))))"


def everything():
    rows = [SimpleNamespace(**TEA), OrderedDict(TEA), {**TEA, "unit_price": 0.25}]
    return (
        [{"tier": "gold", "lines": deque(rows), "coupon": "é" * 3000}],
        {("b", date(2025, 1, 31)): {"gold", "basic"}, ("a", "2024-02-29"): []},
        [("dot", 1000), ({"box": [1000, 2000]}, None), ({"circle": {"radius": 1, "label": "é"}}, 0)],
    )


def test_ordinary_values_never_reach_python(monkeypatch):
    both = converters(EVERYTHING)
    expected = both.through_terms(everything())
    monkeypatch.setattr("fpl.python.plain.encoded", None)
    monkeypatch.setattr("fpl.python.plain.Decoder", None)
    assert both.through_bytes(everything()) == expected


def test_a_decimal_that_c_has_made_is_a_proper_one():
    both = converters("DECIMAL")
    for text in ("0.0", "-0.001", "9.9", "10.0", "36028797018963967.0", "-99999999.99999999"):
        made, expected = both.through_bytes(Decimal(text)), Decimal(text)
        assert (made.as_tuple(), hash(made), made * 3) == (expected.as_tuple(), hash(expected), expected * 3)


@pytest.mark.parametrize("lacking", ["compiler", "decimals"])
def test_what_cannot_be_had_is_done_without(monkeypatch, lacking):
    expected = converters(EVERYTHING).through_terms(everything())
    monkeypatch.setattr(marshaller, "library", marshaller.library.__wrapped__)
    if lacking == "compiler":
        monkeypatch.setenv("CC", "no-such-compiler")
    else:
        monkeypatch.setattr(marshaller, "_DECIMAL_BYTES", 0)
    both = converters(EVERYTHING)
    assert isinstance(both.encode, BuiltinFunctionType) == (lacking != "compiler")
    assert text_of(both.through_bytes(everything())) == text_of(expected)


def test_nothing_leaks():
    both, strict = converters(EVERYTHING), converters(EVERYTHING, json=True)
    good, rare, bad = everything(), everything(), everything()
    rare[0][0]["lines"] += [{**TEA, "quantity": 1 << 80, "unit_price": Fraction(1, 3)}]
    bad[1]["c", "no date"] = []
    watched = [TEA["unit_price"], good[0], good[1], *good[0][0]["lines"], good[2][1][0]["box"], bad[1]]

    def measured():
        for _ in range(40):
            for value in (good, rare):
                both.decode(bytearray(both.encode_all([(value,)])))
            assert isinstance(outcome(strict.decode, both.encode((rare,))), Failed)
            assert isinstance(outcome(both.encode_all, [(good,), (bad,)]), Failed)
        gc.collect()
        getattr(sys, "_clear_internal_caches", sys._clear_type_cache)()
        return sys.getallocatedblocks(), list(map(sys.getrefcount, watched))

    measured()
    (blocks, references), (later_blocks, later_references) = measured(), measured()
    assert later_blocks - blocks < 30
    assert later_references == references


def test_data_that_changes_while_it_is_read():
    both = converters("MAP(STRING, LIST(ORDER))")

    class Meddler:
        sku, unit_price = "tea", 1

        @property
        def quantity(self):
            for each in (order["lines"], order, whole["a"], whole):
                each.clear()
            return 1

    order = {"tier": "gold", "lines": [Meddler(), dict(TEA), dict(TEA)], "coupon": "".join("ab")}
    whole = {"a": [order, dict(order)], "b": []}
    assert both.through_bytes(whole) == {}


def test_an_interrupt_in_a_property_is_not_swallowed():
    calls = []

    class Interrupted:
        @property
        def sku(self):
            calls.append(1)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        converters("LINE").encode([Interrupted()])
    assert calls == [1]


def test_bytes_that_end_early_give_no_value():
    both = converters(EVERYTHING)
    value = everything()
    value[0][0]["coupon"] = "tea"
    data = both.encode([value])
    assert all(both.decode(data[:end]) == [] for end in range(0, len(data), 4))
