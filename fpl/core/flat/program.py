"""Checked programs and goals: all that an engine is given."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic
from fpl.base.source import Span
from fpl.core.builtins import APPLY
from fpl.core.flat.graph import Graph, Node, reachable
from fpl.core.flat.match_trees import FlatEquation, MatchTree, Scan, subtrees
from fpl.core.sorts import AnySort, Constructor, Function, SortFamily


@dataclass(eq=False, repr=False, slots=True)
class Definition:
    """The equations of one symbol over one graph, and the tree that chooses among them."""

    symbol: Function
    graph: Graph
    arguments: tuple[Node, ...]
    equations: list[FlatEquation]
    tree: MatchTree

    @property
    def scan(self) -> Scan | None:
        """Any one of the tree's scans."""
        return next((tree for tree in subtrees(self.tree) if isinstance(tree, Scan)), None)

    def roots(self) -> Iterator[Node]:
        for equation in self.equations:
            yield equation.result
            for test in equation.tests:
                yield test.subject


@dataclass(eq=False, repr=False, slots=True)
class Program:
    """The definitions and sorts of a file and all that it imports, in a repeatable order.

    `families` has the tuples, but no other built-in sort, and no bundles. Names need not be unique.
    `entries` are the symbols that goals still to come are likely to call, which is only a hint.
    If this program extends a loaded one, `shared` is the part of it that other extensions have too.
    """

    definitions: dict[Function, Definition]
    families: list[SortFamily]
    entries: list[Function] = field(default_factory=list)
    shared: Program | None = None

    @property
    def closures(self) -> list[Constructor]:
        """The constructors of all functions that are values."""
        applied = (
            self.definitions[each].equations for each in list(APPLY.values()) if each in self.definitions
        )
        cases = (case for equations in applied for each in equations for case in each.tests[0].cases)
        return [each for each in cases if isinstance(each, Constructor)]

    def with_module(self, module: FlatModule) -> Program:
        whole = {each.symbol: each for each in module.definitions if each.symbol not in module.faulty}
        if not (whole or module.families):
            return self
        return Program(self.definitions | whole, [*self.families, *module.families], self.entries)

    def called_from(self, roots: Iterable[Node]) -> list[Function]:
        """Every symbol that evaluating these nodes could come to call."""
        found: dict[Function, None] = {}
        pending = [roots]
        while pending:
            for node in reachable(pending.pop()):
                if isinstance(symbol := node.operation, Function) and symbol not in found:
                    found[symbol] = None
                    pending.append(self.definitions[symbol].roots())
        return list(found)


class Output(NamedTuple):
    """One line of a goal's answer: `name = value`, or the value alone if there is no name."""

    name: str | None
    node: Node
    sort: AnySort


class Goal(NamedTuple):
    """First `demands` are evaluated to their outermost constructors, then each output in full.

    The nodes are all of one graph. `names` and `places` are as in an equation. Only native code takes a
    goal with an `Argument` in it, whose value is sent beside the goal.
    If it needs definitions that the loaded program lacks, `program` is the extension that has them.
    """

    demands: tuple[Node, ...]
    outputs: tuple[Output, ...]
    names: dict[Node, str]
    places: dict[Node, Span]
    span: Span
    program: Program | None = None
    warnings: Sequence[Diagnostic] = ()

    def roots(self) -> list[Node]:
        return [*self.demands, *(output.node for output in self.outputs)]


class FlatModule(NamedTuple):
    """What one module adds to a program. A symbol is `faulty` if any of its equations has an error."""

    families: Sequence[SortFamily]
    definitions: Sequence[Definition]
    faulty: Set[Function]
    goal: Goal | None
    is_rewrite_system: bool
