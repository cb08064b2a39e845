"""Predicates in one mode: clauses that match their inputs, call, and assign their outputs.

This is the form of section 4 of Cervesato's paper on compiling logic programs. Nothing is unified:
every term that an action reads is known, and every pattern is linear and has only new variables.

    app([h | x], y, [h | z]) :- app(x, y, z)       in the mode "ooi", is

    match [h | z];  call app "ooi" on z, matching x and y;  assign [h | x] and y
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.clauses import Term, Variable, variables
from fpl.core.sorts import AnySort, Predicate, PredicateKind

# The letters of a mode. An output that the caller never reads is not computed at all.
INPUT, OUTPUT, IGNORED = "i", "o", "x"


@dataclass(eq=False, slots=True)
class Action:
    """Reads `inputs`, and matches what it finds against `patterns`."""

    inputs: Sequence[Term]
    patterns: Sequence[Term]
    span: Span


class Match(Action):
    """The one input fits the one pattern or, if there is none, is true."""

    __slots__ = ()


class Evaluate(Action):
    """The one input is evaluated now, and is the one pattern, a variable."""

    __slots__ = ()


class Invoke(Action):
    """The one input is a call of a relation, whose outputs fit the patterns."""

    __slots__ = ()


class Cut(Action):
    """Other answers and later clauses are given up: always or, if there is an input, when that is true."""

    __slots__ = ()


class Each(Action):
    """Once for each item of the one input, a list, that fits the patterns."""

    __slots__ = ()


class Add(Action):
    """The one input, which adds a row to a table, is evaluated. Then this fails."""

    __slots__ = ()


class Fail(Action):
    __slots__ = ()


@dataclass(eq=False, slots=True)
class Call(Action):
    """Once for each answer of the procedure that fits the patterns."""

    procedure: Procedure


@dataclass(eq=False, slots=True)
class Holds(Action):
    """The procedure has an answer or, if `negated`, has none."""

    procedure: Procedure
    negated: bool


@dataclass(eq=False, slots=True)
class ForAll(Action):
    """Each answer of the antecedent, followed by `shared`, is a call of the consequent that holds."""

    antecedent: Call
    consequent: Procedure
    shared: Sequence[Variable]


@dataclass(eq=False, slots=True)
class Collect(Action):
    """The one pattern, a variable, is the list of the procedure's answers."""

    procedure: Procedure


class ModedClause(NamedTuple):
    patterns: Sequence[Term]
    actions: Sequence[Action]
    results: Sequence[Term]
    span: Span


@dataclass(eq=False, slots=True)
class Procedure:
    """A predicate in a mode or, with no predicate, a part of a clause such as a disjunction.

    `sorts` are those of a predicate's arguments.
    `is_single`: it has at most one answer. `is_total`: it has exactly one, for all finite inputs.
    """

    name: str
    mode: str
    span: Span
    predicate: Predicate | None = None
    sorts: Sequence[AnySort] = ()
    clauses: list[ModedClause] = field(default_factory=list)
    is_single: bool = True
    is_total: bool = False
    kind: PredicateKind = "clauses"

    @property
    def output_count(self) -> int:
        return self.mode.count(OUTPUT)

    @property
    def is_stored(self) -> bool:
        """Whether its answers are a list that the store gives. A table's clauses only say how to fill it."""
        return self.kind != "clauses"

    def actions(self) -> Iterator[Action]:
        return (action for clause in self.clauses for action in clause.actions)


def procedures_of(action: Action) -> list[Procedure]:
    if isinstance(action, ForAll):
        return [action.antecedent.procedure, action.consequent]
    return [action.procedure] if isinstance(action, Call | Holds | Collect) else []


def opening_tests(clause: ModedClause) -> list[Action]:
    """The BOOL terms that it starts with."""
    return list(takewhile(lambda action: isinstance(action, Match) and not action.patterns, clause.actions))


def variables_read(
    actions: Sequence[Action], results: Iterable[Term], given: Sequence[Term] = ()
) -> list[Variable]:
    """The variables that these actions and results read, and that neither they nor `given` bind."""
    bound = set(variables(*given, *(pattern for action in actions for pattern in action.patterns)))
    read = variables(*(term for action in actions for term in action.inputs), *results)
    return [each for each in read if each not in bound]


def are_variables(patterns: Sequence[Term]) -> bool:
    """Whether these patterns match anything."""
    return all(isinstance(each, Variable) for each in patterns)


def is_same(first: Sequence[Term], second: Sequence[Term]) -> bool:
    """Whether two sequences are the same variables in the same order."""
    return len(first) == len(second) and all(
        isinstance(one, Variable) and one is other for one, other in zip(first, second, strict=True)
    )
