"""Show the evaluation of a goal step by step: EVAL, MATCH and UNIFY, and the closure graph."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from importlib import import_module
from typing import TextIO

from fpl.base.diagnostics import closest
from fpl.base.errors import FplError
from fpl.cli.conventions import (
    Status,
    add_goal_options,
    add_limit_options,
    limits_from,
    loaded_goals,
)
from fpl.cli.outputs import output_file
from fpl.core.builtins import PRIMITIVES
from fpl.core.flat.program import Goal
from fpl.interpreter.tracing.events import Event
from fpl.interpreter.tracing.tracer import Tracer
from fpl.pipeline.loaded import Loaded


def add_options(parser: ArgumentParser) -> None:
    add_goal_options(parser)
    parser.add_argument(
        "--format", choices=("text", "json", "dot", "html"), help="default: by the ending of -o, or text"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write the trace to this file")
    parser.add_argument(
        "--only", action="append", metavar="SYMBOL", help="show only this symbol's steps; may be repeated"
    )
    add_limit_options(parser)


def run(options: Namespace) -> Status:
    with limits_from(options) as limits, ExitStack() as files:
        loaded, goals = loaded_goals(options)
        only = known_symbols(loaded, goals, options.only or ())
        ending = (options.output or "").rpartition(".")[2].lower()
        form = options.format or {
            "html": "html",
            "dot": "dot",
            "gv": "dot",
            "json": "json",
            "jsonl": "json",
        }.get(ending, "text")
        stream = files.enter_context(output_file(options.output)) if options.output else sys.stdout
        with _writer(form, stream, loaded) as emit:
            tracer = Tracer(loaded.linker, limits, emit, only)
            for goal in goals:
                tracer.run(goal, options.numerals, lambda _: None)
    return Status.DONE


def known_symbols(loaded: Loaded, goals: Sequence[Goal], names: Sequence[str]) -> Sequence[str]:
    programs = {each.program or loaded.program for each in goals}
    known = {each.name for program in programs for each in program.definitions} | {
        each.name for each in PRIMITIVES
    }
    for name in names:
        if name not in known:
            near = closest(name, known)
            raise FplError(
                f"--only: `{name}` has no equations" + (f"; did you mean `{near}`?" if near else "")
            )
    return names


def _writer(form: str, stream: TextIO, loaded: Loaded) -> AbstractContextManager[Callable[[Event], None]]:
    def write(text: str) -> None:
        stream.write(text)
        stream.flush()

    arguments = (stream,) if form == "text" else (write, loaded.sources())
    writer: AbstractContextManager[Callable[[Event], None]] = import_module(
        f"fpl.render.trace_{form}"
    ).writer(*arguments)
    return writer
