"""Terms as they were written. Names are not resolved yet, and every term keeps its place.

Terms compare by identity, so a later stage can keep what it finds out about each in a dictionary.
They nest as deeply as the user likes: walk them with `subterms`, not by recursion.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fpl.core.source import Span


@dataclass(eq=False, repr=False, slots=True)
class Application:
    """A name or operator with its arguments. With none it is a constant or a variable."""

    name: str
    arguments: Sequence[Term]
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class Number:
    """A numeral. Its sort decides what it means."""

    value: int
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class Quoted:
    """A string, or one character."""

    text: str
    is_character: bool
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class ListTerm:
    """`[a, b]`, or `[a, b | tail]`."""

    items: Sequence[Term]
    tail: Term | None
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class Conditional:
    """`if condition then consequent else alternative`."""

    condition: Term
    consequent: Term
    alternative: Term
    span: Span


Term = Application | Number | Quoted | ListTerm | Conditional


def children(term: Term) -> Sequence[Term]:
    if isinstance(term, Application):
        return term.arguments
    if isinstance(term, ListTerm):
        return term.items if term.tail is None else [*term.items, term.tail]
    if isinstance(term, Conditional):
        return term.condition, term.consequent, term.alternative
    return ()


def subterms(terms: Sequence[Term]) -> Iterator[Term]:
    """The terms and all their parts, each before its own parts, from the left."""
    pending = list(reversed(terms))
    while pending:
        term = pending.pop()
        yield term
        pending.extend(reversed(children(term)))
