"""Advice on a sound definition: calls that it misses, equations that never apply, and matching in turns."""

from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice, takewhile

from fpl.base.diagnostics import Diagnostic, Label, note, warning
from fpl.checks.conditions.witnesses import Evaluator, accepts, find_arguments, find_call
from fpl.checks.lint.dead_equations import dead_equations
from fpl.checks.matching.boxes import Search, meaning
from fpl.checks.matching.sequentiality import plain_rows
from fpl.core.flat.decision_tables import DecisionTable
from fpl.core.flat.graph import Node
from fpl.core.flat.match_trees import MatchTree, Race, Refuse, Row, Scan, Switch, Test, subtrees
from fpl.core.flat.program import Definition
from fpl.core.sorts import Constructor

_MOST_PATHS = 200
_FEW_EQUATIONS = 20
# A shared subtree is entered by several paths, since no call may be able to take the first.
_MOST_VISITS = 4
# How often equations are tried on a call, and the steps of a search in a table: for each equation, and more.
_TRIES_PER_EQUATION, _SPARE_TRIES = 10, 50_000
_FUEL_PER_EQUATION, _SPARE_FUEL = 20, 200_000
_LONGEST_LEAD = 200

# The tests that lead to a place in a tree, the last one first.
_Path = tuple[Test, "_Path"] | None


def advise(definition: Definition, evaluate: Evaluator) -> Iterator[Diagnostic]:
    symbol = definition.symbol
    tries = iter(range(_TRIES_PER_EQUATION * len(definition.equations) + _SPARE_TRIES, 0, -1))

    def none_accepts(arguments: list[Node]) -> bool:
        return all(
            next(tries, 0) > 0 and accepts(each, definition.graph, arguments, evaluate) is False
            for each in definition.equations
        )

    yield from dead_equations(definition)
    for tests in takewhile(lambda _: next(tries, 0), _leads(definition)):
        if call := find_call(definition, tests, none_accepts):
            message = f"no equation of `{symbol.name}` accepts {call}"
            yield warning(
                "incomplete", symbol.span, message, hint="such a call fails; add an equation if it should not"
            )
            break
    for tree in subtrees(definition.tree):
        if isinstance(tree, Race):
            message = (
                f"`{symbol.name}` is not sequential: no argument or guard is needed by all of these equations"
            )
            labels = [Label(row.equation.source.span, "") for row in tree.rows[:5]]
            hint = "they are matched in fair turns, by the interpreter only; `otherwise` would fix an order"
            yield note("non-sequential", symbol.span, message, *labels, hint=hint)
            break


def advise_on_lambda(closure: Constructor, code: Definition, evaluate: Evaluator) -> Iterator[Diagnostic]:
    """`code` has one equation, whose inputs are what the closure holds and then the lambda's parameters."""

    def is_refused(arguments: list[Node]) -> bool:
        return accepts(code.equations[0], code.graph, arguments, evaluate) is False

    for tests in islice(_refusals(code), _MOST_PATHS):
        if arguments := find_arguments(code, tests, is_refused):
            given = arguments[len(closure.inputs) :]
            what = f"argument `{given[0]}`" if len(given) == 1 else f"arguments `{', '.join(given)}`"
            message = f"the function `{closure.name}` does not accept the {what}"
            hint = "such a call fails; if it should not, declare a function with an equation for each case"
            yield warning("incomplete", code.symbol.span, message, hint=hint)
            return


def _leads(definition: Definition) -> Iterator[list[Test]]:
    """What a missed call may pass. Reasoning can lose its way, so at last any small call is tried."""
    tests = None
    is_table = any(map(_is_table, subtrees(definition.tree)))
    for tests in islice(_gaps(definition) if is_table else _refusals(definition), _MOST_PATHS):
        yield tests
    if tests is not None and (is_table or len(definition.equations) <= _FEW_EQUATIONS):
        yield []


def _is_table(tree: MatchTree) -> bool:
    return isinstance(tree, Scan) or (isinstance(tree, Race) and len(tree.rows) > _FEW_EQUATIONS)


def _gaps(definition: Definition) -> Iterator[list[Test]]:
    """Where the tree does not spell out the ways to be refused: the points that no row covers."""
    if not all(each.tests for each in definition.equations):
        return
    table = DecisionTable(row.tests for row in plain_rows(definition.graph, definition.equations))
    search = Search(table, _FUEL_PER_EQUATION * len(table.boxes) + _SPARE_FUEL)
    nodes = list(table.columns)
    for point in search.uncovered({}, table.all_rows):
        yield [
            Test(subject, frozenset([case]), False, definition.symbol.span)
            for column, rank in islice(point.items(), _LONGEST_LEAD)
            for subject, case in meaning(table, nodes[column], rank)
        ]


def _refusals(definition: Definition) -> Iterator[list[Test]]:
    """For each way into a `Refuse`, the shortest first, the tests on a path there."""
    span = definition.symbol.span
    visits: Counter[MatchTree] = Counter()
    pending: deque[tuple[MatchTree, _Path]] = deque([(definition.tree, None)])
    while pending:
        tree, path = pending.popleft()
        if isinstance(tree, Refuse):
            yield _unlinked(path)
        elif isinstance(tree, Race):
            yield from _refutations(tree.rows, path)
        elif isinstance(tree, Switch) and visits[tree] < _MOST_VISITS:
            visits[tree] += 1
            for case, branch in tree.branches.items():
                pending.append((branch, (Test(tree.subject, frozenset([case]), False, span), path)))
            if tree.default:
                pending.append(
                    (tree.default, (Test(tree.subject, frozenset(tree.branches), True, span), path))
                )


def _refutations(rows: tuple[Row, ...], start: _Path) -> Iterator[list[Test]]:
    """The ways to choose, in each row of a race, the first test that fails. Plain clashes are left out."""
    pending = [(0, start)]
    for _ in range(20 * _MOST_PATHS):
        if not pending:
            return
        done, path = pending.pop()
        if done == len(rows):
            yield _unlinked(path)
            continue
        for test in rows[done].tests:
            failing = test._replace(negated=not test.negated)
            if not any(_clash(failing, each) for each in _unlinked(path)):
                pending.append((done + 1, (failing, path)))
            path = (test, path)


def _clash(first: Test, second: Test) -> bool:
    if first.negated:
        first, second = second, first
    return first.subject is second.subject and not first.negated and not any(map(second.passes, first.cases))


def _unlinked(path: _Path) -> list[Test]:
    tests = []
    while path:
        test, path = path
        tests.append(test)
    return tests[::-1]
