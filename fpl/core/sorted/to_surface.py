"""Sorted statements as written ones again, so that any stage can be printed."""

from typing import assert_never

from fpl.base.folding import fold
from fpl.core.builtins import IF, TUPLES, is_apply
from fpl.core.flat.graph import Numeral
from fpl.core.sorted.modules import Invocation, SortedClause, SortedEquation
from fpl.core.sorted.terms import (
    Call,
    Faulty,
    FirstOrder,
    Items,
    Lambda,
    Literal,
    Occurrence,
    SortedTerm,
    Symbol,
    Text,
    Variable,
    is_relation_call,
    parts_of,
)
from fpl.core.sorts import Accessor
from fpl.core.surface.modules import Equation, Formula, WrittenClause
from fpl.core.surface.terms import (
    Abstraction,
    Application,
    Conditional,
    FieldAccess,
    ListTerm,
    Logical,
    Number,
    Quoted,
    Term,
    ValueCall,
)


class SurfaceWriter:
    """Names things as they are declared. A subclass may name them otherwise."""

    def symbol_name(self, symbol: Symbol) -> str:
        return symbol.name

    def variable_name(self, variable: Variable) -> str:
        return variable.name

    def equation(self, equation: SortedEquation) -> Equation:
        return Equation(
            self.symbol_name(equation.symbol),
            list(map(self.term, equation.patterns)),
            list(map(self.term, equation.results)),
            equation.symbol.bundle is not None,
            list(map(self.formula, equation.guards)),
            equation.otherwise,
            list(map(self.formula, equation.right_part)),
            equation.span,
            equation.span,
        )

    def clause(self, clause: SortedClause) -> WrittenClause:
        head, *body = map(self.term, clause.parts)
        assert isinstance(head, Application)
        return WrittenClause(head, body[0] if body else None, clause.span)

    def formula(self, invocation: Invocation) -> Formula:
        term, *outputs = map(self.term, invocation.parts)
        if invocation.is_relational and isinstance(term, Application):
            return Formula(term.name, term.arguments, outputs, invocation.span)
        return Formula(None, [term], outputs, invocation.span)

    def term(self, root: SortedTerm) -> Term:
        return fold(root, parts_of, self._combined)

    def _combined(self, term: SortedTerm, parts: list[Term]) -> Term:
        span = term.span
        match term:
            case Occurrence(variable):
                return Application(self.variable_name(variable), (), span)
            case Literal(value):
                if isinstance(value, str):
                    return Quoted(value, True, span)
                return Number(value.count if isinstance(value, Numeral) else value, span)
            case Text(text):
                return Quoted(text, False, span)
            case Items(has_tail=has_tail):
                return ListTerm(parts[:-1], parts[-1], span) if has_tail else ListTerm(parts, None, span)
            case Call():
                return self._call(term, parts)
            case Lambda():
                return Abstraction(parts[:-1], parts[-1], span)
            case FirstOrder():
                return self._goal(term, parts)
            case Faulty():
                return Application("?", parts, span)
        assert_never(term)

    def _call(self, call: Call, parts: list[Term]) -> Term:
        symbol, span = call.symbol, call.span
        if symbol is IF:
            return Conditional(parts[0], parts[1], parts[2], span)
        if isinstance(symbol, Accessor):
            return FieldAccess(parts[0], symbol.name, span, span)
        if is_apply(symbol):
            return ValueCall(parts[0], parts[1:], span)
        if symbol in TUPLES.values():
            return Logical(",", parts, span)
        return Application(self.symbol_name(symbol), parts, span)

    def _goal(self, goal: FirstOrder, parts: list[Term]) -> Term:
        span = goal.span
        names = [
            Application(self.variable_name(each), (), span) for each in goal.variables if each.name != "_"
        ]
        match goal.operator:
            case "," | ";" | "for":
                return Logical(goal.operator, parts, span)
            case "=":
                return Logical("relation" if is_relation_call(goal.parts[0]) else "=", parts, span)
            case "not":
                return Application("not", [Logical(",", parts, span)], span)
            case "exists":
                return Logical("exists", [*names, parts[0]], span) if names else parts[0]
            case "forall":
                return Logical("forall", [*names, Logical("->", parts, span)], span)
        assert_never(goal.operator)
