"""What the names in one file stand for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from typing import Generic, TypeGuard, TypeVar

from fpl.core import builtins
from fpl.core.sorted.terms import Symbol
from fpl.core.sorts import Sort
from fpl.core.surface.terms import Application, Term

_Meaning = TypeVar("_Meaning")

# How far a name has come. The nearest hides the others.
OWN = 0
_BUILT_IN = 1_000_000


def symbol_key(name: str, arity: int) -> str:
    """Names are not overloaded, but `-` is two operators."""
    return "unary -" if name == "-" and arity == 1 else name


def sort_key(name: str, arity: int) -> str:
    """`LIST` with no argument is not the built-in sort, and can stand beside it."""
    return "plain LIST" if name == "LIST" and arity == 0 else name


class Names(Generic[_Meaning]):
    """Each name with its nearest meaning. `rivals` has a second meaning, where one is just as near."""

    def __init__(self) -> None:
        self.meanings: dict[str, _Meaning] = {}
        self.distances: dict[str, int] = {}
        self.rivals: dict[str, _Meaning] = {}

    def copy(self) -> Names[_Meaning]:
        names: Names[_Meaning] = Names()
        names.meanings, names.distances, names.rivals = (
            dict(self.meanings),
            dict(self.distances),
            dict(self.rivals),
        )
        return names

    def add(self, key: str, meaning: _Meaning, distance: int) -> None:
        known = self.distances.get(key)
        if known is None or distance < known:
            self.meanings[key] = meaning
            self.distances[key] = distance
            self.rivals.pop(key, None)
        elif distance == known and meaning is not self.meanings[key]:
            self.rivals[key] = meaning

    def add_imported(self, other: Names[_Meaning], distance: int) -> None:
        for key, meaning in [*other.meanings.items(), *other.rivals.items()]:
            if other.distances[key] < _BUILT_IN // 2:
                self.add(key, meaning, other.distances[key] + distance)

    def is_own(self, key: str) -> bool:
        return self.distances.get(key) == OWN


class Scope:
    """Own names hide imported ones, which hide what those import, the prelude, and the built-ins.

    A sort name stands for its family applied to the family's parameters. Constructors that are
    numerals are not here: the sort that the context asks for finds them.
    """

    def __init__(
        self,
        imports: Sequence[Scope] = (),
        prelude: Scope | None = None,
        module_with: Callable[[str], str | None] = lambda _: None,
    ) -> None:
        """`module_with` names a standard module that declares a name, for hints."""
        self.module_with = module_with
        self.symbols: Names[Symbol] = Names()
        self.sorts: Names[Sort] = Names()
        # Names whose declarations could not be read. Nothing more is said about them.
        self.broken: set[str] = set()
        symbols: list[Symbol] = [builtins.TRUE, builtins.FALSE, *builtins.CONNECTIVES, *builtins.PRIMITIVES]
        for symbol in symbols:
            if symbol is not builtins.COMPARE:
                self.symbols.add(symbol_key(symbol.name, len(symbol.inputs)), symbol, _BUILT_IN)
        for sort in (builtins.BOOL, builtins.INT, builtins.CHAR, builtins.NIL.result):
            self.sorts.add(sort.family.name, sort, _BUILT_IN)
        self.sorts.add("STRING", builtins.STRING, _BUILT_IN)
        layers = [(scope, 1) for scope in imports] + ([(prelude, _BUILT_IN - 1)] if prelude else [])
        for scope, distance in layers:
            self.symbols.add_imported(scope.symbols, distance)
            self.sorts.add_imported(scope.sorts, distance)
            self.broken |= scope.broken

    def copy(self) -> Scope:
        scope = copy(self)
        scope.symbols, scope.sorts, scope.broken = self.symbols.copy(), self.sorts.copy(), set(self.broken)
        return scope

    def symbol(self, name: str, arity: int) -> Symbol | None:
        return self.symbols.meanings.get(symbol_key(name, arity))

    def is_variable(self, term: Term) -> TypeGuard[Application]:
        """A name without arguments is a variable, unless it is a declared constant."""
        if type(term) is not Application or term.arguments:
            return False
        symbol = self.symbols.meanings.get(term.name)
        return symbol is None or bool(symbol.inputs)
