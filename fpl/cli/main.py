"""Finds the subcommand, and turns every way in which it can end into a message and an exit status."""

import gc
import io
import os
import signal
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from types import FrameType
from typing import NoReturn

from fpl.cli.conventions import Status, parse_options, report, say, write_text
from fpl.core.diagnostics import closest
from fpl.core.errors import CheckError, EvalError, FplError, LimitError

# Each is the module of that name in this package, with `add_options(parser)` and `run(options)`.
COMMANDS = {
    "check": "check sorts and conditions 1 to 5",
    "eval": "evaluate a goal and print its value",
    "query": "search for the answers of a goal in a Prolog program",
    "model": "print the least fixed point up to a depth, or the perfect model of clauses",
    "trace": "show an evaluation step by step",
    "compile": "print a program as FPL, as core, or as C",
    "transform": "apply unfold/fold steps to a Prolog program",
    "build": "write a stand-alone executable for a goal",
    "test": "try the laws of a program",
    "explain": "explain the code of an error or warning",
    "repl": "type goals and definitions at a prompt",
    "fmt": "lay out FPL files in place",
    "lsp": "serve an editor, as a language server",
}


class _Terminated(BaseException):
    """A signal asked the process to end. Raised so that child processes are ended too."""


def main(arguments: Sequence[str]) -> int:
    return reporting(lambda: _dispatch(arguments))


def reporting(action: Callable[[], int]) -> int:
    """The action's status, or that of its error, which is then shown."""
    try:
        status = action()
        sys.stdout.flush()
        return status
    except CheckError as fault:
        report(fault.diagnostics)
        return Status.WRONG
    except EvalError as failure:
        from fpl.render.failures import show_failure

        show_failure(failure, sys.stderr)
        return Status.FAILED
    except LimitError as limit:
        say(f"error[limit]: {limit}")
        return Status.LIMIT
    except MemoryError:
        say("error[limit]: the system has no more memory to give")
        return Status.LIMIT
    except FplError as fault:
        say(f"error: {fault}")
        return Status.WRONG
    except BrokenPipeError:
        return Status.DONE
    except OSError as fault:
        say(f"error: {fault.filename or 'cannot write the output'}: {fault.strerror}")
        return Status.FAILED
    except KeyboardInterrupt:
        say("interrupted")
        return Status.INTERRUPTED


def _dispatch(arguments: Sequence[str]) -> int:
    name = arguments[0] if arguments else ""
    if name in COMMANDS:
        command = import_module(f"fpl.cli.{name}")
        status: int = command.run(parse_options(name, command, arguments[1:]))
        return status
    if name == "--version":
        from importlib.metadata import version

        write_text(f"fpl {version('fpl-lang')}\n")
        return Status.DONE
    listing = "".join(f"  {each:10} {summary}\n" for each, summary in COMMANDS.items())
    usage = f"usage: fpl COMMAND ...\n\n{listing}\n`fpl COMMAND --help` lists a command's options.\n"
    if name in ("-h", "--help", "help"):
        write_text(usage)
        return Status.DONE
    if name:
        near = closest(name, COMMANDS)
        say(f"error: there is no command `{name}`" + (f"; did you mean `{near}`?" if near else ""))
    sys.stderr.write(usage)
    return Status.WRONG


def run() -> NoReturn:
    """The process's entry point. What it sets is the process's own, so `main` leaves it alone."""
    # Closure graphs have no cycles, and searching a large one for some would take most of the time.
    gc.disable()
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # the descriptor was closed
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is signal.SIG_DFL:
            signal.signal(getattr(signal, name), _terminate)
    try:
        status = main(sys.argv[1:])
        sys.stderr.flush()
    except _Terminated as ending:
        status = 128 + ending.args[0]
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    except OSError:
        status = Status.FAILED
    os._exit(status)  # freeing a large graph piece by piece would keep the user waiting


def _terminate(number: int, _: FrameType | None) -> None:
    raise _Terminated(number)
