"""Python functions as FPL's externs, for either engine."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from fpl.base.diagnostics import closest
from fpl.base.errors import EvalError, FplError, SortError
from fpl.base.forking import Busy
from fpl.checks.names.scope import Scope
from fpl.core.sorts import Function
from fpl.interpreter.closures import settled
from fpl.pipeline.loaded import Loaded
from fpl.python import plain
from fpl.python.inward import from_python
from fpl.python.journal import Reading, current_reading
from fpl.python.outward import to_python

if TYPE_CHECKING:
    from fpl.native.codegen.words import Layout

Externs = Mapping[str, Callable[..., Any]]
# How arguments are read, what a result starts with, and how its values are written.
_Converters = tuple[Callable[[bytes], list[Any]], bytes, Callable[[Sequence[Any]], bytes]]


class Extern:
    def __init__(self, symbol: Function, function: Callable[..., Any], scope: Scope) -> None:
        self._symbol, self._function, self._scope = symbol, function, scope
        self._name = f"the result of the extern `{symbol.name}`"
        outputs = [
            f"output {place + 1} of the extern `{symbol.name}`" for place in range(len(symbol.outputs))
        ]
        self._names = outputs if symbol.bundle else [self._name]
        self._converters: WeakKeyDictionary[Layout, _Converters] = WeakKeyDictionary()

    def on_terms(self, inputs: list[Any]) -> Any:
        symbol = self._symbol
        arguments = [
            to_python([value], sort, settled) for value, sort in zip(inputs, symbol.inputs, strict=True)
        ]
        outputs = self._outputs(arguments, current_reading.get())
        terms, _ = from_python(outputs, symbol.outputs, self._names, self._scope)
        return (symbol.bundle, *terms) if symbol.bundle else terms[0]

    def on_binary_form(self, inputs: bytes, layout: Layout, reading: Reading | None) -> bytes:
        decode, opening, encode = self._converters.get(layout) or self._new_converters(layout)
        return opening + encode(self._outputs(decode(inputs), reading))

    def _new_converters(self, layout: Layout) -> _Converters:
        from fpl.native.host.requests import word

        symbol, bundle = self._symbol, self._symbol.bundle
        return self._converters.setdefault(
            layout,
            (
                plain.decoder(symbol.inputs, layout, plain=False),
                word(layout.word(bundle) or layout.tag(bundle)) if bundle else b"",
                plain.encoder(symbol.outputs, self._names, self._scope, layout),
            ),
        )

    def _outputs(self, arguments: Sequence[Any], reading: Reading | None) -> Sequence[Any]:
        result = reading.result(self._called, arguments) if reading else self._called(*arguments)
        if self._symbol.bundle is None:
            return [result]
        outputs = () if result is None else result
        if not isinstance(outputs, tuple) or len(outputs) != len(self._names):
            raise SortError(f"{self._name} must be a tuple of its {len(self._names)} outputs")
        return outputs

    def _called(self, *arguments: Any) -> Any:
        try:
            with Busy(False):
                return self._function(*arguments)
        except Exception as fault:
            symbol = self._symbol
            raise EvalError(f"the extern `{symbol.name}` raised {fault!r}", symbol.span) from fault


def supplied(loaded: Loaded, externs: Externs) -> dict[Function, Extern]:
    """An extern that is declared and not supplied fails when it is needed."""
    declared = [each for each in loaded.program.definitions if each.is_extern]
    found: dict[Function, Extern] = {}
    for name, function in externs.items():
        symbols = [each for each in declared if each.name == name]
        if not symbols:
            near = closest(str(name), (each.name for each in declared))
            raise FplError(
                f"the program declares no extern `{name}`" + (f"; did you mean `{near}`?" if near else "")
            )
        if not callable(function):
            raise SortError(f"the extern `{name}` must be a function, not {type(function).__name__}")
        found |= {symbol: Extern(symbol, function, loaded.scope) for symbol in symbols}
    return found
