"""Clauses: what the readers of Prolog, of λProlog and of `pred` produce, and what `fpl.prolog` works on.

Goals are terms, as in Prolog: `(a, b ; c)` is the compound `;` of the compound `,` and `c`. Terms
compare by identity, and nest as deeply as the user likes, so walks over them must not recurse.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fpl.base.folding import fold
from fpl.base.source import Span


@dataclass(eq=False, repr=False, slots=True)
class Variable:
    """All occurrences in a clause are one object. `name` is for people; `span` is the first occurrence."""

    name: str
    span: Span | None = None


@dataclass(eq=False, repr=False, slots=True)
class Compound:
    """A functor and its arguments; with none, an atom. A generated term may have the span of its origin."""

    name: str
    arguments: tuple[Term, ...] = ()
    span: Span | None = None

    @property
    def indicator(self) -> Indicator:
        return Indicator(self.name, len(self.arguments))


Term = Variable | Compound | int | float

EMPTY_LIST = "[]"
LIST_CELL = "[|]"


class Indicator(NamedTuple):
    """Names a predicate or a functor."""

    name: str
    arity: int

    def __str__(self) -> str:
        return f"{self.name}/{self.arity}"


@dataclass(eq=False, repr=False, slots=True)
class Clause:
    """`head :- body`. A fact has the body `true`."""

    head: Compound
    body: Term
    span: Span | None = None


class Operator(NamedTuple):
    """What `op(priority, kind, name)` declares."""

    priority: int
    kind: str
    name: str


@dataclass(eq=False, repr=False, slots=True)
class ClauseProgram:
    """Each predicate's clauses in their order. One that is declared `dynamic` may have none.

    `operators` are the program's own declarations, in order, on top of the standard table.
    """

    predicates: dict[Indicator, list[Clause]] = field(default_factory=dict)
    operators: list[Operator] = field(default_factory=list)

    def add(self, clause: Clause) -> None:
        self.predicates.setdefault(clause.head.indicator, []).append(clause)

    def clauses(self) -> Iterator[Clause]:
        return (clause for clauses in self.predicates.values() for clause in clauses)


def span_of(term: Term | None) -> Span | None:
    """A number has no place."""
    return term.span if isinstance(term, Compound | Variable) else None


def arguments_of(term: Term) -> tuple[Term, ...]:
    return term.arguments if isinstance(term, Compound) else ()


def subterms(*terms: Term) -> Iterator[Term]:
    """The terms and all their parts, each before its own parts, from the left."""
    pending = list(reversed(terms))
    while pending:
        term = pending.pop()
        yield term
        if isinstance(term, Compound):
            pending += reversed(term.arguments)


def variables(*terms: Term) -> list[Variable]:
    """Each variable once, in order of first occurrence."""
    return list(dict.fromkeys(each for each in subterms(*terms) if isinstance(each, Variable)))


def functor(term: Term) -> object:
    """Equal for terms with the same outermost symbol. `1` and `1.0` differ."""
    if isinstance(term, Compound):
        return term.indicator
    return repr(term) if isinstance(term, float) else term


def shape(terms: Sequence[Term]) -> tuple[object, ...]:
    """Equal for terms that differ only in the names of their variables."""
    numbers = {each: (number,) for number, each in enumerate(variables(*terms))}
    return tuple(numbers[each] if isinstance(each, Variable) else functor(each) for each in subterms(*terms))


def rebuilt(term: Term, change: Callable[[Term], Term]) -> Term:
    """A copy in which `change` has been applied to every part, from the inside out."""

    def combine(part: Term, arguments: list[Term]) -> Term:
        if arguments and isinstance(part, Compound):
            part = Compound(part.name, tuple(arguments), part.span)
        return change(part)

    return fold(term, arguments_of, combine)


def substituted(term: Term, values: Mapping[Variable, Term]) -> Term:
    """Replace variables all at once: the values are not looked into."""
    return rebuilt(term, lambda part: values.get(part, part) if isinstance(part, Variable) else part)


def operands(term: Term, operator: str) -> list[Term]:
    """The parts of a conjunction or disjunction, however it is grouped: `operands(goal, ",")`."""
    parts = []
    pending = [term]
    while pending:
        part = pending.pop()
        if isinstance(part, Compound) and part.name == operator and len(part.arguments) == 2:
            pending += reversed(part.arguments)
        else:
            parts.append(part)
    return parts


def joined(parts: Iterable[Term], operator: str, unit: str) -> Term:
    """The inverse of `operands`, grouped to the right. With no parts it is the atom `unit`."""
    remaining = list(parts)
    whole = remaining.pop() if remaining else Compound(unit)
    while remaining:
        whole = Compound(operator, (remaining.pop(), whole))
    return whole


def list_term(items: Sequence[Term], tail: Term | None = None, span: Span | None = None) -> Term:
    whole = Compound(EMPTY_LIST, (), span) if tail is None else tail
    for item in reversed(items):
        whole = Compound(LIST_CELL, (item, whole), span)
    return whole


def list_items(term: Term) -> tuple[list[Term], Term]:
    """The items of a list, and what it ends in."""
    items = []
    while isinstance(term, Compound) and term.name == LIST_CELL and len(term.arguments) == 2:
        item, term = term.arguments
        items.append(item)
    return items, term


def items_or_arguments(term: Term) -> Sequence[Term]:
    """The parts of a term, where those of a list are all its items and then its end."""
    items, end = list_items(term)
    return [*items, end] if items else arguments_of(term)
