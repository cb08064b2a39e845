"""Reads a definition into the logic: the match tree that both engines run becomes one term.

    length([]) = 0                          if v0 is [] then 0
    length([_ | t]) = 1 + length(t)         else 1 + length(rest of v0)

If the term has a value when all arguments are evaluated first, then lazy evaluation gives that value too.
Flat nodes have no sorts, so those are inferred here. A slip in that is harmless, since `make` checks them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import assert_never

from fpl.core import builtins
from fpl.core.builtins import COMPARE, EQUAL, GREATER, IF, LESS, Primitive, is_apply
from fpl.core.flat.graph import Argument, Case, Expect, Node, Numeral, Rational, Select, rank, reachable
from fpl.core.flat.match_trees import Accept, MatchTree, Race, Refuse, Scan, Switch
from fpl.core.flat.program import Definition
from fpl.core.sorts import Constructor
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import CHAR, DECIMAL, INT, Head, Is, LogicSort, Operator, Refusal, Term

_LONGEST_NUMERAL = 300


def parameters(definition: Definition) -> list[Term]:
    sorts = terms.signature(definition.symbol, len(definition.arguments))[:-1]
    return [terms.variable(f"v{position}", sort) for position, sort in enumerate(sorts)]


def body(definition: Definition) -> Term:
    """Over its `parameters`. Raises `Refusal` if the logic has no term for it."""
    if not definition.equations:
        raise Refusal("it has no equations")
    reader = _Reader(parameters(definition))
    draft = reader.tree(definition.tree)
    reader.unify(draft.sort, terms.signature(definition.symbol, len(definition.arguments))[-1])
    return reader.finished(draft)


@dataclass(eq=False)
class _Draft:
    """A term whose sort may have unknowns in it. Their names start with `?`."""

    head: Head
    arguments: Sequence[_Draft]
    sort: LogicSort


class _Reader:
    def __init__(self, parameters: Sequence[Term]) -> None:
        self.parameters = parameters
        self.drafts: dict[Node | MatchTree, _Draft] = {}
        self.open: set[Node] = set()  # the nodes that read a parameter
        self.terms: dict[_Draft, Term] = {}
        self.bindings: terms.SortBindings = {}
        self.numbers = count()

    def tree(self, tree: MatchTree) -> _Draft:
        if tree not in self.drafts:
            self.drafts[tree] = self.new_tree(tree)
        return self.drafts[tree]

    def new_tree(self, tree: MatchTree) -> _Draft:
        match tree:
            case Accept(equation):
                return self.node(equation.result)
            case Refuse():
                return self.call(Operator.UNDEFINED)
            case Switch(subject):
                branches = sorted(tree.branches.items(), key=lambda each: rank(each[0]))
                last = tree.default or (branches.pop()[1] if _is_complete(tree) else Refuse())
                whole = self.tree(last)
                for case, branch in reversed(branches):
                    whole = self.call(IF, self.test(subject, case), self.tree(branch), whole)
                return whole if branches else self.call(Operator.AFTER, self.node(subject), whole)
            case Race() | Scan():
                return self.rows(tree)
        assert_never(tree)

    def rows(self, tree: Race | Scan) -> _Draft:
        """In their order. A race finds the same row, and so does a scan in which nothing can fail."""
        rows = tree.rows if isinstance(tree, Race) else tree.table_rows
        if isinstance(tree, Scan):
            for node in reachable(test.subject for row in rows for test in row.tests):
                if not (
                    node.is_data or node.operation is COMPARE or isinstance(node.operation, Argument | Select)
                ):
                    raise Refusal("it is a large table with computed columns")
        true, false, whole = (
            self.call(builtins.TRUE),
            self.call(builtins.FALSE),
            self.call(Operator.UNDEFINED),
        )
        for row in sorted(rows, key=lambda each: -each.equation.position):
            passes = true
            for subject, cases, negated, _ in reversed(row.tests):
                hit, miss = (false, passes) if negated else (passes, false)
                passes = miss if cases else self.call(Operator.AFTER, self.node(subject), miss)
                for case in sorted(cases, key=rank):
                    passes = self.call(IF, self.test(subject, case), hit, passes)
            whole = self.call(IF, passes, self.node(row.equation.result), whole)
        return whole

    def test(self, subject: Node, case: Case) -> _Draft:
        if subject.operation is COMPARE:
            return self.comparison([each is case for each in (LESS, EQUAL, GREATER)], subject)
        if case is builtins.TRUE or case is builtins.FALSE:
            return self.node(subject) if case is builtins.TRUE else self.negation(self.node(subject))
        if isinstance(case, Constructor):
            return self.call(Is(_own(case)), self.node(subject))
        return self.call(Operator.EQUAL, self.node(subject), self.literal(case))

    def comparison(self, outcomes: Sequence[bool], node: Node) -> _Draft:
        """The `outcomes` are for less, equal and greater. One of them differs from the other two."""
        left, right = map(self.node, node.operands)
        odd = outcomes.index(sum(outcomes) == 1)
        operands = (right, left) if odd == 2 else (left, right)
        holds = self.call(Operator.EQUAL if odd == 1 else Operator.LESS, *operands)
        return holds if outcomes[odd] else self.negation(holds)

    def negation(self, formula: _Draft) -> _Draft:
        return self.call(IF, formula, self.call(builtins.FALSE), self.call(builtins.TRUE))

    def literal(self, value: int | str) -> _Draft:
        return _Draft(rank(value), (), INT if isinstance(value, int) else CHAR)

    def node(self, node: Node) -> _Draft:
        """One that reads no parameter is read anew each time, since `[]` may stand at several sorts."""
        draft = self.drafts.get(node) or self.new_node(node)
        if isinstance(node.operation, Argument) or not self.open.isdisjoint(node.operands):
            self.open.add(node)
            self.drafts[node] = draft
        return draft

    def new_node(self, node: Node) -> _Draft:
        match operation := node.operation:
            case Argument(position):
                return _Draft(self.parameters[position].head, (), self.parameters[position].sort)
            case int() | str():
                return self.literal(operation)
            case Rational(numerator, denominator):
                return _Draft(Fraction(numerator, denominator), (), DECIMAL)
            case Numeral(zero, successor, length):
                if length > _LONGEST_NUMERAL:
                    raise Refusal("it has a very large numeral")
                numeral = self.call(zero)
                for _ in range(length):
                    numeral = self.call(successor, numeral)
                return numeral
            case Expect(case):
                fits = self.test(node.operands[0], case)
                return self.call(IF, fits, self.node(node.operands[1]), self.call(Operator.UNDEFINED))
            case Primitive(outcomes=outcomes) if operation is COMPARE:
                return self.call(
                    IF,
                    self.test(node, LESS),
                    self.call(LESS),
                    self.call(IF, self.test(node, EQUAL), self.call(EQUAL), self.call(GREATER)),
                )
            case Primitive(outcomes=outcomes) if outcomes:
                return self.comparison([each is builtins.TRUE for each in outcomes], node)
            case Select(constructor, position):
                head: Head = Select(_own(constructor), position)
            case Constructor():
                head = _own(operation)
            case _:
                head = Operator.APPLY if is_apply(operation) else operation
        return self.call(head, *map(self.node, node.operands))

    # Sorts

    def call(self, head: Head, *arguments: _Draft) -> _Draft:
        unknowns: terms.SortBindings = {}

        def fresh(sort: LogicSort) -> LogicSort:
            if isinstance(sort.head, str):
                return unknowns.setdefault(sort.head, terms.sort_of(f"?{next(self.numbers)}"))
            return terms.sort_of(sort.head, *map(fresh, sort.arguments))

        *inputs, result = map(fresh, terms.signature(head, len(arguments)))
        for sort, argument in zip(inputs, arguments, strict=True):
            self.unify(sort, argument.sort)
        return _Draft(head, arguments, result)

    def known(self, sort: LogicSort) -> LogicSort:
        while isinstance(sort.head, str) and sort.head in self.bindings:
            sort = self.bindings[sort.head]
        return sort

    def unify(self, first: LogicSort, second: LogicSort) -> None:
        first, second = self.known(first), self.known(second)
        for one, other in () if first is second else ((first, second), (second, first)):
            if isinstance(one.head, str) and one.head[0] == "?":
                self.bindings[one.head] = other
                return
        if first is not second and first.head is second.head:
            for pair in zip(first.arguments, second.arguments, strict=True):
                self.unify(*pair)

    def settled(self, sort: LogicSort) -> LogicSort:
        sort = self.known(sort)
        if isinstance(sort.head, str):
            return INT if sort.head[0] == "?" else sort
        return terms.sort_of(sort.head, *map(self.settled, sort.arguments))

    def finished(self, draft: _Draft) -> Term:
        if draft not in self.terms:
            self.terms[draft] = terms.make(
                draft.head, map(self.finished, draft.arguments), self.settled(draft.sort)
            )
        return self.terms[draft]


def _own(constructor: Constructor) -> Constructor:
    return terms.bundle(len(constructor.inputs)) if constructor.is_bundle else constructor


def _is_complete(switch: Switch) -> bool:
    sample = next(iter(switch.branches), None)
    return isinstance(sample, Constructor) and len(switch.branches) == len(sample.family.constructors)
