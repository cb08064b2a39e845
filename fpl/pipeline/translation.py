"""Joins the checks to moded compilation: clauses go in, and checked definitions join the program."""

from collections.abc import Iterable
from dataclasses import replace

from fpl.base.diagnostics import Diagnostic
from fpl.base.errors import CheckError, FplError
from fpl.base.source import Span
from fpl.checks.conditions.conditions_4_and_5 import report_clash
from fpl.checks.names.scope import Scope
from fpl.core.builtins import Primitive
from fpl.core.flat.program import Program
from fpl.core.sorts import AnySort, Constructor, Function, Predicate, Sort, SortFamily, SortVariable
from fpl.core.surface.modules import DataDeclaration, Declaration, Equation, Import, Module, SortTerm
from fpl.core.surface.terms import Application, Resolved, Term, subterms
from fpl.lower.predicates.compiler import ModedCompiler
from fpl.lower.predicates.lowering import FirstOrder, check_group, may_hold
from fpl.lower.predicates.vocabulary import Vocabulary
from fpl.syntax.operators import KEYWORDS


class Lowering:
    """The predicates of one program. `is_prolog` and `projections` are as for `ModedCompiler`."""

    def __init__(
        self,
        program: Program,
        is_prolog: bool = False,
        projections: dict[Function, Constructor] | None = None,
    ) -> None:
        self.program = program
        self.vocabulary = Vocabulary()
        self.compiler = ModedCompiler(self.vocabulary, may_hold, is_prolog, projections)
        self.checks = FirstOrder(self.vocabulary, self.compiler.entry)
        self.origins: dict[Function, str] = {}
        self.tuples: list[SortFamily] = []

    def finish(self) -> None:
        """Generate and check the functions that have been asked for. Raises `CheckError`."""
        groups, tuples = self.compiler.finish()
        self.program.families += tuples
        self.tuples += tuples
        errors: list[Diagnostic] = []
        for group in groups:
            self.origins |= group.origins
            errors += [
                report_clash(*each, lambda _: None) for each in check_group(group, self.program, errors)
            ]
        if errors:
            raise CheckError(errors)

    def tests(self, scope: Scope, faults: list[Diagnostic]) -> list[Function]:
        """The `BOOL` function of each of a file's own predicates. `faults` gets why one has none."""
        functions = []
        for name, symbol in scope.symbols.meanings.items():
            if isinstance(symbol, Predicate) and scope.symbols.is_own(name):
                try:
                    functions.append(self.compiler.entry(symbol))
                except CheckError as fault:
                    faults += fault.diagnostics
        self.finish()
        return functions

    def with_equations(
        self, module: Module, scope: Scope, entries: Iterable[Function]
    ) -> tuple[Module, dict[str, str]]:
        """The module with equations in place of its clauses, and a comment for each generated symbol.

        Generated names are changed, in place, wherever they would clash with one that the file sees.
        """
        definitions = self.program.definitions
        # The text is followed, not the flat equations: those have lost the calls that could never be needed.
        needed = set(entries)
        pending = [*module.equations, *(each.source for one in needed for each in definitions[one].equations)]
        while pending:
            for symbol in _symbols(pending.pop()):
                if isinstance(symbol, Function) and symbol in self.origins and symbol not in needed:
                    needed.add(symbol)
                    pending += (each.source for each in definitions[symbol].equations)
        functions = [each for each in self.origins if each in needed]
        names = _Names(scope)
        for function in functions:
            names.rename(function)
        for family in self.tuples:
            names.rename(family)
            names.rename(family.constructors[0])
        generated = [each.source for function in functions for each in definitions[function].equations]
        for function in functions:
            for each in definitions[function].equations:
                each.source.name = function.name
        for equations, is_generated in ((module.equations, False), (generated, True)):
            for equation in equations:
                names.respell(equation, is_generated)
        span = Span(module.source, 0, 0)
        tuples = [each.constructors[0] for each in self.tuples]
        return replace(
            module,
            imports=[*module.imports, *[Import("built_ins", False, span)] * names.needs_aliases],
            data=[
                *module.data,
                *(
                    DataDeclaration(names.sort(each.result, span), (names.declaration(each, span),))
                    for each in tuples
                ),
            ],
            declarations=[*module.declarations, *(names.declaration(each, span) for each in functions)],
            equations=[*module.equations, *generated],
        ), {each.name: self.origins[each] for each in functions}


def _applications(equation: Equation) -> list[Application]:
    roots: list[Term] = [*equation.patterns, *equation.results]
    for formula in (*equation.guards, *equation.right_part):
        roots += (*formula.inputs, *formula.outputs)
    return [each for each in subterms(roots) if isinstance(each, Application)]


def _symbols(equation: Equation) -> list[object]:
    """Those that generated code names."""
    invoked = [each.symbol for each in (*equation.guards, *equation.right_part)]
    return [*invoked, *(each.symbol for each in _applications(equation) if isinstance(each, Resolved))]


class _Names:
    """Makes generated code mean, when it is read back in a file's scope, what it means now."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        symbols = scope.symbols.meanings.items()
        self.taken = {name for name, each in symbols if not isinstance(each, Predicate)} | set(
            scope.sorts.meanings
        )
        self.constants = {name for name, each in symbols if not each.inputs} | KEYWORDS
        self.generated: set[object] = set()
        # Whether the file hides a built-in operation that generated code uses.
        self.needs_aliases = False

    def rename(self, thing: Function | Constructor | SortFamily) -> None:
        while thing.name in self.taken:
            thing.name += "'"
        self.taken.add(thing.name)
        self.generated.add(thing)
        if isinstance(thing, Function) and not thing.inputs:
            self.constants.add(thing.name)

    def spelling(self, symbol: Function | Constructor | object, name: str, arity: int) -> str:
        if symbol in self.generated and isinstance(symbol, Function | Constructor):
            return symbol.name
        if isinstance(symbol, Primitive) and self.scope.symbol(name, arity) is not symbol:
            alias = f"built_in_{symbol.word}"
            if not self.scope.symbols.is_own(alias):
                self.needs_aliases = True
                return alias
        if not name.isdecimal() and self.scope.symbol(name, arity) is not symbol:
            raise FplError(
                f"the clauses use a `{name}` that another hides in this file: rename the other one"
            )
        return name

    def respell(self, equation: Equation, is_generated: bool) -> None:
        for formula in (*equation.guards, *equation.right_part):
            if formula.relation and formula.symbol:
                formula.relation = self.spelling(formula.symbol, formula.relation, len(formula.inputs))
        uses = _applications(equation)
        used = {each.name for each in uses}
        for term in uses:
            if isinstance(term, Resolved):
                term.name = self.spelling(term.symbol, term.name, len(term.arguments))
            elif is_generated and term.name in self.constants:
                while term.name in used or term.name in self.constants:
                    term.name += "'"

    def declaration(self, symbol: Function | Constructor, span: Span) -> Declaration:
        outputs = symbol.outputs if isinstance(symbol, Function) else (symbol.result,)
        inputs, results = (
            tuple(self.sort(each, span) for each in sorts) for sorts in (symbol.inputs, outputs)
        )
        return Declaration(symbol.name, inputs, results, span)

    def sort(self, sort: AnySort, span: Span) -> SortTerm:
        if isinstance(sort, SortVariable):
            return SortTerm(sort.name, (), span)
        family = sort.family
        seen: Sort | None = self.scope.sorts.meanings.get(family.name)
        if seen and seen.family is not family and family.name != "LIST":
            raise FplError(f"the clauses use a sort `{family.name}` that another hides here: rename that one")
        return SortTerm(family.name, tuple(self.sort(each, span) for each in sort.arguments), span)
