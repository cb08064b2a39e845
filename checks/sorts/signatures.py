"""The error for equations that have no declaration. Its hint is the one that they suggest."""

from collections.abc import Iterator, Sequence

from fpl.base.diagnostics import Diagnostic, closest, error
from fpl.checks.names.declarations import Declared
from fpl.checks.names.scope import OWN, Scope
from fpl.checks.names.statements import resolve_equation
from fpl.checks.sorts.inference import infer_signatures
from fpl.core.notation import declaration_text
from fpl.core.sorted.terms import free_occurrences
from fpl.core.sorts import BUNDLE, UNSORTED, Function, SortFamily
from fpl.core.surface.modules import Equation


def missing_declarations(declared: Declared) -> Iterator[Diagnostic]:
    symbols = declared.scope.symbols
    for key, equations in declared.undeclared.items():
        name, span = equations[0].name, equations[0].header_span
        hint = f"declare it: `{_suggestion(key, equations, declared.scope)}`"
        if key in symbols.meanings:
            hint += f"; that hides the imported or built-in `{name}` in this file"
        elif near := closest(name, filter(symbols.is_own, symbols.meanings), 0.8):
            hint = f"did you mean `{near}`? If not, {hint}"
        yield error("undeclared", span, f"`{name}` has equations, but no declaration", hint=hint)


def _suggestion(key: str, written: Sequence[Equation], scope: Scope) -> str:
    """It has `SORT` for every sort if the equations have errors, or use a name that has one."""
    first = written[0]
    symbol = Function(
        first.name, (UNSORTED,) * len(first.patterns), (UNSORTED,) * len(first.results), first.span
    )
    if first.is_relational:
        symbol.bundle = SortFamily(first.name).add_constructor(BUNDLE)
    scope = scope.copy()
    scope.symbols.add(key, symbol, OWN)
    equations = [resolve_equation(each, symbol, scope, []) for each in written]
    names = {use.variable.name for each in equations for use in free_occurrences(each.terms())}
    is_sound = all(each.is_sound for each in equations) and scope.broken.isdisjoint(names)
    if is_sound and infer_signatures({symbol: equations}, [symbol], []):
        return declaration_text(symbol)
    outputs = " x ".join(["SORT"] * len(first.results)) or "()"
    return f"{first.name}: {('SORT x ' * len(first.patterns))[:-2]}-> {outputs}"
