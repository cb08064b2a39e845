"""Type goals and definitions at a prompt, or pipe them in. `:help` lists the prompt's commands."""

import errno
import gc
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NoReturn

from fpl.base.errors import FplError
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
from fpl.cli.dispatch import reporting
from fpl.cli.eval import run_goals
from fpl.core.flat.program import Goal
from fpl.pipeline.loaded import Loaded
from fpl.tools.prompt.entries import Prompt
from fpl.tools.prompt.input import Lines
from fpl.tools.prompt.session import Session

_ENGINES = ("auto", "interpreter", "native")
_WHOLE = positive(int, "a whole number")
_NUMBERS = {
    "timeout": positive(float, "a number"),
    "max-steps": _WHOLE,
    "max-memory": _WHOLE,
    "limit": _WHOLE,
}
_SWITCHES = ("numerals", "stats", "fair")
_ENTRIES_PER_FULL_COLLECTION = 32


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?")
    parser.add_argument("--engine", choices=_ENGINES, default="auto", help="as for `fpl eval`")
    parser.add_argument("--numerals", action="store_true", help="print successor terms as decimals")
    parser.add_argument("--limit", type=_WHOLE, metavar="N", help="stop each query at N answers")
    parser.set_defaults(stats=False, fair=False)
    add_facts_option(parser)
    add_limit_options(parser)


class CommandHost:
    """Runs the prompt's goals as `fpl eval` and `fpl query` do, with options that `:set` changes."""

    write = staticmethod(write_text)
    say = staticmethod(say)
    report = staticmethod(report)

    def __init__(self, options: Namespace) -> None:
        self.options = options
        self._supplied: Loaded | None = None

    def supply(self, loaded: Loaded, is_choosy: bool = True) -> None:
        """Each definition and each load gives a new program, for which the files of facts are read again."""
        if loaded is not self._supplied:
            give_facts(self.options, loaded, is_choosy)
            self._supplied = loaded

    def _with(self, **changes: object) -> Namespace:
        return Namespace(**vars(self.options) | changes | {"usage_error": _refuse})

    def evaluate(self, loaded: Loaded, goal: Goal, is_traced: bool) -> None:
        with limits_from(self.options) as limits:
            self.supply(loaded)
            run_goals(loaded, [goal], limits, self._with(trace=is_traced, only=None))

    def query(self, session: Session, text: str, is_traced: bool) -> None:
        from fpl.cli import query

        engine = "solver" if self.options.engine == "interpreter" else "auto"
        options = self._with(goal=text, trace=is_traced, engine=engine, form=None)
        if not session.clauses:
            self.supply(session.state.loaded)
        query.run(options, session.program)

    def why(self, loaded: Loaded, text: str) -> None:
        from fpl.cli import why

        self.supply(loaded)
        why.run(self._with(goal=text, depth=None, all=False, format="text"), loaded)

    def settings(self) -> dict[str, str]:
        names = ("engine", *_NUMBERS, *_SWITCHES)
        values = {name: getattr(self.options, name.replace("-", "_")) for name in names}
        return {name: "on" if value is True else str(value or "off") for name, value in values.items()}

    def set(self, name: str, value: str) -> None:
        if name not in self.settings():
            raise FplError(f"there is no setting `{name}`; they are {', '.join(self.settings())}")
        setting: object
        if name in _NUMBERS:
            try:
                setting = None if value == "off" else _NUMBERS[name](value)
            except ArgumentTypeError as fault:
                raise FplError(f"{name}: {fault}") from None
        else:
            choices = _ENGINES if name == "engine" else ("on", "off")
            if value not in choices:
                raise FplError(f"{name}: expected {' or '.join(choices)}, found {value!r}")
            setting = value if name == "engine" else value == "on"
        setattr(self.options, name.replace("-", "_"), setting)


def _refuse(message: str) -> NoReturn:
    raise FplError(message)


def run(options: Namespace) -> int:
    prompt = Prompt(host := CommandHost(options))
    is_terminal = sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()
    if options.file:
        status = _attempt(prompt, partial(prompt.open, Path(options.file)))
        status = status or _attempt(prompt, lambda: host.supply(prompt.session.state.loaded, is_choosy=False))
        if status and not is_terminal:
            return status
    entries: Iterable[str]
    if is_terminal:
        from fpl.tools.prompt import terminal

        print("FPL. `:help` lists the commands, and Ctrl-D leaves.", file=sys.stderr)
        entries = terminal.entries(prompt)
    else:
        entries = Lines(descriptor=sys.stdin.fileno() if sys.stdin else None).entries(prompt.is_prolog)
    for count, text in enumerate(entries, 1):
        with suppress(KeyboardInterrupt):  # a second Ctrl-C, while the first is being dealt with
            _attempt(prompt, partial(prompt.enter, text))
            # The process runs without the collector, but checked programs and the editor have cycles.
            gc.collect(0 if count % _ENTRIES_PER_FULL_COLLECTION else 2)
        if prompt.is_over:
            break
    return Status.DONE


def _attempt(prompt: Prompt, action: Callable[[], None]) -> int:
    def attempt() -> int:
        try:
            action()
        except BrokenPipeError:
            prompt.is_over = True
        except OSError as fault:
            if fault.errno == errno.ENOSPC and not fault.filename:
                say(f"error: cannot write the output: {fault.strerror}")
                raise SystemExit(Status.FAILED) from None
            raise
        return Status.DONE

    return reporting(attempt)
