"""Constructor terms as Python sees them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple, NoReturn, final

from fpl.core.notation import applied, separated, tree_text


class _Opening(NamedTuple):
    """In the flat form of a term: a term, or a list if there is no name, of this many parts."""

    name: str | None
    size: int


class _Items(tuple[Any, ...]):
    """A list inside a term."""

    __slots__ = ()


@final
class Term:
    """A constructor and its arguments: `Term("node", Term("leaf"), 1, Term("leaf"))`.

    It is immutable and hashable: a list among the arguments is copied going in and coming out. A pattern
    is written as the term is, `case Term("node", left, value, right)`, or with `name=` and `args=`.
    Terms of any depth can be compared, hashed, shown and pickled.
    """

    __module__ = "fpl"
    __slots__ = ("_parts", "name")
    __match_args__ = (
        "name", "_0", "_1", "_2", "_3", "_4", "_5", "_6", "_7", "_8", "_9", "_10", "_11", "_12", "_13", "_14",
    )  # fmt: skip

    name: str
    _parts: tuple[Any, ...]

    def __init__(self, name: str, *args: Any) -> None:
        if not isinstance(name, str):
            raise TypeError(f"the name of a term is a str, not {type(name).__name__}")
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "_parts", tuple(_recast(each, list, _Items) for each in args))

    @property
    def args(self) -> tuple[Any, ...]:
        if _Items not in map(type, self._parts):
            return self._parts
        return tuple(_recast(each, _Items, list) for each in self._parts)

    def __getattr__(self, attribute: str) -> Any:
        place = attribute.removeprefix("_")
        if place.isdecimal() and int(place) < len(self._parts):
            return _recast(self._parts[int(place)], _Items, list)
        raise AttributeError(attribute)

    def __setattr__(self, attribute: str, value: object) -> NoReturn:
        raise AttributeError("a Term is immutable")

    def __delattr__(self, attribute: str) -> NoReturn:
        raise AttributeError("a Term is immutable")

    def _flat(self) -> Iterator[Any]:
        pending: list[Any] = [self]
        while pending:
            part = pending.pop()
            if isinstance(part, Term | _Items):
                name, parts = (part.name, part._parts) if isinstance(part, Term) else (None, part)
                pending += reversed(parts)
                part = _Opening(name, len(parts))
            yield part

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        return self is other or all(one == two for one, two in zip_longest(self._flat(), other._flat()))

    def __hash__(self) -> int:
        return hash(tuple(self._flat()))

    def __reduce__(self) -> tuple[Any, ...]:
        flat = [tuple(each) if isinstance(each, _Opening) else (each,) for each in self._flat()]
        return Term, (self.name,), flat

    def __setstate__(self, flat: list[tuple[Any, ...]]) -> None:
        whole = _from_flat([_Opening(*each) if len(each) == 2 else each[0] for each in flat])
        object.__setattr__(self, "_parts", whole._parts)

    def __repr__(self) -> str:
        def layout(boxed: tuple[Any]) -> Sequence[str | tuple[Any]]:
            (part,) = boxed
            if isinstance(part, Term):
                return applied("Term", [(each,) for each in (part.name, *part._parts)])
            return (
                ["[", *separated([(each,) for each in part]), "]"] if type(part) is _Items else [repr(part)]
            )

        return tree_text((self,), layout, width=None)


@dataclass(frozen=True, slots=True)
class Variable:
    """A variable that an answer leaves unbound. Within one answer, one name is one variable."""

    __module__ = "fpl"

    name: str


def _from_flat(flat: list[Any]) -> Any:
    """Older pickles name this function and `_Opening`."""
    done: list[Any] = []
    for part in reversed(flat):
        if isinstance(part, _Opening):
            parts = [done.pop() for _ in range(part.size)]
            part = _Items(parts) if part.name is None else Term(part.name, *parts)
        done.append(part)
    return done[0]


def _recast(value: Any, old: type[Iterable[Any]], new: Any) -> Any:
    """Nested sequences of one type as the other. Terms inside them are shared."""
    if not isinstance(value, old):
        return value
    levels: list[tuple[int, Iterator[Any], list[Any]]] = [(id(value), iter(value), [])]
    entered = {id(value)}
    while True:
        identity, items, done = levels[-1]
        for item in items:
            if isinstance(item, old):
                if id(item) in entered:
                    raise ValueError("a list that contains itself cannot be part of a Term")
                entered.add(id(item))
                levels.append((id(item), iter(item), []))
                break
            done.append(item)
        else:
            levels.pop()
            entered.remove(identity)
            if not levels:
                return new(done)
            levels[-1][2].append(new(done))
