"""Evaluates a term as the interpreter does, and keeps the calls near the top for looking at afterwards.

A watched call follows its symbol's own match tree, so it needs what an ordinary one would, and no more.
Below the watched levels, calls are the interpreter's.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from fpl.base.errors import EvalError
from fpl.base.source import Span
from fpl.core.builtins import Primitive, is_apply
from fpl.core.flat.graph import Node, reachable
from fpl.core.flat.match_trees import Accept, FlatEquation, MatchTree, Race, Refuse, Scan, Switch
from fpl.core.flat.program import Definition
from fpl.core.sorts import Accessor, Function, holds_functions
from fpl.interpreter.closures import (
    CALLBACK,
    EVALUATED,
    FORWARD,
    Closure,
    Origin,
    Site,
    Step,
    case_of,
    settled,
)
from fpl.interpreter.linker import Linker
from fpl.interpreter.plans import Layout
from fpl.why.engine import Engine, is_in_library, nodes_to_make
from fpl.why.values import is_evaluated, is_whole, seen

# A library function is followed through so many calls, to find the user's functions that it was given.
_MOST_HIDDEN_CALLS = 300


class Frame:
    """The terms that have been made for the nodes of one call, goal or conjunct.

    Its calls have `depth` levels to show. Those that the library makes are on the account of its `owner`.
    """

    def __init__(
        self,
        watcher: Watcher,
        terms: dict[Node, Any],
        places: dict[Node, Span],
        depth: int,
        owner: WatchedCall | None = None,
    ) -> None:
        self.watcher, self.terms, self.places, self.depth, self.owner = watcher, terms, places, depth, owner
        self.calls: dict[Node, WatchedCall] = {}

    def term(self, root: Node) -> Any:
        for node in nodes_to_make(root, self.terms):
            operands = [self.terms.get(each) for each in node.operands]
            if isinstance(node.operation, Function):
                self.calls[node] = WatchedCall(node.operation, operands, self)
                self.terms[node] = self.calls[node].term
            else:
                self.terms[node] = self.watcher.engine.made(node, operands, self.places)
        return self.terms[root]

    def peek(self, root: Node) -> Any:
        """The node's term, after any arithmetic and comparisons on values that are known already."""
        self.term(root)
        for node in reachable([root]):
            if (
                isinstance(node.operation, Primitive)
                and node in self.terms
                and not is_evaluated(self.terms[node])
            ):
                operands = [seen(self.term(each)) for each in node.operands]
                if is_whole(operands):
                    with suppress(EvalError):
                        self.watcher.engine.machine.evaluate(self.terms[node])
        return seen(self.terms[root])


class WatchedCall:
    """One that `is_hidden` has no line of its own. With no `frame`, the interpreter has done all its work."""

    def __init__(self, symbol: Function, arguments: list[Any], outer: Frame) -> None:
        self.symbol, self.arguments, self.depth = symbol, arguments, outer.depth
        self._watcher, self._owner = outer.watcher, outer.owner
        self.is_library = not symbol.written and is_in_library(symbol.span)
        is_plumbing = (
            is_apply(symbol) or isinstance(symbol, Accessor) or symbol.lifted_from in ("name", "update")
        )
        is_operator = not symbol.name.replace("'", "").isidentifier()
        self.is_hidden = is_plumbing or (is_in_library(symbol.span) and (is_operator or bool(outer.owner)))
        self.is_needed = self.is_refused = False
        self.hidden_calls = 0
        self.frame: Frame | None = None
        self.equation: FlatEquation | None = None
        self._tree: MatchTree | Closure = Refuse()
        self.term = [
            Step(CALLBACK, origin=Origin(symbol, len(arguments), symbol.span), callback=self._advance)
        ]
        self.term += arguments

    @property
    def definition(self) -> Definition:
        return self._watcher.engine.linker.program.definitions[self.symbol]

    @property
    def is_cut_short(self) -> bool:
        return self.hidden_calls > _MOST_HIDDEN_CALLS

    def _start(self) -> None:
        symbol, watcher = self.symbol, self._watcher
        self.is_needed, owner = True, None
        if self.depth <= 0 or symbol.is_extern or watcher.engine.procedure_of(symbol):
            return
        if self.is_hidden or self.is_library:
            if is_in_library(symbol.span) and not any(map(holds_functions, symbol.inputs)):
                return
            owner = self._owner or self
            owner.hidden_calls += 1
            if owner.is_cut_short:
                return
        elif not symbol.inputs:  # later mentions share the interpreter's value, as a recursive constant must
            if symbol in watcher.constants:
                return
            watcher.constants.add(symbol)
        definition = self.definition
        terms = dict(zip(definition.arguments, self.arguments, strict=True))
        self.frame = Frame(watcher, terms, watcher.places(definition), self.depth - (not owner), owner)
        self._tree = definition.tree

    def _advance(self, closure: Closure) -> Closure | None:
        if not self.is_needed:
            self._start()
        tree, frame = self._tree, self.frame
        while frame and not isinstance(tree, Accept | Refuse):
            if isinstance(tree, Race | Scan):
                self._tree = tree = _Chooser(self._watcher.engine.linker).choice(self.definition, tree, frame)
            value = settled(frame.term(tree.subject) if isinstance(tree, Switch) else tree)
            if type(value) is list:
                return value
            if isinstance(tree, Switch):
                self._tree = tree = tree.branches.get(case_of(value), tree.default) or Refuse()
            else:
                self._tree = tree = Accept(self.definition.equations[value]) if value >= 0 else Refuse()
        if frame and isinstance(tree, Accept):
            self.equation = tree.equation
            closure[:] = FORWARD, frame.term(tree.equation.result)
        else:  # the interpreter's own failure is the one to report
            self.is_refused = bool(frame)
            closure[:] = self._watcher.engine.linker.root(self.symbol), *self.arguments
        return None


class _Chooser(Linker):
    """Makes closures that run a race or a scan, and whose value is the position of an equation, or -1."""

    def __init__(self, linker: Linker) -> None:
        super().__init__(linker.program, linker)

    def choice(self, definition: Definition, tree: Race | Scan, frame: Frame) -> Closure:
        rows = tree.rows if isinstance(tree, Race) else ()
        subjects = [test.subject for row in rows for test in row.tests]
        nodes = dict.fromkeys(
            [*definition.arguments, *(tree.table.columns if isinstance(tree, Scan) else subjects)]
        )
        layout = Layout({node: slot for slot, node in enumerate(nodes, 1)}, len(nodes) + 1)
        origin = Origin(definition.symbol, len(definition.arguments), definition.symbol.span)
        root: Step = self.later(origin, lambda: self.tree(Site(definition, root, {}), tree, layout, origin))
        return [root, *map(frame.term, nodes)]

    def tree(self, site: Site, tree: MatchTree, layout: Layout, origin: Origin) -> Step:
        if not isinstance(tree, Accept | Refuse):
            return super().tree(site, tree, layout, origin)

        def choose(closure: Closure) -> None:
            closure[:] = EVALUATED, tree.equation.position if isinstance(tree, Accept) else -1

        return Step(CALLBACK, origin=origin, callback=choose)


class Watcher:
    """What the watched calls of one explanation share."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.constants: set[Function] = set()
        self._places: dict[Definition, dict[Node, Span]] = {}

    def places(self, definition: Definition) -> dict[Node, Span]:
        if definition not in self._places:
            equations = reversed(definition.equations)
            self._places[definition] = {
                node: span for each in equations for node, span in each.places.items()
            }
        return self._places[definition]
