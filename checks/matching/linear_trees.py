"""Turns the races of a match tree into switches, where arithmetic shows an order that loses nothing.

Once its unknowns are evaluated, a comparison of sums can neither loop nor fail. So it may be tried as soon
as every row needs those unknowns, although only one row asks for it. Its outcome then refutes others.

    side(a, b) = 1, a + b > 10           a + b > 10:   yes -> 1
    side(a, b) = 2, b + a <= 10                        no  -> b + a <= 10 -> 2

A call that has a value in the race has the same value in the switches.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

from fpl.base.folding import reached
from fpl.checks.conditions.congruence import solutions
from fpl.checks.conditions.inequalities import Effort, Undecided, Values
from fpl.checks.conditions.linear_sums import Sums
from fpl.checks.matching.comparisons import alternatives, is_arithmetic, is_comparison, may_divide_by_zero
from fpl.checks.matching.sequentiality import scan_of
from fpl.core.builtins import CHAR, COMPARE, DECIMAL, GREATER, IF, INT, LESS, Primitive
from fpl.core.flat.decision_tables import prerequisite
from fpl.core.flat.graph import Argument, Case, Node, Rational, Select, rank, reachable
from fpl.core.flat.match_trees import (
    Accept,
    FlatEquation,
    MatchTree,
    Race,
    Refuse,
    Row,
    Scan,
    Switch,
    Test,
    subtrees,
)
from fpl.core.flat.program import Definition
from fpl.core.sorts import Accessor, AnySort, Constructor, Function, Sort

_EFFORT_PER_TEST = 1500
_SPARE_EFFORT = 300_000
_EFFORT_PER_STEP = 10
_MOST_WAYS = 64
_FEW_ROWS = 6
_MOST_ROWS_IN_ORDER = 40
# Where this many equations may accept one call, the definition is faulty and needs no tree.
_MOST_OVERLAPS = 50

Groups = list[tuple[Row, ...]]


class _Place(NamedTuple):
    """A branch that is still to be filled in: those `cases` of a switch, where `None` is the default."""

    switch: Switch
    cases: Sequence[Case | None]
    path: tuple[Test, ...]

    def fill(self, tree: MatchTree) -> None:
        for case in self.cases:
            if case is None:
                self.switch.default = tree
            else:
                self.switch.branches[case] = tree


def without_races(
    definition: Definition, tree: MatchTree, races: list[Race], groups: Groups
) -> tuple[MatchTree, Groups]:
    """As `match_tree`, given what that made. The tree changes only if all its races can go."""
    builder = _Builder(definition)
    try:
        ordered = builder.copy(tree, races)
    except Undecided:
        return tree, groups
    raced = {id(each.rows) for each in races}
    groups = [each for each in groups if id(each) not in raced] + builder.groups
    return tree if any(isinstance(each, Race) for each in subtrees(ordered)) else ordered, groups


def _failing(test: Test) -> Test:
    return test._replace(negated=not test.negated)


def _switch(test: Test, rows: tuple[Row, ...], path: tuple[Test, ...]) -> tuple[Switch, _Place, _Place]:
    """A switch on a test, with the places where it passes and where it fails."""
    if len(test.cases) > 1 and isinstance(sample := next(iter(test.cases)), Constructor):
        others = frozenset(sample.family.constructors) - test.cases
        test = test._replace(cases=others, negated=not test.negated)
    switch = Switch(test.subject, {}, None, rows)
    listed = sorted(test.cases, key=rank)
    passing, failing = ([None], listed) if test.negated else (listed, [None])
    return switch, _Place(switch, passing, (*path, test)), _Place(switch, failing, (*path, _failing(test)))


def _in_order(rows: Sequence[Row]) -> MatchTree:
    """Rows that are each tried from the left, once those above are refuted."""
    tree: MatchTree = Refuse()
    for row in reversed(rows):
        below, tree = tree, Accept(row.equation)
        for test in reversed(row.tests):
            switch, passing, failing = _switch(test, (row,), ())
            passing.fill(tree)
            failing.fill(below)
            tree = switch
    return tree


def _atomic_nodes(definition: Definition) -> set[Node]:
    """The nodes that are known to be a number or a `CHAR`, so that evaluating leaves nothing to compare."""
    nodes = reachable(test.subject for each in definition.equations for test in each.tests)
    sorts: dict[Node, AnySort] = {}
    atomic = set()
    for node in nodes:
        operation = node.operation
        if isinstance(operation, Argument):
            sorts[node] = definition.symbol.inputs[operation.position]
        elif isinstance(operation, Select):
            whole, constructor = sorts.get(node.operands[0]), operation.constructor
            is_known = isinstance(whole, Sort) and whole.family is constructor.family
            fields = constructor.field_sorts(
                whole if isinstance(whole, Sort) and is_known else constructor.result
            )
            sorts[node] = fields[operation.position]
        elif isinstance(operation, Primitive):
            sorts[node] = operation.result
        elif isinstance(operation, Function) and not operation.bundle:
            sorts[node] = operation.outputs[0]
        sort = sorts.get(node)
        if isinstance(operation, int | str | Rational) or (
            isinstance(sort, Sort) and sort.family in (INT.family, DECIMAL.family, CHAR.family)
        ):
            atomic.add(node)
        if is_arithmetic(node):
            atomic.update(node.operands)
    for node in filter(is_comparison, nodes):
        if not atomic.isdisjoint(node.operands):
            atomic.update(node.operands)
    return atomic


class _Builder:
    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.graph = definition.graph
        self.atomic = _atomic_nodes(definition)
        test_count = sum(len(each.tests) for each in definition.equations)
        self.effort = Effort(_SPARE_EFFORT + _EFFORT_PER_TEST * test_count)
        self.groups: Groups = []
        self.sums = Sums()
        self.needs = cache(self.find_needs)
        self.unknowns = cache(self.find_unknowns)
        self.in_order = cache(_in_order)
        # For each row of a long table, the numbers with which it last passed, and on which path.
        self.examples: dict[FlatEquation, tuple[Values, tuple[Test, ...]]] = {}

    def copy(self, root: MatchTree, races: list[Race]) -> MatchTree:
        """The tree with a copy of each path to a race, since what is known there depends on the path."""
        above: dict[MatchTree | None, list[Switch]] = {}
        for tree in subtrees(root):
            if isinstance(tree, Switch):
                for below in (*tree.branches.values(), tree.default):
                    above.setdefault(below, []).append(tree)
        racing: set[MatchTree] = reached(races, lambda tree: above.get(tree, ()))
        span = races[0].rows[0].equation.source.span
        top = Switch(self.graph.node(0), {}, root, ())
        pending = [(root, _Place(top, [None], ()))]
        while pending:
            tree, place = pending.pop()
            self.effort.spend(_EFFORT_PER_STEP + len(place.path))
            if isinstance(tree, Race):
                self.order(tree, place)
            elif isinstance(tree, Switch) and tree in racing:
                switch = replace(tree, branches=dict(tree.branches))
                place.fill(switch)
                for case, below in (*tree.branches.items(), (None, tree.default)):
                    if below in racing:
                        cases = frozenset(tree.branches if case is None else [case])
                        test = Test(tree.subject, cases, case is None, span)
                        pending.append((below, _Place(switch, [case], (*place.path, test))))
        return top.default or root

    def order(self, race: Race, start: _Place) -> None:
        first = race.rows[0].equation
        is_leading = [row.equation is first or not row.equation.source.otherwise for row in race.rows]
        leading, waiting = race.rows[: sum(is_leading)], race.rows[sum(is_leading) :]
        if not all(is_leading[: len(leading)]):
            self.groups.append(race.rows)
            start.fill(race)
            return
        pending = [(tuple(each for row in leading for each in self.ways(row)), start)]
        while pending:
            rows, place = pending.pop()
            rows = self.possible(rows, place.path)
            if not rows:
                place.fill(self.last_resort(waiting, place.path))
            elif accepted := next((row for row in rows if not row.tests), None):
                if len({row.equation for row in rows}) > _MOST_OVERLAPS:
                    raise Undecided
                self.groups.append(rows)
                place.fill(Accept(accepted.equation))
            elif test := self.safe_test(rows, place.path, bool(waiting)):
                switch, *sides = _switch(test, rows + waiting, place.path)
                place.fill(switch)
                # A branch that no call takes would only mislead the search for missing cases.
                taken = [each for each in sides if self.example(each.path) is not None]
                if len(taken) == 1:
                    sides = [taken[0]._replace(cases=[None])]
                pending += [(tuple(_given(rows, each.path[-1])), each) for each in sides if each.cases]
            else:
                self.groups.append(rows)
                place.fill(Race(rows + waiting))

    def last_resort(self, waiting: tuple[Row, ...], path: tuple[Test, ...]) -> MatchTree:
        if len(waiting) <= _MOST_ROWS_IN_ORDER:
            return self.in_order(waiting)
        known = {self.scan.table.columns.get(prerequisite(test.subject), -1) for test in path} - {-1}
        return replace(self.scan, known=tuple(sorted(known)), rows=waiting)

    @cached_property
    def scan(self) -> Scan:
        return scan_of(self.graph, self.definition.equations)

    def ways(self, row: Row) -> list[Row]:
        """The row with its connectives taken apart, unless that makes too many."""
        done: list[Row] = []
        pending = [row.tests]
        while pending:
            tests = pending.pop()
            self.effort.spend(len(tests))
            at = next((at for at, test in enumerate(tests) if test.subject.operation is IF), None)
            if at is None or len(done) + len(pending) > _MOST_WAYS:
                done.append(row._replace(tests=tests))
            else:
                ways = alternatives(self.graph, tests[at]) or []
                pending += [(*tests[:at], *way, *tests[at + 1 :]) for way in reversed(ways)]
        return done

    def possible(self, rows: tuple[Row, ...], path: tuple[Test, ...]) -> tuple[Row, ...]:
        """The rows that may pass on this path. Of many rows, only the arithmetic is looked at."""
        if len(rows) <= _FEW_ROWS:
            self.effort.spend(_EFFORT_PER_STEP * len(rows) * len(path))
            return tuple(row for row in rows if next(solutions(self.graph, path + row.tests), None))
        return tuple(row for row in rows if self.may_pass(row, path))

    def may_pass(self, row: Row, path: tuple[Test, ...]) -> bool:
        """Most rows are settled by the last test of the path, with the numbers that did before it."""
        self.effort.spend(_EFFORT_PER_STEP)
        values, before = self.examples.get(row.equation, (None, ()))
        news = path[-1:] if before == path[:-1] else path
        if values is None or not all(
            each.holds(values) for test in news for each in self.sums.constraints(test)
        ):
            if self.example((*path[-1:], *row.tests)) is None:
                return False
            values = self.example(path + row.tests)
        if values is not None:
            self.examples[row.equation] = values, path
        return values is not None

    def example(self, tests: Sequence[Test]) -> Values | None:
        return self.sums.solution(tests, self.effort)

    def safe_test(self, rows: tuple[Row, ...], path: tuple[Test, ...], has_last_resort: bool) -> Test | None:
        """A test that needs nothing which the race could do without. The middle row's halves a table."""
        safe = set.intersection(*(self.needed(row.tests) for row in rows))
        if has_last_resort:
            # On the way to `otherwise`, a row may be refuted by its first test.
            safe &= self.needed(row.tests[0] for row in rows)
        safe |= self.needed(path)
        middle = len(rows) // 2 if len(rows) > _FEW_ROWS else 0
        tests = (test for row in rows[middle:] + rows[:middle] for test in row.tests)
        test = next((test for test in tests if self.unknowns(test.subject) <= safe), None)
        return self.halving(test, path) if test and middle else test

    def halving(self, test: Test, path: tuple[Test, ...]) -> Test:
        """`==` would set apart one row only, so `<` is asked first."""
        subject = test.subject
        if is_arithmetic(subject) and len(test.cases) == 1:
            subject = self.graph.node(COMPARE, subject, *map(self.graph.node, test.cases))
        elif subject.operation is not COMPARE or test.passes(LESS) != test.passes(GREATER):
            return test
        is_asked = any(each.subject is subject for each in path)
        return test if is_asked else Test(subject, frozenset([LESS]), False, test.span)

    def needed(self, tests: Iterable[Test]) -> set[Node]:
        return {each for test in tests for each in self.needs(test.subject)}

    def find_needs(self, subject: Node) -> set[Node]:
        return reached([subject], _strict_operands)

    def find_unknowns(self, subject: Node) -> set[Node]:
        """Once these nodes are evaluated, the subject can neither loop nor fail."""
        parts = reached([subject], lambda node: node.operands if self.is_total(node) else ())
        return {each for each in parts if not (each.is_data or self.is_total(each))}

    def is_total(self, node: Node) -> bool:
        if is_arithmetic(node):
            return not may_divide_by_zero(node)
        return is_comparison(node) and not self.atomic.isdisjoint(node.operands)


def _strict_operands(node: Node) -> Sequence[Node]:
    operation = node.operation
    if isinstance(operation, Primitive | Select | Accessor):
        return node.operands[:1] if operation is IF else node.operands
    return ()


def _given(rows: Iterable[Row], known: Test) -> Iterator[Row]:
    """The rows without the tests that are sure to pass with `known`, unless one is sure to fail."""

    def verdicts(test: Test) -> set[bool]:
        if test.subject is not known.subject:
            return {True, False}
        cases = known.cases | test.cases
        if isinstance(sample := next(iter(cases), None), Constructor):
            return {test.passes(case) for case in sample.family.constructors if known.passes(case)}
        unmentioned = {test.negated} if known.negated else set()
        return {test.passes(case) for case in cases if known.passes(case)} | unmentioned

    for row in rows:
        if all(True in verdicts(test) for test in row.tests):
            yield row._replace(tests=tuple(test for test in row.tests if False in verdicts(test)))
