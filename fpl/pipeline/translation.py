"""A loaded file as text again, at any stage of the passes: what `fpl compile` prints."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fpl.base.folding import reached
from fpl.base.source import Span
from fpl.core.flat.program import Definition
from fpl.core.notation import sort_text
from fpl.core.sorted.modules import SortedEquation, SortedModule
from fpl.core.sorted.terms import Call, FirstOrder, Occurrence, SortedTerm, Variable, subterms
from fpl.core.sorted.to_surface import SurfaceWriter
from fpl.core.sorts import (
    UNSORTED,
    Accessor,
    Constructor,
    Function,
    Predicate,
)
from fpl.core.surface.modules import DataDeclaration, Import
from fpl.pipeline.loaded import Extension, Loaded
from fpl.pipeline.loading import imported_path
from fpl.pipeline.lowered_text import LoweredWriter, has_notation, is_lifted
from fpl.syntax.printer import Printer, module_text

if TYPE_CHECKING:
    from fpl.lower.predicates.functions import Functions
    from fpl.lower.predicates.vocabulary import Vocabulary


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
    roots = [*entries, *extension.tests(loaded.own_predicates(), [])]
    definitions, provenances = extension.program.definitions, extension.compiler.provenances
    needed = _needed(
        loaded,
        roots,
        lambda symbol: (each.source for each in definitions[symbol].equations),
        lambda symbol: symbol in provenances or is_lifted(symbol) or has_notation(symbol),
    )
    return [definitions[each] for each in _in_order(extension, needed)]


def _needed(
    loaded: Loaded,
    roots: Sequence[Function],
    equations: Callable[[Function], Iterable[SortedEquation]],
    is_wanted: Callable[[Function], bool],
) -> set[Function]:
    """The text is followed, not the flat equations: those have lost the calls that could never be needed."""

    def callees(symbol: Function) -> Iterator[Function]:
        is_defined = not isinstance(symbol, Accessor)
        for term in subterms(
            term for each in (equations(symbol) if is_defined else ()) for term in each.terms()
        ):
            if isinstance(term, Call):
                callee = term.symbol.code if isinstance(term.symbol, Constructor) else term.symbol
                if isinstance(callee, Function) and is_wanted(callee):
                    yield callee

    own = [each.symbol for each in loaded.own_definitions]
    return set(reached([*own, *roots], lambda each: list(callees(each)))).difference(own)


def _in_order(extension: Extension, symbols: set[Function]) -> list[Function]:
    provenances = extension.compiler.provenances
    others = (each for each in extension.program.definitions if each not in provenances)
    return [each for each in (*others, *provenances) if each in symbols]


def translation(
    loaded: Loaded,
    extension: Extension | None = None,
    entries: Sequence[Function] = (),
    folder: Path | None = None,
) -> str:
    """The file as first-order equations. It names imported files from `folder`, or by full paths.

    A function that the code calls, and that the file cannot name, is copied into it. The store has no
    equations, so tables and stored facts stay clauses, and so do the predicates that those call.
    """
    extension = extension or Extension(loaded)
    module, span = loaded.module, Span(loaded.module.source, 0, 0)
    kept = _kept_predicates(loaded, extension.compiler.vocabulary)
    roots = [*entries, *extension.tests([each for each in loaded.own_predicates() if each not in kept], [])]
    provenances, stand_ins = extension.compiler.provenances, _stand_ins(extension.compiler.functions)
    named = [*kept, *(each.serves for each in stand_ins if each.serves)]
    writer = LoweredWriter(loaded.scope, extension.program, named, stand_ins)
    needed = _needed(
        loaded, roots, writer.equations_of, lambda each: not (each.is_extern or writer.can_name(each))
    )
    functions = _in_order(extension, needed)
    tuples = list(extension.compiler.functions.tuples.values())
    for new in (*functions, *(part for each in tuples for part in (each.family, each))):
        writer.declare(new)
    symbols = [*(each.symbol for each in loaded.own_definitions), *functions]
    equations = [writer.equation(each) for symbol in symbols for each in writer.equations_of(symbol)]
    data = [
        DataDeclaration(writer.sort(each.result, span), (writer.declaration(each, span),)) for each in tuples
    ]
    declarations = [
        writer.declaration(each, span)._replace(is_private=each not in provenances) for each in functions
    ]
    module = replace(
        module,
        imports=[
            *(_relocated(each, loaded.path, folder) for each in module.imports),
            *writer.new_imports(span),
        ],
        data=[*module.data, *data],
        declarations=[*module.declarations, *declarations],
        equations=equations,
    )
    comments = {writer.names[each]: provenances[each].text for each in needed & provenances.keys()}
    return module_text(module, comments, {each.name for each in kept})


def _kept_predicates(loaded: Loaded, vocabulary: "Vocabulary") -> set[Predicate]:
    own = set(loaded.own_predicates())
    callees: dict[object, list[Predicate]] = {each: [] for each in own}
    for clause in loaded.stages.inferred.clauses:
        calls = (each.symbol for each in subterms(clause.parts) if isinstance(each, Call))
        callees[clause.head.symbol] += {each for each in calls if isinstance(each, Predicate) and each in own}
    return set(reached([each for each in own if vocabulary.kind(each) != "clauses"], callees.__getitem__))


def _stand_ins(functions: "Functions") -> dict[Function, SortedEquation]:
    """For each function that asks the store: `reaches_io(v1) = [v2 for reaches(v1, v2)]`."""
    from fpl.lower.predicates.functions import Form
    from fpl.lower.predicates.procedures import INPUT

    found = {}
    for (procedure, form), function in functions.known.items():
        if procedure.is_stored and procedure.predicate and form is Form.LIST:
            span = function.span
            variables = [Variable(f"v{place + 1}", span) for place in range(len(procedure.mode))]
            terms: list[SortedTerm] = [Occurrence(each, span) for each in variables]
            inputs = [each for each, letter in zip(terms, procedure.mode, strict=True) if letter == INPUT]
            outputs = [each for each, letter in zip(terms, procedure.mode, strict=True) if letter != INPUT]
            answer = (
                outputs[0]
                if len(outputs) == 1
                else Call(functions.tuple_constructor(len(outputs)), outputs, span)
            )
            listed = FirstOrder("for", [], [answer, Call(procedure.predicate, terms, span)], span)
            found[function] = SortedEquation(function, inputs, [listed], span)
    return found


def _relocated(wanted: Import, importer: Path, folder: Path | None) -> Import:
    if not wanted.is_file:
        return wanted
    path = imported_path(wanted, importer).resolve()
    with suppress(ValueError):  # it is on another drive
        return wanted._replace(name=Path(os.path.relpath(path, folder)).as_posix() if folder else str(path))
    return wanted._replace(name=str(path))
