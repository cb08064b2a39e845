"""Each optimisation gives the interpreter's answers, and keeps laziness."""

import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import pytest

from fpl.base.limits import Limits
from fpl.native.codegen import emit
from fpl.native.codegen.emit import program_text, program_units
from fpl.native.host.build import Build
from fpl.pipeline.loading import loads
from native.engines import Compiled, compiled, compiled_in, needs_gmp, use_tiny_heap

TEXT = Path(__file__).with_name("optimised.fpl").read_text(encoding="utf-8")

NUMERALS = ["0", "1", "4", "6", "57", "slowly(6)", "s(s(slowly(2)))", "plus(30, slowly(1))"]
PAIRS = [f"{left}, {right}" for left, right in product(NUMERALS, repeat=2)]


def each(call: str, arguments: list[str]) -> str:
    return f"[{', '.join(call.format(argument) for argument in arguments)}]"


GOALS = [
    *(
        each(name + "({})", PAIRS)
        for name in ["less", "plus", "add", "plus_twice", "greater", "swapping", "times"]
    ),
    *(each(call, NUMERALS) for call in ["modulo_five({})", "name({})", "by_flag({}, true)"]),
    each("by_flag({}, false)", NUMERALS),
    "[less(70, infinity), less(infinity, 70), less(3, plus(4, spin(0)))]",
    "[less(2, power(10, 100)), less(50, greater(infinity, 60)), less(40, plus_twice(41, spin(0)))]",
    "[name(plus(7, spin(0))), name(infinity)]",
    "[take(3, reciprocals(3)), take(3, squares(2)), take(100, firsts(unwanted(0)))]",
    "[zigzag(1000, tree(1)), total(take(1000, evens(from(1))), 0), final_of(100) | kept(100)]",
    "is_chosen(1)",
    "[fib(15), tak(9, 5, 2), power_of(3, 30), unless_zero(0, 5), unless_zero(3, 5), skipping(4, 0), wide(9)]",
    "[letter_after('a', 3), letter_after(letter_after('x', 1), 1), letter_after('a', total([2], 0))]",
    "[lookups(300), lookups(7), stream_sums(4, 3000), both_halves(5)]",
    "[take(3, ones), take(4, ones), take(5, ones), take(3, unfinished(0)), take(3, unfinished(1))]",
]


@pytest.fixture(scope="module")
def both(native_cache: Path) -> Iterator[Compiled]:
    yield from compiled_in(native_cache, TEXT)


@pytest.mark.parametrize("goal", GOALS, ids=lambda goal: goal[:24])
def test_values(both: Compiled, goal: str) -> None:
    assert both.value(goal, numerals=True) + "\n" == both.interpreted(goal, numerals=True).text


@pytest.mark.parametrize(
    "goal",
    [
        "take(4, reciprocals(3))",
        "only_four(3)",
        "only_four(5)",
        "is_chosen(0)",
        "output_of(3)",
        "skipping(3, 1)",
        "power_of(2, -1)",
    ],
)
def test_failures_come_when_they_are_due(both: Compiled, goal: str) -> None:
    native, interpreted = both.native(goal), both.interpreted(goal)
    assert native.failure
    assert (native.text, str(native.failure)) == (interpreted.text, str(interpreted.failure))


def test_lists_are_made_early_and_trees_are_not(both: Compiled) -> None:
    early = set(re.findall(r"early_f\d+_(\w+)", program_text(both.loaded.program)))
    assert {"from", "take", "evens"} <= early
    assert "tree" not in early


def test_a_run_is_one_step(both: Compiled) -> None:
    large = 10**14
    assert both.value(f"less({large}, {large + 1})") == "true"
    goal = f"[plus({large}, 7), add({large}, 7), plus_twice({large}, 7), greater({large}, {large - 9})]"
    assert both.value(goal, numerals=True) == str([large + 7, large + 7, 2 * large + 7, large])


@pytest.mark.parametrize(
    ("goal", "value"),
    [
        ("total(take(10000000, evens(from(1))), 0)", "100000010000000"),
        ("final_of(10000000)", "10000000"),
        ("kept(10000000)", "[49999995000000, 10000000]"),
        ("zigzag(3000000, tree(1)) >= 0", "true"),
        ("stream_sums(3, 3000000)", "13500004500000"),
    ],
)
def test_no_space_leak(both: Compiled, goal: str, value: str) -> None:
    assert both.value(goal, megabytes=30) == value


@needs_gmp
def test_unboxed_code_hands_back_what_overflows(both: Compiled) -> None:
    goal = "[power_of(2, 61), power_of(-2, 62), power_of(2, 62), power_of(7, 900), power_of(2, 5)]"
    assert both.value(goal) == str([2**61, 2**62, 2**62, 7**900, 32])
    assert both.value("tak(power_of(2, 70) + 3, power_of(2, 70) + 1, power_of(2, 70))") == str(2**70 + 1)
    assert "unboxed_f" in program_text(both.loaded.program)


def test_a_constant_is_not_computed_at_every_call(both: Compiled) -> None:
    """It takes a million steps, so a million calls would outlast any time limit."""
    assert both.value("repeated_total(1000000, 0)") == str(1000000 * sum(range(1000001)))


@needs_gmp
def test_a_constant_does_not_keep_large_integers(both: Compiled) -> None:
    assert both.value("doubling_residues(3)", megabytes=30) == str(3 * pow(2, 39999, 1000))


def test_code_that_is_hasty_or_split(both: Compiled, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(emit, "_LEAST_SPLIT_LINES", 100)
    monkeypatch.setattr("fpl.native.host.build._cores", lambda: 3)
    loaded = loads(TEXT + "\nunlike_any: -> INT\nunlike_any = 2\n")
    assert [unit.level for unit in program_units(loaded.program, loaded.program.entries, 3)].count("-O2") == 3
    executables = set()
    for is_hasty in (True, False):
        with Build(loaded.program, is_hasty=is_hasty) as build:
            other = Compiled(loaded, build.wait(Limits(seconds=300)))
            executables.add(other.executable.read_bytes())
            for goal in [*GOALS, "[final_of(5000000) | kept(5000000)]"]:
                assert other.value(goal, numerals=True, megabytes=30) == both.value(goal, numerals=True)
    assert len(executables) == 2


def test_unlikely_functions_still_loop_in_constant_space(both: Compiled) -> None:
    loaded = loads(TEXT + "\nunlike_the_others: -> INT\nunlike_the_others = 1\n")
    loaded.program.entries = []
    likely = [symbol for symbol in loaded.program.definitions if symbol.name == "evens"]
    assert [unit.level for unit in program_units(loaded.program, likely)] == ["-O2", "-O1"]
    with Build(loaded.program, [loaded.goal("evens([])")]) as build:
        mixed = Compiled(loaded, build.wait(Limits(seconds=300)))
        for goal in [*GOALS, "[final_of(5000000), total(take(5000000, evens(from(1))), 0) | kept(5000000)]"]:
            assert mixed.value(goal, numerals=True, megabytes=30) == both.value(goal, numerals=True)


def test_a_tiny_heap_under_sanitizers(
    both: Compiled, monkeypatch: pytest.MonkeyPatch, tmp_path: Path
) -> None:
    use_tiny_heap(monkeypatch, tmp_path)
    with compiled(TEXT) as tiny:
        for goal in GOALS:
            assert tiny.value(goal, numerals=True) == both.value(goal, numerals=True)
