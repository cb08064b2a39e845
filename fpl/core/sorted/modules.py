"""The statements of a module, over sorted terms.

A statement that is not `is_sound` has an error, or names something that has one. It goes on through the
checks, so that its other errors are found too, but it is never lowered.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.sorted.terms import Call, Literal, Occurrence, SortedTerm, Text, Variable, free_occurrences
from fpl.core.sorts import Constructor, Function, SortFamily


@dataclass(eq=False, repr=False, slots=True)
class Invocation:
    """A term or a relation's call, and then the patterns of its outputs. A term alone is a test."""

    parts: list[SortedTerm]
    is_relational: bool
    span: Span

    @property
    def term(self) -> SortedTerm:
        return self.parts[0]

    @property
    def outputs(self) -> list[SortedTerm]:
        return self.parts[1:]

    @property
    def is_test(self) -> bool:
        return len(self.parts) == 1 and not self.is_relational

    def mapped(self, change: Callable[[SortedTerm], SortedTerm]) -> Invocation:
        return replace(self, parts=[change(self.term), *self.outputs])


@dataclass(eq=False, repr=False, slots=True)
class SortedEquation:
    """`symbol(patterns) = results, guards <- right_part`.

    `has_goals` and `has_functions` say that it has first-order goals or functions as values, still to lower.
    """

    symbol: Function
    patterns: list[SortedTerm]
    results: list[SortedTerm]
    span: Span
    guards: Sequence[Invocation] = ()
    right_part: Sequence[Invocation] = ()
    otherwise: bool = False
    has_goals: bool = False
    is_sound: bool = True
    has_functions: bool = False

    @property
    def invocations(self) -> list[Invocation]:
        return [*self.guards, *self.right_part]

    def terms(self) -> list[SortedTerm]:
        return [*self.patterns, *(part for each in self.invocations for part in each.parts), *self.results]

    def mapped(self, change: Callable[[SortedTerm], SortedTerm]) -> SortedEquation:
        """With `change` applied to each term that is not a pattern."""
        return replace(
            self,
            results=list(map(change, self.results)),
            guards=[each.mapped(change) for each in self.guards],
            right_part=[each.mapped(change) for each in self.right_part],
        )


@dataclass(eq=False, repr=False, slots=True)
class SortedClause:
    """`parts` are the head, which is a predicate's call, and then the body if there is one."""

    parts: list[SortedTerm]
    span: Span
    is_sound: bool = True
    has_functions: bool = False

    @property
    def head(self) -> Call:
        assert isinstance(self.parts[0], Call)
        return self.parts[0]

    @property
    def is_plain_fact(self) -> bool:
        """Whether it has no body, and only literals and constants as arguments."""
        head = self.parts[0]
        if len(self.parts) > 1 or type(head) is not Call:
            return False
        return all(
            type(each) in (Text, Literal)
            or (type(each) is Call and type(each.symbol) is Constructor and not each.parts)
            for each in head.parts
        )


@dataclass(eq=False, repr=False, slots=True)
class SortedLaw:
    """`parts` are the premise if there is one, and then the claim. The span is that of the name."""

    name: str
    parts: list[SortedTerm]
    span: Span
    is_sound: bool = True

    @property
    def premise(self) -> SortedTerm | None:
        return self.parts[0] if len(self.parts) > 1 else None

    @property
    def claim(self) -> SortedTerm:
        return self.parts[-1]

    @property
    def variables(self) -> list[Variable]:
        """Those that it is claimed for, from the left."""
        return list(dict.fromkeys(each.variable for each in free_occurrences(self.parts)))

    def equation(self, part: SortedTerm) -> SortedEquation:
        """That of a new function, from the law's variables to one of its terms."""
        symbol = Function(self.name, tuple(each.sort for each in self.variables), (part.sort,), self.span)
        patterns: list[SortedTerm] = [Occurrence(each, self.span) for each in self.variables]
        return SortedEquation(symbol, patterns, [part], part.span, has_goals=True, has_functions=True)


class SortedGoal(NamedTuple):
    """What is to be evaluated. If it `is_term`, it has one invocation, with no outputs and of any sort."""

    invocations: Sequence[Invocation]
    has_goals: bool = False
    is_sound: bool = True
    has_functions: bool = False

    @property
    def is_term(self) -> bool:
        return len(self.invocations) == 1 and self.invocations[0].is_test


@dataclass(eq=False, repr=False, slots=True)
class SortedModule:
    """A symbol in `equations` has all of its equations there, unless it is `broken`, as in `Module`."""

    families: Sequence[SortFamily] = ()
    equations: Mapping[Function, Sequence[SortedEquation]] = field(default_factory=dict)
    clauses: Sequence[SortedClause] = ()
    laws: Sequence[SortedLaw] = ()
    goal: SortedGoal | None = None
    is_rewrite_system: bool = False
    broken: Set[Function] = frozenset()

    def all_equations(self) -> Iterable[SortedEquation]:
        return (each for equations in self.equations.values() for each in equations)

    def with_equations(self, change: Callable[[SortedEquation], SortedEquation]) -> SortedModule:
        return replace(self, equations={key: list(map(change, each)) for key, each in self.equations.items()})
