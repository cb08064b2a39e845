"""Gives the comparisons of a long table one spelling for each sum, so that its match tree can halve them.

    a > b + 10              a - b > 10
    2 * b >= 2 * a - 41     a - b <= 20

A comparison keeps its value, and needs the same unknowns.
"""

from collections.abc import Hashable, Sequence
from math import gcd
from typing import NamedTuple

from fpl.base.folding import reached
from fpl.checks.conditions.linear_sums import Sums
from fpl.checks.matching.comparisons import (
    ADD,
    MULTIPLY,
    ORDERS,
    SUBTRACT,
    is_arithmetic,
    is_comparison,
    simplified,
)
from fpl.core.builtins import COMPARE, FALSE, IF, NEGATE, PRIMITIVES, TRUE, Primitive
from fpl.core.flat.graph import Graph, Node, reachable
from fpl.core.flat.match_trees import FlatEquation, Test

_BY_OUTCOMES = {each.outcomes: each for each in PRIMITIVES if each.outcomes}


class _Reading(NamedTuple):
    """The operands of a comparison differ by `scale` times the sum of `terms`, and `constant`."""

    terms: tuple[tuple[Node, int], ...]
    scale: int
    constant: int


def respell(graph: Graph, equations: Sequence[FlatEquation]) -> None:
    """Rewrite the tests on each sum that is written in more than one way."""
    conditions = {test: _condition(graph, test) for each in equations for test in each.tests}
    nodes = reachable(filter(None, conditions.values()))
    sums = Sums()
    groups: dict[Hashable, dict[Node, _Reading]] = {}
    for node in filter(is_comparison, nodes):
        if reading := _reading(node, sums):
            groups.setdefault(reading.terms, {})[node] = reading
    changed: dict[Node, Node] = {}
    for group in groups.values():
        spellings = {frozenset(each for each in node.operands if not each.is_data) for node in group}
        if len(spellings) > 1 and any(is_arithmetic(each) for spelling in spellings for each in spelling):
            changed.update((node, _respelled(graph, node, reading)) for node, reading in group.items())
    for node in nodes:
        if node.operation is IF:
            changed[node] = graph.node(IF, *(changed.get(each, each) for each in node.operands))

    def rewritten(test: Test) -> list[Test]:
        condition = conditions[test]
        if condition is None or changed.get(condition, condition) is condition:
            return [test]
        if condition is test.subject:
            return simplified(graph, test._replace(subject=changed[condition]))
        return simplified(graph, Test(changed[condition], frozenset([TRUE]), False, test.span))

    for equation in equations:
        equation.tests = tuple(each for test in equation.tests for each in rewritten(test))


def _condition(graph: Graph, test: Test) -> Node | None:
    """The subject of a compound test, or a comparison that is true when a plain one passes."""
    subject = test.subject
    if subject.operation is COMPARE:
        less, equal, greater = (TRUE if test.passes(order) else FALSE for order in ORDERS)
        operation = _BY_OUTCOMES.get((less, equal, greater))
        return graph.node(operation, *subject.operands) if operation else None
    if is_arithmetic(subject) and len(test.cases) == 1:
        operation = _BY_OUTCOMES[(TRUE, FALSE, TRUE) if test.negated else (FALSE, TRUE, FALSE)]
        return graph.node(operation, subject, *map(graph.node, test.cases))
    return subject if subject.operation is IF else None


def _reading(comparison: Node, sums: Sums) -> _Reading | None:
    """`None` unless it is linear, and its sum has all that must be evaluated: `a + b - b` needs `b`."""
    left, right = map(sums.of, comparison.operands)
    difference = left.plus(right, -1)
    linear = (ADD, SUBTRACT, MULTIPLY, NEGATE)
    parts = reached(comparison.operands, lambda node: node.operands if node.operation in linear else ())
    unknowns = [each for each in parts if not (each.operation in linear or isinstance(each.operation, int))]
    if not unknowns or difference.terms.keys() != set(unknowns):
        return None
    unknowns.sort(key=lambda each: each.index)
    scale = gcd(*difference.terms.values()) * (1 if difference.terms[unknowns[0]] > 0 else -1)
    return _Reading(
        tuple((each, difference.terms[each] // scale) for each in unknowns), scale, difference.constant
    )


def _respelled(graph: Graph, comparison: Node, reading: _Reading) -> Node:
    assert isinstance(comparison.operation, Primitive) and comparison.operation.outcomes
    less, equal, greater = comparison.operation.outcomes[:: 1 if reading.scale > 0 else -1]
    bound, remainder = divmod(-reading.constant, reading.scale)
    operation = _BY_OUTCOMES.get((less, less if remainder else equal, greater))
    if operation is None:
        return comparison
    total = None
    for unknown, factor in reading.terms:
        term = unknown if abs(factor) == 1 else graph.node(MULTIPLY, graph.node(abs(factor)), unknown)
        total = graph.node(ADD if factor > 0 else SUBTRACT, total, term) if total else term
    assert total
    return graph.node(operation, total, graph.node(bound))
