"""Evaluate a goal. A term prints its value; a list of invocations prints a line for each output variable."""

import sys
from argparse import ArgumentParser, Namespace

from fpl import pipeline
from fpl.cli.conventions import Status, add_limit_options, limits_from, report, write_bytes
from fpl.core.errors import FplError
from fpl.evaluation import Evaluation, Statistics


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "goal", metavar="GOAL", nargs="?", help="for a .rec file the default is its EVAL terms"
    )
    parser.add_argument(
        "--engine",
        choices=("auto", "interpreter", "native"),
        default="auto",
        help="auto, the default, starts in the interpreter and moves a long goal to native code",
    )
    parser.add_argument("--numerals", action="store_true", help="print successor terms as decimals")
    parser.add_argument("--stats", action="store_true", help="report the engine, the time and the rewrites")
    add_limit_options(parser)


def run(options: Namespace) -> Status:
    with limits_from(options) as limits:
        loaded = pipeline.load(options.file)
        if options.goal is None and not loaded.module.is_rewrite_system:
            options.usage_error('a goal is needed, as in: fpl eval FILE "f(1, 2)"')
        goals = loaded.goals() if options.goal is None else [loaded.goal(options.goal)]
        report([each for each in loaded.diagnostics if each.code in ("typo", "meta")])
        output = _Output()
        evaluation = Evaluation(loaded.linker, goals, output.write, limits, options.numerals)
        try:
            evaluation.run(options.engine)
        except (FplError, KeyboardInterrupt):
            output.end_line()
            raise
        finally:
            if options.stats:
                _show(evaluation.statistics)
    return Status.DONE


class _Output:
    """Standard output, knowing whether an answer was broken off in the middle of its line."""

    def __init__(self) -> None:
        self.is_in_line = False

    def write(self, data: bytes) -> None:
        self.is_in_line = not data.endswith(b"\n")
        write_bytes(data)

    def end_line(self) -> None:
        if self.is_in_line:
            self.write(b"\n")


def _show(statistics: Statistics) -> None:
    print(f"engine: {statistics.engine}\ntime: {statistics.seconds:.6f}", file=sys.stderr)
    if statistics.rewrites is not None:
        print(f"rewrites: {statistics.rewrites}", file=sys.stderr)
