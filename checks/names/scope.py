"""What the names in one file stand for."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator
from copy import copy
from typing import Generic, NamedTuple, TypeGuard, TypeVar

from fpl.base.source import Span
from fpl.core import builtins
from fpl.core.sorted.terms import Symbol
from fpl.core.sorts import AnySort, Sort, SortFamily, SortVariable
from fpl.core.surface.terms import Application, Term

_Meaning = TypeVar("_Meaning")

# How far a name has come. The nearest hides the others. What the library gained after its first release is
# `LATE`, so that it yields to whatever a program had under that name.
OWN = 0
LATE = 10_000
_BUILT_IN = 1_000_000


def symbol_key(name: str, arity: int) -> str:
    """Names are not overloaded, but `-` is two operators."""
    return "unary -" if name == "-" and arity == 1 else name


def sort_key(name: str, arity: int) -> str:
    """`LIST` with no argument is not the built-in sort, and can stand beside it."""
    return "plain LIST" if name == "LIST" and arity == 0 else name


class NamedSort(NamedTuple):
    """What the name of a sort stands for: `sort`, with the arguments in place of `parameters`."""

    parameters: tuple[SortVariable, ...]
    sort: AnySort
    span: Span | None
    is_alias: bool = False

    @staticmethod
    def of(sort: Sort) -> NamedSort:
        return NamedSort(sort.family.parameters, sort, sort.family.span)

    @property
    def family(self) -> SortFamily | None:
        """The one that is declared under this name."""
        return self.sort.family if isinstance(self.sort, Sort) and not self.is_alias else None


class Names(Generic[_Meaning]):
    """Each name with its nearest meaning. `rivals` has a second meaning, where one is just as near.

    Importers do not get the `private` ones. `withheld` has those that the imports keep to themselves.
    """

    def __init__(self) -> None:
        self.meanings: dict[str, _Meaning] = {}
        self.distances: dict[str, int] = {}
        self.rivals: dict[str, _Meaning] = {}
        self.private: set[str] = set()
        self.withheld: dict[str, _Meaning] = {}

    def copy(self) -> Names[_Meaning]:
        names: Names[_Meaning] = Names()
        vars(names).update({name: each.copy() for name, each in vars(self).items()})
        return names

    def add(self, key: str, meaning: _Meaning, distance: int, is_private: bool = False) -> None:
        known = self.distances.get(key)
        if known is None or distance < known:
            self.meanings[key] = meaning
            self.distances[key] = distance
            self.rivals.pop(key, None)
        elif distance == known and meaning is not self.meanings[key]:
            self.rivals[key] = meaning
        if is_private:
            self.private.add(key)

    def add_imported(
        self, other: Names[_Meaning], distance: int, prefix: str, released: Container[str] | None
    ) -> None:
        """If `released` is given, the other names are late. A name with a prefix goes no further."""
        self.withheld |= {prefix + key: each for key, each in other.withheld.items() if "." not in key}
        for key, meaning in [*other.meanings.items(), *other.rivals.items()]:
            far = other.distances[key]
            if key in other.private:
                self.withheld[prefix + key] = meaning
            elif far < _BUILT_IN // 2 and "." not in key:
                is_late = released is not None and key not in released and far < LATE
                self.add(prefix + key, meaning, distance if prefix else far + distance + LATE * is_late)

    def is_own(self, key: str) -> bool:
        return self.distances.get(key) == OWN

    def is_late(self, key: str) -> bool:
        distance = self.distances.get(key, OWN)
        return LATE <= distance < _BUILT_IN // 2 or distance > _BUILT_IN


class Scope:
    """Own names hide imported ones, which hide what those import, the prelude, and the built-ins.

    Constructors that are numerals are not here: the sort that the context asks for finds them.
    """

    def __init__(self, module_with: Callable[[str], str | None] = lambda _: None) -> None:
        """Only the built-ins. `module_with` names a standard module that declares a name, for hints."""
        self.module_with = module_with
        self.symbols: Names[Symbol] = Names()
        self.sorts: Names[NamedSort] = Names()
        # Names whose declarations could not be read. Nothing more is said about them.
        self.broken: set[str] = set()
        self.qualifiers: set[str] = set()
        # For a standard module, the names that it gave in the first release.
        self.released: Container[str] | None = None
        for symbol in _built_in_symbols():
            self.symbols.add(symbol_key(symbol.name, len(symbol.inputs)), symbol, _BUILT_IN)
        for sort in (builtins.BOOL, builtins.INT, builtins.CHAR, builtins.NIL.result):
            self.sorts.add(sort.family.name, NamedSort.of(sort), _BUILT_IN)
        self.sorts.add("STRING", NamedSort.of(builtins.STRING)._replace(parameters=()), _BUILT_IN)
        self.sorts.add("DECIMAL", NamedSort.of(builtins.DECIMAL), _BUILT_IN + LATE)
        for constructor in builtins.TUPLES.values():
            self.symbols.add(constructor.name, constructor, _BUILT_IN + LATE)
            self.sorts.add(constructor.family.name, NamedSort.of(constructor.result), _BUILT_IN + LATE)

    def importing(self, other: Scope, qualifier: str | None = None, is_prelude: bool = False) -> None:
        """While the scope is being made."""
        prefix, distance = f"{qualifier}." if qualifier else "", _BUILT_IN - 1 if is_prelude else 1
        self.symbols.add_imported(other.symbols, distance, prefix, other.released)
        self.sorts.add_imported(other.sorts, distance, prefix, other.released)
        self.broken |= {prefix + each for each in other.broken}
        self.qualifiers.update([qualifier] if qualifier else [])

    def copy(self) -> Scope:
        scope = copy(self)
        scope.symbols, scope.sorts, scope.broken = self.symbols.copy(), self.sorts.copy(), set(self.broken)
        return scope

    def symbol(self, name: str, arity: int) -> Symbol | None:
        return self.symbols.meanings.get(symbol_key(name, arity))

    def qualified(self, name: str, names: Names[_Meaning]) -> str | None:
        """The name as some `import ... as` has brought it in."""
        spellings = (f"{each}.{name}" for each in sorted(self.qualifiers))
        return next((each for each in spellings if each in names.meanings), None)

    def is_variable(self, term: Term) -> TypeGuard[Application]:
        """A name without arguments is a variable, unless it is a constant. For a late one, sorts decide."""
        if type(term) is not Application or term.arguments or "." in term.name:
            return False
        symbol = self.symbols.meanings.get(term.name)
        return symbol is None or bool(symbol.inputs) or self.symbols.is_late(term.name)


def _built_in_symbols() -> Iterator[Symbol]:
    unnamed = {
        builtins.COMPARE,
        *builtins.ON_DECIMALS.values(),
        *(each for one in builtins.IN_LIBRARY.values() for each in one),
    }
    yield from (builtins.TRUE, builtins.FALSE, *builtins.CONNECTIVES)
    yield from (each for each in builtins.PRIMITIVES if each not in unnamed)
