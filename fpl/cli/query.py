"""Search for the answers of a goal, in Prolog clauses or FPL predicates, and print an answer a line."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from fpl.base.diagnostics import error, warning
from fpl.base.errors import LimitError
from fpl.base.limits import Limits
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
from fpl.pipeline.languages.interface import Language, Question
from fpl.prolog.solver.solver import Search, UncaughtError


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
    add_facts_option(parser)
    add_limit_options(parser, steps="calls of predicates")


class _Enough(Exception):
    pass


def run(options: Namespace, program: Language | None = None) -> int:
    """The prompt gives a `program` that is loaded already."""
    language = type(program) if program else language_of(options.file, default=".pl")
    if options.engine not in language.engines:
        options.usage_error(f"--engine {options.engine} does not apply to {language.name}")
    if options.form and not language.forms:
        options.usage_error("--form takes a λProlog file (.elpi or .mod)")
    if (options.fair or options.trace) and options.engine == "equations":
        options.usage_error("--fair and --trace belong to the solver: leave out --engine equations")
    count, status = 0, None

    def end_line() -> None:
        """Each answer has a line of its own, whatever the program writes in between."""
        if question.search and question.search.machine.column:
            question.search.machine.write("\n")

    def found(text: str) -> None:
        nonlocal count
        end_line()
        write_text(text + "\n")
        count += 1
        if count == options.limit:
            raise _Enough

    question = _question(options)
    try:
        with limits_from(options) as question.limits, suppress(_Enough):
            if not program:
                program = language.read(options.file)
                report(program.surprises)
                give_facts(options, program.equations)
            status = program.query(question, found)
    except UncaughtError as uncaught:
        end_line()
        if uncaught.span:
            report([error("exception", uncaught.span, str(uncaught))])
        else:
            say(f"error[exception]: {uncaught}")
        _warn_of_missing_answers(question.search)
        return Status.FAILED
    except (LimitError, KeyboardInterrupt):  # an unsafe failure may be why the search did not end
        end_line()
        _warn_of_missing_answers(question.search)
        raise
    finally:
        end_line()
    if status is not None:
        return status % 256
    if not count:
        write_text("false\n")
    _warn_of_missing_answers(question.search)
    return Status.DONE if count else Status.FAILED


def _question(options: Namespace) -> Question:
    question = Question(options.goal, Limits(), write_text, report)
    question.engine = "solver" if options.fair or options.trace else options.engine
    question.form, question.fair = options.form or question.form, options.fair
    if options.trace:
        from fpl.render.solver_trace import step_writer

        question.trace = step_writer(sys.stderr)
    return question


def _warn_of_missing_answers(search: Search | None) -> None:
    if search is None or not search.may_miss_answers:
        return
    message = "answers may be missing: a goal under a quantifier was tested while a variable was unbound"
    if search.unsafe_span:
        hint = "bind the free variables of a universal goal before it is called"
        report([warning("unsafe", search.unsafe_span, message, hint=hint)])
    else:
        say(f"warning[unsafe]: {message}")
