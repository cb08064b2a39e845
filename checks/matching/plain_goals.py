"""A short cut for the thousands of goals in a large rewrite system: from text straight to nodes.

Such a goal is only names applied to names, over sorts without parameters. Cut at its commas, it falls
into pieces that recur all through the file, so each is read once:

    and(eq(x0,x1),x1)        `and(eq(x0` opens two calls;  `x1)` closes one;  `x1)` closes one

Anything out of the ordinary, faults above all, is left to the full checks.
"""

from typing import NamedTuple

from fpl.checks.names.scope import Scope
from fpl.core.flat.graph import Graph, Node
from fpl.core.flat.program import Goal, Output
from fpl.core.sorted.terms import outputs_of
from fpl.core.sorts import AnySort, Constructor, Function
from fpl.core.surface.modules import PlainGoal


class _Unusual(Exception):
    pass


class _Piece(NamedTuple):
    opened: list[Constructor | Function]
    leaf: Node
    closed: range


class PlainGoals:
    """The goals share a graph, but each is evaluated afresh."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.graph = Graph()
        self.pieces: dict[str, _Piece] = {}
        self.sorts: dict[Node, AnySort] = {}
        self.nodes: dict[tuple[object, ...], Node] = {}

    def goal(self, written: PlainGoal) -> Goal | None:
        try:
            root = self.term(written.text)
        except (_Unusual, IndexError):
            return None
        return Goal((), (Output(None, root, self.sorts[root]),), {}, {}, written.span)

    def term(self, text: str) -> Node:
        pieces, nodes = self.pieces, self.nodes
        call: list[object] = []
        outer: list[list[object]] = []
        for part in text.split(","):
            opened, leaf, closed = pieces.get(part) or self.piece(part)
            for symbol in opened:
                outer.append(call)
                call = [symbol]
            call.append(leaf)
            for _ in closed:
                key, call = tuple(call), outer.pop()
                call.append(nodes.get(key) or self.node(key))
        if outer or len(call) != 1:
            raise _Unusual
        assert isinstance(call[0], Node)
        return call[0]

    def piece(self, text: str) -> _Piece:
        names = text.rstrip(")")
        *opened, leaf = map(self.symbol, names.split("("))
        return self.pieces.setdefault(text, _Piece(opened, self.node((leaf,)), range(len(text) - len(names))))

    def symbol(self, name: str) -> Constructor | Function:
        symbol = self.scope.symbols.meanings.get(name)
        if not (isinstance(symbol, Constructor | Function) and self.scope.symbols.is_own(name)):
            raise _Unusual
        return symbol

    def node(self, key: tuple[object, ...]) -> Node:
        """The node for a symbol and its operands, if they are as many and of the sorts that it takes."""
        symbol = key[0]
        operands = [each for each in key[1:] if isinstance(each, Node)]
        assert isinstance(symbol, Constructor | Function)
        found = [getattr(self.sorts[each], "family", None) for each in operands]
        if found != [getattr(each, "family", each) for each in symbol.inputs]:
            raise _Unusual
        node = self.nodes[key] = self.graph.node(symbol, *operands)
        self.sorts[node] = outputs_of(symbol)[0]
        return node
