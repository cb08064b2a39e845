"""Turns the child's report of a failure into the error that the interpreter would raise."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fpl.base.errors import EvalError
from fpl.base.source import Span
from fpl.core.builtins import Primitive
from fpl.core.decimals import TOO_MANY_PLACES
from fpl.core.flat.constants import NEEDS_ITSELF
from fpl.core.flat.graph import Expect, Node, reachable
from fpl.core.flat.program import Definition, Goal, Program
from fpl.core.flat.store import Access, StoreFunction
from fpl.core.notation import call_text, compared_functions
from fpl.native.codegen.sites import CIRCULARITY, owner_and_index, site_of

# The primitives that can have no result, and why.
_REASONS = {
    **dict.fromkeys(["divide", "modulo", "divide_decimals"], "division by zero"),
    **dict.fromkeys(["round", "round_even", "round_down", "round_up"], TOO_MANY_PLACES),
    "chr": "no character has this code",
}


class _Graph(NamedTuple):
    """The nodes of a definition or a goal. One without a place of its own is reported at `span`."""

    roots: Sequence[Node]
    places: Mapping[Node, Span]
    span: Span


def failure(program: Program, goals: Sequence[Goal], report: str) -> EvalError:
    """`report` is a line for the site, and one for each value."""
    site, *values = report.removesuffix("\n").split("\n")
    if int(site) == CIRCULARITY:
        return EvalError(NEEDS_ITSELF, None)
    number, index = owner_and_index(int(site))
    owner = _owners(program, goals)[number]
    if index is None:
        assert isinstance(owner, Definition)
        return _refusal(owner, values)
    graph = _graph_of(owner)
    found = _failure_at(next(node for node in reachable(graph.roots) if node.index == index), graph, values)
    assert found
    return found


def possible_failures(program: Program, goals: Sequence[Goal], value: str) -> Iterator[tuple[int, EvalError]]:
    """Each site that the goals may reach, and its error, with `value` in the place of every value."""
    yield CIRCULARITY, EvalError(NEEDS_ITSELF, None)
    called = set(program.called_from(node for goal in goals for node in goal.roots()))
    has_functions = bool(program.closures)
    for number, owner in enumerate(_owners(program, goals)):
        if isinstance(owner, Definition):
            if owner.symbol not in called:
                continue
            yield site_of(number), _refusal(owner, [value] * len(owner.arguments))
        graph = _graph_of(owner)
        for node in reachable(graph.roots):
            found = _failure_at(node, graph, [value, value])
            if found and (has_functions or not _is_comparison(node)):
                yield site_of(number, node), found


def _owners(program: Program, goals: Sequence[Goal]) -> list[Definition | Goal]:
    return [*program.definitions.values(), *goals]


def _graph_of(owner: Definition | Goal) -> _Graph:
    if not isinstance(owner, Definition):
        return _Graph(owner.roots(), owner.places, owner.span)
    equations = owner.equations[::-1]
    places = {test.subject: test.span for each in equations for test in each.tests}
    places |= {node: span for each in equations for node, span in each.places.items()}
    return _Graph(list(owner.roots()), places, owner.symbol.span)


def _refusal(definition: Definition, values: Sequence[str]) -> EvalError:
    symbol = definition.symbol
    if not isinstance(symbol, StoreFunction):
        return EvalError(f"no equation accepts {call_text(symbol, values)}", symbol.span)
    if symbol.access is Access.FACTS:
        return EvalError(f"{symbol.lack_of_facts}: {call_text(symbol, values)}", symbol.span)
    return EvalError(compared_functions(values[0], values[-1]), symbol.span)


def _is_comparison(node: Node) -> bool:
    return isinstance(node.operation, Primitive) and node.operation.outcomes is not None


def _failure_at(node: Node, graph: _Graph, values: Sequence[str]) -> EvalError | None:
    """`None` for a node that cannot fail."""
    operation = node.operation
    if isinstance(operation, Expect):
        return EvalError(f"{values[0]} does not fit the pattern {operation.span.excerpt()}", operation.span)
    if _is_comparison(node):
        return EvalError(compared_functions(*values), graph.places.get(node, graph.span))
    if not isinstance(operation, Primitive) or operation.word not in _REASONS:
        return None
    name, operands = operation.name, values[: len(node.operands)]
    text = f" {name} ".join(operands) if operation.is_infix else f"{name}({', '.join(operands)})"
    return EvalError(f"{_REASONS[operation.word]}: {text}", graph.places.get(node, graph.span))
