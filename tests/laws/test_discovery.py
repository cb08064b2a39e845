"""Lemmas that are found by synthesis."""

import pytest
from searching import goals
from support import load

from fpl.laws.discovery.columns import Columns
from fpl.laws.discovery.conditions import Conditions
from fpl.laws.discovery.explorer import Explorer
from fpl.laws.discovery.synthesis import Synthesis
from fpl.laws.discovery.vocabulary import Vocabulary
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
    vocabulary, columns = Vocabulary(claim, prover.rules.outlines), Columns(prover.tests.evaluator)
    assert claim in Synthesis(claim.arguments[0], vocabulary, columns, lambda _: None).equations(1)


def test_a_bound_and_a_premise_are_synthesised():
    prover, claim = claim_of("long(above(n, xs)) <= long(xs) && (not has(n, above(m, xs)) || has(n, xs))")
    vocabulary, columns = Vocabulary(claim, prover.rules.outlines), Columns(prover.tests.evaluator)
    bound, either, _ = claim.arguments
    for subject, kind, wanted in [
        (bound.arguments[0].arguments[1], Conditions.bounds, lambda each: each is bound),
        (either.arguments[0].arguments[0], Conditions.formulas, lambda each: "has" in names_in(each)),
    ]:
        synthesis = Synthesis(subject, vocabulary, columns, lambda _: None)
        list(synthesis.equations(1))
        assert any(wanted(each) and prover.tests.survives(each) for each in kind(Conditions(synthesis)))


def names_in(implication):
    return [getattr(each.head, "name", None) for each in implication.arguments[0].arguments]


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
