"""Gives the comparisons of a long table one spelling for each sum, so that its match tree can halve them.

    a > b + 10              a - b > 10
    2 * b >= 2 * a - 41     a - b <= 20

A comparison keeps its value, and needs the same unknowns.
"""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from fpl.base.folding import reached
from fpl.checks.conditions.inequalities import Rational
from fpl.checks.conditions.linear_sums import Sums
from fpl.checks.matching.comparisons import (
    ADD,
    DIVIDE,
    MODULO,
    MULTIPLY,
    ORDERS,
    SUBTRACT,
    decimal_node,
    is_arithmetic,
    is_comparison,
    is_decimal,
    magnitude,
    may_divide_by_zero,
    simplified,
)
from fpl.core.builtins import COMPARE, FALSE, IF, ON_DECIMALS, PRIMITIVES, TO_DECIMAL, TRUE, Primitive
from fpl.core.flat.graph import Graph, Node, reachable
from fpl.core.flat.match_trees import FlatEquation, Test

_BY_OUTCOMES = {each.outcomes: each for each in PRIMITIVES if each.outcomes}


class _Reading(NamedTuple):
    """The operands of a comparison differ by `scale` times the sum of `terms`, and `constant`.

    `integers` has the unknowns that are no decimals. It is `None` if the comparison shows no decimal at all.
    """

    terms: tuple[tuple[Node, int], ...]
    scale: Fraction
    constant: Rational
    integers: frozenset[Node] | None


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
            integers = next((each.integers for each in group.values() if each.integers is not None), None)
            for node, reading in group.items():
                changed[node] = _respelled(graph, node, reading._replace(integers=integers))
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
    parts = reached(comparison.operands, lambda node: node.operands if _is_linear(node) else ())
    unknowns = [
        each
        for each in parts
        if not (_is_linear(each) or isinstance(each.operation, int) or isinstance(magnitude(each), Fraction))
    ]
    if not unknowns or difference.terms.keys() != set(unknowns):
        return None
    unknowns.sort(key=lambda each: each.index)
    factors = [difference.terms[each] for each in unknowns]
    scale = Fraction(gcd(*(each.numerator for each in factors)), lcm(*(each.denominator for each in factors)))
    scale *= 1 if factors[0] > 0 else -1
    terms = tuple((each, factor // scale) for each, factor in zip(unknowns, factors, strict=True))
    on_integers = (
        each for each in parts if _is_linear(each) and (each.operation is TO_DECIMAL or not is_decimal(each))
    )
    integers = frozenset(operand for each in on_integers for operand in each.operands)
    return _Reading(terms, scale, difference.constant, integers if any(map(is_decimal, parts)) else None)


def _is_linear(node: Node) -> bool:
    """Whether it may be, as far as its operation shows."""
    return is_arithmetic(node) and node.operation not in (DIVIDE, MODULO) and not may_divide_by_zero(node)


def _respelled(graph: Graph, comparison: Node, reading: _Reading) -> Node:
    assert isinstance(comparison.operation, Primitive) and comparison.operation.outcomes
    less, equal, greater = comparison.operation.outcomes[:: 1 if reading.scale > 0 else -1]
    integers = reading.integers
    is_whole = integers is None or all(unknown in integers for unknown, _ in reading.terms)
    bound = -reading.constant / reading.scale
    operation = _BY_OUTCOMES.get((less, less if is_whole and bound % 1 else equal, greater))
    if operation is None:
        return comparison

    def number(value: Rational) -> Node:
        return graph.node(value // 1) if is_whole else decimal_node(graph, value)

    def combined(operator: Primitive, left: Node, right: Node) -> Node:
        return graph.node(operator if is_whole else ON_DECIMALS[operator], left, right)

    total = None
    for unknown, factor in reading.terms:
        term = graph.node(TO_DECIMAL, unknown) if not is_whole and unknown in (integers or ()) else unknown
        term = term if abs(factor) == 1 else combined(MULTIPLY, number(abs(factor)), term)
        total = combined(ADD if factor > 0 else SUBTRACT, total, term) if total else term
    assert total
    return graph.node(operation, total, number(bound))
