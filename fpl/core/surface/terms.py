"""Terms as they were written. Names are not resolved yet, and every term keeps its place.

Terms compare by identity, so a later stage can keep what it finds out about each in a dictionary.
They nest as deeply as the user likes: walk them with `subterms`, not by recursion.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from fpl.base.source import Span
from fpl.core.builtins import Primitive
from fpl.core.sorts import Constructor, Function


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


@dataclass(eq=False, repr=False, slots=True)
class Resolved(Application):
    """An application that a compiler made. It means `symbol`, whatever its name may mean where it stands."""

    symbol: Constructor | Function | Primitive


@dataclass(eq=False, repr=False, slots=True)
class Logical:
    """A first-order goal, or a part of one. Moded compilation replaces these before any engine runs.

    | operator           | parts                                                    |
    | ------------------ | -------------------------------------------------------- |
    | `,` `;` `->` `=`   | the operands                                             |
    | `forall`, `exists` | the variables, then the body                             |
    | `for`              | the term, then the goal, of `[term for goal]`            |
    | `relation`         | the relation applied to its inputs, then the outputs     |
    """

    operator: str
    parts: Sequence[Term]
    span: Span


Term = Application | Number | Quoted | ListTerm | Conditional | Logical


def children(term: Term) -> Sequence[Term]:
    if isinstance(term, Application):
        return term.arguments
    if isinstance(term, ListTerm):
        return term.items if term.tail is None else [*term.items, term.tail]
    if isinstance(term, Conditional):
        return term.condition, term.consequent, term.alternative
    return term.parts if isinstance(term, Logical) else ()


def subterms(terms: Sequence[Term]) -> Iterator[Term]:
    """The terms and all their parts, each before its own parts, from the left."""
    pending = list(reversed(terms))
    while pending:
        term = pending.pop()
        yield term
        pending.extend(reversed(children(term)))


def replaced(root: Term, replacement: Callable[[Term], Term | None]) -> Term:
    """A copy with parts replaced, from the outside in. Every goal in the term must get a replacement."""
    done: list[Term] = []
    pending: list[tuple[Term, int | None]] = [(root, None)]
    while pending:
        term, start = pending.pop()
        if start is not None:
            parts = done[start:]
            if isinstance(term, Conditional):
                done[start:] = [Conditional(parts[0], parts[1], parts[2], term.span)]
            elif isinstance(term, ListTerm):
                tail = parts.pop() if term.tail else None
                done[start:] = [ListTerm(parts, tail, term.span)]
            elif isinstance(term, Application):
                done[start:] = [replace(term, arguments=parts)]
        elif (new := replacement(term)) or not children(term):
            done.append(new or term)
        else:
            pending += [(term, len(done)), *((each, None) for each in reversed(children(term)))]
    return done[0]
