"""Measures, matches and rebuilds terms. No order here depends on where a term lies in memory."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from fpl.core.builtins import IF, Primitive
from fpl.core.flat.graph import Select
from fpl.core.sorts import Constructor, Function
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import (
    FALSE,
    TRUE,
    Defined,
    Head,
    Is,
    LogicSort,
    Operator,
    SortBindings,
    Term,
    Variable,
    make,
)

Values = dict[Term, Term]
Literal = tuple[Term, bool]
_REMEMBERED = 1 << 17


def is_variable(term: Term) -> bool:
    return type(term.head) is Variable


def is_call(term: Term) -> bool:
    return type(term.head) is Function or type(term.head) is Defined


def is_value(term: Term) -> bool:
    """Whether it has a constructor or a literal at its top."""
    return terms.is_constructor(term.head) or terms.is_literal(term.head)


def truth(holds: bool) -> Term:
    return TRUE if holds else FALSE


def stated(formula: Term, holds: bool) -> Term:
    return formula if holds else terms.negation(formula)


def without_negations(formula: Term, holds: bool) -> Literal:
    while formula.head is IF and formula.arguments[1:] == (FALSE, TRUE):
        formula, holds = formula.arguments[0], not holds
    return formula, holds


def literals(formula: Term, holds: bool) -> Iterator[Literal]:
    """The parts of a conjunction, which the kernel knows as soon as it knows the whole."""
    if formula.head is IF:
        test, consequent, alternative = formula.arguments
        if truth(not holds) in (consequent, alternative):
            passes = alternative is truth(not holds)
            yield from literals(test, passes)
            yield from literals(consequent if passes else alternative, holds)
            return
    if formula is not truth(holds):
        yield formula, holds


@cache
def is_recursive_sort(sort: LogicSort) -> bool:
    fields = (field for each in terms.constructors(sort) for field in terms.field_sorts(each, sort))
    return any(sort in terms.sorts_within(field) for field in fields)


def head_name(head: Head) -> str:
    if isinstance(head, Variable | Constructor | Function):
        return head.name
    if isinstance(head, Primitive):
        return head.word
    if isinstance(head, Select):
        return f"{head.constructor.name}.{head.position}"
    if isinstance(head, Is):
        return f"is {head.constructor.name}"
    return f"defined {head.function.name}" if isinstance(head, Defined) else str(head)


@lru_cache(_REMEMBERED)
def weight(term: Term) -> int:
    return 1 + sum(map(weight, term.arguments))


@lru_cache(_REMEMBERED)
def order(term: Term) -> tuple[Any, ...]:
    """A key for sorting: lighter terms first, and values before others of their weight."""
    return weight(term), not is_value(term), head_name(term.head), *map(order, term.arguments)


@lru_cache(_REMEMBERED >> 2)
def parts(term: Term) -> Mapping[Term, None]:
    """It and its subterms, each once and before its arguments."""
    found: dict[Term, None] = {term: None}
    for each in term.arguments:
        found.update(parts(each))
    return found


def all_parts(roots: Iterable[Term]) -> dict[Term, None]:
    found: dict[Term, None] = {}
    for each in roots:
        found.update(parts(each))
    return found


@lru_cache(_REMEMBERED >> 2)
def variables_of(term: Term) -> tuple[Term, ...]:
    return tuple(filter(is_variable, parts(term)))


def match(pattern: Term, term: Term, values: Values, sorts: SortBindings | None) -> bool:
    """Adds to `values` and `sorts`, even if it fails. Without `sorts`, the sorts must be the same."""
    head = pattern.head
    if type(head) is Variable:
        if values.setdefault(pattern, term) is not term:
            return False
    elif (head is not term.head and (type(head) is not type(term.head) or head != term.head)) or len(
        pattern.arguments
    ) != len(term.arguments):
        return False
    else:
        for inner, other in zip(pattern.arguments, term.arguments, strict=True):
            if not match(inner, other, values, sorts):
                return False
    return pattern.sort is term.sort if sorts is None else terms.match_sort(pattern.sort, term.sort, sorts)


def instance(term: Term, values: Mapping[Term, Term], sorts: SortBindings | None = None) -> Term:
    """`values` may replace any subterms, and not only variables."""
    done = dict(values)

    def rebuilt(part: Term) -> Term:
        if part not in done:
            sort = terms.substitute_sort(part.sort, sorts) if sorts else part.sort
            done[part] = make(part.head, map(rebuilt, part.arguments), sort)
        return done[part]

    return rebuilt(term)


def renamed(formula: Term) -> tuple[Term, Values]:
    """The same for all formulas that differ only in their variables' names, and the way back."""
    names = {each: terms.variable(f"x{place}", each.sort) for place, each in enumerate(variables_of(formula))}
    return instance(formula, names), {new: old for old, new in names.items()}


def is_equation(term: Term) -> bool:
    return term.head is Operator.EQUAL
