"""Unification, matching and renaming of the terms of clauses, for the passes that rewrite programs."""

from collections.abc import Container, Iterable, Sequence, Set
from typing import NamedTuple

from fpl.core.clauses import Compound, Term, Variable, functor, substituted, variables


class Solved(NamedTuple):
    """Values for universal variables, and the known variables that must match patterns at run time."""

    values: dict[Variable, Term]
    subjects: list[Term]
    patterns: list[Term]


def solve(left: Term, right: Term, known: Set[Variable]) -> Solved | None:
    """Unify as far as the variables that are not `known` allow. None if the terms can never be equal."""
    values: dict[Variable, Term] = {}
    left_over: list[tuple[Term, Term]] = []
    pending = [(left, right)]
    while pending:
        one, other = pending.pop()
        if one is other:
            continue
        if isinstance(other, Variable) and (other not in known or not isinstance(one, Variable)):
            one, other = other, one
        if not isinstance(one, Variable):
            if functor(one) != functor(other):
                return None
            if isinstance(one, Compound) and isinstance(other, Compound):
                pending += reversed(list(zip(one.arguments, other.arguments, strict=True)))
        elif one in variables(other):
            return None
        elif one in known:
            left_over.append((one, other))
        else:
            step = {one: other}
            values = {each: substituted(value, step) for each, value in values.items()} | step
            pending = [(substituted(a, step), substituted(b, step)) for a, b in pending]
    return Solved(values, [a for a, _ in left_over], [substituted(b, values) for _, b in left_over])


def clash(left: Sequence[Term], right: Sequence[Term]) -> bool:
    """Whether two patterns have different functors at some place, so that nothing matches both."""
    pending = list(zip(left, right, strict=True))
    while pending:
        one, other = pending.pop()
        if not isinstance(one, Variable) and not isinstance(other, Variable):
            if functor(one) != functor(other):
                return True
            if isinstance(one, Compound) and isinstance(other, Compound):
                pending += zip(one.arguments, other.arguments, strict=True)
    return False


def renaming(old: Iterable[Variable]) -> dict[Variable, Variable]:
    """A new variable for each, with the same name and place."""
    return {each: Variable(each.name, each.span) for each in old}


def renamed(term: Term, kept: Container[Variable] = ()) -> Term:
    return substituted(term, renaming(each for each in variables(term) if each not in kept))


def unifier(left: Term, right: Term) -> dict[Variable, Term] | None:
    """The most general one, with the occurs check. Of two variables, that of `left` stays."""
    solved = solve(left, right, frozenset())
    return None if solved is None else solved.values


def matcher(pattern: Term, subject: Term) -> dict[Variable, Term] | None:
    """The values that turn the pattern into the subject. The two must share no variable."""
    solved = solve(subject, pattern, set(variables(subject)))
    return None if solved is None or solved.subjects else solved.values
