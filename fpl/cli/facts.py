"""The option `--facts NAME=FILE`, for every command that evaluates."""

from __future__ import annotations

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from fpl.base.errors import FplError

if TYPE_CHECKING:
    from fpl.pipeline.loaded import Loaded
    from fpl.python.fact_files import FactFile


def add_facts_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--facts",
        action="append",
        default=[],
        type=_named_file,
        metavar="NAME=FILE",
        help="the facts of an `extern pred`, as CSV, JSON Lines or JSON; may be repeated",
    )


def _named_file(text: str) -> tuple[str, FactFile]:
    from fpl.python.fact_files import FactFile

    name, _, path = text.partition("=")
    if not (name and path):
        raise ArgumentTypeError(
            f"expected NAME=FILE, such as inside=groups.csv, found {text.lstrip(chr(0))!r}"
        )
    # Not every shell expands a `~` after the `=`.
    return name, FactFile(path if os.path.exists(path) else os.path.expanduser(path))


def give_facts(options: Namespace, loaded: Loaded | None, is_choosy: bool = False) -> set[str]:
    """Returns the names that the program lacks. Unless it `is_choosy`, such a name is an error."""
    if not options.facts:
        return set()
    if loaded is None:
        raise FplError("--facts is for the `extern pred`s of an FPL program")
    from fpl.python.facts import extern_predicates, named

    names = {name for name, _ in options.facts}
    lacking = names - {each.name for each in extern_predicates(loaded)}
    wanted = [
        (named(loaded, name), file) for name, file in options.facts if not (is_choosy and name in lacking)
    ]
    for predicates, file in wanted:
        for predicate in predicates:
            loaded.linker.facts.add(predicate, file.rows(predicate, loaded.scope))
    return lacking
