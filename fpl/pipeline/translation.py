"""A loaded file as text again, at any stage of the passes: what `fpl compile` prints."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from fpl.base.errors import FplError
from fpl.base.source import Span
from fpl.checks.names.scope import Scope
from fpl.core.builtins import IF, Primitive
from fpl.core.flat.program import Definition
from fpl.core.notation import sort_text
from fpl.core.sorted.modules import SortedEquation, SortedModule
from fpl.core.sorted.terms import Call, Occurrence, SortedTerm, Symbol, Variable, outputs_of, subterms
from fpl.core.sorted.to_surface import SurfaceWriter
from fpl.core.sorts import UNSORTED, AnySort, Constructor, Function, Predicate, SortFamily, SortVariable
from fpl.core.surface.modules import DataDeclaration, Declaration, Equation, Import, SortTerm
from fpl.pipeline.loaded import Extension, Loaded
from fpl.pipeline.loading import imported_path
from fpl.syntax.operators import KEYWORDS
from fpl.syntax.printer import Printer, module_text


def stage_text(module: SortedModule) -> str:
    """Each equation and clause, and the sorts of its variables once they are known."""
    writer, printer = SurfaceWriter(), Printer({})
    lines = [(printer.equation(writer.equation(each)), each.terms()) for each in module.all_equations()]
    lines += [(printer.clause(writer.clause(each)), each.parts) for each in module.clauses]
    return "".join(f"{text}{_variables_comment(terms)}\n" for text, terms in lines)


def _variables_comment(terms: Sequence[SortedTerm]) -> str:
    variables = dict.fromkeys(each.variable for each in subterms(terms) if isinstance(each, Occurrence))
    texts = [each.name + f": {sort_text(each.sort)}" * (each.sort is not UNSORTED) for each in variables]
    return f"    % {', '.join(texts)}" if texts else ""


def generated_definitions(
    loaded: Loaded, extension: Extension, entries: Sequence[Function]
) -> list[Definition]:
    """Those that the file's equations, the `entries`, and each of its predicates as a test, come to call."""
    needed = {*entries, *extension.tests(loaded.own_predicates(), [])}
    definitions, generated = extension.program.definitions, extension.compiler.provenances
    # The text is followed, not the flat equations: those have lost the calls that could never be needed.
    pending = [*loaded.own_definitions, *(definitions[each] for each in needed)]
    while pending:
        for term in subterms(term for each in pending.pop().equations for term in each.source.terms()):
            symbol = term.symbol if isinstance(term, Call) else None
            if isinstance(symbol, Function) and symbol in generated and symbol not in needed:
                needed.add(symbol)
                pending.append(definitions[symbol])
    return [definitions[each] for each in generated if each in needed]


def translation(
    loaded: Loaded,
    extension: Extension | None = None,
    entries: Sequence[Function] = (),
    folder: Path | None = None,
) -> str:
    """The file as first-order equations. It names imported files from `folder`, or by full paths."""
    extension = extension or Extension(loaded)
    module, span = loaded.module, Span(loaded.module.source, 0, 0)
    generated = generated_definitions(loaded, extension, entries)
    tuples = list(extension.compiler.functions.tuples.values())
    functions = [each.symbol for each in generated]
    writer = _Writer(loaded.scope, [*functions, *(part for each in tuples for part in (each.family, each))])
    equations = [
        each for definition in (*loaded.own_definitions, *generated) for each in writer.equations(definition)
    ]
    imports = [_relocated(each, loaded.path, folder) for each in module.imports]
    module = replace(
        module,
        imports=[*imports, *[Import("built_ins", False, span)] * writer.needs_aliases],
        data=[
            *module.data,
            *(
                DataDeclaration(writer.sort(each.result, span), (writer.declaration(each, span),))
                for each in tuples
            ),
        ],
        declarations=[*module.declarations, *(writer.declaration(each, span) for each in functions)],
        equations=equations,
    )
    return module_text(
        module, {writer.names[each]: extension.compiler.provenances[each].text for each in functions}
    )


def _relocated(wanted: Import, importer: Path, folder: Path | None) -> Import:
    if not wanted.is_file:
        return wanted
    path = imported_path(wanted, importer).resolve()
    with suppress(ValueError):  # it is on another drive
        return wanted._replace(name=Path(os.path.relpath(path, folder)).as_posix() if folder else str(path))
    return wanted._replace(name=str(path))


class _Writer(SurfaceWriter):
    """Makes generated code mean, when it is read back in a file's scope, what it means now."""

    def __init__(self, scope: Scope, generated: Sequence[Function | Constructor | SortFamily]) -> None:
        self.scope = scope
        symbols = scope.symbols.meanings.items()
        taken = {name for name, each in symbols if not isinstance(each, Predicate)} | set(
            scope.sorts.meanings
        )
        self.names: dict[object, str] = {each: _unused(each.name, taken) for each in generated}
        self.constants = {name for name, each in symbols if not each.inputs} | KEYWORDS
        self.constants |= {
            self.names[each] for each in generated if isinstance(each, Function) and not each.inputs
        }
        self.variable_names: dict[Variable, str] = {}
        # Whether the file hides a built-in operation that generated code uses.
        self.needs_aliases = False

    def equations(self, definition: Definition) -> Iterator[Equation]:
        return (self.equation(each.source) for each in definition.equations)

    def equation(self, equation: SortedEquation) -> Equation:
        variables = dict.fromkeys(
            each.variable for each in subterms(equation.terms()) if isinstance(each, Occurrence)
        )
        clashing = [
            each for each in variables if each.name in self.constants and equation.symbol in self.names
        ]
        taken = {*self.constants, *(each.name for each in variables)} if clashing else set()
        self.variable_names = {each: _unused(each.name, taken) for each in clashing}
        return super().equation(equation)

    def variable_name(self, variable: Variable) -> str:
        return self.variable_names.get(variable, variable.name)

    def symbol_name(self, symbol: Symbol) -> str:
        name = symbol.name
        if symbol in self.names or symbol is IF or name.isdecimal():
            return self.names.get(symbol, name)
        if self.scope.symbol(name, len(symbol.inputs)) is symbol:
            return name
        if isinstance(symbol, Primitive) and not self.scope.symbols.is_own(f"built_in_{symbol.word}"):
            self.needs_aliases = True
            return f"built_in_{symbol.word}"
        raise FplError(f"the clauses use a `{name}` that another hides in this file: rename the other one")

    def declaration(self, symbol: Function | Constructor, span: Span) -> Declaration:
        inputs, outputs = (
            tuple(self.sort(each, span) for each in sorts) for sorts in (symbol.inputs, outputs_of(symbol))
        )
        return Declaration(self.names[symbol], inputs, outputs, span)

    def sort(self, sort: AnySort, span: Span) -> SortTerm:
        if isinstance(sort, SortVariable):
            return SortTerm(sort.name, (), span)
        name = self.names.get(sort.family, sort.family.name)
        seen = self.scope.sorts.meanings.get(name)
        if seen and seen.family not in (sort.family, None) and name != "LIST":
            raise FplError(f"the clauses use a sort `{name}` that another hides here: rename that one")
        return SortTerm(name, tuple(self.sort(each, span) for each in sort.arguments), span)


def _unused(name: str, taken: set[str]) -> str:
    """The name with as many primes as it needs. It is then taken."""
    while name in taken:
        name += "'"
    taken.add(name)
    return name
