"""Lists, maps and sets as the interpreter holds them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from fpl.core.builtins import CONS, NIL, TRUE
from fpl.core.shapes import map_constructors
from fpl.core.sorts import SortFamily
from fpl.interpreter.closures import settled
from fpl.interpreter.primitives import count_successors

_Fact = TypeVar("_Fact")


class Memo(dict[SortFamily, _Fact]):
    """Facts about families, for one conversion. `functools.cache` takes longer to make than a small one."""

    def __init__(self, find: Callable[[SortFamily], _Fact]) -> None:
        self._find = find

    def __missing__(self, family: SortFamily) -> _Fact:
        return self.setdefault(family, self._find(family))


def listed(items: Sequence[Any]) -> Any:
    whole: Any = (NIL,)
    for item in reversed(items):
        whole = (CONS, item, whole)
    return whole


def count_parts(terms: list[Any]) -> int:
    count, level = 0, terms
    while level:
        count += len(level)
        level = [part for each in level if type(each) is tuple for part in each[1:]]
    return count


def order_key(term: Any) -> Any:
    """What Python orders as the language's `<` does the terms of one sort. The term is evaluated in full."""
    if type(term) not in (tuple, list):
        return term
    key, pending = [], [term]
    while pending:
        term = pending.pop()
        if type(term) not in (tuple, list):
            key.append(term)
            continue
        constructor = term[0] if type(term) is tuple else term[0].origin.operation.successor
        if constructor is not CONS and (counting := constructor.family.counting):
            key.append(count_successors(term, settled) * (1 if counting[1].rank else -1))
        else:
            key.append(constructor.rank)
            pending += term[:0:-1]
    return tuple(key)


def map_term(family: SortFamily, entries: Mapping[Any, tuple[Any, Any]]) -> Any:
    """A balanced map of the library. `entries` has each key and value, under what puts them in order."""
    empty, node = map_constructors(family)
    rising, leaf = [entries[each] for each in sorted(entries)], (empty,)

    def tree(start: int, end: int) -> Any:
        if start == end:
            return leaf
        middle = (start + end) // 2
        return (node, end - start, tree(start, middle), *rising[middle], tree(middle + 1, end))

    return tree(0, len(rising))


def set_term(family: SortFamily, items: Sequence[Any]) -> Any:
    return (family.constructors[0], map_term(family, {order_key(each): (each, (TRUE,)) for each in items}))


def map_entries(tree: Any, force: Callable[[Any], Any]) -> Iterator[tuple[Any, Any]]:
    """Each key and its value, from the left. Only the tree is evaluated."""
    above = []
    while True:
        while len(tree := force(tree)) > 1:
            above.append(tree)
            tree = tree[2]
        if not above:
            return
        _, _, _, key, value, tree = above.pop()
        yield key, value
