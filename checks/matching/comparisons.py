"""Seeing through the built-in comparisons and connectives in tests.

Every comparison becomes a test on one `COMPARE` node, so `x < y` and `y <= x` are the same call
with outputs that do not unify, which is what condition 5 asks for.

    x < y     COMPARE(x, y) is <              not p(x)    p(x) is false
    y <= x    COMPARE(x, y) is == or >        n != 0      n is not 0
    n < 2.5   COMPARE(n, 2) is < or ==, where n is an INT
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from fpl.core.builtins import (
    COMPARE,
    DIVIDE_DECIMALS,
    EQUAL,
    FALSE,
    GREATER,
    IF,
    LESS,
    NEGATE,
    ON_DECIMALS,
    ORDER,
    TO_DECIMAL,
    TRUE,
    Primitive,
    primitive,
)
from fpl.core.flat.graph import Case, Graph, Node, Numeral, Rational, outermost, rank
from fpl.core.flat.match_trees import Test
from fpl.core.sorts import Constructor, SortFamily

if TYPE_CHECKING:
    from fractions import Fraction

ORDERS = tuple(ORDER.family.constructors)
MIRRORED: dict[Case, Case] = {LESS: GREATER, EQUAL: EQUAL, GREATER: LESS}
ADD, SUBTRACT, MULTIPLY, DIVIDE, MODULO = map(primitive, ("add", "subtract", "multiply", "divide", "modulo"))
_GIVING_DECIMALS = frozenset([TO_DECIMAL, DIVIDE_DECIMALS, *ON_DECIMALS.values()])
_ARITHMETIC = frozenset([NEGATE, ADD, SUBTRACT, MULTIPLY, DIVIDE, MODULO, *_GIVING_DECIMALS])

# Taking a numeral apart costs a level of the match tree for each successor.
_LONGEST_EXPANDED_NUMERAL = 2000


def order_of(left: int | Fraction, right: int | Fraction) -> Constructor:
    return LESS if left < right else EQUAL if left == right else GREATER


def direction(family: SortFamily) -> int:
    """-1 if the sort counts and declares its successor before its zero, so that `s(0) < 0`; or else 1."""
    return -1 if family.counting and family.constructors[0].inputs else 1


def magnitude(node: Node) -> int | Fraction | None:
    """A literal or a numeral as a number with the same order. A `DECIMAL` is never an `int`."""
    operation = node.operation
    if isinstance(operation, Rational):
        return operation.fraction
    if isinstance(operation, Numeral):
        return direction(operation.zero.family) * operation.count
    if isinstance(operation, Constructor):
        return 0 if operation.family.counting and not operation.inputs else None
    return rank(operation) if isinstance(operation, int | str) else None


def decimal_node(graph: Graph, number: int | Fraction) -> Node:
    return graph.node(Rational(number.numerator, number.denominator))


def is_decimal(node: Node) -> bool:
    """Whether its operation shows it to be a `DECIMAL`. A variable or a call may be one too."""
    return isinstance(node.operation, Rational) or node.operation in _GIVING_DECIMALS


def may_divide_by_zero(node: Node) -> bool:
    return node.operation in (DIVIDE, MODULO, DIVIDE_DECIMALS) and not magnitude(node.operands[1])


def is_arithmetic(node: Node) -> bool:
    return node.operation in _ARITHMETIC


def is_comparison(node: Node) -> bool:
    return isinstance(node.operation, Primitive) and node.operation.outcomes is not None


def relates_unknowns(nodes: Iterable[Node]) -> bool:
    """Whether there is more to these nodes than one comparison, or a range for each unknown."""
    comparisons, has_two_unknowns = 0, False
    for node in nodes:
        if is_arithmetic(node):
            return True
        if is_comparison(node):
            comparisons += 1
            has_two_unknowns = has_two_unknowns or not any(each.is_data for each in node.operands)
    return has_two_unknowns and comparisons > 1


def is_impossible(test: Test) -> bool:
    return not test.cases and not test.negated


def simplified(graph: Graph, test: Test) -> list[Test]:
    """The same test in normal form: none if it is sure to pass, an impossible one if it is sure to fail."""
    while True:
        operation, operands = test.subject.operation, test.subject.operands
        if (case := outermost(test.subject)) is not None:
            return _decided(test, test.passes(case))
        if operation is IF and (cases := _condition_cases(test)):
            test = _on(test, operands[0], cases)
        elif isinstance(operation, Primitive) and operation.outcomes and test.cases:
            orders = [
                order for order, value in zip(ORDERS, operation.outcomes, strict=True) if test.passes(value)
            ]
            return _comparison(graph, test, operands[0], operands[1], orders)
        else:
            return [test]


def _on(test: Test, subject: Node, cases: Iterable[Case], negated: bool = False) -> Test:
    return Test(subject, frozenset(cases), negated, test.span)


def _decided(test: Test, passes: bool) -> list[Test]:
    return [] if passes else [_on(test, test.subject, ())]


def _condition_cases(test: Test) -> list[Case]:
    """The values of the condition on which an `IF` passes, if both its branches are constants."""
    consequent, alternative = map(outermost, test.subject.operands[1:])
    if consequent is None or alternative is None:
        return []
    return [case for case, branch in ((TRUE, consequent), (FALSE, alternative)) if test.passes(branch)]


def _comparison(graph: Graph, test: Test, left: Node, right: Node, orders: Iterable[Case]) -> list[Test]:
    def constancy(node: Node) -> tuple[bool, bool, int]:
        return node.is_data, outermost(node) is not None, node.index

    allowed = set(orders)
    if constancy(left) > constancy(right):
        left, right, allowed = right, left, {MIRRORED[order] for order in allowed}
    sizes = magnitude(left), magnitude(right)
    if sizes[0] is not None and sizes[1] is not None:
        return _decided(test, order_of(sizes[0], sizes[1]) in allowed)
    constant = right.operation
    if left.operation is TO_DECIMAL and right.operation is TO_DECIMAL:
        return _comparison(graph, test, left.operands[0], right.operands[0], allowed)
    if left.operation is TO_DECIMAL and isinstance(constant, Rational):
        return _integer_comparison(graph, test, left.operands[0], constant, allowed)
    if isinstance(constant, Case) and not right.operands:
        if allowed in ({EQUAL}, {LESS, GREATER}):
            return simplified(graph, _on(test, left, [constant], negated=EQUAL not in allowed))
        if isinstance(constant, Constructor):
            # `n < 0` passes no natural, but must still evaluate `n`: `otherwise` does not catch a failure.
            cases = _siblings(constant, allowed)
            return simplified(
                graph, _on(test, left, cases or constant.family.constructors, negated=not cases)
            )
    return [_on(test, graph.node(COMPARE, left, right), allowed)]


def _integer_comparison(
    graph: Graph, test: Test, integer: Node, bound: Rational, orders: set[Case]
) -> list[Test]:
    """An `INT` is compared with the whole part of a `DECIMAL` instead."""
    whole = graph.node(bound.numerator // bound.denominator)
    if bound.denominator > 1:
        orders = orders | {EQUAL} if LESS in orders else orders - {EQUAL}
    if not orders:  # `n == 2.5` must still evaluate `n`
        return [_on(test, graph.node(COMPARE, integer, whole), ORDERS, negated=True)]
    return _comparison(graph, test, integer, whole, orders)


def _siblings(constructor: Constructor, orders: set[Case]) -> list[Constructor]:
    return [
        each for each in constructor.family.constructors if order_of(each.rank, constructor.rank) in orders
    ]


def compared_with(graph: Graph, test: Test, left: Node, right: Node) -> list[Test]:
    """A test on a `COMPARE` node, with operands that are known to be equal to its own."""
    return _comparison(graph, test, left, right, filter(test.passes, ORDERS))


def alternatives(graph: Graph, test: Test) -> list[list[Test]] | None:
    """The ways in which a compound test can pass, in the order of evaluation, or `None` for a plain one.

    a || b        a is true;    or  a is false, b is true
    x < s(y)      x is 0;       or  x is s, COMPARE(Select(s, 0) x, y) is <
    """
    operation, operands = test.subject.operation, test.subject.operands
    if operation is IF:
        condition, *branches = operands
        ways = [
            [_on(test, condition, [case]), test._replace(subject=branch)]
            for case, branch in zip((TRUE, FALSE), branches, strict=True)
        ]
    elif operation is COMPARE and isinstance(constructor := outermost(operands[1]), Constructor):
        if (
            isinstance(numeral := operands[1].operation, Numeral)
            and numeral.count > _LONGEST_EXPANDED_NUMERAL
        ):
            return None
        ways = _by_fields(graph, test, constructor)
    else:
        return None
    ways = [[each for part in way for each in simplified(graph, part)] for way in ways]
    return [way for way in ways if not any(map(is_impossible, way))]


def _by_fields(graph: Graph, test: Test, constructor: Constructor) -> list[list[Test]]:
    left, right = test.subject.operands
    unequal: set[Case] = {order for order in (LESS, GREATER) if test.passes(order)}
    ways = [[_on(test, left, _siblings(constructor, unequal))]] if unequal else []
    equal_so_far = [_on(test, left, [constructor])]
    pairs = zip(graph.fields(left, constructor), graph.fields(right, constructor), strict=True)
    *earlier, last = (graph.node(COMPARE, *pair) for pair in pairs)
    for comparison in earlier:
        ways.append([*equal_so_far, _on(test, comparison, unequal)])
        equal_so_far.append(_on(test, comparison, [EQUAL]))
    return [*(ways if unequal else ()), [*equal_so_far, test._replace(subject=last)]]
