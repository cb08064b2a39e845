"""The checks in their order: from a module to definitions, and from a written goal to a flat one."""

from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fpl.base.diagnostics import Diagnostic, error
from fpl.base.errors import CheckError
from fpl.checks.conditions.conditions_4_and_5 import Clash, build_tree, order_rules
from fpl.checks.conditions.wiring import check_closed, equation_flow, goal_flow
from fpl.checks.lint.typos import find_typos
from fpl.checks.matching.flattening import (
    empty_definition,
    flatten_equation,
    flatten_invocations,
    flatten_term,
)
from fpl.checks.names.binding import is_goal_term
from fpl.checks.names.declarations import declare
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.checker import sort_equation, sort_invocations, sort_term
from fpl.core.flat.program import Definition, Goal, Program
from fpl.core.sorts import Function
from fpl.core.surface.modules import Equation, Formula, Module
from fpl.core.surface.terms import Term, subterms

if TYPE_CHECKING:
    from fpl.lower.predicates.lowering import FirstOrder

_MOST_TESTS = 20_000  # in one equation: building its match tree is quadratic in them

# Most programs have no clauses, and never load the code for them.
Clauses = Callable[[], "FirstOrder"]


def has_goals(terms: Sequence[Term], formulas: Sequence[Formula], scope: Scope) -> bool:
    every = [*terms, *(term for each in formulas for term in (*each.inputs, *each.outputs))]
    return any(is_goal_term(each, scope) for each in subterms(every))


def check_module(
    module: Module, scope: Scope, program: Program, clauses: Clauses, diagnostics: list[Diagnostic]
) -> list[Clash]:
    """Add the module's names to `scope`, and its sorts and faultless definitions to `program`.

    Goals in the module's equations are replaced by calls, whose definitions are still to be generated.
    Clashes are returned, not reported: finding a call that shows one may need any other definition.
    """
    declared = declare(module, scope, diagnostics, _suggest)
    program.families += declared.families
    for clause in module.clauses:
        with _reporting(diagnostics):
            clauses().add_clause(clause, scope, diagnostics)
    clashes = []
    lowered: dict[Equation, Equation] = {}
    for symbol, written in declared.equations.items():
        equations = []
        for each in written:
            formulas = [*each.guards, *each.right_part]
            if module.is_rewrite_system or not has_goals([*each.patterns, *each.results], formulas, scope):
                equations.append(each)
                continue
            with _reporting(diagnostics):
                if equation := clauses().lower_equation(each, symbol, scope, diagnostics):
                    equations.append(lowered.setdefault(each, equation))
        definition = _flatten(symbol, equations, scope, diagnostics, not module.is_rewrite_system)
        if module.is_rewrite_system:
            diagnostics += order_rules(definition)
        elif found := build_tree(definition):
            clashes += [(definition, upper, lower) for lower, upper in found.items()]
            continue
        if len(definition.equations) == len(written) and symbol.name not in scope.broken:
            program.definitions[symbol] = definition
    module.equations = [lowered.get(each, each) for each in module.equations]
    return clashes


def _suggest(equations: Sequence[Equation], scope: Scope, defined: Container[str]) -> str | None:
    from fpl.checks.sorts.signatures import suggested_declaration  # only faulty programs pay for the import

    return suggested_declaration(equations, scope, defined)


@contextmanager
def _reporting(diagnostics: list[Diagnostic]) -> Iterator[None]:
    try:
        yield
    except CheckError as fault:
        diagnostics += fault.diagnostics


def _flatten(
    symbol: Function,
    equations: list[Equation],
    scope: Scope,
    diagnostics: list[Diagnostic],
    minds_typos: bool,
) -> Definition:
    """A definition of the equations that are well sorted and meet conditions 1 to 3."""
    definition = empty_definition(symbol)
    for equation in equations:
        found: list[Diagnostic] = []
        sorts = sort_equation(equation, symbol, scope, found)
        # With a call in a pattern it is unclear which way the data was meant to flow.
        if not any(each.code == "pattern" for each in found):
            flow = equation_flow(equation, scope, found)
            if sorts.is_sound and flow.is_sound and not found:
                flat = flatten_equation(equation, definition, sorts, flow)
                if len(flat.tests) <= _MOST_TESTS:
                    definition.equations.append(flat)
                else:
                    message = f"the patterns and guards of an equation may make at most {_MOST_TESTS:,} tests"
                    hint = "compare with `==`, which takes a term of any size"
                    found.append(error("limit", equation.span, message, hint=hint))
        diagnostics += found
        if minds_typos:
            diagnostics += find_typos(equation, sorts, scope)
    return definition


def define_alone(symbol: Function, equation: Equation, scope: Scope, clauses: Clauses) -> Definition:
    """A symbol of one equation that is in no scope, such as a part of a law. Raises `CheckError`."""
    if has_goals(equation.results, [], scope):
        equation = clauses().lower_equation(equation, symbol, scope, []) or equation
    errors: list[Diagnostic] = []
    definition = _flatten(symbol, [equation], scope, errors, minds_typos=False)
    if errors:
        raise CheckError(errors)
    build_tree(definition)
    return definition


def check_goal(goal: Sequence[Formula], scope: Scope) -> Goal:
    """Sorts, and conditions 6 and 7, in the scope of a module without errors. Raises `CheckError`."""
    errors: list[Diagnostic] = []
    if len(goal) == 1 and goal[0].relation is None and not goal[0].outputs:
        (term,) = goal[0].inputs
        sorts, sort = sort_term(term, scope, errors)
        if sorts.variables:
            check_closed(term, scope, errors)
        if not errors:
            return flatten_term(term, sort, sorts)
    else:
        sorts = sort_invocations(goal, scope, errors)
        if not any(each.code == "pattern" for each in errors):
            flow = goal_flow(goal, scope, errors)
            if not errors:
                return flatten_invocations(goal, sorts, flow, scope)
    raise CheckError(errors)
