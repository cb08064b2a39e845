"""Evaluate a goal. A term prints its value; a list of invocations prints a line for each output variable."""

import sys
import time
from argparse import ArgumentParser, Namespace

from fpl.base.errors import FplError
from fpl.base.limits import Limits
from fpl.cli.conventions import (
    Status,
    add_engine_option,
    add_goal_options,
    add_limit_options,
    limits_from,
    loaded_goals,
    say,
    tell,
    write_bytes,
    write_text,
)
from fpl.core.flat.program import Goal
from fpl.core.notation import function_title
from fpl.pipeline.evaluation import Evaluation, Statistics
from fpl.pipeline.loaded import Loaded
from fpl.render.progress import Progress

_MOST_SYMBOLS = 10


def add_options(parser: ArgumentParser) -> None:
    add_goal_options(parser)
    add_engine_option(parser)
    parser.add_argument("--stats", action="store_true", help="report the engine, the time and the rewrites")
    parser.add_argument(
        "--trace", action="store_true", help="show each step on standard error, as `fpl trace` does"
    )
    parser.add_argument(
        "--only", action="append", metavar="SYMBOL", help="trace only this symbol; may be repeated"
    )
    add_limit_options(parser)


def run(options: Namespace) -> Status:
    if (options.trace or options.only) and options.engine == "native":
        options.usage_error("only the interpreter can be traced: leave out --engine native")
    with limits_from(options) as limits:
        loaded, goals = loaded_goals(options)
        if not goals:
            say(f"nothing to evaluate: {options.file} has no EVAL term, and no goal was given")
        run_goals(loaded, goals, limits, options)
    return Status.DONE


def run_goals(loaded: Loaded, goals: list[Goal], limits: Limits, options: Namespace) -> None:
    statistics = Statistics()
    try:
        (_trace if options.trace or options.only else _evaluate)(loaded, goals, limits, options, statistics)
    finally:
        if options.stats:
            _show(statistics)


def _evaluate(
    loaded: Loaded, goals: list[Goal], limits: Limits, options: Namespace, statistics: Statistics
) -> None:
    is_in_line = False

    def write(data: bytes) -> None:
        nonlocal is_in_line
        is_in_line = not data.endswith(b"\n")
        with progress.aside(ends_in_line=is_in_line):
            write_bytes(data)

    evaluation = Evaluation(loaded.linker, goals, write, limits, options.numerals)
    evaluation.statistics, evaluation.counts_symbols = statistics, options.stats
    with Progress(sys.stderr, evaluation.status) as progress:
        try:
            evaluation.run(options.engine)
        except (FplError, KeyboardInterrupt):
            if is_in_line:
                write(b"\n")
            raise


def _trace(
    loaded: Loaded, goals: list[Goal], limits: Limits, options: Namespace, statistics: Statistics
) -> None:
    """On a terminal the answer comes in whole lines, so that it does not break into those of the trace."""
    from fpl.cli.trace import known_symbols
    from fpl.interpreter.tracing.tracer import Tracer
    from fpl.render.trace_text import writer

    pieces: list[str] = []

    def write(piece: str) -> None:
        pieces.append(piece)
        if piece == "\n" or not sys.stdout.isatty():
            write_text("".join(pieces))
            pieces.clear()

    started = time.perf_counter()
    with writer(sys.stderr) as emit:
        tracer = Tracer(loaded.linker, limits, emit, known_symbols(loaded, goals, options.only or ()))
        try:
            for goal in goals:
                tracer.run(goal, options.numerals, write)
        finally:
            statistics.seconds, statistics.rewrites = time.perf_counter() - started, tracer.machine.rewrites
            if pieces:
                write("\n")


def _show(statistics: Statistics) -> None:
    lines = [f"engine: {statistics.engine}", f"time: {statistics.seconds:.6f}"]
    if statistics.rewrites is not None:
        lines.append(f"rewrites: {statistics.rewrites}")
        for symbol, count in statistics.by_symbol.most_common(_MOST_SYMBOLS):
            share = count / statistics.by_symbol.total()
            lines.append(f"  {count:{len(str(statistics.rewrites))}} {share:6.1%}  {function_title(symbol)}")
    tell("\n".join(lines) + "\n")
