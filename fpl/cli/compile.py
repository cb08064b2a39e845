"""Print a translation of a program."""

from argparse import ArgumentParser, Namespace

from fpl import pipeline
from fpl.cli.conventions import Status, write_text


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "--to",
        choices=("fpl", "core", "c", "definite"),
        help="equations (the default), flat equations with their match trees, the native engine's C, "
        "or Prolog without quantifiers (the default for a .pl file)",
    )


def _definite_text(path: str) -> str:
    from fpl.logic.first_order import compile_first_order
    from fpl.querying import load_clauses
    from fpl.syntax.prolog_printer import program_text

    loaded = load_clauses(path)
    definite = compile_first_order(loaded.program, loaded.library)
    return program_text(definite.program, definite.comments)


def run(options: Namespace) -> Status:
    is_prolog = options.file.endswith(".pl")
    if options.to == "definite" and not is_prolog:
        options.usage_error("--to definite needs a Prolog file (.pl)")
    if is_prolog:
        if options.to not in (None, "definite"):
            options.usage_error(f"a Prolog file compiles --to definite, not --to {options.to}")
        write_text(_definite_text(options.file))
        return Status.DONE
    loaded = pipeline.load(options.file)
    if options.to == "c":
        from fpl.native.emit import emit_c

        write_text(emit_c(loaded.program))
    elif options.to == "core":
        from fpl.syntax.core_printer import core_text

        write_text(core_text(loaded.own_definitions))
    else:
        write_text(loaded.translation())
    return Status.DONE
