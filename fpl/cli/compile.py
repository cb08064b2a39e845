"""Print a translation of a program."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from fpl.base.diagnostics import closest, error
from fpl.base.errors import CheckError
from fpl.base.files import language_of
from fpl.base.source import Source, Span
from fpl.cli.conventions import Status, write_text
from fpl.cli.outputs import output_file
from fpl.core.clauses import Indicator
from fpl.core.sorts import Function, Predicate
from fpl.pipeline import loading
from fpl.pipeline.loaded import Extension
from fpl.pipeline.translation import generated_definitions, stage_text, translation

_FORMS = ("lc0", "lc1", "lc2")
_MODE = re.compile(r"\s*'?(.+?)'?\s*(?:\(\s*([-+](?:\s*,\s*[-+])*)\s*\))?\s*")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "--to",
        choices=("resolved", "sorted", "fpl", "core", "c", "definite", *_FORMS),
        help="the statements with their variables, or with the sorts of those too, "
        "equations (the default), flat equations with their match trees, the native engine's C, "
        "Prolog without quantifiers (the default for a .pl file with no --mode), "
        "or a compiled form of λProlog (for which lc1 is the default)",
    )
    parser.add_argument(
        "--mode",
        action="append",
        default=[],
        help='an entry point for clauses, as in "qsort(+,-)": + is known, - is wanted; may be repeated',
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write to this file, and name imported files from its folder"
    )


def run(options: Namespace) -> Status:
    text = _translation(options)
    if options.output:
        with output_file(options.output) as stream:
            stream.write(text)
    else:
        write_text(text)
    return Status.DONE


def _translation(options: Namespace) -> str:
    language = language_of(options.file)
    if language == "lambda-prolog":
        from fpl.lambda_prolog.programs import load_lambda_prolog

        if options.mode or options.to not in (None, *_FORMS):
            options.usage_error("λProlog compiles --to lc0, lc1 or lc2, with the modes that it declares")
        return load_lambda_prolog(options.file).translation(options.to or "lc1")
    if options.to in _FORMS:
        options.usage_error(f"--to {options.to} takes a λProlog file (.elpi or .mod)")
    is_prolog = language == "prolog"
    target = options.to or ("definite" if is_prolog and not options.mode else "fpl")
    if target == "definite":
        if not is_prolog or options.mode:
            options.usage_error("--to definite takes a Prolog file (.pl), and no --mode")
        return _definite_text(options.file)
    if is_prolog and not options.mode:
        options.usage_error('to compile Prolog to equations, name an entry point: --mode "qsort(+,-)"')
    extension, entries = (_from_prolog if is_prolog else _from_fpl)(options.file, options.mode)
    loaded = extension.loaded
    if target in ("resolved", "sorted"):
        return stage_text(loaded.stages.resolved if target == "resolved" else loaded.stages.inferred)
    if target == "fpl":
        return translation(
            loaded, extension, entries, Path(options.output).parent.resolve() if options.output else None
        )
    generated = generated_definitions(loaded, extension, entries)
    if target == "core":
        from fpl.syntax.core_printer import core_text

        return core_text([*loaded.own_definitions, *generated])
    from fpl.native.codegen.emit import emit_c

    return emit_c(extension.program)


def _definite_text(path: str) -> str:
    from fpl.prolog.first_order import compile_first_order
    from fpl.prolog.programs import load_clauses
    from fpl.prolog.syntax.printer import program_text

    loaded = load_clauses(path)
    definite = compile_first_order(loaded.program, loaded.library)
    return program_text(definite.program, definite.comments)


def _from_prolog(path: str, modes: Sequence[str]) -> tuple[Extension, list[Function]]:
    from fpl.pipeline.moded_queries import PrologEquations
    from fpl.prolog.programs import load_clauses

    clauses = load_clauses(path)
    entries = [_entry(each, list(clauses.program.predicates)) for each in modes]
    return PrologEquations(clauses.program, clauses.library).with_modes(entries)


def _from_fpl(path: str, modes: Sequence[str]) -> tuple[Extension, list[Function]]:
    loaded = loading.load(path)
    symbols = loaded.scope.symbols.meanings.values()
    predicates = {
        Indicator(each.name, len(each.inputs)): each for each in symbols if isinstance(each, Predicate)
    }
    entries = [_entry(each, list(predicates)) for each in modes]
    extension = Extension(loaded)
    return extension, extension.modes([(predicates[each], mode) for each, mode, _ in entries])


def _entry(text: str, known: Sequence[Indicator]) -> tuple[Indicator, str, Span]:
    """The predicate that a `--mode` names, and its mode in the compiler's letters."""
    span = Span(Source("--mode", text), 0, len(text))
    match = _MODE.fullmatch(text)
    if not match or "(" in match[1]:
        raise CheckError(
            [error("syntax", span, "expected a name, and + or - for each argument: `qsort(+,-)`")]
        )
    mode = "".join("i" if sign == "+" else "o" for sign in match[2] or "" if sign in "+-")
    indicator = Indicator(match[1], len(mode))
    if indicator not in known:
        near = closest(str(indicator), map(str, known))
        hint = f"did you mean `{near}`?" if near else None
        raise CheckError([error("undeclared", span, f"there is no predicate `{indicator}`", hint=hint)])
    return indicator, mode, span
