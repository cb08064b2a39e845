"""Builds the match tree of a symbol, and so finds whether the symbol is sequential.

At each step it looks for a node that every remaining equation needs. Evaluating that is safe: if it
loops or fails, none of them could have matched. Where there is no such node the tree has a `Race`.

    lt(0, s(x)) = true           second argument:  0 -> false
    lt(x, 0) = false                               s -> first argument:  0 -> true
    lt(s(x), s(y)) = lt(x, y)                                            s -> lt(x, y)

An `otherwise` equation that still has equations above it needs whatever refutes those. The tree of many
such equations can be exponential. Then they are left to a `Scan`, which makes its choices as it runs.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from fpl.base.folding import reached
from fpl.checks.matching.comparisons import (
    ORDERS,
    alternatives,
    compared_with,
    is_impossible,
    magnitude,
    order_of,
)
from fpl.core.builtins import COMPARE, EQUAL, IF, Primitive
from fpl.core.flat.decision_tables import DecisionTable, prerequisite
from fpl.core.flat.graph import Argument, Case, Graph, Node, Rational, Select, outermost, rank, reachable
from fpl.core.flat.match_trees import Accept, FlatEquation, MatchTree, Race, Refuse, Row, Scan, Switch, Test
from fpl.core.sorts import Accessor, Constructor

# A tree may have this many switches for each test in the equations, and this many more. Past that the
# rest is a race, which is slow but right.
_SWITCHES_PER_TEST = 40
_SPARE_SWITCHES = 10_000
# Likewise for the tests of `otherwise` rows that are copied into the branches of a switch on something else.
# Past that the tree is made again, with scans.
_COPIES_PER_TEST = 12
_SPARE_COPIES = 8_000
_COPIES_ABOVE_SCANS = 1_000_000
_MOST_TABLE_ROWS = 8
_MOST_TABLE_EXPANSIONS = 64
_MOST_EXPANSIONS = 16
_DEEPEST_UNFOLDING = 4
_FEW_ROWS = 8
_LONGEST_SHAPE = 200


class _State(NamedTuple):
    """The remaining rows, and the evaluated nodes that they still compare with literals.

    `known` has the evaluated columns of the table, where there is one.
    """

    rows: tuple[Row, ...]
    evaluated: frozenset[Node] = frozenset()
    known: frozenset[int] = frozenset()


class _TooLarge(Exception):
    pass


def match_tree(graph: Graph, equations: Sequence[FlatEquation]) -> tuple[MatchTree, list[tuple[Row, ...]]]:
    """The tree, and the groups of rows that it never tells apart. Overlaps can only be within a group."""
    test_count = sum(len(each.tests) for each in equations)
    rows = tuple(Row(each, each.tests) for each in equations if not any(map(is_impossible, each.tests)))
    try:
        return _Builder(graph, test_count).build(rows)
    except _TooLarge:
        # The last run of `otherwise` rows has no say in the switches, so one row can stand for it.
        run = list(takewhile(lambda row: row.equation.source.otherwise, reversed(rows)))
        head = (*rows[: -len(run)], Row(run[-1].equation, ())) if run else rows
        return _Builder(graph, test_count, scan_of(graph, equations), tuple(reversed(run))).build(head)


def scan_of(graph: Graph, equations: Iterable[FlatEquation]) -> Scan:
    """A scan of the `otherwise` equations, with nothing known."""
    last = (each for each in equations if each.source.otherwise and not any(map(is_impossible, each.tests)))
    rows = plain_rows(graph, last)
    return Scan(DecisionTable(row.tests for row in rows), rows, (), ())


def plain_rows(graph: Graph, equations: Iterable[FlatEquation]) -> tuple[Row, ...]:
    """Rows for a table. Compound tests are taken apart, as far as that gives an equation only a few."""
    found: list[Row] = []
    for equation in equations:
        done: list[Row] = []
        pending = [Row(equation, equation.tests)]
        for _ in range(_MOST_TABLE_EXPANSIONS):
            if not pending:
                break
            ways = _expanded(graph, row := pending.pop())
            if ways == [row] or len(done) + len(pending) + len(ways) > _MOST_TABLE_ROWS:
                done.append(row)
            else:
                pending += reversed(ways)
        found += [*done, *reversed(pending)]
    return tuple(found)


def _expanded(graph: Graph, row: Row, hidden: Node | None = None) -> list[Row]:
    """The row with its first compound test taken apart, or the first that hides a test of `hidden`."""
    for index, test in enumerate(row.tests):
        if test.subject.operation is IF or test.subject.operation is COMPARE:
            is_wanted = _may_unfold(test.subject) if hidden is None else _hides(test, hidden)
            ways = alternatives(graph, test) if is_wanted else None
            if ways is not None:
                return [
                    Row(row.equation, (*row.tests[:index], *way, *row.tests[index + 1 :])) for way in ways
                ]
    return [row]


def _leading(rows: Sequence[Row]) -> list[Row]:
    """The rows that may be accepted without waiting for others to be refuted."""
    return [row for row in rows if not row.equation.source.otherwise or row.equation is rows[0].equation]


def _reachable(rows: Iterable[Row]) -> Iterator[Row]:
    """Below a row that can no longer be refuted, `otherwise` never gets its turn."""
    is_settled = False
    for row in rows:
        if not (is_settled and row.equation.source.otherwise):
            yield row
        is_settled = is_settled or not row.tests


def _needs(tests: Sequence[Test]) -> set[Node]:
    """The nodes that must be evaluated for these tests to pass."""

    def needed(node: Node) -> Sequence[Node]:
        operation = node.operation
        if isinstance(operation, Primitive):
            return node.operands[:1] if operation is IF else node.operands
        # If its sort has other constructors, what a field is taken from has its own test, or is known.
        is_untested = isinstance(operation, Select) and len(operation.constructor.family.constructors) == 1
        return node.operands if is_untested or isinstance(operation, Accessor) else ()

    return reached((test.subject for test in tests), needed)


def _hides(test: Test, subject: Node) -> bool:
    """Whether a part of a compound test is about the subject, or about what the subject compares."""
    operation, operands = test.subject.operation, test.subject.operands
    if operation not in (IF, COMPARE) or test.subject is subject:
        return False
    if operation is COMPARE and (subject in operands or not operands[1].is_data):
        return False
    parts = set()
    pending = list(operands)
    while pending:
        node = pending.pop()
        if node not in parts and not node.is_data:
            parts.add(node)
            inner = node.operation
            if isinstance(inner, Constructor) or (isinstance(inner, Primitive) and not inner.compute):
                pending += node.operands
    sought = subject.operands if subject.operation is COMPARE else [subject]
    return all(each.is_data or each in parts for each in sought)


def _may_unfold(subject: Node) -> bool:
    """Comparing two unknown values field by field has no end, so it is done only near their tops."""
    if subject.operation is not COMPARE or subject.operands[1].is_data:
        return True
    level = set(subject.operands)
    for _ in range(_DEEPEST_UNFOLDING):
        parents = (node for node in level if isinstance(node.operation, Constructor | Select))
        level = {each for node in parents for each in node.operands if not each.is_data}
    return not level


def input_path(node: Node) -> list[int]:
    """The path from the call to a part of its inputs. It is empty for any other node."""
    path = []
    while isinstance(node.operation, Select):
        path.append(node.operation.position)
        node = node.operands[0]
    return [node.operation.position, *reversed(path)] if isinstance(node.operation, Argument) else []


def _precedence(subject: Node) -> tuple[bool, list[int], str]:
    """Parts of the inputs come first, from the left, and then guards, by their shapes."""
    path = input_path(prerequisite(subject))
    shapes: dict[Node, str] = {}
    for node in reachable([subject]):
        operation, parts = node.operation, [shapes[each] for each in node.operands]
        if isinstance(operation, Argument | Select):
            name = str(operation.position)
        elif isinstance(operation, Rational):
            name = f"{operation.numerator:#x}/{operation.denominator:#x}"
        else:
            name = getattr(operation, "name", None) or hex(int(magnitude(node) or 0))
        shapes[node] = f"{name}({','.join(sorted(parts) if operation is COMPARE else parts)})"[
            :_LONGEST_SHAPE
        ]
    return not path, path, shapes[subject]


def _middle_comparison(rows: Sequence[Row], evaluated: frozenset[Node]) -> Node | None:
    """Halving keeps the tree for a table of n ranges log n deep."""
    subjects = {test.subject for row in rows for test in row.tests if test.subject not in evaluated}
    safe = [each for each in subjects if prerequisite(each) in evaluated]
    safe.sort(key=lambda each: (each.operands[0].index, magnitude(each.operands[1])))
    return safe[len(safe) // 2] if len(safe) > _FEW_ROWS else None


def _needed_by_all(rows: Sequence[Row], evaluated: frozenset[Node]) -> Node | None:
    """The leftmost subject that it is safe to evaluate.

    Every row tests a constructor before its fields, so the leftmost is never a field of something unknown.
    """
    if evaluated and len(rows) > _FEW_ROWS and (middle := _middle_comparison(rows, evaluated)):
        return middle
    leading = _leading(rows)
    first = leading[0].tests[0].subject
    if all(row.tests[0].subject is first for row in leading):
        return first
    safe = evaluated | set.intersection(*(_needs(row.tests) for row in leading))
    candidates = (test.subject for row in leading for test in row.tests if prerequisite(test.subject) in safe)
    if len(leading) == len(rows):
        return next(candidates, None)
    # To reach `otherwise`, a row is refuted from the left: `x != 0` protects `10 div x > 1` after it.
    is_leading = set(leading).__contains__
    unprotected = evaluated | _needs([row.tests[0] for row in takewhile(is_leading, rows)])
    subjects = dict.fromkeys(candidates)
    preferred = [each for each in subjects if prerequisite(each) in unprotected]
    tops = (each for each in subjects if subjects.keys().isdisjoint(each.operands))
    # The choice decides whether a failure is met before `otherwise`, so the rows' order has no say in it.
    return min(preferred or filter(input_path, tops), key=_precedence, default=None)


class _Builder:
    """With a `scan`, it leaves `otherwise` rows to copies of that. One row may stand for the `last_run`."""

    def __init__(
        self, graph: Graph, test_count: int, scan: Scan | None = None, last_run: tuple[Row, ...] = ()
    ) -> None:
        self.graph = graph
        self.scan = scan
        self.last_run = last_run
        self.copies_left = (
            _COPIES_PER_TEST * test_count + _SPARE_COPIES + (_COPIES_ABOVE_SCANS if scan else 0)
        )
        self.most_switches = _SWITCHES_PER_TEST * test_count + _SPARE_SWITCHES
        self.trees: dict[_State, MatchTree] = {}
        self.accepts: dict[FlatEquation, Accept] = {}
        self.unfinished: list[tuple[Switch, frozenset[Node], frozenset[int]]] = []
        self.groups: list[tuple[Row, ...]] = []

    def build(self, rows: tuple[Row, ...]) -> tuple[MatchTree, list[tuple[Row, ...]]]:
        root = self.subtree(_State(rows))
        while self.unfinished:
            self.add_branches(*self.unfinished.pop())
        return root, self.groups

    def subtree(self, state: _State) -> MatchTree:
        """Equal states share a subtree. A new switch gets its branches later, so nothing recurses."""
        tree = self.trees.get(state)
        if tree is None:
            tree = self.trees[state] = self.choose(state) if state.rows else Refuse()
        return tree

    def choose(self, state: _State) -> MatchTree:
        rows = state.rows
        for _ in range(_MOST_EXPANSIONS):
            if not rows:
                return Refuse()
            if self.scan and all(row.equation.source.otherwise for row in rows):
                return replace(self.scan, known=tuple(sorted(state.known)), rows=rows)
            for row in _leading(rows):
                if not row.tests:
                    self.groups.append(rows)
                    return self.accepts.setdefault(row.equation, Accept(row.equation))
            is_spent = len(self.trees) > self.most_switches or self.copies_left < 0
            if (
                is_spent
                and not self.scan
                and any(row.tests and row.equation.source.otherwise for row in rows)
            ):
                raise _TooLarge
            if is_spent or len(rows) > 16 * len(state.rows) + 256:
                break
            if subject := _needed_by_all(rows, state.evaluated):
                switch = Switch(subject, {}, None, self.revealing(rows, subject))
                node = prerequisite(subject)
                column = self.scan.table.columns.get(node) if self.scan else None
                known = state.known if column is None else state.known | {column}
                self.unfinished.append((switch, state.evaluated | {node}, known))
                return switch
            rows, before = tuple(each for row in rows for each in _expanded(self.graph, row)), rows
            if rows == before:
                break
        self.groups.append(state.rows)
        if self.last_run and state.rows[-1].equation is self.last_run[0].equation:
            return Race(state.rows[:-1] + self.last_run)
        return Race(state.rows)

    def revealing(self, rows: tuple[Row, ...], subject: Node) -> tuple[Row, ...]:
        """The rows, with the tests taken apart that a switch on the subject would partly decide.

        Below the switch it would be too late: `x > 1 && x < 5` would outlive the finding that `x < 0`.
        """
        revealed = rows
        for _ in range(_MOST_EXPANSIONS):
            revealed, before = (
                tuple(each for row in revealed for each in _expanded(self.graph, row, subject)),
                revealed,
            )
            if len(revealed) > 4 * len(rows) + 16:
                return before
            if revealed == before:
                break
        return revealed

    def add_branches(self, switch: Switch, evaluated: frozenset[Node], known: frozenset[int]) -> None:
        subject, rows = switch.subject, switch.rows
        # Most rows ask for one case. Sorting them by it keeps a table of n equations linear.
        asking: dict[Case, list[int]] = {order: [] for order in ORDERS if subject.operation is COMPARE}
        others = []
        for index, row in enumerate(rows):
            tests = [test for test in row.tests if test.subject is subject]
            for test in tests:
                for case in sorted(test.cases, key=rank):
                    asking.setdefault(case, [])
            if tests and not tests[0].negated:
                for case in tests[0].cases:
                    asking[case].append(index)
            else:
                others.append(index)
        copied = (rows[index] for index in others if rows[index].equation.source.otherwise)
        self.copies_left -= len(asking) * sum(len(row.tests) for row in copied)
        if self.copies_left < 0 and not self.scan:
            raise _TooLarge

        def branch(case: Case | None, indices: list[int]) -> MatchTree:
            remaining = tuple(
                _reachable(row for index in indices for row in self.given(rows[index], subject, case))
            )
            compared = {prerequisite(test.subject) for row in remaining for test in row.tests}
            return self.subtree(_State(remaining, evaluated & compared, known))

        for case in sorted(asking, key=rank):
            switch.branches[case] = branch(case, sorted(asking[case] + others))
        sample = next(iter(asking), None)
        if not isinstance(sample, Constructor) or len(asking) < len(sample.family.constructors):
            switch.default = branch(None, others)

    def given(self, row: Row, subject: Node, case: Case | None) -> Iterator[Row]:
        """What is left of a row, unless it is refuted. `None` is any case that no row mentions."""
        tests = []
        for test in row.tests:
            if test.subject is subject:
                if not (test.negated if case is None else test.passes(case)):
                    return
            elif case is not None and COMPARE in (subject.operation, test.subject.operation):
                left = self.compared_given(test, subject, case)
                if any(map(is_impossible, left)):
                    return
                tests += left
            else:
                tests.append(test)
        yield Row(row.equation, tuple(tests))

    def compared_given(self, test: Test, subject: Node, case: Case) -> list[Test]:
        """A test, now that one operand of its comparison is known, or a bound on its subject."""
        if test.subject.operation is COMPARE and subject in test.subject.operands:
            fields = self.graph.fields(subject, case) if isinstance(case, Constructor) else []
            value = self.graph.node(case, *fields)
            left, right = (value if each is subject else each for each in test.subject.operands)
            first, second = outermost(left), outermost(right)
            if first is not None and second is not None and first != second:
                passes = test.passes(order_of(rank(first), rank(second)))
                return [] if passes else [test._replace(cases=frozenset(), negated=False)]
            return compared_with(self.graph, test, left, right)
        if prerequisite(subject) is not subject and prerequisite(test.subject) is subject.operands[0]:
            verdicts = _verdicts(test, subject.operands[1], case)
            if len(verdicts) == 1:
                return [] if True in verdicts else [test._replace(cases=frozenset(), negated=False)]
        return [test]


def _verdicts(test: Test, bound: Node, order: Case) -> set[bool]:
    """Whether a test on a number may pass, and may fail, given how the number compares with `bound`."""
    is_comparison = test.subject.operation is COMPARE
    if isinstance(first := bound.operation, Rational):
        if not (is_comparison and isinstance(second := test.subject.operands[1].operation, Rational)):
            return {True, False}
        between = order_of(first.numerator * second.denominator, second.numerator * first.denominator)
        # There are decimals between any two, so a number on the literal's side of the bound can be anywhere.
        orders = [between] if order is EQUAL else [order] if between in (EQUAL, order) else ORDERS
        return set(map(test.passes, orders))
    landmarks = [test.subject.operands[1].operation] if is_comparison else list(test.cases)
    points = [rank(each) for each in (bound.operation, *landmarks) if isinstance(each, int | str)]
    # Between neighbouring landmarks every number fares alike, so those next to one stand for all.
    numbers = {point + step for point in points for step in ((0,) if order is EQUAL else (-1, 0, 1))}
    possible = [number for number in numbers if order_of(number, points[0]) is order]
    if is_comparison:
        return {test.passes(order_of(number, points[1])) for number in possible}
    return {(number in points[1:]) != test.negated for number in possible}
