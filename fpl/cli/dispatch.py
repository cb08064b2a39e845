"""Finds the subcommand, and turns every way in which it can end into a message and an exit status."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module

from fpl.base.diagnostics import closest
from fpl.base.errors import CheckError, EvalError, FplError, LimitError
from fpl.base.files import noting_reads
from fpl.base.limits import NO_MORE_MEMORY
from fpl.cli.conventions import Status, parse_options, report, say, tell, write_text

# Each is the module of that name in this package, with `add_options(parser)` and `run(options)`.
COMMANDS = {
    "check": "find errors and missing cases",
    "eval": "evaluate a goal and print its value",
    "run": "apply a function to each record of a JSON or CSV file",
    "query": "search for the answers of a goal, in FPL, Prolog or lambda Prolog",
    "model": "print the least fixed point up to a depth, or the perfect model of clauses",
    "why": "show the reasons for an answer, or for there being none",
    "trace": "show an evaluation step by step",
    "compile": "print a program as FPL, as core, or as C",
    "transform": "apply unfold/fold steps to a Prolog program",
    "build": "write a stand-alone executable for a goal",
    "test": "try the laws of a program",
    "prove": "prove or refute the laws of a program, or show its functions total",
    "explain": "explain the code of an error or warning",
    "repl": "type goals and definitions at a prompt",
    "fmt": "lay out FPL files in place",
    "lsp": "serve an editor, as a language server",
}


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

        with suppress(OSError):
            show_failure(failure, sys.stderr)
        return Status.FAILED
    except LimitError as limit:
        say(f"error[limit]: {limit}")
        return Status.LIMIT
    except MemoryError:
        pass  # there is room for a message only when the traceback has let go of the action's data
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
    except Exception as fault:
        return _unexpected(fault)
    say(f"error[limit]: {NO_MORE_MEMORY}")
    return Status.LIMIT


def _unexpected(fault: Exception) -> Status:
    if isinstance(fault.__cause__, KeyboardInterrupt):  # Python 3.11 wraps one that lands in `__set_name__`
        say("interrupted")
        return Status.INTERRUPTED
    if os.environ.get("FPL_TRACEBACK"):
        raise fault
    say(
        f"internal error: {type(fault).__name__}: {fault!s:.200}\n"
        "  This is a fault in fpl. Set FPL_TRACEBACK=1 to see where it is."
    )
    return Status.INTERNAL


def dispatch(arguments: Sequence[str]) -> int:
    name = arguments[0] if arguments else ""
    if name in COMMANDS:
        command = import_module(f"fpl.cli.{name}")
        with noting_reads():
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
        near = "eval" if name.endswith(".fpl") else closest(name, COMMANDS)
        say(f"error: there is no command `{name}`" + (f"; did you mean `{near}`?" if near else ""))
    tell(usage)
    return Status.WRONG
