"""Reads nodes as sums of unknowns, and tests as linear constraints on those.

    2 * (a + g(b)) - a > 7       a + 2 g(b) - 7 > 0
    a mod 3 is 1                 a - 3 q - 1 == 0,  with  0 <= a - 3 q <= 2
    x / 4 < 0.1                  2 - 5 x > 0

What is not linear, such as a call or a product of two unknowns, is an unknown of its own. Nodes do not have
sorts, so where there are decimals an unknown counts as an integer only if its use shows that it is one.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from fpl.base.folding import reached
from fpl.checks.conditions.inequalities import (
    Constraint,
    Effort,
    Rational,
    Relation,
    Undecided,
    Values,
    solve,
)
from fpl.checks.matching.comparisons import (
    ADD,
    MODULO,
    MULTIPLY,
    ORDERS,
    SUBTRACT,
    is_arithmetic,
    is_decimal,
    magnitude,
)
from fpl.core.builtins import COMPARE, DIVIDE_DECIMALS, NEGATE, ON_DECIMALS, TO_DECIMAL, Primitive
from fpl.core.flat.graph import Node, rank, reachable
from fpl.core.flat.match_trees import Test
from fpl.core.sorts import Constructor

# Shared products can square a number at each step.
_MOST_BITS = 20_000
_MOST_TERMS = 200
_ON_INTEGERS: dict[object, Primitive] = {twin: each for each, twin in ON_DECIMALS.items()}

# By whether less, equal and greater pass: the sign to give the difference, and its relation to 0.
_RELATIONS: dict[tuple[bool, ...], tuple[int, Relation]] = {
    (True, False, False): (-1, ">"),
    (True, True, False): (-1, ">="),
    (False, True, False): (1, "=="),
    (True, False, True): (1, "!="),
    (False, True, True): (1, ">="),
    (False, False, True): (1, ">"),
    (False, False, False): (0, ">"),
    (True, True, True): (0, "=="),
}


class Sum(NamedTuple):
    terms: dict[Hashable, Rational]
    constant: Rational = 0

    def plus(self, other: "Sum", times: Rational = 1) -> "Sum":
        terms = dict(self.terms)
        for unknown, factor in other.terms.items():
            terms[unknown] = terms.get(unknown, 0) + times * factor
        kept = {unknown: factor for unknown, factor in terms.items() if factor}
        return Sum(kept, self.constant + times * other.constant)

    def times(self, factor: Rational) -> "Sum":
        return Sum({}).plus(self, factor)

    def key(self) -> Hashable:
        return frozenset(self.terms.items()), self.constant

    def compared(self, relation: Relation) -> Constraint:
        scale = lcm(self.constant.denominator, *(each.denominator for each in self.terms.values()))
        terms = {unknown: int(factor * scale) for unknown, factor in self.terms.items()}
        return Constraint(terms, int(self.constant * scale), relation)

    def value(self, values: Values) -> Rational:
        return self.constant + sum(factor * values.get(unknown, 0) for unknown, factor in self.terms.items())

    def is_huge(self) -> bool:
        numbers = (self.constant, *self.terms.values())
        sizes = (each.numerator.bit_length() + each.denominator.bit_length() for each in numbers)
        return len(self.terms) > _MOST_TERMS or max(sizes) > _MOST_BITS


class Sums:
    """The sums of some nodes. `best` gives one node for all that are known to be equal."""

    def __init__(self, best: Callable[[Node], Node] = lambda node: node) -> None:
        self.best = best
        self.sums: dict[Node, Sum] = {}
        self.equalities: list[Constraint] = []
        self.classes: dict[Node, Sum] = {}
        self.quotients: dict[Hashable, list[Constraint]] = {}
        self.opaque: dict[Hashable, Node] = {}
        self.asked: dict[Test, list[Constraint]] = {}
        self.has_decimals = False
        self.integers: set[Node] = set()  # and characters and naturals, which are numbered in their order

    def of(self, root: Node) -> Sum:
        if root not in self.sums:
            for node in reachable([root], self.sums):
                best = self.best(node)
                size = magnitude(best)
                self.note_sorts(node)
                known = self.classes.get(best) if size is None else Sum({}, size)
                computed = self.computed(node) if is_arithmetic(node) else None
                if known and computed and known != computed:
                    self.equalities.append(computed.plus(known, -1).compared("=="))
                self.sums[node] = self.classes[best] = known or computed or Sum({best: 1})
        return self.sums[root]

    def note_sorts(self, node: Node) -> None:
        best = self.best(node)
        if is_decimal(node) or is_decimal(best):
            self.has_decimals = True
        elif is_arithmetic(node) or magnitude(best) is not None:
            self.integers.add(best)
        if node.operation is TO_DECIMAL or (is_arithmetic(node) and not is_decimal(node)):
            self.integers.update(map(self.best, node.operands))

    def computed(self, node: Node) -> Sum | None:
        operation = _ON_INTEGERS.get(node.operation, node.operation)
        left, right = self.sums[node.operands[0]], self.sums[node.operands[-1]]
        if operation is TO_DECIMAL:
            return left
        if operation is NEGATE:
            return left.times(-1)
        if operation is ADD or operation is SUBTRACT:
            total = left.plus(right, 1 if operation is ADD else -1)
        elif operation is MULTIPLY:
            if left.terms and right.terms:
                return self.unknown(node, frozenset([left.key(), right.key()]))
            total = left.times(right.constant) if left.terms else right.times(left.constant)
        elif right.terms or not right.constant:
            return self.unknown(node, (operation, left.key(), right.key()))
        elif operation is DIVIDE_DECIMALS:
            total = left.times(1 / Fraction(right.constant))
        else:
            quotient = self.quotient(node, left, int(right.constant))
            total = left.plus(quotient, -right.constant) if operation is MODULO else quotient
        return None if total.is_huge() else total

    def unknown(self, node: Node, meaning: Hashable) -> Sum:
        """One unknown for each meaning. It is named after the first node that needs it."""
        return Sum({(self.opaque.setdefault(meaning, node),): 1})

    def quotient(self, node: Node, dividend: Sum, divisor: int) -> Sum:
        """Division rounds down, so a remainder has the sign of the divisor."""
        if not dividend.terms:
            return Sum({}, dividend.constant // divisor)
        meaning = dividend.key(), divisor
        quotient = self.unknown(node, meaning)
        if self.opaque[meaning] is node:
            remainder = dividend.plus(quotient, -divisor).times(1 if divisor > 0 else -1)
            room = Sum({}, abs(divisor)).plus(remainder, -1)
            self.quotients[node,] = [remainder.compared(">="), room.compared(">")]
        return quotient

    def definitions_for(self, constraints: Iterable[Constraint]) -> list[Constraint]:
        """What must hold besides: that equal nodes have equal sums, and what the quotients are."""
        found = list(self.equalities)
        unknowns = [unknown for each in (*constraints, *found) for unknown in each.terms]
        seen = set()
        for unknown in unknowns:
            if unknown in self.quotients and unknown not in seen:
                seen.add(unknown)
                found += self.quotients[unknown]
                unknowns += found[-1].terms
        return found

    def constraints(self, test: Test) -> list[Constraint]:
        """What a test that passes says about numbers."""
        if test not in self.asked:
            self.asked[test] = self.read(test)
        return self.asked[test]

    def read(self, test: Test) -> list[Constraint]:
        if test.subject.operation is COMPARE:
            left, right = map(self.of, test.subject.operands)
            sign, relation = _RELATIONS[tuple(map(test.passes, ORDERS))]
            return [left.plus(right, -1).times(sign).compared(relation)]
        numbers = sorted(rank(case) for case in test.cases if not isinstance(case, Constructor))
        if not numbers:
            return []
        subject = self.of(test.subject)
        self.integers.add(self.best(test.subject))
        differences = [subject.plus(Sum({}, -number)) for number in numbers]
        if test.negated:
            return [each.compared("!=") for each in differences]
        return [differences[0].compared(">="), differences[-1].times(-1).compared(">=")]

    def solution(self, tests: Sequence[Test], effort: Effort) -> Values | None:
        """As `solve`, for the unknowns of these tests."""
        constraints = [each for test in tests for each in self.constraints(test)]
        constraints += self.definitions_for(constraints)
        if not self.has_decimals:
            # What is no integer is only compared with its like, and finitely many such can be numbered.
            return solve(constraints, lambda _: True, effort)
        alike: dict[Node, list[Node]] = {}
        for test in tests:
            if test.subject.operation is COMPARE:
                left, right = map(self.best, test.subject.operands)
                alike.setdefault(left, []).append(right)
                alike.setdefault(right, []).append(left)
        compared = reached(alike.keys() & self.integers, alike.__getitem__)

        def is_integer(unknown: Hashable) -> bool:
            node = self.best(unknown[0]) if isinstance(unknown, tuple) else unknown
            return node in self.integers or node in compared

        return solve(constraints, is_integer, effort)


class Arithmetic:
    """The arithmetic of one question about tests. All its cases share one effort."""

    def __init__(self) -> None:
        self.effort = Effort()
        self.sums = Sums()

    def equal_inputs(self, nodes: Sequence[Node], best: Callable[[Node], Node]) -> list[tuple[Node, Node]]:
        """Read the nodes afresh, and give the inputs newly found equal, as in `g(a + b)` and `g(b + a)`."""
        self.sums = Sums(best)
        # For each number, whether it is a decimal: `2` and `2.0` have one sum, but are not one value.
        numbers = {
            each: is_decimal(each) for each in nodes if isinstance(each.operation, int) or is_decimal(each)
        }
        for node in filter(is_arithmetic, nodes):
            self.sums.of(node)
            numbers[node] = is_decimal(node)
            numbers |= dict.fromkeys(node.operands, is_decimal(node) and node.operation is not TO_DECIMAL)
        calls = (node for node in nodes if not isinstance(node.operation, Primitive))
        inputs = (each for node in calls for each in node.operands)
        seen: dict[Hashable, Node] = {}
        pairs = [
            (seen.setdefault((numbers[each], self.sums.of(each).key()), each), each)
            for each in inputs
            if each in numbers
        ]
        return [(first, second) for first, second in pairs if best(first) is not best(second)]

    def numbers(self, tests: Sequence[Test]) -> dict[Node, Rational] | None:
        """Values with which the tests pass: `None` if there are none, and empty if that is not known."""
        try:
            values = self.sums.solution(tests, self.effort)
        except Undecided:
            return {}
        if values is None:
            return None
        return {node: total.value(values) for node, total in self.sums.classes.items()}
