"""Reads nodes as sums of unknowns, and tests as linear constraints on those.

    2 * (a + g(b)) - a > 7       a + 2 g(b) - 7 > 0
    a mod 3 is 1                 a - 3 q - 1 == 0,  with  0 <= a - 3 q <= 2

What is not linear, such as a call or a product of two unknowns, is an unknown of its own.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from fpl.checks.conditions.inequalities import Constraint, Effort, Relation, Undecided, Values, solve
from fpl.checks.matching.comparisons import ADD, MODULO, MULTIPLY, ORDERS, SUBTRACT, is_arithmetic, magnitude
from fpl.core.builtins import COMPARE, NEGATE, Primitive
from fpl.core.flat.graph import Node, rank, reachable
from fpl.core.flat.match_trees import Test
from fpl.core.sorts import Constructor

# Shared products can square a number at each step.
_MOST_BITS = 20_000
_MOST_TERMS = 200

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
    terms: dict[Hashable, int]
    constant: int = 0

    def plus(self, other: "Sum", times: int = 1) -> "Sum":
        terms = dict(self.terms)
        for unknown, factor in other.terms.items():
            terms[unknown] = terms.get(unknown, 0) + times * factor
        kept = {unknown: factor for unknown, factor in terms.items() if factor}
        return Sum(kept, self.constant + times * other.constant)

    def times(self, factor: int) -> "Sum":
        return Sum({}).plus(self, factor)

    def key(self) -> Hashable:
        return frozenset(self.terms.items()), self.constant

    def compared(self, relation: Relation) -> Constraint:
        return Constraint(self.terms, self.constant, relation)

    def is_huge(self) -> bool:
        sizes = map(int.bit_length, (self.constant, *self.terms.values()))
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

    def of(self, root: Node) -> Sum:
        if root not in self.sums:
            for node in reachable([root], self.sums):
                best = self.best(node)
                size = magnitude(best)
                known = self.classes.get(best) if size is None else Sum({}, size)
                computed = self.computed(node) if is_arithmetic(node) else None
                if known and computed and known != computed:
                    self.equalities.append(computed.plus(known, -1).compared("=="))
                self.sums[node] = self.classes[best] = known or computed or Sum({best: 1})
        return self.sums[root]

    def computed(self, node: Node) -> Sum | None:
        operation, left, right = node.operation, self.sums[node.operands[0]], self.sums[node.operands[-1]]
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
        else:
            quotient = self.quotient(node, left, right.constant)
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
        if test.subject.operation is COMPARE:
            left, right = map(self.of, test.subject.operands)
            sign, relation = _RELATIONS[tuple(map(test.passes, ORDERS))]
            return [left.plus(right, -1).times(sign).compared(relation)]
        numbers = sorted(rank(case) for case in test.cases if not isinstance(case, Constructor))
        if not numbers:
            return []
        subject = self.of(test.subject)
        differences = [subject.plus(Sum({}, -number)) for number in numbers]
        if test.negated:
            return [each.compared("!=") for each in differences]
        return [differences[0].compared(">="), differences[-1].times(-1).compared(">=")]


def solution(constraints: Iterable[Constraint], effort: Effort) -> Values | None:
    """As `solve`, with every unknown an integer.

    Characters and naturals are numbered in their order. Values of any other sort are only compared with
    each other, and finitely many of them can always be numbered so.
    """
    return solve(constraints, lambda _: True, effort)


class Arithmetic:
    """The arithmetic of one question about tests. All its cases share one effort."""

    def __init__(self) -> None:
        self.effort = Effort()
        self.sums = Sums()

    def equal_inputs(self, nodes: Sequence[Node], best: Callable[[Node], Node]) -> list[tuple[Node, Node]]:
        """Read the nodes afresh, and give the inputs newly found equal, as in `g(a + b)` and `g(b + a)`."""
        self.sums = Sums(best)
        integers = {each for node in nodes if is_arithmetic(node) for each in (node, *node.operands)}
        for node in filter(is_arithmetic, nodes):
            self.sums.of(node)
        calls = (node for node in nodes if not isinstance(node.operation, Primitive))
        inputs = (each for node in calls for each in node.operands)
        seen: dict[Hashable, Node] = {}
        pairs = [
            (seen.setdefault(self.sums.of(each).key(), each), each)
            for each in inputs
            if each in integers or isinstance(each.operation, int)
        ]
        return [(first, second) for first, second in pairs if best(first) is not best(second)]

    def numbers(self, tests: Sequence[Test]) -> dict[Node, int] | None:
        """Values with which the tests pass: `None` if there are none, and empty if that is not known."""
        constraints = [each for test in tests for each in self.sums.constraints(test)]
        try:
            values = solution(constraints + self.sums.definitions_for(constraints), self.effort)
        except Undecided:
            return {}
        if values is None:
            return None
        return {node: int(total.compared("==").value(values)) for node, total in self.sums.classes.items()}
