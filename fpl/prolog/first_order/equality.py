"""The goals for the equations that the compiler cannot settle (step 4 of section 4.2)."""

from collections.abc import Sequence, Set

from fpl.base.source import Span
from fpl.core.clauses import Compound, Term, Variable, list_term, substituted, variables
from fpl.core.unification import renamed
from fpl.prolog.first_order.formulas import TRUE, call, conjunction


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
