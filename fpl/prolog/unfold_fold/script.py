"""The steps of a transformation, and the terms that stand for them in a script."""

from typing import NamedTuple

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError
from fpl.base.source import Span
from fpl.core.clauses import (
    EMPTY_LIST,
    Clause,
    Compound,
    Indicator,
    Term,
    list_items,
    list_term,
    span_of,
)


class Define(NamedTuple):
    clause: Clause
    span: Span


class Unfold(NamedTuple):
    """Clauses and atoms count from 1."""

    predicate: Indicator
    clause: int
    atom: int
    span: Span


class Fold(NamedTuple):
    predicate: Indicator
    clause: int
    atoms: tuple[int, ...]
    definition: Indicator
    span: Span


Transformation = Define | Unfold | Fold

_FORMS = (
    "a step is define((Head :- Body)), unfold(Name/Arity, ClauseNo, AtomNo) "
    "or fold(Name/Arity, ClauseNo, [AtomNo, ...], NewName/Arity)"
)


def malformed(span: Span, message: str, hint: str | None = None) -> CheckError:
    return CheckError([error("script", span, message, hint=hint)])


def numbered_step(term: Term, span: Span) -> Unfold | Fold:
    """Raises `CheckError` for any other term."""
    match term:
        case Compound("unfold", (predicate, clause, atom)):
            return Unfold(_indicator(predicate, span), _number(clause, span), _number(atom, span), span)
        case Compound("fold", (predicate, clause, atoms, new)):
            numbers = _numbers(atoms, span)
            return Fold(
                _indicator(predicate, span), _number(clause, span), numbers, _indicator(new, span), span
            )
    raise malformed(span, "this is not a step", _FORMS)


def step_term(step: Unfold | Fold) -> Compound:
    def slashed(indicator: Indicator) -> Term:
        return Compound("/", (Compound(indicator.name), indicator.arity))

    if isinstance(step, Unfold):
        return Compound("unfold", (slashed(step.predicate), step.clause, step.atom))
    atoms = list_term(step.atoms)
    return Compound("fold", (slashed(step.predicate), step.clause, atoms, slashed(step.definition)))


def _indicator(term: Term, span: Span) -> Indicator:
    match term:
        case Compound("/", (Compound(name, ()), int(arity))) if 0 <= arity < 10**9:
            return Indicator(name, arity)
    raise malformed(span_of(term) or span, "expected Name/Arity", _FORMS)


def _number(term: Term, span: Span) -> int:
    if isinstance(term, int) and 0 < term < 10**9:
        return term
    raise malformed(span, "clauses and atoms are given by their numbers, which count from 1", _FORMS)


def _numbers(term: Term, span: Span) -> tuple[int, ...]:
    items, end = list_items(term)
    if not items or not isinstance(end, Compound) or end.indicator != (EMPTY_LIST, 0):
        raise malformed(span, "expected a list of the numbers of the atoms to fold", _FORMS)
    numbers = tuple(_number(each, span) for each in items)
    if len(set(numbers)) < len(numbers):
        raise malformed(span, "an atom is listed twice")
    return numbers
