"""A relation with one output is also compiled as a function, whose value is that output.

A call that is only asked for its output can then go without a bundle and a selector, and may be a jump:

    last(in: [_ | t]; out: x) <- last(in: t; out: x)          last([_ | t]) = last(t)

A call in a guard is evaluated only until its equation is chosen, so it still goes to the relation.
"""

from fpl.core.flat.graph import Node, Select, reachable
from fpl.core.flat.match_trees import Switch, subtrees
from fpl.core.flat.program import Definition, Program
from fpl.core.sorts import Function


def output_functions(program: Program) -> dict[Function, Function]:
    return {
        symbol: Function(symbol.name, symbol.inputs, symbol.outputs, symbol.span)
        for symbol in program.definitions
        if symbol.bundle and len(symbol.outputs) == 1
    }


def demanded_whole(definition: Definition) -> set[Node]:
    """The nodes that are used otherwise than by selecting a field."""
    subjects = [tree.subject for tree in subtrees(definition.tree) if isinstance(tree, Switch)]
    roots = [*definition.roots(), *subjects]
    users = (node for node in reachable(roots) if not isinstance(node.operation, Select))
    return {*roots, *(operand for node in users for operand in node.operands)}
