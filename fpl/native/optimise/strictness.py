"""Strictness: what is sure to be evaluated, and so needs no thunk.

A function is strict in an argument if it has no value without evaluating that argument. So a branch that
fails counts as evaluating them all, and so at first does a recursive call. In

    count(0, total) = total
    count(n, total) = count(n - 1, total + n), n > 0

one branch is `total`, one fails, and one passes it on to a place that is assumed strict. The assumption
survives, and `count` becomes a loop over two integers.
"""

from collections.abc import Sequence

from fpl.core.flat.graph import Argument, Select
from fpl.core.flat.store import Access
from fpl.core.sorts import Function
from fpl.native.optimise.expressions import (
    Arithmetic,
    Call,
    Choose,
    Compare,
    Count,
    Expression,
    Failure,
    FirstHit,
    Procedure,
    Stored,
)

# For each function, a bit for each strict argument. The runtime keeps these in one word.
Strictness = dict[Function, int]
_MOST_STRICT = 64


def analyse(procedures: Sequence[Procedure]) -> Strictness:
    """The greatest fixed point. It is found soonest if callees come first."""
    strictness = {each.symbol: (1 << min(len(each.symbol.inputs), _MOST_STRICT)) - 1 for each in procedures}
    callers: dict[Function, dict[Procedure, None]] = {each.symbol: {} for each in procedures}
    for procedure in procedures:
        for callee in procedure.callees():
            callers[callee][procedure] = None
    pending = dict.fromkeys(reversed(procedures))
    while pending:
        procedure, _ = pending.popitem()
        strict = strictness[procedure.symbol] & _strict_arguments(procedure, strictness)
        if strict != strictness[procedure.symbol]:
            strictness[procedure.symbol] = strict
            pending |= callers[procedure.symbol]
    return strictness


def strict_operands(expression: Expression, strictness: Strictness) -> Sequence[Expression]:
    """The operands that are evaluated whenever the expression is, whichever branch it takes."""
    match expression.operator:
        case Call(symbol):
            return [each for place, each in enumerate(expression.operands) if strictness[symbol] >> place & 1]
        case Select() | Choose():
            return expression.operands[:1]
        case Arithmetic() | Compare() | Count() | FirstHit():
            return expression.operands
        case Stored(access):
            # It evaluates them all, but a string that came from the store is best given back as it is.
            leading = 1 + (access in (Access.TAKE, Access.ANSWERS))
            operands = enumerate(expression.operands)
            return [each for place, each in operands if place < leading or not _is_passed_on(each)]
    return ()


def _is_passed_on(expression: Expression) -> bool:
    return isinstance(expression.operator, Argument | Select)


def _strict_arguments(procedure: Procedure, strictness: Strictness) -> int:
    everything = -1
    needs: dict[Expression, int] = {}
    for expression in procedure.expressions:
        bits = 0
        match expression.operator:
            case Argument(position):
                bits = 1 << position
            case Failure():
                bits = everything
            case Choose():
                bits = everything
                for branch in expression.operands[1:]:
                    bits &= needs[branch]
        for operand in strict_operands(expression, strictness):
            bits |= needs[operand]
        needs[expression] = bits
    return needs[procedure.body]


def sure_needs(procedure: Procedure, strictness: Strictness) -> dict[Expression, frozenset[Expression]]:
    """For each expression, the shared ones that evaluating it is sure to evaluate.

    Here a failure evaluates nothing. If it did, a term could be evaluated ahead of the test that makes
    sure that the fields it selects are there.
    """
    needs: dict[Expression, frozenset[Expression]] = {}
    for expression in procedure.expressions:
        found: frozenset[Expression] = frozenset()
        if isinstance(expression.operator, Choose):
            found = frozenset.intersection(*(needs[branch] for branch in expression.operands[1:]))
        found = found.union(*(needs[operand] for operand in strict_operands(expression, strictness)))
        if expression in procedure.shared and not isinstance(expression.operator, Argument | Select):
            found |= {expression}
        needs[expression] = found
    return needs
