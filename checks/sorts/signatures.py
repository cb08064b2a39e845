"""The declaration that a symbol's equations suggest, for the hint that asks for one."""

from collections.abc import Container, Sequence

from fpl.base.source import Span
from fpl.checks.names.binding import is_goal_term
from fpl.checks.names.scope import Scope, Symbol
from fpl.checks.sorts.checker import Checker
from fpl.checks.sorts.unification import Unknown, generalised
from fpl.core.notation import signature_text
from fpl.core.sorts import BUNDLE, Function, SortFamily
from fpl.core.surface.modules import Equation
from fpl.core.surface.terms import subterms


class _RecursiveChecker(Checker):
    """Knows one more symbol than the scope does."""

    def __init__(self, scope: Scope, symbol: Function) -> None:
        super().__init__(scope, [])
        self.symbol = symbol
        self.inferred = {symbol}

    def find(self, name: str, arity: int, span: Span) -> Symbol | None:
        return self.symbol if name == self.symbol.name else super().find(name, arity, span)


def suggested_declaration(equations: Sequence[Equation], scope: Scope, defined: Container[str]) -> str | None:
    """`None` if the equations have goals or errors, or use a constant that is `defined` but not declared."""
    first = equations[0]
    inputs, outputs = (tuple(Unknown() for _ in each) for each in (first.patterns, first.results))
    symbol = Function(first.name, inputs, outputs, first.span)
    if first.is_relational:
        symbol.bundle = SortFamily(first.name).add_constructor(BUNDLE, *outputs)
    checker = _RecursiveChecker(scope, symbol)
    for equation in equations:
        formulas = (*equation.guards, *equation.right_part)
        terms = [term for each in formulas for term in (*each.inputs, *each.outputs)]
        if any(
            is_goal_term(each, scope) for each in subterms([*equation.patterns, *equation.results, *terms])
        ):
            return None
        checker.variables = {}
        checker.check_equation(equation, symbol)
        if any(name in defined for name in checker.variables):
            return None
    if not checker.finish().is_sound:
        return None
    sorts = generalised([*inputs, *outputs])
    return signature_text(first.name, sorts[: len(inputs)], sorts[len(inputs) :])
