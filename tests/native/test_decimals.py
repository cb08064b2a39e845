"""Decimals on both engines, against Python's `Fraction` and `decimal`."""

import decimal
import math
import random
import subprocess
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import pytest

from fpl.base.errors import EngineError
from fpl.base.limits import Limits
from fpl.core.builtins import CONS, NIL
from fpl.core.flat.graph import Argument, Graph
from fpl.core.flat.program import Goal, Output
from fpl.interpreter.eval import Machine
from fpl.native.codegen.emit import emit_c
from fpl.native.codegen.words import Layout
from fpl.native.host.goals import Form
from fpl.native.host.run import run
from fpl.native.host.toolchain import find_compiler
from fpl.pipeline.binary_values import Decoder, encoded
from fpl.pipeline.loading import loads
from fpl.python.outward import to_python
from native.engines import Compiled, compiled, compiled_in, needs_gmp, use_tiny_heap

DIVISORS = ["100", "8", "0.25", "-4", "3", "12", "0.07", str(10**16), str(2**16)]
TEXT = f"""
import decimals

data BOX(a) = box(a)
data NAT = 0 | s(NAT)
data LINE = line(sku: STRING, price: DECIMAL, count: NAT)

% The same number, with so many more zeros at its end where a word has room for them.
padded: DECIMAL x INT -> DECIMAL
padded(a, n) = if n == 0 then a else padded(a * 0.1 * 10, n - 1)

cases: LIST((DECIMAL, DECIMAL, INT)) -> LIST((LIST(DECIMAL), LIST(INT), LIST(BOOL)))
cases([]) = []
cases([(a, b, places) | rest]) =
    [results(padded(a, places mod 3), padded(b, places mod 2), places) | cases(rest)]

results: DECIMAL x DECIMAL x INT -> (LIST(DECIMAL), LIST(INT), LIST(BOOL))
results(a, b, places) = (
    [a + b, a - b, a * b, -a, abs(a), if b == 0 then 0 else a / b, a + floor(b),
     round(a, places), round_even(a, places), round_down(a, places), round_up(a, places),
     {", ".join(f"a / {each}" for each in DIVISORS)}],
    [floor(a), ceiling(a)],
    [a < b, a <= b, a == b, a != b, a >= b, a > b, box(a) < box(b), same(a, b), same(a - b + b, a), a > 5])

same: a x a -> BOOL
same(a, b) = a == b

name: DECIMAL -> INT
name(0) = 0
name(-2.5) = 1
name(0.00000000000000000001) = 2
name(100000000000000000000.5) = 3
name(_) = -1, otherwise

share: DECIMAL x DECIMAL -> DECIMAL
share(a, b) = a / b

to_places: DECIMAL x INT -> DECIMAL
to_places(a, places) = round_up(a, places)

only_free: LINE -> BOOL
only_free(line(price: 0)) = true

halves: INT -> INT
halves(n) = if n < 2 then 0 else 1 + halves(floor(n / 2))

harmonic: INT x DECIMAL -> DECIMAL
harmonic(n, total) = if n == 0 then total else harmonic(n - 1, total + 1 / n)

% It is lazy in the total.
takings: INT x DECIMAL -> BOX(DECIMAL)
takings(n, total) = if n == 0 then box(total) else takings(n - 1, total + round(n * 0.0725, 2))

interest: INT x DECIMAL -> DECIMAL
interest(n, owed) = if n == 0 then owed else interest(n - 1, round(owed + owed * 0.07 / 12, 2) - 5.83)
"""

_EDGES = [
    2**55,
    2**56,
    2**62,
    2**63,
    2**64,
    10**15,
    10**16,
    10**18,
    math.isqrt(2**55),
    2**55 // 10,
    2**55 // 1000,
]


def _number(chance: random.Random) -> Fraction:
    size = chance.choice(
        [
            chance.randrange(12),
            5 * chance.randrange(2000) * 10 ** chance.randrange(4),
            chance.randrange(10**6),
            chance.choice(_EDGES) + chance.randint(-2, 2),
            chance.getrandbits(chance.randrange(140)),
        ]
    )
    denominator = chance.choice(
        [
            10 ** chance.randrange(4),
            10 ** chance.randrange(4),
            10 ** chance.randrange(18),
            2 ** chance.randrange(70) * 5 ** chance.randrange(4),
            chance.choice([3, 12, 365, 2**62 - 1, 2**62, 10**30 + 1]),
        ]
    )
    return Fraction(chance.choice([-1, 1]) * size, denominator)


def _cases(count: int) -> list[tuple[Fraction, Fraction, int]]:
    chance, cases = random.Random(1980), []
    for _ in range(count):
        first = _number(chance)
        second = chance.choice([first, -first, *(_number(chance) for _ in range(8))])
        cases.append((first, second, chance.choice([0, 1, 2, chance.randint(-20, 24)])))
    return cases


def _rounded(number: Fraction, places: int, rounding: str) -> Fraction:
    # Rounding to an odd last digit first keeps the second rounding right.
    context = decimal.Context(prec=300, rounding=decimal.ROUND_05UP)
    near = context.divide(number.numerator, number.denominator)
    return Fraction(near.quantize(decimal.Decimal(f"1e{-places}"), rounding, context))


def _expected(a: Fraction, b: Fraction, places: int) -> list[list[object]]:
    roundings = [decimal.ROUND_HALF_UP, decimal.ROUND_HALF_EVEN, decimal.ROUND_FLOOR, decimal.ROUND_CEILING]
    return [
        [a + b, a - b, a * b, -a, abs(a), b and a / b, a + math.floor(b)]
        + [_rounded(a, places, each) for each in roundings]
        + [a / Fraction(each) for each in DIVISORS],
        [math.floor(a), math.ceil(a)],
        [a < b, a <= b, a == b, a != b, a >= b, a > b, a < b, a == b, True, a > 5],
    ]


def _check(program: Compiled, count: int, is_native: bool = True) -> None:
    """The cases cross as values, in the binary form for native code."""
    loaded, cases = program.loaded, _cases(count)
    function, triple = loaded.scope.symbol("cases", 1), loaded.scope.symbol("triple", 3)
    argument, (sort,) = (NIL,), function.outputs
    for case in reversed(cases):
        argument = (CONS, (triple, *case), argument)
    term = [loaded.linker.root(function), argument]
    if is_native:
        graph, layout, received = Graph(), Layout(loaded.program), bytearray()
        call = graph.node(function, given := graph.node(Argument(0)))
        goal = Goal((call,), (Output(None, call, sort),), {}, {}, function.span)
        arguments = {given: encoded(argument, layout)}
        run(program.executable, loaded.program, [goal], received.extend, Limits(), Form.VALUES, arguments)
        (term,) = Decoder(layout).feed(received)
    for case, result in zip(cases, to_python([term], sort, Machine(Limits()).force), strict=True):
        assert list(result.args) == _expected(*case), case


def _text(number: Fraction) -> str:
    context = decimal.Context(prec=300)
    exact = context.divide(number.numerator, number.denominator)
    if context.flags[decimal.Inexact]:
        return f"{number.numerator} / {number.denominator}"
    return f"{exact:f}" + ".0" * (number.denominator == 1)


@pytest.fixture(scope="module")
def program(native_cache: Path) -> Iterator[Compiled]:
    yield from compiled_in(native_cache, TEXT)


@needs_gmp
@pytest.mark.parametrize("is_native", [True, False])
def test_arithmetic_comparison_and_rounding(program: Compiled, is_native: bool) -> None:
    _check(program, 2000 if is_native else 500, is_native)


@needs_gmp
def test_values_print_as_they_are_written(program: Compiled) -> None:
    texts = ", ".join(_text(first) for first, _, _ in _cases(400))
    assert program.value(f"[{texts}]") == f"[{texts}]" == program.interpreted(f"[{texts}]").text.strip()


@needs_gmp
@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("[padded(1.5, 4), padded(0, 3), padded(-0.05, 2), padded(100, 2)]", "[1.5, 0.0, -0.05, 100.0]"),
        (
            "[name(padded(0, 2)), name(-5 / 2), name(0.0000000001 * 0.0000000001), name(1 / 3)]",
            "[0, 1, 2, -1]",
        ),
        ("name(200000000000000000001 / 2)", "3"),
        (
            "[[padded(1, 2), 2] < [1, 3], [1 / 3, 0.5] == [2 / 6, 0.50], max(1 / 3, 0.3) == 1 / 3]",
            "[true, true, true]",
        ),
        ('line("tea", 4.50, 2)', 'line(sku: "tea", price: 4.5, count: s(s(0)))'),
        ("halves(1000000000000000000)", "59"),
        ("floor(harmonic(2000, 0) * 1000000)", "8178368"),
        ("to_places(1 / 3, 30)", "0.333333333333333333333333333334"),
    ],
)
def test_both_engines_give(program: Compiled, goal: str, expected: str) -> None:
    assert program.value(goal) == expected == program.interpreted(goal).text.strip()


@needs_gmp
@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("share(1.5, 0)", "division by zero: 1.5 / 0.0"),
        ("1 / 3 / (0.5 - 0.5)", "division by zero: 1 / 3 / 0.0"),
        ("to_places(0.5, 1000001)", "too many places to round to: round_up(0.5, 1000001)"),
        (f"to_places(0.5, -{10**20})", f"too many places to round to: round_up(0.5, -{10**20})"),
        (
            'only_free(line("tea", 0.00000000000000000000125, 1))',
            'no equation accepts only_free(line(sku: "tea", price: 0.00000000000000000000125, count: s(0)))',
        ),
    ],
)
def test_failures(program: Compiled, goal: str, message: str) -> None:
    assert str(program.native(goal).failure) == message == str(program.interpreted(goal).failure)


def test_totals_take_constant_space(program: Compiled) -> None:
    # Each 400 steps round the same last digits.
    units = 725 * sum(range(4_000_001)) + 10_000 * sum(
        (725 * n + 50) // 100 * 100 - 725 * n for n in range(400)
    )
    total = _text(Fraction(units, 10_000))
    assert program.value("takings(4000000, 0)", megabytes=30) == f"box({total})"
    assert program.value("interest(3000000, 1000)", megabytes=30) == "1000.0"


@needs_gmp
def test_a_tiny_heap_under_sanitizers(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    use_tiny_heap(monkeypatch, tmp_path)
    with compiled(TEXT) as tiny:
        _check(tiny, 150)
        for goal in ["harmonic(200, 0)", 'only_free(line("tea", harmonic(90, 0) * 0.1, 2))']:
            native, interpreted = tiny.native(goal), tiny.interpreted(goal)
            assert (native.text, native.failure is None) == (interpreted.text, interpreted.failure is None)


def test_money_needs_no_gmp(tmp_path: Path) -> None:
    loaded = loads(TEXT)
    source, executable = tmp_path / "decimals.c", tmp_path / "decimals"
    source.write_text(emit_c(loaded.program), encoding="utf-8")
    options = ["-O0", "-pthread", "-Wall", "-Wextra", "-Werror", "-DFPL_NO_GMP"]
    subprocess.run([*find_compiler(), *options, source, "-o", executable], check=True)
    alone = Compiled(loaded, executable)
    goal = "[interest(12, 2000), 1 / 3, 99999999999999.99 + 0.01]"
    assert alone.native(goal) == alone.interpreted(goal)
    with pytest.raises(EngineError, match="without GMP"):
        alone.value("harmonic(100, 0)")
