"""Can these tests all pass for one call? The reasoning behind conditions 4 and 5, and behind witnesses.

Tests put nodes into classes of equal values. Two constructors in one class are the paper's failure to
unify, and equal calls on equal inputs join one class, which is its "same invocation under the unifier".

    f(0, y), g(0, y) = true          Argument(0) = 0, so g(0, y) = g(x, y), and so true = false
    f(x, y), g(x, y) = false

The comparisons must also have a solution as linear constraints on the classes.
What a user's function computes is never looked at, so "they can" means only "nothing here forbids it".
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fpl.checks.matching.comparisons import (
    MIRRORED,
    ORDERS,
    alternatives,
    compared_with,
    decimal_node,
    is_impossible,
    magnitude,
    order_of,
    relates_unknowns,
)
from fpl.core.builtins import COMPARE, EQUAL, GREATER, IF, LESS, NEGATE, TRUE
from fpl.core.flat.graph import Case, Graph, Node, Numeral, Select, outermost, rank, reachable
from fpl.core.flat.match_trees import Test
from fpl.core.sorts import Accessor, Constructor

if TYPE_CHECKING:
    from fractions import Fraction

    from fpl.checks.conditions.linear_sums import Arithmetic

_MOST_CASE_SPLITS = 400
# `x < s(x)` could be unfolded for ever, and each time the facts grow.
_MOST_UNFOLDINGS = 8


class _Contradiction(Exception):
    pass


@dataclass(slots=True)
class Range:
    """What is asked of a class whose value is not known. Bounds are inclusive, and in `magnitude`.

    A `DECIMAL` has no next value, so a strict bound on one is an inclusive bound that is also `excluded`.
    """

    tests: list[Test] = field(default_factory=list)
    lowest: int | Fraction | None = None
    highest: int | Fraction | None = None
    excluded: set[int | Fraction] = field(default_factory=set)

    def admits(self, case: Case) -> bool:
        return all(test.passes(case) for test in self.tests)

    def bounds(self, number: int | Fraction) -> bool:
        return (
            (self.lowest is None or self.lowest <= number)
            and (self.highest is None or number <= self.highest)
            and number not in self.excluded
        )


class Facts:
    """The consequences of some tests. `shapes` gives a class's constructor or literal, as a node.

    `numbers` has a value for each class, such that the arithmetic comes out right, if any were looked for.
    """

    def __init__(self, graph: Graph, tests: Sequence[Test]) -> None:
        self.graph = graph
        self.tests = tests
        self.parents: dict[Node, Node] = {}
        self.shapes: dict[Node, Node] = {}
        self.ranges: dict[Node, Range] = {}
        self.numbers: dict[Node, int | Fraction] = {}
        self.merges = 0

    def find(self, node: Node) -> Node:
        """The node that stands for this one's class."""
        if node not in self.parents:
            for each in reachable([node], self.parents):
                self.parents[each] = each
                if each.is_data or outermost(each) is not None:
                    self.shapes[each] = each
        root = node
        while self.parents[root] is not root:
            root = self.parents[root]
        while node is not root:
            self.parents[node], node = root, self.parents[node]
        return root

    def best(self, node: Node) -> Node:
        """The most telling node of a class."""
        root = self.find(node)
        return self.shapes.get(root, root)

    def merge(self, first: Node, second: Node) -> None:
        pending = [(first, second)]
        while pending:
            kept, joined = map(self.find, pending.pop())
            if kept is joined:
                continue
            self.merges += 1
            self.parents[joined] = kept
            shapes = [self.shapes.pop(each) for each in (kept, joined) if each in self.shapes]
            if shapes:
                self.shapes[kept] = max(shapes, key=lambda shape: shape.is_data)
            if len(shapes) == 2:
                case = outermost(shapes[0])
                if case != outermost(shapes[1]) or all(shape.is_data for shape in shapes):
                    raise _Contradiction
                if isinstance(case, Constructor):
                    pending += zip(*(self.graph.fields(shape, case) for shape in shapes), strict=True)

    def assume(self, node: Node, case: Case) -> None:
        fields = self.graph.fields(node, case) if isinstance(case, Constructor) else []
        self.merge(node, self.graph.node(case, *fields))

    def saturate(self) -> None:
        """Draw consequences until there are no new ones, or raise `_Contradiction`."""
        for test in self.tests:
            self.find(test.subject)
        before = -1
        while before != self.merges:
            before = self.merges
            self.ranges = {}
            self.apply_orders()
            self.apply_cases()
            self.join_equal_calls()

    def apply_arithmetic(self, arithmetic: Arithmetic) -> None:
        """Join equal sums and find `numbers`, or raise `_Contradiction`."""
        while pairs := arithmetic.equal_inputs(list(self.parents), self.best):
            for pair in pairs:
                self.merge(*pair)
            self.saturate()
        numbers = arithmetic.numbers(self.tests)
        if numbers is None:
            raise _Contradiction
        self.numbers = {self.find(node): number for node, number in numbers.items()}

    def join_equal_calls(self) -> None:
        seen: dict[tuple[object, ...], Node] = {}
        for node in list(self.parents):
            if node.operands:
                operands = [self.best(each) for each in node.operands]
                self.merge(seen.setdefault((node.operation, *map(self.find, operands)), node), node)
                if isinstance(node.operation, Constructor) and all(each.is_data for each in operands):
                    self.merge(node, self.graph.node(node.operation, *operands))
                elif node.operation is IF and (condition := outermost(operands[0])) is not None:
                    self.merge(node, operands[1 if condition is TRUE else 2])
                elif node.operation is NEGATE and isinstance(number := operands[0].operation, int):
                    self.merge(node, self.graph.node(-number))
                elif isinstance(node.operation, Select | Accessor):
                    self.join_field(node, node.operation, operands[0])

    def join_field(self, node: Node, reader: Select | Accessor, record: Node) -> None:
        """`o.total` is the `t` of `order(total: t)`, whether or not a pattern takes `o` apart."""
        found = outermost(record)
        if isinstance(reader, Accessor):
            if isinstance(found, Constructor):
                self.merge(node, self.graph.fields(record, found)[found.field_names.index(reader.name)])
        elif found is reader.constructor:
            self.merge(node, self.graph.fields(record, reader.constructor)[reader.position])
        elif reader.constructor.field_names and len(reader.constructor.family.constructors) == 1:
            self.assume(record, reader.constructor)

    def apply_orders(self) -> None:
        orders: dict[tuple[Node, Node], set[Case]] = {}
        for test in self.tests:
            if test.subject.operation is COMPARE:
                left, right = map(self.find, test.subject.operands)
                allowed: set[Case] = set(filter(test.passes, ORDERS))
                for pair, cases in (
                    ((left, right), allowed),
                    ((right, left), {MIRRORED[each] for each in allowed}),
                ):
                    orders[pair] = orders.get(pair, cases) & cases
        for (left, right), allowed in orders.items():
            size, bound = magnitude(self.best(left)), magnitude(self.best(right))
            if left is right:
                allowed &= {EQUAL}
            elif size is not None and bound is not None:
                allowed &= {order_of(size, bound)}
            if not allowed:
                raise _Contradiction
            if allowed == {EQUAL}:
                self.merge(left, right)
            elif size is None and bound is not None:
                self.narrow(self.ranges.setdefault(left, Range()), allowed, bound)
                if isinstance(self.best(right).operation, Numeral):
                    self.narrow(self.ranges[left], {EQUAL, order_of(bound, 0)}, 0)

    def narrow(self, asked: Range, allowed: set[Case], bound: int | Fraction) -> None:
        step = int(EQUAL not in allowed and isinstance(bound, int))
        if EQUAL not in allowed and not step:
            asked.excluded.add(bound)
        if LESS not in allowed:
            asked.lowest = bound + step if asked.lowest is None else max(asked.lowest, bound + step)
        if GREATER not in allowed:
            asked.highest = bound - step if asked.highest is None else min(asked.highest, bound - step)

    def apply_cases(self) -> None:
        for test in self.tests:
            if test.subject.operation is not COMPARE:
                self.ranges.setdefault(self.find(test.subject), Range()).tests.append(test)
        for node, asked in self.ranges.items():
            if (
                asked.lowest is not None
                and asked.lowest == asked.highest
                and not isinstance(asked.lowest, int)
            ):
                if not asked.bounds(asked.lowest):
                    raise _Contradiction
                self.merge(node, decimal_node(self.graph, asked.lowest))
            cases = self.possible_cases(node, asked)
            if cases is not None and not cases:
                raise _Contradiction
            if cases is not None and len(cases) == 1:
                self.assume(node, cases[0])

    def possible_cases(self, node: Node, asked: Range) -> list[Case] | None:
        """`None` if they are too many to list."""
        mentioned = [case for test in asked.tests for case in test.cases]
        listed = [test.cases for test in asked.tests if not test.negated]
        if asked.lowest is not None and asked.highest is not None:
            excluded = {
                rank(case)
                for case in mentioned
                if not isinstance(case, Constructor) and not asked.admits(case)
            }
            if sum(map(asked.bounds, excluded)) > asked.highest - asked.lowest:
                return []
        if (known := outermost(self.best(node))) is not None:
            cases: Sequence[Case] = [known]
        elif listed:
            cases = list(listed[0])
        elif mentioned and isinstance(mentioned[0], Constructor):
            cases = mentioned[0].family.constructors
        else:
            return None
        return [
            case
            for case in cases
            if asked.admits(case) and (isinstance(case, Constructor) or asked.bounds(rank(case)))
        ]

    def split(self, may_unfold: bool) -> tuple[list[list[Test]], bool] | None:
        """The tests once for each way in which a compound one can pass, or `None` if all are plain.

        The flag says that this unfolded a comparison of two values of which neither is known in full.
        """
        for index, test in enumerate(self.tests):
            parts, unfolds = [test], False
            if test.subject.operation is COMPARE:
                left, right = map(self.best, test.subject.operands)
                unfolds = not (left.is_data or right.is_data)
                # A test that has joined its operands must stay, as it is the only reason why they are equal.
                if left is right or (unfolds and not may_unfold):
                    continue
                parts = compared_with(self.graph, test, left, right)
            ways = alternatives(self.graph, parts[0]) if parts else None
            if ways is None and parts and parts[0].subject.operation is not test.subject.operation:
                ways = [parts]
            if ways is not None:
                # The parts go last, so that one test does not use up the unfoldings of all.
                return [[*self.tests[:index], *self.tests[index + 1 :], *way] for way in ways], unfolds
        return self.split_record()

    def split_record(self) -> tuple[list[list[Test]], bool] | None:
        """The tests once for each constructor of a record whose field is read, if that is not known."""
        for node in list(self.parents):
            if isinstance(node.operation, Accessor) and (family := node.operation.family):
                (record,), span = node.operands, node.operation.span
                if outermost(self.best(record)) is None:
                    ways = (Test(record, frozenset([each]), False, span) for each in family.constructors)
                    return [[*self.tests, each] for each in ways], False
        return None


def solutions(graph: Graph, tests: Sequence[Test], *, with_arithmetic: bool = True) -> Iterator[Facts]:
    """Each way found for the tests to pass together. If there is none, they are disjoint."""
    pending = [(list(tests), 0)]
    splits, arithmetic = 0, None
    while pending:
        way, unfoldings = pending.pop()
        if any(map(is_impossible, way)):
            continue
        facts = Facts(graph, way)
        try:
            facts.saturate()
            if with_arithmetic and relates_unknowns(facts.parents):
                from fpl.checks.conditions.linear_sums import Arithmetic

                arithmetic = arithmetic or Arithmetic()
                facts.apply_arithmetic(arithmetic)
        except _Contradiction:
            continue
        splits += 1
        split = facts.split(unfoldings < _MOST_UNFOLDINGS) if splits < _MOST_CASE_SPLITS else None
        if split is None:
            yield facts
        else:
            ways, unfolds = split
            pending += [(way, unfoldings + unfolds) for way in reversed(ways)]
