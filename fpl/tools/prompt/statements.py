"""Modules as lists of statements that can be replaced one by one, and how a definition is told from a goal.

No text is both a correct equation and a correct goal. A goal outputs a new variable (condition 7.2),
which in an equation nothing would give (condition 3.1). So `f(1) = y` is a goal, and `f(x) = 1` and
`f(0) = 1` are equations. Where a function is expected, a declared name is no variable, so
`map(double, [1]) = ys` is a goal. Only a fact looks like a goal, and there a final dot decides.
"""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Final, assert_never

from fpl.base.errors import CheckError
from fpl.base.source import Source, Span
from fpl.checks.names.scope import Scope, symbol_key
from fpl.core.sorted.terms import outputs_of
from fpl.core.sorts import Predicate, holds_functions
from fpl.core.surface.modules import Declaration, Equation, Import, Module
from fpl.core.surface.terms import (
    Abstraction,
    FieldAccess,
    Logical,
    Record,
    Section,
    Term,
    ValueCall,
    subterms,
)
from fpl.syntax.reader import read_module
from fpl.syntax.tokens import is_declaration, statements, tokens

_PARTS: Final = ("imports", "data", "aliases", "declarations", "predicates", "equations", "clauses", "laws")


@dataclass(eq=False, frozen=True)
class Statement:
    """`read` is an item of the list `part` of a `Module`. `subject` names what it is about."""

    part: str
    subject: str
    read: Any
    span: Span

    @property
    def declares(self) -> bool:
        """Whether it replaces all earlier statements about its subject."""
        return self.part not in ("equations", "clauses")

    def holds(self, place: Span) -> bool:
        return place.source is self.span.source and self.span.start <= place.start <= self.span.end


def statements_of(module: Module) -> list[Statement]:
    found = []
    for part in _PARTS:
        for read in getattr(module, part):
            match part:
                case "imports":
                    subject = f"import {read.name}" + f" as {read.qualifier}" * bool(read.qualifier)
                case "data" | "aliases":
                    subject = f"data {read.sort.name}"
                case "laws":
                    subject = f"law {read.name}"
                case "clauses":
                    subject = read.head.name
                case "equations":
                    subject = symbol_key(read.name, len(read.patterns))
                case "declarations" if read.name.isdecimal() and read.outputs:
                    subject = f"{read.name} {read.outputs[0].name}"
                case "declarations":
                    subject = symbol_key(read.name, len(read.inputs))
                case "predicates":
                    subject = read.name
                case _:
                    assert_never(part)
            found.append(Statement(part, subject, read, getattr(read, "sort", read).span))
    return found


def read_typed(source: Source) -> list[Statement]:
    """In the order of the text, each with its whole span. Files are found from the current folder."""
    module, diagnostics = read_module(source)
    if any(each.severity == "error" for each in diagnostics):
        raise CheckError(diagnostics)
    module.imports = [_absolute(each) for each in module.imports]
    found = sorted(statements_of(module), key=lambda each: each.span.start)
    spans = [each[0].span.to(each[-1].span) for each in statements(source)]
    return [replace(each, span=span) for each, span in zip(found, spans, strict=True)]


def _absolute(wanted: Import) -> Import:
    return wanted._replace(name=os.path.abspath(wanted.name)) if wanted.is_file else wanted


def followed_by(earlier: Iterable[Statement], later: Sequence[Statement]) -> list[Statement]:
    replaced = {each.subject for each in later if each.declares}
    return [*(each for each in earlier if each.subject not in replaced), *later]


def module_of(base: Module, every: Iterable[Statement], waiting: Sequence[Statement]) -> Module:
    """A declaration that is `waiting` for its equations is checked as an extern, so it can be called."""
    module = Module(base.source, own_goals=base.own_goals, is_rewrite_system=base.is_rewrite_system)
    module.standard_name = base.standard_name
    for each in every:
        read: Declaration = each.read
        getattr(module, each.part).append(
            read._replace(is_extern=True, is_waiting=True) if each in waiting else read
        )
    return module


def mentions_predicate(source: Source, scope: Scope) -> bool:
    return any(isinstance(scope.symbols.meanings.get(each.text), Predicate) for each in tokens(source))


def is_definition(source: Source, scope: Scope, typed: Iterable[Statement]) -> bool:
    """Faulty text is taken for what it is nearest to, so that the error is about what was meant."""
    every = list(tokens(source))
    marks = ("BACK_ARROW", "NECK", "OTHERWISE", "LAW")
    if is_declaration(every) or any(each.type in marks for each in every):
        return True
    module, _ = read_module(source)
    if module.clauses:
        name = module.clauses[0].head.name
        return every[-1].type == "DOT" and any(
            each.part == "predicates" and each.subject == name for each in typed
        )
    return bool(module.equations) and _is_equation(module.equations[0], source, scope)


def _is_equation(equation: Equation, source: Source, scope: Scope) -> bool:
    def variables(terms: Sequence[Term]) -> set[str]:
        return {each.name for each in subterms(terms) if scope.is_variable(each)}

    def are_patterns(terms: Sequence[Term]) -> bool:
        return not any(map(_is_no_pattern, subterms(terms)))

    key = symbol_key(equation.name, len(equation.patterns))
    symbols = scope.symbols.meanings
    if not (equation.results or equation.is_relational) or not are_patterns(equation.patterns):
        return False
    if not scope.symbols.is_own(key) and mentions_predicate(source, scope):
        return False
    given = variables([term for guard in equation.guards for term in guard.outputs]) - {"_"}
    inputs, outputs = variables(equation.patterns) - given, variables(equation.results) - given
    if (symbol := symbols.get(key)) and any(map(holds_functions, symbol.inputs)):
        inputs -= symbols.keys() if outputs - inputs or not scope.symbols.is_own(key) else set()
    if symbol and any(map(holds_functions, outputs_of(symbol))):
        outputs -= symbols.keys()
    if inputs or not are_patterns(equation.results):
        return True
    return not outputs and (scope.symbols.is_own(key) or symbol is None)


def _is_no_pattern(term: Term) -> bool:
    """By its form alone. A call or an `if` is left to the checks."""
    if isinstance(term, Logical):
        return term.operator != ","
    return isinstance(term, Abstraction | Section | ValueCall | FieldAccess) or (
        isinstance(term, Record) and term.base is not None
    )
