"""Which variables a conjunct reads and gives, and how a term that is given becomes a pattern.

[y, y, f(y)]       is the pattern [y, y', v] and the equalities y' = y, v = f(y)
"""

from collections.abc import Collection, Sequence
from itertools import filterfalse
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.clauses import Compound, Term, Variable, arguments_of, span_of, subterms, variables
from fpl.lower.predicates.procedures import IGNORED, INPUT, OUTPUT
from fpl.lower.predicates.vocabulary import Vocabulary

Variables = set[Variable]


class Moment(NamedTuple):
    """What is known when a conjunct runs, and what is read after it. `span` is the conjunct's."""

    known: Variables
    live: Variables
    span: Span


def free_variables(goal: Term) -> list[Variable]:
    """Quantified variables occur nowhere outside their quantifier."""
    quantifiers = (
        each
        for each in subterms(goal)
        if isinstance(each, Compound) and each.indicator in (("all", 2), ("exist", 2))
    )
    bound = set(variables(*(each.arguments[0] for each in quantifiers)))
    return [each for each in variables(goal) if each not in bound]


def mode_of(arguments: Sequence[Term], moment: Moment) -> str:
    occurrences = list(subterms(*arguments))

    def letter(argument: Term) -> str:
        if moment.known.issuperset(variables(argument)):
            return INPUT
        is_dead = isinstance(argument, Variable) and argument not in moment.live
        return IGNORED if is_dead and occurrences.count(argument) == 1 else OUTPUT

    return "".join(map(letter, arguments))


def linear_patterns(
    vocabulary: Vocabulary,
    terms: Sequence[Term],
    known: Collection[Variable],
    span: Span,
    is_linear: bool = True,
) -> tuple[list[Term], list[Term]]:
    """Linear patterns of new variables, and the equalities for what had to be taken out of them."""
    seen: Variables = set()
    left_over: list[Term] = []
    done: list[Term] = []
    pending: list[tuple[Term, bool]] = [(term, False) for term in reversed(terms)]
    while pending:
        term, has_arguments_done = pending.pop()
        if isinstance(term, Compound) and has_arguments_done:
            count = len(term.arguments)
            done[-count:] = [Compound(term.name, tuple(done[-count:]), term.span)]
        elif vocabulary.is_call(term) or (is_linear and term in seen) or term in known:
            done.append(Variable(term.name if isinstance(term, Variable) else "value"))
            left_over.append(Compound("=", (done[-1], term), span_of(term) or span))
        elif isinstance(term, Compound) and term.arguments:
            pending += [(term, True), *((each, False) for each in reversed(term.arguments))]
        else:
            if isinstance(term, Variable):
                seen.add(term)
            done.append(term)
    return done, left_over


def with_equalities(vocabulary: Vocabulary, body: Term, equalities: Sequence[Term]) -> list[Term]:
    """A function in a head is called last, so that the body guards it: `p(n, 1 div n) :- n > 0`."""

    def computes(equality: Term) -> bool:
        return any(vocabulary.is_call(each) and variables(each) for each in arguments_of(equality))

    return [*filterfalse(computes, equalities), body, *filter(computes, equalities)]
