"""The process of the `fpl` command: its encoding, streams and signals, and its exit.

Until `run` is under way Ctrl-C would show a traceback, so this module and its packages import little.
"""

import gc
import io
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import NoReturn

_INTERRUPTED = 130


class _Terminated(BaseException):
    """A signal asked the process to end. Raised so that child processes are ended too."""


def main(arguments: "Sequence[str]") -> int:
    from fpl.cli.dispatch import dispatch, reporting

    return reporting(lambda: dispatch(arguments))


def run() -> "NoReturn":
    """The process's entry point. What it sets is the process's own, so `main` leaves it alone."""
    try:
        _prepare()
        status = main(sys.argv[1:])
    except SystemExit as ending:  # after the help, or a wrong command line
        status = int(ending.code or 0)
    except _Terminated as ending:
        status = 128 + ending.args[0]
    except KeyboardInterrupt:
        status = _INTERRUPTED
    os._exit(status)  # freeing a large graph piece by piece would keep the user waiting


def _prepare() -> None:
    import signal

    # In an ASCII locale, goals and the names of files are read as UTF-8, as the files themselves are.
    if sys.getfilesystemencoding() == "ascii" and sys.orig_argv[1:3] != ["-X", "utf8"]:
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    # Only recursive constants make cycles of closures, and searching for some would take most of the time.
    gc.disable()
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # the descriptor was closed
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if hasattr(signal, "SIGCHLD"):  # ignoring it is inherited, and a C compiler waits for children of its own
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is signal.SIG_DFL:
            signal.signal(getattr(signal, name), _terminate)


def _terminate(number: int, _: object) -> None:
    raise _Terminated(number)
