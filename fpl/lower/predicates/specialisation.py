"""Prolog calls whose outputs are partly bound.

To compute an output and match it afterwards is not what Prolog does: the head may then fail to unify
before a cut, or a search may end that otherwise would not. So such a call gets a predicate of its own,
whose heads are already unified with the call.

    ..., parse(X, [a | Rest])        parse_bound(X, A, Rest), with A = a, and for parse(x, [a, b]) :- !
                                     the clause parse_bound(x, a, [b]) :- !
"""

from collections.abc import Collection, Sequence

from fpl.base.source import Span
from fpl.core.clauses import (
    Clause,
    Compound,
    Term,
    Variable,
    joined,
    list_term,
    shape,
    substituted,
    subterms,
    variables,
)
from fpl.core.sorts import Predicate
from fpl.core.unification import solve
from fpl.lower.predicates.dataflow import Moment
from fpl.lower.predicates.mode_errors import Stuck
from fpl.lower.predicates.vocabulary import ABANDON, CUT_IF, Vocabulary

# A difference list that is passed on unfinished would make ever larger calls.
_LARGEST_CALL = 40
_MOST_COPIES = 200
# What follows a choice is copied into each branch, so several choices in a row multiply.
_MOST_CHOICES_TO_COPY = 4


def postpone_alias(pending: list[Term], outer: Moment) -> bool:
    """Prolog's `R = [H|T], more(T)`: write `[H|T]` for `R` from here on, and give `R` its value last."""
    goal = pending[0]
    if len(pending) == 1 or not (isinstance(goal, Compound) and goal.indicator == ("=", 2)):
        return False
    for variable, term in (goal.arguments, goal.arguments[::-1]):
        inside = set(variables(term))
        if isinstance(variable, Variable) and variable not in outer.known | inside and inside - outer.known:
            if goal.span is None and not any(variable in variables(each) for each in pending[1:]):
                return False  # it was postponed once already
            rest = [substituted(each, {variable: term}) for each in pending[1:]]
            pending[:] = [*rest, Compound("=", (variable, term))] if variable in outer.live else rest
            return True
    return False


def distributed(conjuncts: Sequence[Term]) -> Term | None:
    """`(C -> R = [H|T] ; R = T), more(T)` with `more(T)` in each branch, which can then finish its `R`."""
    choice, *following = conjuncts
    if not (following and isinstance(choice, Compound) and choice.indicator == ("exist", 2)):
        return None
    names = [each.name for each in subterms(*conjuncts) if isinstance(each, Compound)]
    has_cut = any(isinstance(each, Compound) and each.name in ("!", CUT_IF) for each in following)
    if has_cut or ABANDON in names or names.count("exist") > _MOST_CHOICES_TO_COPY:
        return None
    branches: list[Term] = []
    rest: Term | None = choice.arguments[1]
    while rest is not None:
        branch, rest = rest.arguments if isinstance(rest, Compound) and rest.name == ";" else (rest, None)
        if isinstance(branch, Compound) and branch.name == "->":
            condition, body = branch.arguments
            branches.append(Compound("->", (condition, joined([body, *following], ",", "true")), branch.span))
        else:
            branches.append(joined([branch, *following], ",", "true"))
    return Compound("exist", (choice.arguments[0], joined(branches, ";", "fail")), choice.span)


def _unify_cyclically(left: Term, right: Term) -> bool:
    """Whether Prolog, which has no occurs check, would unify these."""
    merged: dict[Term, Term] = {}
    pending = [(left, right)]
    while pending:
        one, other = pending.pop()
        while one in merged:
            one = merged[one]
        while other in merged:
            other = merged[other]
        if one == other:
            continue
        if isinstance(other, Variable):
            one, other = other, one
        if isinstance(one, Compound) and isinstance(other, Compound) and one.indicator == other.indicator:
            pending += zip(one.arguments, other.arguments, strict=True)
        elif not isinstance(one, Variable):
            return False
        merged[one] = other
    return True


class Specialiser:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.copies: dict[tuple[Predicate, tuple[object, ...]], Predicate] = {}

    def call(
        self, predicate: Predicate, arguments: Sequence[Term], known: Collection[Variable], span: Span
    ) -> tuple[Predicate, Sequence[Term]]:
        """An equivalent call in which each argument is known, or a new variable that occurs once."""
        open_arguments = [each for each in arguments if any(part not in known for part in variables(each))]
        if all(isinstance(each, Variable) for each in open_arguments) and len(set(open_arguments)) == len(
            open_arguments
        ):
            return predicate, arguments
        unknown = [each for each in variables(*arguments) if each not in known]
        if sum(1 for _ in subterms(*open_arguments)) > _LARGEST_CALL or len(self.copies) > _MOST_COPIES:
            raise Stuck(span, unknown)
        given: dict[Variable, Term] = {}

        def outline(term: Term) -> Term:
            if all(each in known for each in variables(term)):
                given[Variable("Given")] = term
                return next(reversed(given))
            return (
                Compound(term.name, tuple(map(outline, term.arguments)))
                if isinstance(term, Compound)
                else term
            )

        outlines = list(map(outline, arguments))
        parameters = variables(*outlines)
        key = (predicate, shape(outlines))
        if key not in self.copies:
            self.copies[key] = self.copy(predicate, outlines, Stuck(span, unknown))
        return self.copies[key], [given.get(each, each) for each in parameters]

    def copy(self, predicate: Predicate, outlines: Sequence[Term], refusal: Stuck) -> Predicate:
        fresh = {each: Variable(each.name) for each in variables(*outlines)}
        outlines = [substituted(each, fresh) for each in outlines]
        copy = Predicate(predicate.name + "_bound", predicate.inputs[:1] * len(fresh), predicate.span)
        clauses = []
        for clause in self.vocabulary.program.predicates.get(self.vocabulary.indicator(predicate), []):
            if solved := solve(list_term(outlines), list_term(clause.head.arguments), frozenset()):
                head = self.vocabulary.term(
                    copy, *(substituted(each, solved.values) for each in fresh.values())
                )
                clauses.append(Clause(head, substituted(clause.body, solved.values), clause.span))
            elif _unify_cyclically(list_term(outlines), list_term(clause.head.arguments)):
                raise refusal
        self.vocabulary.program.predicates[self.vocabulary.indicator(copy)] = clauses
        return copy
