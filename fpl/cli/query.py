"""Search for the answers of a goal in a Prolog program, and print an answer a line."""

import sys
from argparse import ArgumentParser, Namespace
from itertools import islice

from fpl.cli.conventions import Status, add_limit_options, limits_from, positive, report, say, write_text
from fpl.core.diagnostics import error, warning
from fpl.core.errors import FplError
from fpl.logic.solver.solver import Search, UncaughtError
from fpl.querying import LoadedClauses, load_clauses


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("goal", metavar="GOAL")
    parser.add_argument(
        "--limit", type=positive(int, "a whole number"), metavar="N", help="stop at N answers"
    )
    parser.add_argument("--fair", action="store_true", help="select goals in turn, not always the leftmost")
    parser.add_argument(
        "--trace", action="store_true", help="show both stacks at each step, on standard error"
    )
    add_limit_options(parser, steps="calls of predicates")


def run(options: Namespace) -> int:
    if options.file.lower().endswith((".fpl", ".rec")):
        raise FplError(f"{options.file} holds equations, not Prolog clauses: use `fpl eval`")
    trace = None
    if options.trace:
        from fpl.render.solver_trace import step_writer

        trace = step_writer(sys.stderr)
    with limits_from(options) as limits:
        loaded = load_clauses(options.file)
        report([each for each in loaded.diagnostics if each.code != "singleton"])
        search = loaded.solve(options.goal, limits, write_text, fair=options.fair, trace=trace)
        try:
            status = _print_answers(loaded, search, options.limit)
        except UncaughtError as uncaught:
            if uncaught.span:
                report([error("exception", uncaught.span, str(uncaught))])
            else:
                say(f"error[exception]: {uncaught}")
            status = Status.FAILED
    if search.met_unsafe_failure:
        _warn_of_missing_answers(search)
    return status


def _print_answers(loaded: LoadedClauses, search: Search, limit: int | None) -> int:
    def end_line() -> None:
        if search.machine.column:
            search.machine.write("\n")

    status = Status.FAILED
    try:
        for answer in islice(search, limit):
            end_line()
            write_text(loaded.answer_text(answer) + "\n")
            status = Status.DONE
    finally:
        end_line()
    if search.halt_status is not None:
        return search.halt_status % 256
    if status == Status.FAILED:
        write_text("false\n")
    return status


def _warn_of_missing_answers(search: Search) -> None:
    message = "answers may be missing: a goal under a quantifier was tested while a variable was unbound"
    if search.unsafe_span:
        hint = "bind the free variables of a universal goal before it is called"
        report([warning("unsafe", search.unsafe_span, message, hint=hint)])
    else:
        say(f"warning[unsafe]: {message}")
