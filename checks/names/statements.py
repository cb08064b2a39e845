"""The pass that resolves names, statement by statement."""

from collections.abc import Sequence

from fpl.base.diagnostics import Diagnostic
from fpl.base.source import Span
from fpl.checks.names import errors
from fpl.checks.names.bound_names import bound_names
from fpl.checks.names.declarations import Declared
from fpl.checks.names.resolution import GOAL, HEAD, PATTERN, TERM, Resolver, is_bare_goal
from fpl.checks.names.scope import Scope
from fpl.core.sorted.modules import SortedClause, SortedEquation, SortedGoal, SortedLaw, SortedModule
from fpl.core.sorted.terms import Call, Faulty, Literal, Occurrence, SortedTerm, Text, free_occurrences
from fpl.core.sorts import UNSORTED, Constructor, Function, Predicate, SortFamily, SortVariable
from fpl.core.surface.modules import Equation, Formula, Query, WrittenClause, WrittenLaw
from fpl.core.surface.terms import Application, Logical, Number, Quoted, Term


def resolve(declared: Declared, diagnostics: list[Diagnostic]) -> SortedModule:
    """The module with a symbol or a variable for each name, and no sorts yet."""
    module, scope = declared.module, declared.scope
    families = list(declared.families)
    clauses = [resolve_clause(each, scope, diagnostics) for each in module.clauses]
    if module.query:
        clauses.append(_query(module.query, scope, families, diagnostics))
    equations = {
        symbol: [resolve_equation(each, symbol, scope, diagnostics) for each in written]
        for symbol, written in declared.equations.items()
    }
    places: dict[str, Span] = {}
    for law in module.laws:
        if places.setdefault(law.name, law.span) != law.span:
            diagnostics.append(errors.duplicate_law(law, places[law.name]))
    return SortedModule(
        families,
        equations,
        list(filter(None, clauses)),
        [resolve_law(each, scope, diagnostics) for each in module.laws],
        _goal(module.goal, scope, diagnostics) if module.goal else None,
        module.is_rewrite_system,
        {each for each in equations if each.name in scope.broken},
    )


def _names(
    formulas: Sequence[Formula], scope: Scope, patterns: Sequence[Term] = (), results: Sequence[Term] = ()
) -> dict[str, bool]:
    outputs = (term for each in formulas for term in each.outputs)
    inputs = (term for each in formulas for term in each.inputs)
    return bound_names([*patterns, *outputs], [*results, *inputs], scope)


def resolve_equation(
    written: Equation, symbol: Function, scope: Scope, diagnostics: list[Diagnostic]
) -> SortedEquation:
    names = _names([*written.guards, *written.right_part], scope, written.patterns, written.results)
    resolver = Resolver(scope, diagnostics, names)
    outputs = len(written.results) if written.is_relational else None
    fits = resolver.has_form(symbol, written.patterns, outputs, written.header_span)
    patterns = resolver.terms(written.patterns, PATTERN, [])
    guards = list(map(resolver.invocation, written.guards))
    right_part = list(map(resolver.invocation, written.right_part))
    results = resolver.terms(written.results, TERM, [])
    resolver.finish()
    if not fits:
        symbol = Function(symbol.name, (UNSORTED,) * len(patterns), (UNSORTED,) * len(results), symbol.span)
    return SortedEquation(
        symbol,
        patterns,
        results,
        written.span,
        guards,
        right_part,
        written.otherwise,
        resolver.has_goals,
        resolver.is_sound,
    )


def resolve_clause(
    written: WrittenClause, scope: Scope, diagnostics: list[Diagnostic]
) -> SortedClause | None:
    head, body, span = written
    predicate = scope.symbol(head.name, len(head.arguments))
    if not (isinstance(predicate, Predicate) and scope.symbols.is_own(head.name)):
        return None  # `declare` has said so
    if body is None and len(head.arguments) == len(predicate.inputs):
        constants = [each for term in head.arguments if (each := _constant(term, scope))]
        if len(constants) == len(head.arguments):
            return SortedClause([Call(predicate, constants, head.span)], span)
    names = bound_names(head.arguments, [body] if body else [], scope)
    resolver = Resolver(scope, diagnostics, names, searches=True)
    resolver.has_goals = True
    fits = resolver.has_form(predicate, head.arguments, None, head.span)
    arguments = resolver.terms(head.arguments, HEAD, [])
    parts: list[SortedTerm] = [
        Call(predicate, arguments, head.span) if fits else Faulty(arguments, head.span)
    ]
    resolver.terms([body] if body else [], GOAL, parts)
    resolver.finish()
    return SortedClause(parts, span, resolver.is_sound)


def _constant(term: Term, scope: Scope) -> SortedTerm | None:
    """An argument that can have no fault. A file may have very many facts of only those."""
    if type(term) is Quoted and not term.is_character:
        return Text(term.text, term.span)
    if type(term) is Number:
        return Literal(term.value, term.span)
    if type(term) is Application and not (term.arguments or scope.is_variable(term)):
        symbol = scope.symbols.meanings.get(term.name)
        is_clear = term.name not in scope.broken and term.name not in scope.symbols.rivals
        if isinstance(symbol, Constructor) and not symbol.inputs and is_clear:
            return Call(symbol, [], term.span)
    return None


def resolve_law(written: WrittenLaw, scope: Scope, diagnostics: list[Diagnostic]) -> SortedLaw:
    resolver = Resolver(scope, diagnostics, bound_names([], [written.claim], scope), searches=True)
    resolver.has_goals = True
    claim = written.claim
    parts: list[SortedTerm] = []
    for part in claim.parts if isinstance(claim, Logical) and claim.operator == "->" else [claim]:
        if is_bare_goal(part):
            resolver.closed_goal(part, parts)
        else:
            resolver.terms([part], TERM, parts)
    resolver.finish(negation_binds=False)
    for each in free_occurrences(parts):
        if each.variable.name == "_":
            resolver.report(errors.blank_in_law(each.span))
    return SortedLaw(written.name, parts, written.span, resolver.is_sound)


def _goal(formulas: Sequence[Formula], scope: Scope, diagnostics: list[Diagnostic]) -> SortedGoal:
    resolver = Resolver(scope, diagnostics, _names(formulas, scope))
    invocations = [resolver.invocation(each, may_be_term=len(formulas) == 1) for each in formulas]
    resolver.finish()
    return SortedGoal(invocations, resolver.has_goals, resolver.is_sound)


def _query(
    query: Query, scope: Scope, families: list[SortFamily], diagnostics: list[Diagnostic]
) -> SortedClause:
    """The one clause of a new predicate: of the given variables, and then of one term around the others."""
    names = bound_names([], [query.goal], scope) | dict.fromkeys(query.given, True)
    resolver, span = Resolver(scope, diagnostics, names, searches=True), query.goal.span
    body = resolver.terms([query.goal], GOAL, [])
    for name in query.given:
        if found := resolver.occurrences.get(name):
            found.insert(0, (Occurrence(found[0][0].variable, span), ()))
        else:
            resolver.report(errors.not_in_query(name, span))
    own = resolver.finish()
    given: list[SortedTerm] = [Occurrence(own[name], span) for name in query.given if name in own]
    shown = [each for name, each in own.items() if name[0] != "_" and name not in query.given]
    fields: list[SortedTerm] = [Occurrence(each, span) for each in shown]
    fields = fields or [Literal(0, span)]
    families.append(SortFamily("ANSWER", tuple(SortVariable(f"a{each}") for each in range(len(fields)))))
    answer = Call(families[-1].add_constructor("answer", *families[-1].parameters), fields, span)
    predicate = Predicate("goal_query", (UNSORTED,) * (len(given) + 1), span, is_lifted=True)
    return SortedClause([Call(predicate, [*given, answer], span), *body], span, resolver.is_sound)
