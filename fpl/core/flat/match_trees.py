"""Flat equations, and the match trees that choose among them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.flat.decision_tables import DecisionTable
from fpl.core.flat.graph import Case, Node
from fpl.core.sorted.modules import SortedEquation


class Test(NamedTuple):
    """Evaluate `subject`, and require that it be one of `cases` or, if `negated`, none of them.

    `span` is the pattern or guard that asks for it.
    """

    subject: Node
    cases: frozenset[Case]
    negated: bool
    span: Span

    def passes(self, case: Case) -> bool:
        return (case in self.cases) != self.negated


@dataclass(eq=False, repr=False, slots=True)
class FlatEquation:
    """An equation as tests that choose it, patterns first, and the node that it rewrites to.

    `position` counts the symbol's equations from 0. `names` holds the user's variables, and `places`
    says where each call and operation was written.
    """

    source: SortedEquation
    position: int
    tests: tuple[Test, ...]
    result: Node
    names: dict[Node, str]
    places: dict[Node, Span]


class Row(NamedTuple):
    """An equation that is not refuted yet, with the tests that it has still to pass.

    A guard such as `a || b` may give its equation several rows, of which at most one passes.
    """

    equation: FlatEquation
    tests: tuple[Test, ...]


@dataclass(eq=False, repr=False, slots=True)
class Switch:
    """Evaluate `subject`, and go on by what it is. `default` is `None` if the branches are all there is.

    A subtree may stand in several places, so a tree is strictly a directed acyclic graph. It can be as
    deep as a pattern. Whatever was evaluated on the way down stays evaluated for guards and result.
    """

    subject: Node
    branches: dict[Case, MatchTree]
    default: MatchTree | None
    rows: tuple[Row, ...]


@dataclass(eq=False, repr=False, slots=True)
class Accept:
    equation: FlatEquation


@dataclass(eq=False, repr=False, slots=True)
class Refuse:
    """No equation accepts the call."""


@dataclass(eq=False, repr=False, slots=True)
class Race:
    """No test is needed by all these rows, so they are matched in fair turns."""

    rows: tuple[Row, ...]


@dataclass(eq=False, repr=False, slots=True)
class Scan:
    """Only `otherwise` equations are left, and their tree would be too large, so a table stands for it.

    Evaluate the next column of the first row that is left, discard every row that disagrees, and repeat.
    The `known` columns are evaluated already, and go first. All scans of a tree have equal tables, made of
    `table_rows`. In `rows`, here and in the switches above, the last may stand for all that follow it.
    """

    table: DecisionTable
    table_rows: tuple[Row, ...]
    known: tuple[int, ...]
    rows: tuple[Row, ...]


MatchTree = Switch | Accept | Refuse | Race | Scan


def subtrees(tree: MatchTree) -> Iterator[MatchTree]:
    """The tree and every part of it, once each."""
    seen = {tree}
    pending = [tree]
    while pending:
        tree = pending.pop()
        yield tree
        if isinstance(tree, Switch):
            for below in (tree.default, *reversed(tree.branches.values())):
                if below is not None and below not in seen:
                    seen.add(below)
                    pending.append(below)
