"""Closes a case that rewriting has left open."""

from fpl.core.builtins import Primitive
from fpl.laws.kernel.arithmetic import is_contradictory
from fpl.laws.kernel.congruence import Congruence
from fpl.laws.search import linear
from fpl.laws.search.cases import Case
from fpl.laws.search.rewriting import Log
from fpl.laws.search.shapes import truth


def by_arithmetic(case: Case) -> Log | None:
    if not any(type(each.head) is Primitive and linear.is_number(each) for each in case.terms()):
        return None
    known = Congruence()
    for fact in case.facts:
        known.assume(fact.formula, truth(fact.holds))
    case.budget.spend(300)
    return [] if known.is_contradictory or is_contradictory(known, 300_000) else None
