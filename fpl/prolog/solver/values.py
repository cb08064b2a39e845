"""Terms at run time, and the walks over them.

An atom is a `str`, a number an `int` or a `float`, a variable a `Cell`, and `f(a, 1)` the tuple
`("f", "a", 1)`. There is no occurs check, so every walk here also ends on a cyclic term. Tuples are
never hashed or compared by Python, which would recurse.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

from fpl.core.clauses import EMPTY_LIST, LIST_CELL

Value: TypeAlias = Any
Tick = Callable[[], int]

# A walk over two terms starts to remember where it has been only after this many compounds.
_PATIENCE = 2000


class Cell:
    """A variable. `value` is `None` while it is unbound; an older cell has a smaller `age`."""

    __slots__ = ("age", "value")
    age: int
    value: Value


def fresh(tick: Tick) -> Cell:
    cell = Cell()
    cell.value = None
    cell.age = tick()
    return cell


def resolved(term: Value) -> Value:
    while type(term) is Cell and term.value is not None:
        term = term.value
    return term


def is_compound(term: Value, name: str, arity: int) -> bool:
    return type(term) is tuple and term[0] == name and len(term) == arity + 1


def unify(left: Value, right: Value, trail: list[Cell]) -> bool:
    """Bindings go on the trail, and stay there after a failure."""
    pending: Any = None
    patience = _PATIENCE
    while True:
        while type(left) is Cell and left.value is not None:
            left = left.value
        while type(right) is Cell and right.value is not None:
            right = right.value
        if left is not right:
            kind = type(left)
            if type(right) is Cell and (kind is not Cell or left.age < right.age):
                right.value = left
                trail.append(right)
            elif kind is Cell:
                left.value = right
                trail.append(left)
            elif kind is not type(right):
                return False
            elif kind is tuple:
                index = len(left)
                if left[0] != right[0] or index != len(right):
                    return False
                patience -= 1
                if patience == 0:
                    seen: set[tuple[int, int]] = set()
                if patience > 0 or _is_new(seen, left, right):
                    while index > 2:
                        index -= 1
                        pending = left[index], right[index], pending
                    left, right = left[1], right[1]
                    continue
            elif repr(left) != repr(right) if kind is float else left != right:
                return False
        if pending is None:
            return True
        left, right, pending = pending


def _is_new(seen: set[tuple[int, int]], left: Value, right: Value) -> bool:
    count = len(seen)
    seen.add((id(left), id(right)))
    return len(seen) > count


def undo(trail: list[Cell], length: int) -> None:
    while len(trail) > length:
        trail.pop().value = None


def can_unify(left: Value, right: Value) -> bool:
    trail: list[Cell] = []
    result = unify(left, right, trail)
    undo(trail, 0)
    return result


def compare(left: Value, right: Value) -> int:
    """The standard order, as -1, 0 or 1: variables, numbers, atoms, compounds."""
    pending: Any = None
    patience = _PATIENCE
    while True:
        left, right = resolved(left), resolved(right)
        if left is not right:
            first, second = _rank(left), _rank(right)
            if first != second:
                return -1 if first < second else 1
            if type(left) is tuple:
                patience -= 1
                if patience == 0:
                    seen: set[tuple[int, int]] = set()
                if patience > 0 or _is_new(seen, left, right):
                    for index in range(len(left) - 1, 0, -1):
                        pending = left[index], right[index], pending
        if pending is None:
            return 0
        left, right, pending = pending


def _rank(term: Value) -> tuple[Any, ...]:
    kind = type(term)
    if kind is int:
        return 2, term, 1
    if kind is str:
        return 3, term != EMPTY_LIST, term
    if kind is tuple:
        return 4, len(term), term[0]
    if kind is Cell:
        return 0, term.age
    return (2, term, 0, repr(term)) if term == term else (1,)  # the text puts -0.0 before 0.0


def unbound_cells(term: Value) -> Iterator[Cell]:
    """Each variable once, from the left."""
    seen = set()
    pending = [term]
    while pending:
        part = resolved(pending.pop())
        if type(part) in (tuple, Cell) and id(part) not in seen:
            seen.add(id(part))
            if type(part) is Cell:
                yield part
            else:
                pending += part[:0:-1]


def is_ground(term: Value) -> bool:
    return next(unbound_cells(term), None) is None


def folded(
    term: Value,
    leaf: Callable[[Value], Any],
    node: Callable[[Value, list[Any]], Any],
    cycle: Callable[[Value], Any],
) -> Any:
    """Compute from the inside out, once for each distinct compound. `cycle` gets one met inside itself."""
    results: dict[int, Any] = {}
    waiting: list[tuple[Iterator[Value], Value, list[Any]]] = []
    whole: Value = None
    done: list[Any] = []
    parts: Iterator[Value] = iter((term,))
    while True:
        for part in parts:
            while type(part) is Cell and part.value is not None:
                part = part.value
            if type(part) is not tuple:
                done.append(leaf(part))
            elif id(part) in results:
                result = results[id(part)]
                done.append(cycle(part) if result is None else result)
            else:
                results[id(part)] = None
                waiting.append((parts, whole, done))
                parts, whole, done = iter(part[1:]), part, []
                break
        else:
            if not waiting:
                return done[0]
            result = results[id(whole)] = node(whole, done)
            parts, whole, done = waiting.pop()
            done.append(result)


def copied(term: Value, tick: Tick) -> Value:
    """A copy with new variables, which backtracking does not touch. It keeps sharing and cycles."""
    term = resolved(term)
    if type(term) is int or type(term) is str:
        return term
    cells: dict[int, Cell] = {}

    def stand_in(part: Value) -> Cell:
        if id(part) not in cells:
            cells[id(part)] = fresh(tick)
        return cells[id(part)]

    def node(part: Value, arguments: list[Value]) -> Value:
        copy = (part[0], *arguments)
        if id(part) in cells:
            cells[id(part)].value = copy
        return copy

    return folded(term, lambda part: stand_in(part) if type(part) is Cell else part, node, stand_in)


def is_cyclic(term: Value) -> bool:
    return bool(folded(term, lambda _: False, lambda _, parts: any(parts), lambda _: True))


def list_value(items: Sequence[Value], tail: Value = EMPTY_LIST) -> Value:
    for item in reversed(items):
        tail = (LIST_CELL, item, tail)
    return tail


def list_prefix(term: Value) -> tuple[list[Value], Value]:
    """The resolved items of a list, and what it ends in. A cyclic list ends in one of its own cells."""
    items: list[Value] = []
    landmark, next_landmark = None, 16
    while True:
        term = resolved(term)
        if type(term) is not tuple or term[0] != LIST_CELL or len(term) != 3 or term is landmark:
            return items, term
        if len(items) == next_landmark:
            landmark, next_landmark = term, 2 * next_landmark
        items.append(resolved(term[1]))
        term = term[2]
