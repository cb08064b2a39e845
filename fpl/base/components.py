"""Strongly connected components: the sets of mutually recursive symbols in a call graph."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

_Symbol = TypeVar("_Symbol")


def components(graph: Mapping[_Symbol, Iterable[_Symbol]]) -> list[list[_Symbol]]:
    """Each comes after those that it calls. This is Tarjan's algorithm, with a stack of its own."""
    found: list[list[_Symbol]] = []
    unfinished: list[_Symbol] = []
    lowest: dict[_Symbol, int] = {}
    for root in graph:
        if root in lowest:
            continue
        path = [(root, 0, iter(graph[root]))]
        lowest[root] = 0
        unfinished.append(root)
        while path:
            node, height, callees = path[-1]
            callee = next((each for each in callees if each not in lowest), None)
            if callee is not None:
                lowest[callee] = len(unfinished)
                path.append((callee, len(unfinished), iter(graph[callee])))
                unfinished.append(callee)
                continue
            path.pop()
            lowest[node] = min([height, *(lowest[each] for each in graph[node])])
            if lowest[node] == height:
                found.append(unfinished[height:])
                del unfinished[height:]
                lowest.update(dict.fromkeys(found[-1], len(graph)))
    return found
