"""Sites: the numbers by which native code says where it failed.

A site is an owner (the definitions in order, then the goals) and a node of its graph, or no node for a
call that no equation accepts. So it can be traced back without compiling, and says nothing of the source
text. It is even, and so passes for an `INT`.
"""

from fpl.core.flat.graph import Node

_NODE_BITS = 32
# Stands for a site where a value needs itself. `runtime/fail.c` has it too.
CIRCULARITY = 1


def site_of(owner: int, node: Node | None = None) -> int:
    return (owner << _NODE_BITS | (node.index + 1 if node else 0)) << 1


def owner_and_index(site: int) -> tuple[int, int | None]:
    owner, place = divmod(site >> 1, 1 << _NODE_BITS)
    return owner, place - 1 if place else None
