"""What the compiler settles about equations (step 4 of section 4.2), and the goals for what is left."""

from collections.abc import Sequence, Set
from typing import NamedTuple

from fpl.core.clauses import Compound, Term, Variable, list_term, substituted, subterms, variables
from fpl.core.source import Span
from fpl.logic.first_order.formulas import TRUE, call, conjunction, renamed


class Solved(NamedTuple):
    """Values for universal variables, and the known variables that must match patterns at run time."""

    values: dict[Variable, Term]
    subjects: list[Term]
    patterns: list[Term]


def _functor(term: Term) -> object:
    return term.indicator if isinstance(term, Compound) else repr(term) if isinstance(term, float) else term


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
            if _functor(one) != _functor(other):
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
            if _functor(one) != _functor(other):
                return True
            if isinstance(one, Compound) and isinstance(other, Compound):
                pending += zip(one.arguments, other.arguments, strict=True)
    return False


def shape(terms: Sequence[Term]) -> tuple[object, ...]:
    """Equal for terms that differ only in the names of their variables."""
    numbers = {each: (number,) for number, each in enumerate(variables(*terms))}
    return tuple(numbers[each] if isinstance(each, Variable) else _functor(each) for each in subterms(*terms))


def together(terms: Sequence[Term]) -> Term:
    return terms[0] if len(terms) == 1 else list_term(terms)


def instance_test(subjects: Sequence[Term], patterns: Sequence[Term], known: Set[Variable]) -> Term:
    """A goal that holds if the subjects match with no binding of theirs. It does not walk the subjects."""
    goals: list[Term] = []
    met: dict[Variable, Term] = {}
    pending = list(zip(subjects, patterns, strict=True))[::-1]
    while pending:
        subject, pattern = pending.pop()
        if isinstance(pattern, Variable) and pattern not in known and pattern not in met:
            met[pattern] = subject
        elif isinstance(pattern, Compound) and pattern.arguments:
            fields = [Variable("Part") for _ in pattern.arguments]
            goals += [call("nonvar", subject), call("=", subject, call(pattern.name, *fields))]
            pending += reversed(list(zip(fields, pattern.arguments, strict=True)))
        else:
            goals.append(call("==", subject, substituted(pattern, met)))
    return conjunction(TRUE, *goals)


def disequation(
    subjects: Sequence[Term], patterns: Sequence[Term], known: Set[Variable], guarded: bool, span: Span | None
) -> Term:
    """∀y (subjects ≠ patterns), where y are the variables that are not known.

    Its failure is safe just when the subjects are an instance of the patterns. That is tested first, in
    time that depends on the patterns alone, so `'$differ'` fails only where answers may be lost.
    """
    left, right = together(subjects), renamed(together(patterns), known)
    if not guarded:
        return call("\\=", left, right, span=span)
    free = list_term([each for each in variables(left, right) if each in known])
    differ = call("$differ", left, right, free, span=span)
    return conjunction(call("\\+", instance_test(subjects, patterns, known)), differ)
