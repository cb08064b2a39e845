"""Native code prints what the interpreter prints, and fails where it fails."""

import pytest

from fpl.base.errors import EngineError, LimitError
from fpl.native.host.support import obstacle
from native.engines import GOALS, Compiled, compiled, needs_gmp
from native.random_programs import RandomIntegerProgram, RandomProgram


@pytest.mark.parametrize("goal", GOALS)
def test_values(sample: Compiled, goal: str) -> None:
    for numerals in (False, True):
        assert sample.value(goal, numerals) + "\n" == sample.interpreted(goal, numerals).text


@pytest.mark.parametrize(
    "goal",
    [
        "minus(1, 2)",
        "take(-1, [0, 1000000, s(0)])",
        "[1, 2, quotient(3, 0)]",
        "pair(1, 2 mod 0)",
        "chr(-1)",
        "['a', chr(55296)]",
        'take(-1, "abc")',
        "take(-1, [pair(red, 'x')])",
        "split(in: 1, []; out: a, b)",
        "second([1])",
        "take(0, [1]) = [h | _]",
        "take(1, from(4)) = [5 | t]",
    ],
)
def test_failures(sample: Compiled, goal: str) -> None:
    native, interpreted = sample.native(goal), sample.interpreted(goal)
    assert native.failure and interpreted.failure
    assert native.text == interpreted.text
    assert str(native.failure) == str(interpreted.failure)
    assert str(native.failure.span) == str(interpreted.failure.span)


def test_a_failure_forces_nothing_and_is_short(sample: Compiled) -> None:
    assert str(sample.native("take(-1, [spin(0) | from(1)])").failure).endswith("take(-1, [_ | _])")
    assert len(str(sample.native(f"take(-1, {list(range(1000))})").failure)) < 300


@pytest.mark.parametrize(
    "goal",
    [
        "power(62)",
        "power(40) * power(40)",
        "-(-power(61) * 2)",
        "quotient(-power(61) * 2, -1)",
        "4611686018427387904",
        "huge_unless(false, 1 div 0)",
    ],
)
@needs_gmp
def test_numbers_never_wrap(sample: Compiled, goal: str) -> None:
    assert sample.value(goal) + "\n" == sample.interpreted(goal).text


def test_a_numeral_that_is_too_large(sample: Compiled) -> None:
    with pytest.raises(EngineError, match="too large"):
        sample.native("minus(1000000000000000000000, 1)")


def test_numerals_take_no_space(sample: Compiled) -> None:
    assert sample.value("minus(1000000000000, 3)", numerals=True) == "999999999997"


def test_only_a_reachable_symbol_is_an_obstacle(sample: Compiled) -> None:
    loaded = sample.loaded
    assert obstacle(loaded.program, [loaded.goal("power(2)")]) is None
    assert "berry is not sequential" in str(obstacle(loaded.program, [loaded.goal("uses_berry(true)")]))


def check_random_program(program: RandomProgram) -> None:
    with compiled(program.text) as both:
        for goal in program.goals(3):
            try:
                expected = both.interpreted(goal, steps=100_000)
                answer = both.native(goal)
            except (LimitError, EngineError) as error:
                assert "steps" in str(error) or "overflow" in str(error), goal
                continue
            assert (answer.text, not answer.failure) == (expected.text, not expected.failure), goal


@pytest.mark.parametrize(
    ("kind", "seed"), [(RandomProgram, 0), (RandomProgram, 1), (RandomIntegerProgram, 0)]
)
def test_random_programs(kind: type[RandomProgram], seed: int) -> None:
    check_random_program(kind(seed, size=25))
