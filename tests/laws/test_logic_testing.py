"""Formulas of the logic, tried on cases by the quick evaluator."""

import pytest
from support import load

from fpl.laws.exploration.testing import Tests as FormulaTests
from fpl.laws.kernel import definitions
from fpl.laws.kernel.terms import conjunction, implication
from fpl.laws.kernel.theory import Theory
from fpl.pipeline.loaded import Extension

PROGRAM = """
import lists

data TREE = leaf | fork(TREE, INT, TREE)

items: TREE -> LIST(INT)
items(leaf) = []
items(fork(l, v, r)) = items(l) ++ [v | items(r)]

rising: LIST(INT) -> BOOL
rising([a, b | t]) = a <= b && rising([b | t])
rising([_]) = true
rising([]) = true

loop: INT -> INT
loop(n) = loop(n) + 1

law true_twice: reverse(reverse(xs)) == xs
law true_map: map(f, xs ++ ys) == map(f, xs) ++ map(f, ys)
law true_lambda: length(filter(x => x > n, xs)) <= length(xs)
law true_order: xs < [x | xs] || xs >= [x | xs]
law true_rare: rising(items(t)), length(items(t)) > 1 -> head(items(t)) <= last(items(t))
law true_decimals: x / 4 * 4 == x && ord(chr(97)) == 97 && -7 div 2 == -4
law false_swap: xs ++ ys == ys ++ xs
law false_filter: filter(p, xs) == xs
law false_rare: rising(xs), rising(ys), length(xs) == length(ys) -> rising(xs ++ ys)
law false_landmark: n != 5000
law silent_loop: loop(n) == 0
law silent_failure: 1 div (n - n) == 0
"""
LOADED = load(PROGRAM)


@pytest.mark.parametrize("law", LOADED.laws, ids=lambda law: law.name)
def test_outcomes(law):
    extension = Extension(LOADED)
    *premises, claim = map(definitions.body, extension.law_parts(law)[: len(law.parts)])
    tests = FormulaTests(Theory(extension.program.definitions))
    found, passed = tests.outcome(implication(conjunction(premises), claim))
    assert (found is not None) == law.name.startswith("false")
    assert found or (passed > 10 if law.name.startswith("true") else passed == 0)
