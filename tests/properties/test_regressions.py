"""Inputs on which the properties once found a fault."""

import time

import pytest
from support import diagnose, evaluate, load

from fpl.base.errors import EvalError

DATA = "data NAT = 0 | s(NAT)\ndata COLOUR = red | green | blue\n"


def codes(*lines):
    return [each.code for each in diagnose(DATA + "\n".join(lines))]


def test_a_pause_may_fall_on_any_step_of_a_race():
    loaded = load("""
        berry: BOOL x BOOL x BOOL -> INT
        berry(true, false, _) = 1
        berry(false, _, true) = 2
        berry(_, true, false) = 3
        slow: INT -> BOOL
        slow(0) = true
        slow(n) = slow(n - 1), n > 0
        total: INT -> INT
        total(0) = 0
        total(n) = berry(slow(n mod 7), n < 0, n < 0) + total(n - 1), n > 0
    """)
    assert evaluate(loaded, "total(2000)") == "2000"


@pytest.mark.parametrize(
    "equations",
    [
        ["f(1, y, _) = 1, y > 0", "f(1, y, _) = 2, y <= 0", "f(n, _, _) = 3, n != 1"],
        ["f(0, y, _) = 1, y > 4", "f(s(_), y, _) = 2, y > 4", "f(_, y, _) = 3, y > 0 && y < 5"],
        ["f(0, y, _) = 1, y < 0", "f(s(_), y, _) = 2, y < 0", "f(_, y, z) = 3, y >= 0 && z > 0"],
    ],
)
def test_a_switch_decides_the_parts_of_compound_tests(equations):
    assert set(codes("f: NAT x INT x INT -> INT", *equations)) <= {"incomplete"}


@pytest.mark.parametrize(
    "equations",
    [
        ["f(0, y, _) = 0, y > 1 || y <= y", "f(_, y, _) = 1, y >= s(y), (if 1 > y then y else y) != y"],
        [
            "f(x, y, _) = 0, y != 0 || x > s(y), if x == s(y) then 1 <= y else s(y) <= y, 2 <= y",
            "f(x, y, _) = 1, x >= x, x >= y || 1 != y || y == y",
        ],
    ],
)
def test_comparisons_are_not_unfolded_without_end(equations):
    started = time.process_time()
    codes("f: NAT x NAT x NAT -> INT", *equations)
    assert time.process_time() - started < 5


def test_an_endless_comparison_does_not_hide_disjoint_guards():
    equations = ["f(x, n) = 1, x != s(x), n > 0 && n < 2", "f(x, n) = 2, x != s(x), n > 5 || n < 0"]
    assert "condition-5" not in codes("f: NAT x INT -> INT", *equations)


def test_a_known_condition_gives_its_branch():
    equations = [
        "f(x) = 1, (if false then x else blue) == x",
        "f(red) = 2, (if false then red else blue) != red",
    ]
    assert "condition-5" not in codes("f: COLOUR -> INT", *equations)


def test_the_negation_of_a_known_number_is_its_literal():
    assert "condition-5" not in codes("f: INT -> INT", "f(2) = 1, -2 = -2", "f(n) = 2, -n != -2")


def test_a_missing_case_is_found_behind_a_path_that_no_call_takes():
    equations = ["f(n, _) = 0, n > n", "f(_, false) = 1, otherwise"]
    assert codes("f: INT x BOOL -> INT", *equations) == ["incomplete", "unreachable"]


def test_otherwise_does_not_catch_a_failure_in_an_impossible_guard():
    program = DATA + "f: NAT -> INT\nf(n) = 1, n < 0\nf(_) = 2, otherwise"
    with pytest.raises(EvalError):
        evaluate(program, "f(if 1 div 0 == 0 then 0 else 1)")
