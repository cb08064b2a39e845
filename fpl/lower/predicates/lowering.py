"""The pass that puts equations in place of clauses, and a call in place of each first-order goal."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fpl.base.diagnostics import Diagnostic
from fpl.base.errors import CheckError
from fpl.base.folding import fold
from fpl.checks.conditions.conditions_1_to_3 import check_conditions_1_to_3
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.inference import infer_signatures
from fpl.core.builtins import NEGATE, NEGATE_DECIMAL
from fpl.core.flat.store import WrittenFacts
from fpl.core.sorted.modules import SortedClause, SortedEquation, SortedModule
from fpl.core.sorted.terms import (
    Call,
    FirstOrder,
    Items,
    Literal,
    SortedTerm,
    Text,
    parts_of,
    subterms,
    with_parts,
)
from fpl.core.sorts import Constructor, Function, Predicate
from fpl.lower.predicates.compiler import ModedCompiler
from fpl.lower.predicates.from_sorted import Converter

_MOST_COMPILED_FACTS = 100


def lower_predicates(
    module: SortedModule, known: ModedCompiler | None, diagnostics: list[Diagnostic]
) -> tuple[SortedModule, ModedCompiler]:
    """`known` has the predicates of the imports. The compiler that is returned has this module's too."""
    compiler = known.copy() if known else ModedCompiler()
    lifted: dict[object, Predicate] = {}
    stored = _written_facts(module.clauses)
    compiler.vocabulary.written_facts |= stored
    for predicate in stored:
        compiler.vocabulary.name(predicate)
    for clause in module.clauses:
        if clause.is_sound and clause.head.symbol not in stored:
            Converter(compiler.vocabulary, clause.head.symbol.name, lifted).add_clause(clause)

    def lowering(stem: str) -> Callable[[SortedTerm], SortedTerm]:
        converter = Converter(compiler.vocabulary, stem, lifted)

        def call_for(term: SortedTerm, parts: list[SortedTerm]) -> SortedTerm:
            if isinstance(term, FirstOrder):
                meaning, arguments = converter.lift(term)
                return Call(compiler.entry(meaning), list(arguments), term.span, term.sort)
            if isinstance(term, Call) and isinstance(term.symbol, Predicate):
                return Call(compiler.entry(term.symbol), parts, term.span, term.sort)
            return with_parts(term, parts)

        return lambda root: fold(
            root, lambda each: () if isinstance(each, FirstOrder) else parts_of(each), call_for
        )

    def lowered(equation: SortedEquation) -> SortedEquation:
        symbol = equation.symbol
        owner = symbol.name.removesuffix("_lambda") if symbol.lifted_from else symbol.name
        try:
            is_due = equation.has_goals and equation.is_sound
            return replace(equation.mapped(lowering(owner)), has_goals=False) if is_due else equation
        except CheckError as fault:
            diagnostics.extend(fault.diagnostics)
            return replace(equation, is_sound=False)

    equations, goal = module.with_equations(lowered).equations, module.goal
    try:
        if goal and goal.has_goals and goal.is_sound:
            invocations = [each.mapped(lowering("goal")) for each in goal.invocations]
            goal = goal._replace(invocations=invocations, has_goals=False)
        new = generated(compiler)
    except CheckError as fault:
        diagnostics += fault.diagnostics
        goal, new = None, SortedModule()
    families = [*module.families, *new.families]
    return replace(
        module, families=families, equations={**equations, **new.equations}, clauses=(), goal=goal
    ), compiler


def _written_facts(clauses: Sequence[SortedClause]) -> dict[Predicate, WrittenFacts]:
    """The predicates that are only many ground facts. Those go to the store, and are never compiled."""
    groups: dict[Predicate, list[SortedClause]] = {}
    for clause in clauses:
        if clause.is_sound and isinstance(predicate := clause.head.symbol, Predicate):
            groups.setdefault(predicate, []).append(clause)
    return {
        predicate: WrittenFacts(group)
        for predicate, group in groups.items()
        if len(group) > _MOST_COMPILED_FACTS
        and predicate.kind == "clauses"
        and all(map(_is_ground_fact, group))
    }


def _is_ground_fact(clause: SortedClause) -> bool:
    return clause.is_plain_fact or (
        len(clause.parts) == 1 and all(map(_is_data, subterms(clause.head.parts)))
    )


def _is_data(term: SortedTerm) -> bool:
    if not isinstance(term, Call):
        return isinstance(term, Literal | Text | Items)
    if term.symbol in (NEGATE, NEGATE_DECIMAL):
        return isinstance(term.parts[0], Literal)
    return isinstance(term.symbol, Constructor) and not term.symbol.code


def generated(compiler: ModedCompiler) -> SortedModule:
    """The functions that the compiler has been asked for since the last time. Raises `CheckError`.

    Their helpers get the sorts that their use shows, and all pass the conditions like any other equations.
    """
    groups, tuples = compiler.generate()
    errors: list[Diagnostic] = []
    equations: dict[Function, Sequence[SortedEquation]] = {}
    for group in groups:
        equations |= infer_signatures(group, [each for each in list(group)[1:] if group[each]], errors) or {}
    module = check_conditions_1_to_3(SortedModule(tuples, equations), Scope(), errors)
    if errors:
        raise CheckError(errors)
    return module
