"""Print the least fixed point over terms up to a depth, an atom a line. `_` is the undefined element.

For a stratified function-free Prolog program, print the perfect model.
"""

from argparse import ArgumentParser, Namespace

from fpl.cli.conventions import (
    Status,
    add_facts_option,
    add_limit_options,
    give_facts,
    limits_from,
    positive,
    report,
    say,
    write_text,
)
from fpl.pipeline.languages import language_of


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
    add_facts_option(parser)
    add_limit_options(parser)


def run(options: Namespace) -> Status:
    language, is_empty = language_of(options.file), True
    with limits_from(options) as limits:
        program = language.read(options.file)
        give_facts(options, program.equations)
        for text in program.model(limits, options.depth, options.all, report):
            write_text(text)
            is_empty = False
    if is_empty and language.has_equations:
        say(f"note: no call has a value at depth {options.depth}")
    return Status.DONE
