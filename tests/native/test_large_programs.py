"""Sizes at which plain code generation would recurse, explode or choke the C compiler."""

import pytest

from fpl.native.emit import program_text
from fpl.pipeline import loads
from native.engines import compiled


def test_large_terms() -> None:
    count = 3000
    text = f"""
data TREE = leaf | node(TREE, INT)
data_only: -> LIST(STRING)
data_only = [{", ".join(f'"{n}"' for n in range(count))}]
with_calls: LIST(INT) -> LIST(INT)
with_calls([n | _]) = [{", ".join(f"abs(n - {n})" for n in range(count))} | [1, 2]], n > 0
deep: INT -> TREE
deep(n) = {"node(" * 150}leaf{", abs(n))" * 150}
long_sum: INT -> INT
long_sum(n) = {" + ".join(["1 div n"] * count)}
short_sum: INT -> INT
short_sum(n) = {" + ".join(["n"] * 300)}
"""
    with compiled(text) as both:
        for goal in ["data_only", "with_calls([7])", "deep(-3)", "long_sum(1)", "short_sum(2)"]:
            assert both.native(goal).text == both.interpreted(goal).text
        assert str(both.native("long_sum(0)").failure) == "division by zero: 1 div 0"


def test_wide_and_deep_matches() -> None:
    word = "abcdefghij" * 12
    text = "\n".join(
        [
            "wide: INT -> INT",
            *(f"wide({n}) = {n * n}" for n in range(-200, 200)),
            "deep: STRING -> INT",
            f'deep("{word}") = 1',
            "deep(_) = 0, otherwise",
        ]
    )
    with compiled(text) as both:
        assert both.value("[wide(-200), wide(-73), wide(0), wide(199)]") == "[40000, 5329, 0, 39601]"
        assert str(both.native("wide(200)").failure) == "no equation accepts wide(200)"
        assert both.value(f'[deep("{word}"), deep("{word}a"), deep("{word[:-1]}")]') == "[1, 0, 0]"


def test_equations_past_the_budget_are_tables_and_still_loop(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("fpl.native.lower._COMPILED_RESULTS", -1)
    text = """
count: INT x LIST(INT) -> INT
count(0, [h | _]) = h + 1
count(n, l) = if n < 0 || l == [] then 0 else count(n - 1, l), n != 0
"""
    with compiled(text) as both:
        assert both.value("count(2000000, [4])", megabytes=30) == "5"


def test_shared_branches_are_not_copied() -> None:
    steps = ", ".join(f"(if n > {k} then a{k} + 1 else a{k} * 2) = a{k + 1}" for k in range(40))
    guard = " && ".join(f"(n mod {k} == 0 || n mod {k} == 1)" for k in range(2, 8))
    text = f"""
chain: INT -> INT
chain(n) = a40 <- n + 1 = a0, {steps}
guarded: INT -> INT
guarded(n) = 1, {guard}
guarded(_) = 0, otherwise
"""
    assert program_text(loads(text).program).count("\n") < 5000
    with compiled(text) as both:
        goal = "[chain(20), guarded(421), guarded(422)]"
        assert both.native(goal).text == both.interpreted(goal).text
