"""The sorted tree: a call holds its symbol, a variable is one object, and every term has its sort.

Resolution builds this tree with `UNSORTED` for each sort, and inference makes a copy that has them all.
Terms nest as deeply as the user likes: walk them with `subterms` or `rebuilt`, not by recursion.
"""

from __future__ import annotations

import typing
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, assert_never

from fpl.base.folding import fold, preorder
from fpl.base.source import Span
from fpl.core.builtins import BOOL, STRING, Primitive
from fpl.core.flat.graph import Numeral, Rational
from fpl.core.sorts import UNSORTED, AnySort, Constructor, Function, Predicate

Symbol = Constructor | Function | Primitive | Predicate


@dataclass(eq=False, repr=False, slots=True)
class Variable:
    """`span` is its quantifier or pattern, or else its first occurrence. Each `_` is a new variable.

    Only sorts can tell `f` the variable from `f` the declared function. So resolution takes the name for a
    variable, notes what that `hides` and how it is `given` its value, and inference decides.
    """

    name: str
    span: Span
    sort: AnySort = UNSORTED
    hides: Symbol | None = None
    given: typing.Literal["by a pattern", "by a search", "never"] = "by a pattern"


@dataclass(eq=False, repr=False, slots=True)
class Occurrence:
    variable: Variable
    span: Span

    @property
    def sort(self) -> AnySort:
        return self.variable.sort


@dataclass(eq=False, repr=False, slots=True)
class Literal:
    """A number, a `CHAR`, or a numeral of a counting sort. Before inference every numeral is an `int`."""

    value: int | str | Numeral | Rational
    span: Span
    sort: AnySort = UNSORTED


@dataclass(eq=False, repr=False, slots=True)
class Text:
    text: str
    span: Span
    sort: ClassVar[AnySort] = STRING


@dataclass(eq=False, repr=False, slots=True)
class Items:
    """A list in brackets. If it `has_tail`, that is the last part."""

    parts: list[SortedTerm]
    has_tail: bool
    span: Span
    sort: AnySort = UNSORTED


@dataclass(eq=False, repr=False, slots=True)
class Call:
    """A symbol and its arguments. A relation's call has the sort of its bundle, applied to the outputs."""

    symbol: Symbol
    parts: list[SortedTerm]
    span: Span
    sort: AnySort = UNSORTED


Operator = typing.Literal[",", ";", "=", "not", "exists", "forall", "for"]


@dataclass(eq=False, repr=False, slots=True)
class FirstOrder:
    """A first-order goal, which is a `BOOL` term, or the list of its answers. `variables` are local to it.

    | operator                   | parts                                                      |
    | -------------------------- | ---------------------------------------------------------- |
    | `,` `not` `exists`         | conjuncts                                                  |
    | `;`                        | alternatives                                               |
    | `=`                        | two terms, or a relation's call and then its outputs       |
    | `forall`                   | the antecedent and the consequent                          |
    | `for`                      | the term and the goal of `[term for goal]`                 |
    """

    operator: Operator
    variables: list[Variable]
    parts: list[SortedTerm]
    span: Span
    sort: AnySort = UNSORTED


@dataclass(eq=False, repr=False, slots=True)
class Lambda:
    """A function as a value. `parts` are its patterns and then its body. `variables` are local to it.

    A function's name, as a value, is the lambda that calls it. A record's update is a lambda too, which is
    called at once, and `written` as in `Function`.
    """

    variables: list[Variable]
    parts: list[SortedTerm]
    span: Span
    sort: AnySort = UNSORTED
    written: tuple[str | int, ...] | None = None

    @property
    def is_name(self) -> bool:
        """Whether it was written as just a function's name or an operator: see `calling`."""
        return self.parts[-1].span is self.span and not self.written


@dataclass(eq=False, repr=False, slots=True)
class Faulty:
    """Stands for a term whose error has been reported. Only the checks meet one."""

    parts: list[SortedTerm]
    span: Span
    is_call_in_pattern: bool = False
    sort: ClassVar[AnySort] = UNSORTED


SortedTerm = Occurrence | Literal | Text | Items | Call | FirstOrder | Lambda | Faulty


def parts_of(term: SortedTerm) -> Sequence[SortedTerm]:
    match term:
        case Call() | Items() | FirstOrder() | Lambda() | Faulty():
            return term.parts
        case Occurrence() | Literal() | Text():
            return ()
    assert_never(term)


def subterms(terms: Iterable[SortedTerm]) -> Iterator[SortedTerm]:
    """The terms and all their parts, each before its own parts, from the left."""
    return preorder(terms, parts_of)


def free_occurrences(terms: Iterable[SortedTerm]) -> list[Occurrence]:
    """Those of variables that are not local to a goal or a lambda within these terms, from the left."""
    found, local = [], set()
    for term in subterms(terms):
        if type(term) is Occurrence:
            if term.variable not in local:
                found.append(term)
        elif type(term) is FirstOrder or type(term) is Lambda:
            local.update(term.variables)
    return found


def with_parts(term: SortedTerm, parts: list[SortedTerm]) -> SortedTerm:
    return term if isinstance(term, Occurrence | Literal | Text) else replace(term, parts=parts)


def rebuilt(root: SortedTerm, change: Callable[[SortedTerm], SortedTerm]) -> SortedTerm:
    """A copy in which `change` has been applied to every part, from the inside out."""
    return fold(root, parts_of, lambda term, parts: change(with_parts(term, parts)))


def calling(symbol: Symbol, span: Span) -> Lambda:
    """The value that a function's name stands for."""
    variables = [Variable(f"v{each + 1}", span) for each in range(len(symbol.inputs))]
    patterns: list[SortedTerm] = [Occurrence(each, span) for each in variables]
    return Lambda(variables, [*patterns, Call(symbol, list(patterns), span)], span)


def is_relation(symbol: Symbol) -> bool:
    return isinstance(symbol, Function) and symbol.bundle is not None


def is_relation_call(term: SortedTerm) -> bool:
    return isinstance(term, Call) and is_relation(term.symbol)


def is_goal(term: SortedTerm) -> bool:
    """Whether predicates must be lowered before an engine can evaluate it."""
    return isinstance(term, FirstOrder) or (isinstance(term, Call) and isinstance(term.symbol, Predicate))


def outputs_of(symbol: Symbol) -> tuple[AnySort, ...]:
    if isinstance(symbol, Predicate):
        return (BOOL,)
    return symbol.outputs if isinstance(symbol, Function) else (symbol.result,)
