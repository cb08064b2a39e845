"""Terms as they were written. Names are not resolved yet, and every term keeps its place.

Terms nest as deeply as the user likes: walk them with `subterms`, not by recursion.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, assert_never

from fpl.base.folding import preorder
from fpl.base.source import Span
from fpl.core.flat.graph import Rational


@dataclass(eq=False, repr=False, slots=True)
class Application:
    """A name or operator with its arguments. With none it is a constant or a variable.

    A name may have dots in it: `tax.rate` is a name from a module, or a field of a variable.
    """

    name: str
    arguments: Sequence[Term]
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class Number:
    """A numeral, whose sort decides what it means, or a number with a point."""

    value: int | Rational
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


@dataclass(eq=False, repr=False, slots=True)
class Abstraction:
    """`(parameters) => body`."""

    parameters: Sequence[Term]
    body: Term
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class Section:
    """An operator as a value: `(+)`."""

    name: str
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class ValueCall:
    """The call of what a term gives: `adder(1)(2)`."""

    function: Term
    arguments: Sequence[Term]
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class FieldAccess:
    """`record.name`, where the record is not just a name. The name has the span `place`."""

    record: Term
    name: str
    place: Span
    span: Span


class NamedField(NamedTuple):
    """`name: value`. The span is that of the name."""

    name: str
    value: Term
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class Record:
    """`name(field: term, ...)`, or with a `base`, `name(..base, field: term, ...)`."""

    name: str
    base: Term | None
    fields: Sequence[NamedField]
    span: Span


Connective = Literal[",", ";", "->", "=", "forall", "exists", "for", "relation"]


@dataclass(eq=False, repr=False, slots=True)
class Logical:
    """A first-order goal, or a part of one. Where a value is wanted, `,` makes a tuple.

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
    brackets: int = 0  # the pairs around it: `((a, b)) => ...` has one parameter


Term = (
    Application
    | Number
    | Quoted
    | ListTerm
    | Conditional
    | Logical
    | Abstraction
    | Section
    | ValueCall
    | FieldAccess
    | Record
)


def children(term: Term) -> Sequence[Term]:
    match term:
        case Application():
            return term.arguments
        case Number() | Quoted() | Section():
            return ()
        case ListTerm():
            return term.items if term.tail is None else [*term.items, term.tail]
        case Conditional():
            return term.condition, term.consequent, term.alternative
        case Logical():
            return term.parts
        case Abstraction():
            return [*term.parameters, term.body]
        case ValueCall():
            return [term.function, *term.arguments]
        case FieldAccess():
            return [term.record]
        case Record():
            return [*([term.base] if term.base else []), *(each.value for each in term.fields)]
    assert_never(term)


def subterms(terms: Sequence[Term]) -> Iterator[Term]:
    """The terms and all their parts, each before its own parts, from the left."""
    return preorder(terms, children)
