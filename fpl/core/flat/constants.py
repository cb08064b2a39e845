"""Which defined constants are computed once. Both engines go by this."""

from fpl.core.flat.graph import Node, reachable
from fpl.core.flat.match_trees import Accept
from fpl.core.flat.program import Definition
from fpl.core.sorts import Constructor, Function

NEEDS_ITSELF = "a constant, or a part of one, needs its own value"
_MOST_TRIVIAL_PARTS = 8


def is_shared(definition: Definition) -> bool:
    """Whether this is a constant with something to compute.

    Data has nothing. Nor have a few constructors around other constants, as in `ones = [1 | ones]`.
    """
    if definition.symbol.inputs or definition.symbol.is_extern:
        return False
    if not isinstance(definition.tree, Accept):
        return True
    parts = [node for node in reachable([definition.tree.equation.result]) if not node.is_data]
    return len(parts) > _MOST_TRIVIAL_PARTS or not all(map(_is_trivial, parts))


def _is_trivial(node: Node) -> bool:
    if isinstance(node.operation, Function):
        return not (node.operands or node.operation.is_extern or node.operation.written)
    return isinstance(node.operation, Constructor)
