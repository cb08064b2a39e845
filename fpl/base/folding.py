"""Walks and folds over trees and graphs, with no recursion."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

_Tree = TypeVar("_Tree")
_Result = TypeVar("_Result")


def preorder(roots: Iterable[_Tree], parts_of: Callable[[_Tree], Sequence[_Tree]]) -> Iterator[_Tree]:
    """The roots and all their parts, each before its own parts, from the left. A shared one comes again."""
    pending = list(roots)[::-1]
    while pending:
        yield (tree := pending.pop())
        pending += reversed(parts_of(tree))


def reached(roots: Iterable[_Tree], successors: Callable[[_Tree], Iterable[_Tree]]) -> set[_Tree]:
    """The roots, and all that a path leads to from them. The graph may have circles."""
    found, pending = set(), list(roots)
    while pending:
        if (node := pending.pop()) not in found:
            found.add(node)
            pending += successors(node)
    return found


def fold(
    root: _Tree,
    parts_of: Callable[[_Tree], Sequence[_Tree]],
    combine: Callable[[_Tree, list[_Result]], _Result],
) -> _Result:
    """`combine(root, the folds of its parts)`. Parts are folded from the left, a shared one each time."""
    done: list[_Result] = []
    pending: list[tuple[_Tree, int | None]] = [(root, None)]
    while pending:
        tree, start = pending.pop()
        if start is not None:
            done[start:] = [combine(tree, done[start:])]
        elif parts := parts_of(tree):
            pending.append((tree, len(done)))
            pending += [(each, None) for each in reversed(parts)]
        else:
            done.append(combine(tree, []))
    return done[0]


def fold_shared(
    root: _Tree,
    parts: Callable[[_Tree], Sequence[_Tree]],
    combine: Callable[[_Tree, list[_Result]], _Result],
    known: dict[_Tree, _Result],
) -> _Result:
    """Like `fold`, but each result is kept in `known`, so a shared part is folded once."""
    pending = [root]
    while pending:
        key = pending.pop()
        if key not in known:
            below = parts(key)
            if missing := [each for each in below if each not in known]:
                pending += (key, *missing)
            else:
                known[key] = combine(key, [known[each] for each in below])
    return known[root]
