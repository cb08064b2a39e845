"""Modules of declarations and equations as they were written: what every reader produces."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fpl.base.source import Source, Span
from fpl.core.sorts import PredicateKind
from fpl.core.surface.terms import Application, Term


class SortTerm(NamedTuple):
    """A sort as written: `INT`, `a`, `TREE(a)`. A tuple's is named `,`, and a function's `->`."""

    name: str
    arguments: tuple[SortTerm, ...]
    span: Span


class Declaration(NamedTuple):
    """`name: inputs -> outputs`. The span is that of the name. A record's constructor has `fields`."""

    name: str
    inputs: tuple[SortTerm, ...]
    outputs: tuple[SortTerm, ...]
    span: Span
    is_extern: bool = False
    is_private: bool = False
    fields: tuple[tuple[str, Span], ...] = ()
    is_waiting: bool = False  # it passes for an extern until its equations are typed at the prompt


class DataDeclaration(NamedTuple):
    """`data sort = ...`. Each constructor's one output is `sort`."""

    sort: SortTerm
    constructors: tuple[Declaration, ...]
    is_private: bool = False


class AliasDeclaration(NamedTuple):
    """`type sort = meaning`."""

    sort: SortTerm
    meaning: SortTerm
    is_private: bool = False


class Import(NamedTuple):
    """`import name` for a standard module, or `import "name"` for a file; perhaps `as qualifier`."""

    name: str
    is_file: bool
    span: Span
    qualifier: str | None = None


@dataclass(eq=False, repr=False, slots=True)
class Formula:
    """The paper's atomic formula: a header or an invocation.

    | written                    | relation | inputs   | outputs |
    | -------------------------- | -------- | -------- | ------- |
    | `r(in: a, b; out: c, d)`   | `"r"`    | `a`, `b` | `c`, `d`|
    | `left = right`             | `None`   | `left`   | `right` |
    | `term`, meaning `= true`   | `None`   | `term`   | none    |
    """

    relation: str | None
    inputs: Sequence[Term]
    outputs: Sequence[Term]
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class Equation:
    """`header, guards <- right_part`.

    The header is `name(patterns) = result`, or `name(in: patterns; out: results)` for a relation.
    """

    name: str
    patterns: Sequence[Term]
    results: Sequence[Term]
    is_relational: bool
    guards: Sequence[Formula]
    otherwise: bool
    right_part: Sequence[Formula]
    header_span: Span
    span: Span


class PlainGoal(NamedTuple):
    """A file's own goal, which is one term. It is not parsed until `read` is called, which may raise.

    `text` is the term with no spaces, or empty if that could not stand for it.
    """

    text: str
    read: Callable[[], Formula]
    span: Span


class WrittenClause(NamedTuple):
    """`head :- body`, or a fact."""

    head: Application
    body: Term | None
    span: Span


class WrittenLaw(NamedTuple):
    """`law name: claim`, where the claim may be `premise -> term`. The span is that of the name."""

    name: str
    claim: Term
    span: Span


class Query(NamedTuple):
    """A first-order goal whose answers are wanted. Values will be `given` for these of its variables."""

    goal: Term
    given: Sequence[str] = ()


class PredicateDeclaration(NamedTuple):
    """`pred name: sorts` or `pred name(fields)`, perhaps after `table` or `extern`. `span` is the name's."""

    name: str
    sorts: tuple[SortTerm, ...]
    span: Span
    is_private: bool = False
    kind: PredicateKind = "clauses"
    fields: tuple[tuple[str, Span], ...] = ()


@dataclass(eq=False, repr=False, slots=True)
class Module:
    """One file, with the `own_goals` that it holds; or else just one `goal` or `query`.

    `is_rewrite_system` marks rules that owe nothing to FPL: they see no prelude, and one that breaks
    condition 4 or 5, or is not sequential, is read as `otherwise`. `broken` holds the names that occur
    in statements with syntax errors, about which the checks keep quiet. A module of the standard library
    has a `standard_name`.
    """

    source: Source
    imports: list[Import] = field(default_factory=list)
    data: list[DataDeclaration] = field(default_factory=list)
    aliases: list[AliasDeclaration] = field(default_factory=list)
    declarations: list[Declaration] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    predicates: list[PredicateDeclaration] = field(default_factory=list)
    clauses: list[WrittenClause] = field(default_factory=list)
    laws: list[WrittenLaw] = field(default_factory=list)
    own_goals: list[PlainGoal] = field(default_factory=list)
    goal: Sequence[Formula] = ()
    query: Query | None = None
    is_rewrite_system: bool = False
    standard_name: str | None = None
    broken: set[str] = field(default_factory=set)
