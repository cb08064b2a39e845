"""Hands a law's two statements to search, and finds out which lemmas would finish what it leaves open."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple

from fpl.laws.generality import most_general
from fpl.laws.kernel.proofs import Proof, Theorem
from fpl.laws.kernel.terms import Term
from fpl.laws.kernel.theory import Theory
from fpl.laws.saved.entries import Milestone, supporting
from fpl.laws.search.budget import Budget
from fpl.laws.search.outcomes import Stuck
from fpl.laws.search.prover import Prover

_QUICK_WORK = 10_000
_MOST_ASSUMED = 4


class Shortfall(NamedTuple):
    """Search is `stuck` at this formula. If it `lacks_values`, that is the one that the calls have values."""

    formula: Term
    stuck: Stuck
    lacks_values: bool


def establish(has_values: Term, claim: Term, prover: Prover) -> Shortfall | None:
    """Each is proved at its most general sorts. Raises `Exhausted`."""
    theory, uses = prover.theory, [most_general(has_values), most_general(claim)]
    values, truth = prover.related = [each.theorem for each in uses]
    if values not in theory.theorems:
        if not prover.tests.survives(values):
            return Shortfall(values, Stuck(values), True)
        prover.prove_quickly(values, min(_QUICK_WORK, prover.budget.left / 4), 1)
    if theory.theorems.isdisjoint((values, truth)):  # the claim, or its lemmas, may show why they have values
        prover.prove_quickly(truth, min(_QUICK_WORK, prover.budget.left / 8), 1)
    for formula in (values, truth):
        if formula not in theory.theorems and isinstance(outcome := prover.prove(formula), Stuck):
            return Shortfall(formula, outcome, formula is values)
    for statement, use in zip((has_values, claim), uses, strict=True):
        if statement not in theory.theorems:
            theory.accept(Theorem(statement, Proof([use])))
    return None


def finishing(
    shortfall: Shortfall, theory: Theory, is_statable: Callable[[Term], object], budget: Budget
) -> Sequence[Term]:
    """Goals from which the formula follows, if some are found. They are assumed in a copy of the theory."""
    trial = copy(theory)
    vars(trial).update({name: copy(each) for name, each in vars(theory).items() if name != "program"})
    prover, assumed = Prover(trial, budget), list[Term]()
    outcome = shortfall.stuck
    while len(assumed) < _MOST_ASSUMED:
        goals = (each for each in outcome.goals if each not in trial.theorems and is_statable(each))
        if not (goal := next(goals, None)):
            break
        assumed.append(goal)
        trial.theorems.add(goal)
        trial.evidence.append(Theorem(goal, Proof()))
        again = prover.prove_quickly(shortfall.formula, budget.left / 2, 1)
        if not isinstance(again, Stuck):
            entries = [*trial.evidence, Milestone("", [shortfall.formula])]
            used = [each.formula for each in supporting(entries, bool, trial) if isinstance(each, Theorem)]
            return [each for each in assumed if each in used]
        outcome = Stuck(again.goal, [*again.goals, *outcome.goals])
    return ()
