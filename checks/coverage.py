"""Advice on a sound definition: calls that no equation accepts, and matching that is not sequential."""

from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice

from fpl.checks.witnesses import Evaluator, accepts, find_call
from fpl.core.diagnostics import Diagnostic, Label, note, warning
from fpl.core.graph import Node
from fpl.core.match_trees import MatchTree, Race, Refuse, Row, Switch, Test, subtrees
from fpl.core.program import Definition

_MOST_PATHS = 200
_FEW_EQUATIONS = 20
# A shared subtree is entered by several paths, since no call may be able to take the first.
_MOST_VISITS = 4

# The tests that lead to a place in a tree, the last one first.
_Path = tuple[Test, "_Path"] | None


def advise(definition: Definition, evaluate: Evaluator) -> Iterator[Diagnostic]:
    symbol = definition.symbol

    def none_accepts(arguments: list[Node]) -> bool:
        return all(
            accepts(each, definition.graph, arguments, evaluate) is False for each in definition.equations
        )

    for tests in _leads(definition):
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


def _leads(definition: Definition) -> Iterator[list[Test]]:
    """What a missed call may pass. Reasoning can lose its way, so at last any small call is tried."""
    tests = None
    for tests in islice(_refusals(definition), _MOST_PATHS):
        yield tests
    if tests is not None and len(definition.equations) <= _FEW_EQUATIONS:
        yield []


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
