"""Print the least fixed point over terms up to a depth, an atom a line. `_` is the undefined element.

For a stratified function-free Prolog program, print the perfect model.
"""

from argparse import ArgumentParser, Namespace
from itertools import islice

from fpl.base.files import language_of
from fpl.cli.conventions import Status, add_limit_options, limits_from, positive, report, say, write_text
from fpl.core.sorts import Function
from fpl.interpreter.model.atoms import model
from fpl.pipeline import loading
from fpl.pipeline.loaded import Loaded


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "--depth",
        type=positive(int, "a whole number"),
        default=3,
        metavar="N",
        help="of the inputs; the default is 3, the depth of s(s(0))",
    )
    parser.add_argument("--all", action="store_true", help="show every atom that has _ in its inputs")
    add_limit_options(parser)


def run(options: Namespace) -> Status:
    if language_of(options.file) == "prolog":
        return _print_perfect_model(options)
    with limits_from(options) as limits:
        loaded = loading.load(options.file)
        report([each for each in loaded.diagnostics if each.code in ("typo", "meta")])
        is_empty = True
        for atom in model(loaded.program, shown_symbols(loaded), options.depth, limits, options.all):
            write_text(f"{atom}\n")
            is_empty = False
    if is_empty:
        say(f"note: no call has a value at depth {options.depth}")
    return Status.DONE


def _print_perfect_model(options: Namespace) -> Status:
    from fpl.core.clauses import Clause, Compound
    from fpl.prolog.programs import load_clauses
    from fpl.prolog.syntax.printer import clause_text
    from fpl.prolog.unfold_fold.runs import perfect_model

    with limits_from(options) as limits:
        loaded = load_clauses(options.file)
        found = perfect_model(loaded, limits)
        report([each for each in loaded.diagnostics if each.code != "singleton"] + found.warnings)
        lines = (
            clause_text(Clause(atom, Compound("true")), loaded.operators) + "\n" for atom in found.atoms()
        )
        while batch := "".join(islice(lines, 1000)):
            write_text(batch)
    return Status.DONE


def shown_symbols(loaded: Loaded) -> list[Function]:
    """The file's own or, if it has none, those of the nearest imports that have some."""
    if loaded.own_definitions:
        return [each.symbol for each in loaded.own_definitions]
    names = loaded.scope.symbols
    prelude = loading.LIBRARY / "prelude.fpl"
    distances = {
        symbol: names.distances[name]
        for name, symbol in (*names.meanings.items(), *names.rivals.items())
        if isinstance(symbol, Function) and symbol.span.source.name != str(prelude)
    }
    nearest = min(distances.values(), default=None)
    return [each for each in loaded.program.definitions if each in distances and distances[each] == nearest]
