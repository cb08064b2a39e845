"""Looks at the interpreter's terms as far as they are evaluated, and evaluates them no further than asked."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from fpl.core.builtins import CONS, NIL, is_string
from fpl.core.literals import quoted
from fpl.core.notation import constructed, separated, tree_text
from fpl.core.sorts import AnySort, Sort
from fpl.interpreter.closures import NUMERAL, case_of, settled
from fpl.interpreter.eval import Machine
from fpl.interpreter.rows import key_of
from fpl.interpreter.sketches import Sketcher, selected

WIDTH = 72
_MOST_KEY_PARTS = 5000
# The copy of a cyclic value may have no end.
_MOST_MIRRORED = 1_000_000


def seen(term: Any) -> Any:
    """A value, or else the closure that nothing has needed."""
    return settled(selected(term)) if type(term) is list else term


def is_evaluated(term: Any) -> bool:
    return type(seen(term)) is not list


def _parts(terms: Sequence[Any]) -> Iterator[Any]:
    """From the left. Whoever evaluates a closure that is given is given its parts next."""
    pending = list(terms)[::-1]
    while pending:
        yield (term := pending.pop())
        if type(value := settled(term)) is tuple:
            pending += value[:0:-1]


def _is_waiting(term: Any) -> bool:
    return type(value := settled(term)) is list and value[0].kind != NUMERAL


def force(terms: Sequence[Any], machine: Machine, most_parts: int | None = None) -> bool:
    """Evaluate in the order of printing, and say whether that came to the end. A character counts little."""
    count = 0.0
    for term in _parts(terms):
        if most_parts is not None and count > most_parts:
            return False
        value = machine.force(term) if type(term) is not list or _is_waiting(term) else settled(term)
        count += -0.75 if type(value) is str else 1
    return True


def whole_key(terms: Sequence[Any], machine: Machine) -> tuple[Hashable, ...]:
    """Equal for equal values, which are evaluated in full."""
    force([each for each in terms if type(each) is not int], machine)
    return tuple([each if type(each) is int else key_of(each) for each in terms])


def is_whole(terms: Sequence[Any], most_parts: int = _MOST_KEY_PARTS) -> bool:
    """Whether they are evaluated in full already, and not huge."""
    return not any(count > most_parts or _is_waiting(term) for count, term in enumerate(_parts(terms)))


def known_key(terms: Sequence[Any]) -> tuple[Hashable, ...] | None:
    return tuple(map(key_of, terms)) if is_whole(terms) else None


def mirror(copies: Iterable[Any], originals: Iterable[Any], machine: Machine) -> bool:
    """Evaluate terms as far as others have been, and say whether they are the same so far."""
    pending = list(zip(copies, originals, strict=True))[::-1]
    visited: set[tuple[int, int]] = set()
    while pending:
        copy, original = pending.pop()
        original = seen(original)
        if type(original) is list or seen(copy) is original:
            continue
        value = machine.force(copy)
        if case_of(value) != case_of(original):
            return False
        if (
            type(original) is tuple
            and len(visited) < _MOST_MIRRORED
            and (id(original), id(value)) not in visited
        ):
            visited.add((id(original), id(value)))
            pending += zip(value[:0:-1], original[:0:-1], strict=True)
    return True


def value_text(term: Any, sort: AnySort | None = None, width: int = WIDTH, unknown: str = "_") -> str:
    """With `unknown` for what is not evaluated."""
    return tree_text(_Part(term, sort), _Writer(width, unknown).layout, width)


class _Part(NamedTuple):
    term: Any
    sort: AnySort | None


class _Writer(Sketcher):
    def __init__(self, width: int, unknown: str) -> None:
        self.width, self.unknown = width, unknown

    def layout(self, term: Any) -> Sequence[Any]:
        part = term if type(term) is _Part else _Part(term, None)
        value, sort = self.part(part.term), part.sort
        if type(value) is str:
            return [value]
        if type(value) is list:
            return self.invocation(value) if value[0].kind == NUMERAL else [self.unknown]
        constructor = value[0]
        if constructor is CONS or constructor is NIL:
            return self._list(value, sort)
        if constructor.code or constructor.family.counting:
            return super().layout(value)
        is_sorted = isinstance(sort, Sort) and sort.family is constructor.family
        sorts = constructor.field_sorts(sort) if is_sorted and isinstance(sort, Sort) else constructor.inputs
        fields = list(map(_Part, value[1:], sorts))
        if constructor.is_bundle:
            return separated(fields) if len(fields) == 1 else ["(", *separated(fields), ")"]
        return constructed(constructor, fields)

    def _list(self, rest: Any, sort: AnySort | None) -> Sequence[Any]:
        items: list[Any] = []
        while type(rest) is tuple and rest[0] is CONS and len(items) < self.width:
            items.append(seen(rest[1]))
            rest = seen(rest[2])
        ends = type(rest) is tuple and rest[0] is NIL
        if all(type(each) is str for each in items) and (items or (sort and is_string(sort))):
            return [quoted("".join(items)), "" if ends else f" ++ {self.unknown}"]
        inner = sort.arguments[0] if isinstance(sort, Sort) and sort.arguments else None
        ending = "" if ends else " | _" if type(rest) is list and self.unknown == "_" else ", ..."
        return ["[", *separated([_Part(each, inner) for each in items]), ending, "]"]
