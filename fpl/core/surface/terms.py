"""Terms as they were written. Names are not resolved yet, and every term keeps its place.

Terms nest as deeply as the user likes: walk them with `subterms`, not by recursion.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, assert_never

from fpl.base.folding import preorder
from fpl.base.source import Span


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


Connective = Literal[",", ";", "->", "=", "forall", "exists", "for", "relation"]


@dataclass(eq=False, repr=False, slots=True)
class Logical:
    """A first-order goal, or a part of one.

    | operator           | parts                                                    |
    | ------------------ | -------------------------------------------------------- |
    | `,` `;` `->` `=`   | the operands                                             |
    | `forall`, `exists` | the variables, then the body                             |
    | `for`              | the term, then the goal, of `[term for goal]`            |
    | `relation`         | the relation applied to its inputs, then the outputs     |
    """

    operator: Connective
    parts: Sequence[Term]
    span: Span


Term = Application | Number | Quoted | ListTerm | Conditional | Logical


def children(term: Term) -> Sequence[Term]:
    match term:
        case Application():
            return term.arguments
        case Number() | Quoted():
            return ()
        case ListTerm():
            return term.items if term.tail is None else [*term.items, term.tail]
        case Conditional():
            return term.condition, term.consequent, term.alternative
        case Logical():
            return term.parts
    assert_never(term)


def subterms(terms: Sequence[Term]) -> Iterator[Term]:
    """The terms and all their parts, each before its own parts, from the left."""
    return preorder(terms, children)
