"""Computing from the leaves of a tree up, with no recursion."""

from collections.abc import Callable, Sequence
from typing import TypeVar

_Tree = TypeVar("_Tree")
_Result = TypeVar("_Result")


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
