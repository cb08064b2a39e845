"""The pass that gives every term its sort, statement by statement."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from fpl.base.diagnostics import Diagnostic
from fpl.checks.sorts.errors import unprintable
from fpl.checks.sorts.terms import Inference
from fpl.checks.sorts.unification import Unknown, generalised
from fpl.core.builtins import BOOL, INT, STRING, is_string
from fpl.core.sorted.modules import (
    Invocation,
    SortedClause,
    SortedEquation,
    SortedGoal,
    SortedLaw,
    SortedModule,
)
from fpl.core.sorted.terms import Call, Literal, Occurrence, SortedTerm, Text, free_occurrences
from fpl.core.sorts import AnySort, Constructor, Function, Predicate, holds_functions


def infer_sorts(module: SortedModule, diagnostics: list[Diagnostic]) -> SortedModule:
    return replace(
        module.with_equations(lambda each: infer_equation(each, diagnostics)),
        clauses=[infer_clause(each, diagnostics) for each in module.clauses],
        laws=[infer_law(each, diagnostics) for each in module.laws],
        goal=module.goal and _infer_goal(module.goal, diagnostics),
    )


def infer_equation(equation: SortedEquation, diagnostics: list[Diagnostic]) -> SortedEquation:
    inference = Inference(diagnostics)
    equation = _equation(inference, equation)
    equation.is_sound &= inference.finish()
    equation.has_functions = inference.has_functions
    return equation


def infer_clause(clause: SortedClause, diagnostics: list[Diagnostic]) -> SortedClause:
    """The head has the very sorts that are declared. A query's predicate gets those that are found."""
    predicate = clause.head.symbol if isinstance(clause.parts[0], Call) else None
    is_query = isinstance(predicate, Predicate) and predicate.is_lifted
    if predicate and not is_query and len(clause.parts) == 1:
        pairs = zip(clause.head.parts, predicate.inputs, strict=True)
        constants = [each for term, sort in pairs if (each := _fitting_constant(term, sort))]
        if len(constants) == len(predicate.inputs):
            return SortedClause(
                [Call(predicate, constants, clause.head.span, BOOL)], clause.span, clause.is_sound
            )
    inference = Inference(diagnostics)
    parts = list(clause.parts)
    if predicate:
        sorts = [Unknown() for _ in predicate.inputs] if is_query else predicate.inputs
        parts[0] = Call(predicate, list(clause.head.parts), clause.head.span, BOOL)
    inference.ask(parts, [BOOL] * len(parts), None, start=bool(predicate))
    if isinstance(parts[0], Call):
        if is_query:  # the body first, so that an error falls there
            inference.decide()
            parts[0].parts[-1] = _shown(parts[0].parts[-1], inference)
        inference.ask(parts[0].parts, sorts, predicate)
    inference.run()
    is_sound = inference.finish() and clause.is_sound
    if isinstance(predicate, Predicate) and isinstance(parts[0], Call) and is_query:
        parts[0].symbol = replace(predicate, inputs=tuple(generalised(sorts)))
        functions = [each for each in free_occurrences(parts[:1]) if holds_functions(each.sort)]
        diagnostics += (unprintable(each.variable.span, each.sort, is_named=True) for each in functions)
    return SortedClause(parts, clause.span, is_sound, inference.has_functions)


def _fitting_constant(term: SortedTerm, sort: AnySort) -> SortedTerm | None:
    """With its sort, if it has this one with nothing to infer, as in most facts."""
    if type(term) is Text:
        return term if sort is STRING or is_string(sort) else None
    if type(term) is Literal:
        return Literal(term.value, term.span, INT) if type(term.value) is int and sort is INT else None
    if type(term) is Call and isinstance(term.symbol, Constructor) and not term.parts:
        result = term.symbol.result
        return Call(term.symbol, [], term.span, sort) if result is sort and not result.arguments else None
    return None


def infer_law(law: SortedLaw, diagnostics: list[Diagnostic]) -> SortedLaw:
    """A sort that nothing settles is `INT`."""
    inference = Inference(diagnostics)
    parts = inference.terms(law.parts, [BOOL] * len(law.parts))
    return replace(law, parts=parts, is_sound=inference.finish(default=INT) and law.is_sound)


def _infer_goal(goal: SortedGoal, diagnostics: list[Diagnostic]) -> SortedGoal:
    inference = Inference(diagnostics)
    invocations = [
        _invocation(inference, each, Unknown() if goal.is_term else BOOL) for each in goal.invocations
    ]
    is_sound = inference.finish() and goal.is_sound
    return SortedGoal(invocations, goal.has_goals, is_sound, inference.has_functions)


def infer_signatures(
    equations: Mapping[Function, Sequence[SortedEquation]],
    undeclared: Collection[Function],
    diagnostics: list[Diagnostic],
) -> dict[Function, list[SortedEquation]] | None:
    """Give sorts to new symbols, which are among these and used at one sort each. `None` after an error."""
    for symbol in undeclared:
        first = equations[symbol][0]
        symbol.inputs, symbol.outputs = (
            tuple(Unknown() for _ in each) for each in (first.patterns, first.results)
        )
    inference = Inference(diagnostics, set(undeclared))
    inferred = {symbol: [_equation(inference, one) for one in each] for symbol, each in equations.items()}
    is_sound = inference.finish()
    for symbol in undeclared:
        sorts, count = generalised([*symbol.inputs, *symbol.outputs]), len(symbol.inputs)
        symbol.inputs, symbol.outputs = tuple(sorts[:count]), tuple(sorts[count:])
    return inferred if is_sound else None


def _equation(inference: Inference, equation: SortedEquation) -> SortedEquation:
    symbol = equation.symbol
    return replace(
        equation,
        patterns=inference.terms(equation.patterns, symbol.inputs, symbol),
        guards=[_invocation(inference, each) for each in equation.guards],
        right_part=[_invocation(inference, each) for each in equation.right_part],
        results=inference.terms(equation.results, symbol.outputs, symbol),
    )


def _invocation(inference: Inference, invocation: Invocation, sort_of_test: AnySort = BOOL) -> Invocation:
    parts = list(invocation.parts)
    if invocation.is_test:
        inference.ask(parts, [sort_of_test], None)
    else:
        inference.ask_of_both_sides(parts)
    inference.run()
    return replace(invocation, parts=parts)


def _shown(answer: SortedTerm, inference: Inference) -> Call:
    """A query's answer, less the names that turned out to be no variables. Numerals fill their places."""
    assert isinstance(answer, Call)
    kept = [
        each for each in answer.parts if isinstance(each, Occurrence) and each.variable in inference.variables
    ]
    return replace(answer, parts=[*kept, *(Literal(0, answer.span) for _ in answer.parts[len(kept) :])])
