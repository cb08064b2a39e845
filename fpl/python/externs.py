"""Python functions as FPL's externs."""

from collections.abc import Callable, Mapping
from typing import Any

from fpl.base.diagnostics import closest
from fpl.base.errors import EvalError, FplError, SortError
from fpl.base.forking import Busy
from fpl.checks.names.scope import Scope
from fpl.core.sorts import Function
from fpl.interpreter.closures import settled
from fpl.pipeline.loaded import Loaded
from fpl.python.inward import from_python
from fpl.python.outward import to_python


def supply(loaded: Loaded, externs: Mapping[str, Callable[..., Any]]) -> None:
    """An extern that is declared and not supplied fails when it is needed."""
    declared = [each for each in loaded.program.definitions if each.is_extern]
    for name, function in externs.items():
        symbols = [each for each in declared if each.name == name]
        if not symbols:
            near = closest(str(name), (each.name for each in declared))
            raise FplError(
                f"the program declares no extern `{name}`" + (f"; did you mean `{near}`?" if near else "")
            )
        if not callable(function):
            raise SortError(f"the extern `{name}` must be a function, not {type(function).__name__}")
        for symbol in symbols:
            loaded.linker.externs[symbol] = _wrapped(symbol, function, loaded.scope)


def _wrapped(symbol: Function, function: Callable[..., Any], scope: Scope) -> Callable[[list[Any]], Any]:
    def call(inputs: list[Any]) -> Any:
        arguments = [
            to_python([value], sort, settled) for value, sort in zip(inputs, symbol.inputs, strict=True)
        ]
        try:
            with Busy(False):
                result = function(*arguments)
        except Exception as fault:
            raise EvalError(f"the extern `{symbol.name}` raised {fault!r}", symbol.span) from fault
        name = f"the result of the extern `{symbol.name}`"
        if symbol.bundle is None:
            return from_python([result], symbol.outputs, [name], scope)[0][0]
        count = len(symbol.outputs)
        results = () if result is None else result
        if not isinstance(results, tuple) or len(results) != count:
            raise SortError(f"{name} must be a tuple of its {count} outputs")
        names = [f"output {place + 1} of the extern `{symbol.name}`" for place in range(count)]
        return (symbol.bundle, *from_python(results, symbol.outputs, names, scope)[0])

    return call
