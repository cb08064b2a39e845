"""Functions as values: the engines agree, known functions are specialised, and folds take constant space."""

import re
import tracemalloc
from pathlib import Path

import pytest
from support import evaluate

from fpl.base.errors import EvalError
from fpl.base.limits import Limits
from fpl.native.codegen.emit import program_text
from fpl.pipeline.evaluation import Evaluation
from fpl.pipeline.loading import loads
from native.engines import compiled_in

TEXT = Path(__file__).with_name("functions.fpl").read_text(encoding="utf-8")
LOOPS = re.findall(r'^loop\((".*?"), n\)', TEXT, re.MULTILINE)


@pytest.fixture(scope="module")
def program(native_cache):
    yield from compiled_in(native_cache, TEXT)


@pytest.mark.parametrize(
    ("case", "expected"),
    list(
        enumerate(
            [
                [33, 34],
                [2**70, 5, 2],
                [10, -4, 6, -2, 2],
                [610, 10],
                [1, 2, 5, 45],
                [1, 3, 5, 2, 4, 6],
                [45],
                [0, 1, 1, 2, 3, 5, 8, 13, 21],
                [3, 6, 9, 2, 4, 1],
                [0],
                [5, 1],
            ]
        )
    ),
)
def test_values(program, case, expected):
    goal = f"value({case})"
    assert program.value(goal) == program.interpreted(goal).text.strip() == str(expected)


@pytest.mark.parametrize(
    ("case", "message"),
    list(
        enumerate(
            [
                "division by zero: 6 div 0",
                "no equation accepts first(double, [])",
                "no equation accepts (([x]) => x)([])",
                "functions cannot be compared: `double` and `double`",
                "functions cannot be compared: ",
                "functions cannot be compared: `double` and `n => n`",
                "functions cannot be compared: `double` and `double`",
            ]
        )
    ),
)
def test_failures(program, case, message):
    native, interpreted = (each(f"failing({case})").failure for each in (program.native, program.interpreted))
    assert str(native).startswith(message)
    assert (str(native), str(native.span)) == (str(interpreted), str(interpreted.span))


@pytest.mark.parametrize("name", LOOPS)
def test_native_loops_take_constant_space(program, name):
    assert program.value(f"loop({name}, 1000000)", megabytes=12) == "1000000"


@pytest.mark.parametrize("name", ['"characters"', '"count_by"', '"record"', '"peak"', '"tuple"'])
def test_interpreted_loops_take_constant_space(program, name):
    goal = f"loop({name}, 1500)"
    program.interpreted(goal)  # which links its steps
    tracemalloc.start()
    try:
        assert program.interpreted(goal).text == "1500\n"
        assert tracemalloc.get_traced_memory()[1] < 100_000
    finally:
        tracemalloc.stop()


SMALL = """
each: (a -> b) x LIST(a) -> LIST(b)
each(_, []) = []
each(f, [x | xs]) = [f(x) | each(f, xs)]

compose: (b -> c) x (a -> b) -> (a -> c)
compose(f, g) = v => f(g(v))

scale: INT x LIST(INT) -> LIST(INT)
scale(k, xs) = each(compose(n => n + 1, n => k * n), xs)
"""


def test_a_known_function_is_not_called_through_apply():
    routines = dict(
        re.findall(r"Word (\w+)\([^\n]*\) \{\n(.*?)\n\}\n", program_text(loads(SMALL).program), re.S)
    )
    called = [name for name in routines if name.endswith("_scale")]
    for name in called:
        called += (
            each for each in routines if re.search(rf"\b{each}\b", routines[name]) and each not in called
        )
    assert any("each" in name for name in called)
    assert not any("apply" in name or "lambda" in name for name in called)


def test_a_goal_adds_its_own_functions():
    loaded = loads(SMALL)
    text = (
        "3 = k, compose(n => n - k, n => 6 div n) = _f, each(_f, [1]) = a, each(compose(_f, _f), [1, 2]) = b"
    )
    results = []
    for engine in ("interpreter", "native"):
        output = bytearray()
        with pytest.raises(EvalError, match="division by zero: 6 div 0") as failure:
            Evaluation(loaded.linker, [loaded.goal(text)], output.extend, Limits()).run(engine)
        results.append((output.decode().strip(), failure.value.span.excerpt()))
    assert results == [("k = 3\na = [3]\nb = [-1,", "6 div n")] * 2


def test_a_specialised_call_that_only_a_failure_shows():
    loaded = loads(SMALL + "only: INT -> INT\nonly(n) = ((_, 1) => 7)(each(m => m + n, [n]), n)\n")
    assert evaluate(loaded, "only(1)", "native") == "7"
    with pytest.raises(EvalError, match=r"\(_, 2\)"):
        evaluate(loaded, "only(2)", "native")
