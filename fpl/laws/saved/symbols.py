"""Names for a program's symbols that stay the same when its files are edited or moved."""

import re
from pathlib import Path

from fpl.base.source import Source, Span
from fpl.core import builtins
from fpl.core.builtins import Primitive
from fpl.core.flat.program import Program
from fpl.core.sorts import Constructor, Function, SortFamily
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import Operator
from fpl.pipeline.loading import LIBRARY

Symbol = Function | Constructor | SortFamily | Primitive | Operator

_BUILT_IN = (builtins.INT, builtins.DECIMAL, builtins.CHAR, builtins.BOOL, builtins.ORDER, builtins.STRING)
_FAMILY_OF_A_SIZE = re.compile(r"(?:sort|constructor) (->|OUT)([0-9]{1,3})\b")


class Symbols:
    """Such as `function lists/reverse` and `constructor TREE.leaf`. The file `own` goes unnamed."""

    def __init__(self, program: Program, own: Source) -> None:
        self._own = own
        self._symbols: dict[str, Symbol] = {}
        self._names: dict[Symbol, str] = {}
        self._modules: dict[Source, str] = {}
        for operator in Operator:
            self._add(f"logic {operator.name.lower()}", operator)
        for primitive in builtins.PRIMITIVES:
            self._add(f"built-in {primitive.word}", primitive)
        for family in (*(each.family for each in _BUILT_IN), *program.families):
            self._add_family(family)
        for function in program.definitions:
            self._add(f"function {self._module(function.span)}{function.name}", function)
        for closure in program.closures:
            if closure.code in self._names:
                self._add(f"value of {self._names[closure.code]}", closure)

    def name(self, symbol: Symbol) -> str:
        if symbol not in self._names and isinstance(symbol, Constructor | SortFamily):
            self._add_family(symbol.family if isinstance(symbol, Constructor) else symbol)
        return self._names[symbol]

    def find(self, name: str) -> Symbol | None:
        if name not in self._symbols and (sized := _FAMILY_OF_A_SIZE.match(name)):
            size = int(sized[2])
            arrow = builtins.function_sort([builtins.INT] * size, builtins.INT) if sized[1] == "->" else None
            self._add_family((arrow or terms.bundle(size)).family)
        return self._symbols.get(name)

    def standard_module(self, function: Function) -> str | None:
        path = Path(function.span.source.name)
        return path.stem if path.parent == LIBRARY else None

    def _add_family(self, family: SortFamily) -> None:
        name = (
            f"->{len(family.parameters) - 1}"
            if family.is_function
            else self._module(family.span) + family.name
        )
        self._add(f"sort {name}", family)
        for constructor in family.constructors:
            self._add(f"constructor {name}.{constructor.name}", constructor)

    def _add(self, stem: str, symbol: Symbol) -> None:
        name, number = stem, 1
        while symbol not in self._names and name in self._symbols:
            name = f"{stem} #{(number := number + 1)}"
        if symbol not in self._names:
            self._symbols[name], self._names[symbol] = symbol, name

    def _module(self, span: Span | None) -> str:
        if span is None:
            return ""
        if span.source not in self._modules:
            path = Path(span.source.name)
            is_standard = path.parent == LIBRARY
            module = f"{path.stem}/" if is_standard else "" if span.source is self._own else f"{path.name}/"
            self._modules[span.source] = module
        return self._modules[span.source]
