"""A table means its perfect model (Seki, section 4), which it has only if the program is stratified.

So within a table's recursion, a predicate may only be called as a plain goal. A negation, a `forall`, a
list of answers or a function needs all the answers at once, and those are not complete until it is done.
"""

from collections.abc import Iterator
from typing import NamedTuple

from fpl.base.components import components
from fpl.base.diagnostics import Diagnostic, Label, error
from fpl.base.source import Span
from fpl.core.sorted.modules import SortedModule
from fpl.core.sorted.terms import Call, FirstOrder, SortedTerm, parts_of
from fpl.core.sorts import Function, Predicate

_Node = Function | Predicate
_PLACES = {"not": "under `not`", "forall": "under `forall`", "for": "in `[... for ...]`"}
_IN_TERM = "inside a term"


class _Edge(NamedTuple):
    """`place` says where the call stands, unless it is a plain goal."""

    callee: _Node
    span: Span
    place: str | None


def check_stratification(module: SortedModule) -> Iterator[Diagnostic]:
    heads = [each.parts[0].symbol for each in module.clauses if isinstance(each.parts[0], Call)]
    if not any(isinstance(each, Predicate) and each.kind == "table" for each in heads):
        return
    edges: dict[_Node, list[_Edge]] = {}
    for symbol, equations in module.equations.items():
        terms = (term for each in equations for term in each.terms())
        edges[symbol] = [edge for term in terms for edge in _edges(term, _IN_TERM)]
    for head, *body in (each.parts for each in module.clauses):
        if isinstance(head, Call) and isinstance(head.symbol, Predicate):
            found = edges.setdefault(head.symbol, [])
            found += (edge for term in head.parts for edge in _edges(term, _IN_TERM))
            found += (edge for goal in body for edge in _edges(goal, None))
    graph = {node: [each.callee for each in found if each.callee in edges] for node, found in edges.items()}
    for recursion in components(graph):
        table = next(
            (each for each in recursion if isinstance(each, Predicate) and each.kind == "table"), None
        )
        members = set(recursion)
        faults = (
            (node, each)
            for node in recursion
            for each in edges[node]
            if each.place and each.callee in members
        )
        if table and (fault := min(faults, key=lambda each: _blame(*each), default=None)):
            yield _unstratified(table, *fault, edges)


def _blame(caller: _Node, edge: _Edge) -> tuple[bool, int]:
    return isinstance(caller, Function), edge.span.start


def _edges(root: SortedTerm, place: str | None) -> Iterator[_Edge]:
    pending = [(root, place)]
    while pending:
        term, place = pending.pop()
        if isinstance(term, Call) and isinstance(term.symbol, _Node):
            is_goal = isinstance(term.symbol, Predicate)
            yield _Edge(term.symbol, term.span, place if is_goal else place or _IN_TERM)
        if not isinstance(term, FirstOrder) or term.operator == "=":
            place = place or _IN_TERM
        elif place in (None, _IN_TERM):
            place = _PLACES.get(term.operator, place)
        pending += ((each, place) for each in parts_of(term))


def _unstratified(
    table: Predicate, caller: _Node, fault: _Edge, edges: dict[_Node, list[_Edge]]
) -> Diagnostic:
    back = [*_path(fault.callee, table, edges), *_path(table, caller, edges)]
    cycle = " -> ".join(each.name for each in (caller, fault.callee, *(edge.callee for edge in back)))
    message = f"`{fault.callee.name}` is called {fault.place} within the recursion of the table"
    message += f" `{table.name}`: {cycle}"
    hint = (
        "its answers are not complete until that recursion has ended: move what is needed to an earlier table"
    )
    if fault.place == _IN_TERM and isinstance(fault.callee, Predicate):
        hint = "call it as a goal of the clause, with `,` for `&&` and `;` for `||`"
    labels = [Label(each.span, f"`{each.callee.name}` is called here") for each in back[:4]]
    return error("stratification", fault.span, message, *labels, hint=hint)


def _path(start: _Node, end: _Node, edges: dict[_Node, list[_Edge]]) -> list[_Edge]:
    """A shortest one."""
    arrivals: dict[_Node, tuple[_Node, _Edge]] = {}
    for node in (visited := [start]):
        for edge in edges.get(node, ()):
            if edge.callee is not start and edge.callee not in arrivals:
                arrivals[edge.callee] = node, edge
                visited.append(edge.callee)
    path = []
    while end is not start:
        end, edge = arrivals[end]
        path.append(edge)
    return path[::-1]
