"""What all commands share: exit statuses, where text goes, and the options for facts and limits."""

import os
import signal
import sys
import threading
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import IntEnum
from types import ModuleType
from typing import TYPE_CHECKING, NoReturn

from fpl.base.diagnostics import Diagnostic
from fpl.base.errors import FplError
from fpl.base.limits import Limits

if TYPE_CHECKING:
    from fpl.core.flat.program import Goal
    from fpl.data.records import DataError
    from fpl.interpreter.facts import FactBase
    from fpl.pipeline.loaded import Loaded
    from fpl.python.fact_files import FactFile

_NOT_AN_OPTION = "\0"


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    WRONG = 2
    LIMIT = 3
    INTERNAL = 70
    INTERRUPTED = 130


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        tell(f"{self.format_usage()}{self.prog}: error: {message}\n")
        raise SystemExit(Status.WRONG)

    def print_help(self, file: object = None) -> None:
        write_text(self.format_help())


def parse_options(name: str, command: ModuleType, arguments: Sequence[str]) -> Namespace:
    """Options may stand anywhere, and a goal may start with a minus sign."""
    parser = _Parser(prog=f"fpl {name}", description=command.__doc__)
    command.add_options(parser)

    def protected(argument: str) -> str:
        is_term = (
            argument[:1] == "-" and argument[1:2] != "-" and (len(argument) > 2 or argument[1:].isdigit())
        )
        return _NOT_AN_OPTION + argument if is_term else argument

    options, extra = parser.parse_known_intermixed_args(list(map(protected, arguments)))
    if extra:
        is_split = getattr(options, "goal", None) and not any(each.startswith("--") for each in extra)
        advice = '; put the goal in quotes, so that the shell keeps it whole: "f(1, 2)"' if is_split else ""
        parser.error(f"unrecognized arguments: {' '.join(extra).replace(_NOT_AN_OPTION, '')}{advice}")
    for key, value in vars(options).items():
        if isinstance(value, str):
            setattr(options, key, value.removeprefix(_NOT_AN_OPTION))
    options.usage_error = parser.error
    return options


def write_text(text: str) -> None:
    write_bytes(text.encode(errors="backslashreplace"))


def write_bytes(data: bytes) -> None:
    """Results go to standard output, at once."""
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def write_verdict(text: str) -> None:
    """For a command whose status is its result: a reader that has left must not turn that into 0."""
    with suppress(BrokenPipeError):
        write_text(text)


def printable_lines(text: str) -> str:
    """Without characters that a terminal would obey, but for the ends of lines."""
    lines = text.split("\n")
    if all(map(str.isprintable, lines)):
        return text
    from fpl.render.terminal import printable

    return "\n".join(map(printable, lines))


def tell(text: str) -> None:
    """Messages go to standard error. If that cannot take them, the results and the status still stand."""
    with suppress(OSError):
        sys.stderr.write(printable_lines(text))
        sys.stderr.flush()


def say(message: str) -> None:
    tell(f"fpl: {message}\n")


def report(diagnostics: Sequence[Diagnostic]) -> None:
    if diagnostics:
        from fpl.render.diagnostics import show_diagnostics

        with suppress(OSError):
            show_diagnostics(diagnostics, sys.stderr)


def add_goal_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "goal", metavar="GOAL", nargs="?", help="for a .rec file the default is its EVAL terms"
    )
    parser.add_argument("--numerals", action="store_true", help="print successor terms as decimals")
    add_facts_option(parser)


def add_facts_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--facts",
        action="append",
        default=[],
        type=_named_file,
        metavar="NAME=FILE",
        help="the facts of an `extern pred`, as CSV, JSON Lines or JSON; may be repeated",
    )


def warn_of_data(warning: "DataError") -> None:
    tell(f"{warning.name}:{warning.line}: warning: {warning.problem}\n")


def _named_file(text: str) -> "tuple[str, FactFile]":
    from fpl.python.fact_files import FactFile

    text = text.removeprefix(_NOT_AN_OPTION)
    name, _, path = text.partition("=")
    if not (name and path):
        raise ArgumentTypeError(f"expected NAME=FILE, such as inside=groups.csv, found {text!r}")
    # Not every shell expands a `~` after the `=`.
    return name, FactFile(path if os.path.exists(path) else os.path.expanduser(path), warn_of_data)


def give_facts(
    options: Namespace, loaded: "Loaded | None", is_choosy: bool = False, base: "FactBase | None" = None
) -> set[str]:
    """Returns the names that the program lacks. Unless it `is_choosy`, such a name is an error.

    The facts go to the program's own `base`, unless another is given.
    """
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
            (base or loaded.linker.facts).add(predicate, file.rows(predicate, loaded.scope))
    return lacking


def add_engine_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--engine",
        choices=("auto", "interpreter", "native"),
        default="auto",
        help="auto, the default, starts in the interpreter and moves long work to native code",
    )


def report_surprises(loaded: "Loaded") -> None:
    report([each for each in loaded.diagnostics if each.code in ("typo", "meta")])


def loaded_goals(options: Namespace) -> "tuple[Loaded, list[Goal]]":
    """The program and goals that the command line names. Warnings that may explain a surprise are shown."""
    from fpl.pipeline import languages  # `fpl --version` does without it

    loaded = languages.load_equations(options.file)
    if options.goal is None and not loaded.module.is_rewrite_system:
        options.usage_error('a goal is needed after the file, such as "f(1, 2)"')
    goals = loaded.goals() if options.goal is None else [loaded.goal(options.goal)]
    report_surprises(loaded)
    report([each for goal in goals for each in goal.warnings])
    give_facts(options, loaded)
    return loaded, goals


def positive(convert: Callable[[str], float], what: str) -> Callable[[str], float]:
    def read(text: str) -> float:
        text = text.removeprefix(_NOT_AN_OPTION)
        try:
            if 0 < convert(text) < 1e18:
                return convert(text)
        except ValueError:
            pass
        raise ArgumentTypeError(f"expected {what} above 0, found {text!r}")

    return read


def add_limit_options(parser: ArgumentParser, steps: str = "rewrites; this keeps to the interpreter") -> None:
    whole = positive(int, "a whole number")
    group = parser.add_argument_group("limits (exit status 3)")
    group.add_argument("--max-steps", type=whole, metavar="N", help=steps)
    group.add_argument("--timeout", type=positive(float, "a number"), metavar="SECONDS", help="the whole run")
    group.add_argument(
        "--max-memory", type=whole, metavar="MB", help="default: half of the machine's or container's"
    )


@contextmanager
def limits_from(options: Namespace) -> Iterator[Limits]:
    """Engines look at the clock themselves. An alarm also ends what cannot, such as one huge product."""
    limits = Limits(options.max_steps, options.timeout, options.max_memory)
    if (
        limits.seconds is None
        or not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        yield limits
        return
    previous = signal.signal(signal.SIGALRM, lambda *_: limits.check_time())
    signal.setitimer(signal.ITIMER_REAL, min(limits.seconds + 0.2, 1e8))
    try:
        yield limits
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
