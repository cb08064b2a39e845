"""Explain a diagnostic's code: the rule, its reason, a faulty program and the mended one."""

from argparse import ArgumentParser, Namespace

from fpl.cli.conventions import Status, write_text
from fpl.tools.explanations import listing, page_for


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "code", nargs="?", metavar="CODE", help="such as condition-4; with none, all are listed"
    )


def run(options: Namespace) -> Status:
    write_text(listing() if options.code is None else page_for(options.code).text())
    return Status.DONE
