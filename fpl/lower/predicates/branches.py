"""Disjunctions as clauses, and which clauses can be reached in a mode."""

from collections.abc import Iterator

from fpl.core.clauses import Compound, Term, operands
from fpl.lower.predicates.procedures import Cut, Fail, ModedClause, are_variables
from fpl.lower.predicates.vocabulary import BOUND, UNBOUND


def branches_of(goal: Term) -> list[list[Term]]:
    """The bodies of the clauses that a disjunction amounts to. An if-then-else commits with a cut."""
    bodies = []
    while isinstance(goal, Compound) and goal.indicator == (";", 2):
        first, goal = goal.arguments
        bodies.append(_body(first))
    return [*bodies, _body(goal)]


def _body(branch: Term) -> list[Term]:
    match branch:
        case Compound("->", (condition, consequent)):
            return [condition, Compound("!", (), branch.span), consequent]
    return [branch]


def reachable_clauses(clauses: Iterator[tuple[Term, ModedClause]]) -> list[ModedClause]:
    """Given clauses with their bodies: those after `var(X), !` need no order where that holds."""
    kept = []
    for body, clause in clauses:
        first = clause.actions[0] if clause.actions else None
        if not isinstance(first, Fail):
            kept.append(clause)
        goal = operands(body, ",")[0]
        tests_mode = isinstance(goal, Compound) and goal.name in (BOUND, UNBOUND)
        if tests_mode and isinstance(first, Cut) and not first.inputs and are_variables(clause.patterns):
            break
    return kept
