"""Search for the answers of a goal, in Prolog clauses or FPL predicates, and print an answer a line."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from fpl.base.diagnostics import error, warning
from fpl.base.errors import CheckError, EvalError, LimitError
from fpl.base.files import language_of
from fpl.base.limits import Limits
from fpl.cli.conventions import Status, add_limit_options, limits_from, positive, report, say, write_text
from fpl.core.answer_lines import bindings_line
from fpl.pipeline import loading
from fpl.pipeline.loaded import Loaded
from fpl.prolog.solver.solver import Answer, Search, UncaughtError
from fpl.prolog.solver.tracing import TraceEntry

if TYPE_CHECKING:
    from fpl.lambda_prolog.programs import LoadedLambdaProlog
    from fpl.lambda_prolog.translate import Form
    from fpl.prolog.programs import LoadedClauses

    Program = Loaded | LoadedClauses | LoadedLambdaProlog


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("goal", metavar="GOAL")
    parser.add_argument(
        "--limit", type=positive(int, "a whole number"), metavar="N", help="stop at N answers"
    )
    parser.add_argument(
        "--engine",
        choices=("auto", "solver", "equations"),
        default="auto",
        help="auto, the default, uses compiled equations where they give the solver's answers",
    )
    parser.add_argument(
        "--form", choices=("lc0", "lc1", "lc2"), help="for λProlog, the translation to run (default: lc1)"
    )
    parser.add_argument("--fair", action="store_true", help="select goals in turn, not always the leftmost")
    parser.add_argument(
        "--trace", action="store_true", help="show both stacks at each step, on standard error"
    )
    add_limit_options(parser, steps="calls of predicates")


class _Enough(Exception):
    pass


class _Lines:
    """Prints each answer on a line of its own, whatever the solver's `search` writes in between."""

    def __init__(self, limit: int | None) -> None:
        self.limit = limit
        self.count = 0
        self.search: Search | None = None

    def answer(self, text: str) -> None:
        self.end_line()
        write_text(text + "\n")
        self.count += 1
        if self.count == self.limit:
            raise _Enough

    def bindings(self, values: Iterable[tuple[str, str]]) -> None:
        self.answer(bindings_line(values))

    def end_line(self) -> None:
        if self.search and self.search.machine.column:
            self.search.machine.write("\n")


def run(options: Namespace, loaded: Program | None = None) -> int:
    """The prompt gives a program that is `loaded` already, of the kind that the file's name shows."""
    language = language_of(options.file, default="prolog")
    if language == "lambda-prolog":
        return _run_lambda_prolog(options, loaded)
    if options.form:
        options.usage_error("--form takes a λProlog file (.elpi or .mod)")
    if options.fair or options.trace:
        if options.engine == "equations":
            options.usage_error("--fair and --trace belong to the solver: leave out --engine equations")
        options.engine = "solver"
    trace, lines = _trace_writer(options), _Lines(options.limit)
    ask = _ask_prolog if language == "prolog" else _ask_predicates
    try:
        with limits_from(options) as limits, suppress(_Enough):
            ask(options, loaded, limits, trace, lines)
    except UncaughtError as uncaught:
        lines.end_line()
        if uncaught.span:
            report([error("exception", uncaught.span, str(uncaught))])
        else:
            say(f"error[exception]: {uncaught}")
        _warn_of_missing_answers(lines.search)
        return Status.FAILED
    except (LimitError, KeyboardInterrupt):  # an unsafe failure may be why the search did not end
        lines.end_line()
        _warn_of_missing_answers(lines.search)
        raise
    finally:
        lines.end_line()
    if lines.search and lines.search.halt_status is not None:
        return lines.search.halt_status % 256
    if not lines.count:
        write_text("false\n")
    _warn_of_missing_answers(lines.search)
    return Status.DONE if lines.count else Status.FAILED


def _trace_writer(options: Namespace) -> Callable[[TraceEntry], None] | None:
    if not options.trace:
        return None
    from fpl.render.solver_trace import step_writer

    return step_writer(sys.stderr)


def _run_lambda_prolog(options: Namespace, loaded: Program | None) -> Status:
    from fpl.lambda_prolog.programs import LoadedLambdaProlog, answer_text, load_lambda_prolog

    if options.engine == "equations":
        options.usage_error("--engine equations does not apply to λProlog")
    lines = _Lines(options.limit)
    try:
        with limits_from(options) as limits, suppress(_Enough):
            if not isinstance(loaded, LoadedLambdaProlog):
                loaded = load_lambda_prolog(options.file)
                report(loaded.diagnostics)
            form: Form = options.form or "lc1"
            trace = _trace_writer(options)
            for answer in loaded.solve(
                options.goal, form, limits, write_text, report, trace, fair=options.fair
            ):
                lines.answer(answer_text(answer))
    except EvalError as failure:
        assert failure.span
        report([error("failure", failure.span, str(failure))])
        return Status.FAILED
    if not lines.count:
        write_text("false\n")
    return Status.DONE if lines.count else Status.FAILED


def _ask_prolog(
    options: Namespace,
    loaded: Program | None,
    limits: Limits,
    trace: Callable[[TraceEntry], None] | None,
    lines: _Lines,
) -> None:
    from fpl.pipeline.prolog_queries import AutoQuery, by_equations
    from fpl.prolog.programs import LoadedClauses, load_clauses

    if not isinstance(loaded, LoadedClauses):
        loaded = load_clauses(options.file)
        report([each for each in loaded.diagnostics if each.code != "singleton"])
    goal = loaded.goal(options.goal)

    def found(answer: Answer) -> None:
        lines.answer(loaded.answer_text(answer))

    if options.engine == "equations":
        by_equations(loaded, goal, limits, found)
    elif options.engine == "auto" and limits.steps is None:
        query = AutoQuery(loaded, goal, limits, write_text, found)
        lines.search = query.search
        query.run()
    else:
        lines.search = loaded.solve(goal, limits, write_text, fair=options.fair, trace=trace)
        for answer in lines.search:
            found(answer)


def _ask_predicates(
    options: Namespace,
    loaded: Program | None,
    limits: Limits,
    trace: Callable[[TraceEntry], None] | None,
    lines: _Lines,
) -> None:
    from fpl.pipeline.predicate_queries import PredicateQuery

    if not isinstance(loaded, Loaded):
        loaded = loading.load(options.file)
        report([each for each in loaded.diagnostics if each.code == "typo"])
    query = PredicateQuery(loaded, options.goal)
    report(query.extension.warnings)
    try:
        answers = None if options.engine == "solver" else query.by_equations()
    except CheckError:
        if options.engine == "equations":
            raise
        answers = None
    if answers:
        answers.run("auto", limits, lambda values: lines.bindings(zip(query.sorts, values, strict=False)))
    else:
        for answer in query.by_solver(limits, options.fair, trace):
            lines.bindings(query.texts(answer))


def _warn_of_missing_answers(search: Search | None) -> None:
    if search is None or not search.may_miss_answers:
        return
    message = "answers may be missing: a goal under a quantifier was tested while a variable was unbound"
    if search.unsafe_span:
        hint = "bind the free variables of a universal goal before it is called"
        report([warning("unsafe", search.unsafe_span, message, hint=hint)])
    else:
        say(f"warning[unsafe]: {message}")
