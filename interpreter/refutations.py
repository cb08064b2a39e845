"""Reads off a closure how its match went: what was found, and why each equation was refuted.

A closure keeps everything that its match has looked at, so the walk can be repeated without evaluating.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from fpl.base.source import Span
from fpl.core.builtins import COMPARE, Primitive
from fpl.core.flat.decision_tables import contains, prerequisite
from fpl.core.flat.graph import Argument, Case, Node, Select, reachable
from fpl.core.flat.match_trees import Accept, FlatEquation, MatchTree, Race, Row, Scan, Switch, Test
from fpl.core.notation import data_text
from fpl.interpreter.closures import INSTANTIATE, UNIFY, Closure, Site, Step, case_of, settled
from fpl.interpreter.fairness import Contender

Describe = Callable[[Any], str]


class Refutation(NamedTuple):
    """`span` is the pattern or guard that did not hold."""

    equation: FlatEquation
    span: Span
    reason: str


def steps_taken(closure: Closure, step: Step) -> Iterator[Step]:
    """The steps of a match from this one up to, and without, the one that the closure is at."""
    while step is not closure[0] and step.kind in (UNIFY, INSTANTIATE):
        yield step
        step = step.following if step.kind == INSTANTIATE else branch_taken(closure, step)


def branch_taken(closure: Closure, step: Step) -> Step:
    return step.branches.get(case_of(settled(closure[step.slot]))) or step.following


def equations_of(tree: MatchTree | None) -> list[FlatEquation]:
    if isinstance(tree, Switch | Race | Scan):
        return list(dict.fromkeys(row.equation for row in tree.rows))
    return [tree.equation] if isinstance(tree, Accept) else []


def is_guard(test: Test, equation: FlatEquation) -> bool:
    return any(test.span is guard.span for guard in equation.source.guards)


def test_on(row: Row, subject: Node) -> Test | None:
    """The row's first test of the subject or, failing that, of something that is computed from it."""
    direct = (test for test in row.tests if test.subject is subject)
    base = subject.operands[0] if subject.operation is COMPARE else subject
    return next(direct, None) or next((test for test in row.tests if base in reachable([test.subject])), None)


def subject_text(
    subject: Node, closure: Closure, site: Site, describe: Describe, guards: dict[Node, str]
) -> str:
    """What a switch looks at, in words. `guards` has the labels of the closures that were made for guards."""
    whole, is_part = subject, False
    while isinstance(whole.operation, Select) and not whole.operation.constructor.is_bundle:
        whole, is_part = whole.operands[0], True
    operation = whole.operation
    if isinstance(operation, Argument):
        text = f"input {operation.position + 1}"
    elif isinstance(operation, Select):
        text = f"output {operation.position + 1} of {guards.get(whole.operands[0], 'the guard')}"
    elif operation is COMPARE:
        left, right = (
            describe(closure[site.slots[each]]) if each in site.slots else data_text(each, 30)
            for each in whole.operands
        )
        text = f"compare({left}, {right})"
    else:
        text = guards.get(whole, "the guard")
    return f"a part of {text}" if is_part else text


def refuted_at(
    closure: Closure, step: Step, describe: Describe
) -> tuple[list[Refutation], list[FlatEquation]]:
    """The equations that a UNIFY step of a match tree refuted, and those that it left."""
    switch = step.site.tree
    assert isinstance(switch, Switch)
    value = settled(closure[step.slot])
    case: Case = case_of(value)
    left = equations_of(switch.branches.get(case, switch.default))
    is_left = set(left)
    found = f"{subject_text(switch.subject, closure, step.site, describe, {})} is {describe(value)}"
    refuted = {}
    for row in switch.rows:
        if row.equation not in is_left and (test := test_on(row, switch.subject)):
            is_waiting = row.equation.source.otherwise and any(
                each.position < row.equation.position for each in left
            )
            if not test.passes(case) if test.subject is switch.subject else not is_waiting:
                refuted[row.equation] = _refutation(row.equation, test, found, describe(value))
                if test.subject is not switch.subject and len(spans := _computed_guards(row)) > 1:
                    # They are refuted by reasoning, and any one of them may hold.
                    reason = f"the guards cannot all hold: {found}"
                    refuted[row.equation] = Refutation(row.equation, spans[0].to(spans[-1]), reason)
    return list(refuted.values()), left


def _computed_guards(row: Row) -> list[Span]:
    """The guards that the row has still to pass and that apply an operator, from the left."""
    tests = (test for test in row.tests if isinstance(test.subject.operation, Primitive))
    return sorted({test.span for test in tests if is_guard(test, row.equation)}, key=lambda span: span.start)


def refuted_in_race(closure: Closure, contenders: list[Contender], describe: Describe) -> list[Refutation]:
    """The equations all of whose rows have, so far, come to a test that failed."""
    refuted, unrefuted = {}, set()
    for contender in contenders:
        verdict = None
        for slot, test in contender.tests:
            value = settled(closure[slot])
            if type(value) is list:
                break
            if not test.passes(case_of(value)):
                verdict = _refutation(
                    contender.equation, test, f"the guard is {describe(value)}", describe(value)
                )
                refuted[contender.equation] = verdict
                break
        if verdict is None:
            unrefuted.add(contender.equation)
    return [each for equation, each in refuted.items() if equation not in unrefuted]


def refuted_in_scan(closure: Closure, site: Site, scan: Scan, describe: Describe) -> Iterator[Refutation]:
    """For each row, the first test that fails on what is evaluated."""
    table = scan.table
    for row in scan.table_rows:
        for test in row.tests:
            node = prerequisite(test.subject)
            value = settled(closure[site.slots[node]])
            if type(value) is list:
                continue
            if not contains(table.cell(*test[:3]), table.rank_in(table.columns[node], case_of(value))):
                text = describe(value)
                yield _refutation(row.equation, test, f"it finds {text}", text)
                break


def _refutation(equation: FlatEquation, test: Test, found: str, value: str) -> Refutation:
    written = test.span.excerpt(40)
    if is_guard(test, equation):
        found = found.replace("the guard", "its call")
        return Refutation(equation, test.span, f"the guard `{written}` does not hold: {found}")
    return Refutation(equation, test.span, f"the pattern `{written}` does not fit {value}")
