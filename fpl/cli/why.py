"""Show why a goal holds, why it does not, or why a term has its value."""

import json
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from fpl.cli.conventions import (
    Status,
    add_facts_option,
    add_limit_options,
    give_facts,
    limits_from,
    positive,
    report_surprises,
    write_verdict,
)
from fpl.pipeline import languages
from fpl.pipeline.loaded import Loaded
from fpl.render.why import SCREEN, show_tree
from fpl.why.explain import explain
from fpl.why.reasons import DEFAULT_DEPTH


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("goal", metavar="GOAL")
    parser.add_argument(
        "--depth",
        type=positive(int, "a whole number"),
        metavar="N",
        help=f"explain so many levels of calls, however many lines that takes; default: {DEFAULT_DEPTH}",
    )
    parser.add_argument("--all", action="store_true", help="fold nothing away")
    parser.add_argument("--format", choices=("text", "json"), default="text")
    add_facts_option(parser)
    add_limit_options(parser, steps="rewrites")


def run(options: Namespace, loaded: Loaded | None = None) -> Status:
    with limits_from(options) as limits:
        if loaded is None:
            report_surprises(loaded := languages.load_equations(options.file))
            give_facts(options, loaded)
        account = explain(loaded, options.goal, limits, options.depth or DEFAULT_DEPTH)
    if options.format == "json":
        write_verdict(json.dumps(account.as_data(), ensure_ascii=False) + "\n")
    else:
        with suppress(BrokenPipeError):
            show_tree(account.tree, sys.stdout, None if options.depth or options.all else SCREEN, options.all)
    if account.failure:
        raise account.failure
    return Status.FAILED if account.holds is False else Status.DONE
