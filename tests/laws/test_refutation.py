"""Counter-examples that random tests miss."""

from itertools import islice

import pytest
from support import load

from fpl.base.limits import Limits
from fpl.laws import tester
from fpl.laws.exploration.evaluation import Evaluator
from fpl.laws.kernel.theory import Theory
from fpl.laws.refutation.calls import CallTester
from fpl.laws.refutation.narrowing import narrowed
from fpl.laws.refutation.refuter import Refuter, claim_of
from fpl.laws.refutation.unfolding import solved
from fpl.laws.report import case_lines

PROGRAM = """
import lists
import decimals

data SHAPE = dot | box(INT, SHAPE, SHAPE)

fee: INT -> INT
fee(n) = n div 10, n * 13 < 9999991
fee(n) = n div 10 - 1, n * 13 >= 9999991

gap: INT -> LIST(INT)
gap(n) = [1, 100 div (n * 3 - 370368)]

proper: LIST(INT) -> BOOL
proper([a, b | t]) = b == 3 * a + 7 && proper([b | t])
proper([_]) = true
proper([]) = true

depth: SHAPE -> INT
depth(dot) = 0
depth(box(_, l, r)) = if depth(l) == depth(r) then 1 + depth(l) else -100

from: INT -> LIST(INT)
from(n) = [n | from(n + 1)]

law boundary: fee(n) <= fee(n + 1)
law rare: proper(xs) -> length(xs) < 7
law cents: round(x * 1.07, 2) != 1234.56
law mapped: sum(map(x => x * 7 + k, xs)) != 100003 || k != 3
law ordered: xs > [4000 * 7, 5], xs < [4000 * 7, 6] -> length(xs) < 3
law letter: ord(c) * 3 != 30003
law applied: sum(map(f, [0])) * 3 != 300003
law failing: length(gap(n)) + sum(gap(n)) >= -200
law balanced: depth(t) < 3
law lazy: head(from(n)) == n && length(gap(n)) == 2
"""
LOADED = load(PROGRAM)


def law_tester(name):
    return tester.Tester(LOADED, next(each for each in LOADED.laws if each.name == name), Limits())


@pytest.mark.parametrize(
    ("name", "first_line"),
    [
        ("boundary", "n = 769230"),
        ("rare", "xs = ["),
        ("cents", "x = 1153.79"),
        ("mapped", "k = 3"),
        ("ordered", "xs = [28000, 5, 0]"),
        ("letter", "c = '✑'"),
        ("applied", "f = _ => 100001"),
        ("failing", "n = 123456"),
    ],
)
def test_a_counter_example_is_found_and_confirmed(name, first_line):
    one = law_tester(name)
    found = Refuter(one).advance(20)
    assert found.verdict is (tester.Verdict.FAILED if name == "failing" else tester.Verdict.FALSE)
    assert one.attempt(found.sample).verdict is found.verdict
    assert next(case_lines(one, found)).startswith(first_line)


@pytest.mark.parametrize("source", ["narrowing", "unfolding"])
def test_each_source_meets_a_rare_shape(source):
    one = law_tester("balanced")
    (variables, formula), theory = claim_of(one), Theory(one.program.definitions)
    evaluator = Evaluator(theory)
    if source == "narrowing":
        cases = narrowed(evaluator, formula, variables, ())
    else:
        cases = solved(theory, formula, variables, Limits())
    case = next(filter(None, islice(cases, 20_000)))
    assert evaluator.run(evaluator.compiled(formula, variables), case) is False


def test_what_fails_only_if_it_is_evaluated_is_no_counter_example():
    assert Refuter(law_tester("lazy")).advance(0.5) is None


def test_a_call_that_fails_inside_its_value():
    calls = CallTester(LOADED, LOADED.scope.symbols.meanings["gap"], Limits())
    assert calls.call_text(Refuter(calls).advance(20)) == "gap(123456)"
