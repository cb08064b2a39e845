"""Lemmas that are found by synthesis."""

import pytest
from searching import goals
from support import load

from fpl.laws.discovery.columns import Columns
from fpl.laws.discovery.conditions import Conditions
from fpl.laws.discovery.explorer import Explorer
from fpl.laws.discovery.synthesis import Synthesis
from fpl.laws.discovery.vocabulary import Vocabulary
from fpl.laws.kernel.terms import conditional, equal
from fpl.laws.kernel.theory import Theory

PROGRAM = """
data TREE = tip | bud(TREE, INT, TREE)

join: LIST(INT) x LIST(INT) -> LIST(INT)
join([], ys) = ys
join([x | xs], ys) = [x | join(xs, ys)]

back: LIST(INT) -> LIST(INT)
back([]) = []
back([x | xs]) = join(back(xs), [x])

total: LIST(INT) -> INT
total([]) = 0
total([x | xs]) = x + total(xs)

long: LIST(INT) -> INT
long([]) = 0
long([_ | xs]) = 1 + long(xs)

above: INT x LIST(INT) -> LIST(INT)
above(_, []) = []
above(n, [x | xs]) = if x > n then [x | above(n, xs)] else above(n, xs)

has: INT x LIST(INT) -> BOOL
has(_, []) = false
has(n, [x | xs]) = n == x || has(n, xs)

items: TREE -> LIST(INT)
items(tip) = []
items(bud(l, v, r)) = join(items(l), [v | items(r)])

flip: TREE -> TREE
flip(tip) = tip
flip(bud(l, v, r)) = bud(flip(r), v, flip(l))
"""


def claim_of(law):
    ((_, prover, _, claim),) = goals(load(f"{PROGRAM}\nlaw it: {law}"), 3)
    prover.simplified(claim)
    return prover, claim


def synthesis_of(subject, prover, claim):
    vocabulary = Vocabulary(claim, claim, prover.rules.outlines)
    return Synthesis(subject, vocabulary, Columns(prover.tests.evaluator), lambda _: None)


@pytest.mark.parametrize(
    "equation",
    [
        "back(join(xs, ys)) == join(back(ys), back(xs))",
        "total(join(xs, ys)) == total(ys) + total(xs)",
        "items(flip(t)) == back(items(t))",
        "above(n, join(xs, ys)) == join(above(n, xs), above(n, ys))",
    ],
)
def test_the_other_side_of_an_equation_is_synthesised(equation):
    prover, claim = claim_of(equation)
    assert claim in synthesis_of(claim.arguments[0], prover, claim).equations(1)


def conditions_of(subject, prover, claim):
    synthesis = synthesis_of(subject, prover, claim)
    list(synthesis.equations(1))
    return Conditions(synthesis)


def test_a_bound_is_synthesised():
    prover, claim = claim_of("long(above(n, xs)) <= long(xs)")
    assert claim in conditions_of(claim.arguments[0].arguments[1], prover, claim).bounds()


def test_what_a_predicate_comes_to_is_synthesised():
    prover, claim = claim_of("has(n, join(xs, ys)) == (has(n, xs) || has(n, ys))")
    subject, either = claim.arguments
    first, always, second = either.arguments
    found = set(conditions_of(subject, prover, claim).formulas())
    assert found & {claim, equal(subject, conditional(second, always, first))}


@pytest.mark.parametrize("law", ["total(items(flip(t))) == total(back(items(t)))", "back(back(xs)) == xs"])
def test_exploration_proves_what_induction_alone_does_not(law):
    prover, claim = claim_of(law)
    prover.prove_quickly(claim)
    assert claim not in prover.theory.theorems
    Explorer(prover)(claim, [])
    replayed = Theory(prover.theory.program)
    for each in prover.theory.evidence:
        replayed.accept(each)
    assert claim in replayed.theorems
