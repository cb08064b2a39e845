"""Print a translation of a program."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from fpl.cli.conventions import Status, write_text
from fpl.cli.outputs import output_file
from fpl.pipeline.languages import language_of

_FORMS = ("lc0", "lc1", "lc2")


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
    language = language_of(options.file)
    if options.to in _FORMS and not language.forms:
        options.usage_error(f"--to {options.to} takes a λProlog file (.elpi or .mod)")
    folder = Path(options.output).parent.resolve() if options.output else None
    text = language.read(options.file).translation(options.to, options.mode, folder, options.usage_error)
    if options.output:
        with output_file(options.output) as stream:
            stream.write(text)
    else:
        write_text(text)
    return Status.DONE
