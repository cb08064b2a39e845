"""Print a translation of a program."""

from argparse import ArgumentParser, Namespace

from fpl import pipeline
from fpl.cli.conventions import Status, write_text


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "--to",
        choices=("fpl", "core", "c"),
        default="fpl",
        help="equations (the default), flat equations with their match trees, or the native engine's C",
    )


def run(options: Namespace) -> Status:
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
