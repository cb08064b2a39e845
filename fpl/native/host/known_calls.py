"""A goal is data to native code, so its calls with known functions become definitions, to be specialised.

    sum(map(x => k * x, xs))         sum(goal(k, xs))
                                     goal(k, xs) = map(x => k * x, xs)

Building and running both do this, and get the same numbers for all symbols and nodes.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fpl.base.folding import reached
from fpl.base.source import Span
from fpl.core.builtins import is_function
from fpl.core.flat.graph import Argument, Graph, Node, reachable
from fpl.core.flat.match_trees import Accept, FlatEquation
from fpl.core.flat.program import Definition, Goal, Program
from fpl.core.sorted.modules import SortedEquation
from fpl.core.sorts import UNSORTED, Constructor, Function


def with_known_calls(program: Program, goals: Sequence[Goal]) -> tuple[Program, Sequence[Goal]]:
    """The goals have the same values and failures as before."""
    if not (any(goal.program for goal in goals) and program.closures):
        return program, goals
    definitions = dict(program.definitions)
    goals = [_rewritten(goal, definitions) if goal.program else goal for goal in goals]
    return replace(program, definitions=definitions), goals


def _rewritten(goal: Goal, definitions: dict[Function, Definition]) -> Goal:
    nodes = reachable(goal.roots())
    uses = Counter([*goal.roots(), *(each for node in nodes for each in node.operands)])

    def functions_given(node: Node) -> list[Node]:
        """The closures, and the calls that make one. A call that is shared must stay so."""
        if not isinstance(node.operation, Function | Constructor):
            return []
        pairs = zip(node.operation.inputs, node.operands, strict=True)
        given = (each for sort, each in pairs if is_function(sort))
        return [
            each
            for each in given
            if isinstance(each.operation, Constructor)
            or (isinstance(each.operation, Function) and uses[each] == 1)
        ]

    moved: set[Node] = set()
    calls: dict[Node, list[Node]] = {}
    for node in reversed(nodes):
        if isinstance(node.operation, Function) and node not in moved and functions_given(node):
            calls[node] = sorted(reached([node], functions_given), key=lambda each: each.index)
            moved.update(calls[node])
    graph = Graph()
    copies: dict[Node, Node] = {}
    for node in nodes:
        operation, operands = node.operation, node.operands
        if inside := calls.get(node):
            operands = tuple({each: None for part in inside for each in part.operands if each not in inside})
            definition = _definition(inside, operands, goal.span)
            definitions[operation := definition.symbol] = definition
        copies[node] = graph.node(operation, *(copies[each] for each in operands))
    return goal._replace(
        demands=tuple(copies[each] for each in goal.demands),
        outputs=tuple(each._replace(node=copies[each.node]) for each in goal.outputs),
        names={},
        places={copies[node]: span for node, span in goal.places.items() if node in copies},
    )


def _definition(nodes: Sequence[Node], inputs: Sequence[Node], span: Span) -> Definition:
    """Its result is the last of the nodes. They only call and construct, so no failure is its own."""
    callee = nodes[-1].operation
    assert isinstance(callee, Function)
    result = callee.bundle.result if callee.bundle else callee.outputs[0]
    symbol = Function("goal", (UNSORTED,) * len(inputs), (result,), span)
    graph = Graph()
    copies = {each: graph.node(Argument(place)) for place, each in enumerate(inputs)}
    arguments = tuple(copies.values())
    for node in nodes:
        copies[node] = graph.node(node.operation, *(copies[each] for each in node.operands))
    equation = FlatEquation(SortedEquation(symbol, [], [], span), 0, (), copies[nodes[-1]], {}, {})
    return Definition(symbol, graph, arguments, [equation], Accept(equation))
