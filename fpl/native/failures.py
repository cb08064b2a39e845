"""Turns the child's report of a failure into the error that the interpreter would raise."""

from collections.abc import Sequence

from fpl.core.builtins import Primitive
from fpl.core.errors import EngineError, EvalError
from fpl.core.graph import Expect, Node, reachable
from fpl.core.notation import call_text
from fpl.core.program import Goal, Program
from fpl.core.source import Span
from fpl.native.sites import owner_and_index


def failure(program: Program, goals: Sequence[Goal], report: str) -> EvalError | EngineError:
    """`report` is a line for the site, and one for each value."""
    site, *values = report.removesuffix("\n").split("\n")
    owner, index = owner_and_index(int(site))
    places: dict[Node, Span] = {}
    if owner < len(program.definitions):
        definition = list(program.definitions.values())[owner]
        symbol, roots = definition.symbol, list(definition.roots())
        span = symbol.span
        if index is None:
            return EvalError(f"no equation accepts {call_text(symbol, values)}", span)
        for equation in reversed(definition.equations):
            places |= equation.places
    else:
        goal = goals[owner - len(program.definitions)]
        roots, places, span = goal.roots(), goal.places, goal.span

    node = next(node for node in reachable(roots) if node.index == index)
    if isinstance(pattern := node.operation, Expect):
        return EvalError(f"{values[0]} does not fit the pattern {pattern.span.excerpt()}", pattern.span)
    assert isinstance(node.operation, Primitive)
    return _arithmetic_failure(node.operation, values[: len(node.operands)], places.get(node, span))


def _arithmetic_failure(primitive: Primitive, operands: list[str], span: Span) -> EvalError | EngineError:
    """Native code says only that it had no result. Doing the sum again shows why."""
    assert primitive.compute
    text = f" {primitive.name} ".join(operands) if len(operands) > 1 else f"{primitive.name}({operands[0]})"
    try:
        primitive.compute(*map(int, operands))
    except ZeroDivisionError:
        return EvalError(f"division by zero: {text}", span)
    except ArithmeticError as error:
        return EvalError(f"{error}: {text}", span)
    return EngineError(f"integer overflow: {text} does not fit the 63 bits of a native INT")
