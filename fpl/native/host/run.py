"""Runs an executable on goals, as a child process."""

import os
import selectors
import signal
import subprocess
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from fpl.base.errors import EngineError, LimitError
from fpl.base.limits import MEGABYTE, NO_MORE_MEMORY, Limits
from fpl.core.flat.graph import Node
from fpl.core.flat.program import Goal, Program
from fpl.native.host.failures import failure
from fpl.native.host.goals import Form, encode
from fpl.native.host.known_calls import with_known_calls

# The endings of `runtime/host.h`. A report closes with a zero byte and one of them.
_DONE, FAILED, _OUT_OF_MEMORY, _GAVE_UP, _REFUSED_MEMORY, START_AGAIN = 0, 10, 11, 12, 14, 15

_POLL_SECONDS = 0.02
_CHUNK_BYTES = 1 << 16


def run(
    executable: Path,
    program: Program,
    goals: Sequence[Goal],
    write: Callable[[bytes], object],
    limits: Limits,
    form: Form,
    arguments: Mapping[Node, bytes] = {},
    facts: bytes = b"",
) -> float:
    """Hands the answers to `write` as they are computed, and returns the seconds that evaluation took.

    A piece may end inside a character or a word. Raises `EvalError`, `LimitError` or `EngineError`.
    A program with a store must be given `facts`. However this ends, the child is gone.
    """
    program, goals = with_known_calls(program, goals)
    request = encode(program, goals, limits.megabytes * MEGABYTE, form, arguments) + facts
    pipe = subprocess.PIPE
    try:
        child = subprocess.Popen([executable], bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe)
    except OSError as error:
        raise EngineError(f"native code could not be started: {error}") from None
    with child:
        try:
            report = _converse(child, request, write, limits)
            status = child.wait()
        finally:
            child.kill()
            child.wait()

    # The exit status only helps to explain a crash: it reads as 0 if the host ignores or reaps its children.
    report, _, closing = report.partition("\0")
    if not closing:
        raise EngineError(f"{early_end(status)}\n{report}".rstrip())
    ending = ord(closing[0])
    if ending == _DONE:
        return float(report.split()[-1])
    if ending == FAILED:
        raise failure(program, goals, report)
    reason = report if ending == _GAVE_UP else "native code lost its input or output"
    raise memory_error(ending, limits) or EngineError(reason)


def early_end(status: int) -> str:
    if status < 0:
        return f"native code was killed ({signal.strsignal(-status)})"
    return f"native code ended with status {status}" if status else "native code ended before it was done"


def memory_error(ending: int, limits: Limits) -> LimitError | None:
    if ending == _OUT_OF_MEMORY:
        return limits.out_of_memory()
    return LimitError(NO_MORE_MEMORY) if ending == _REFUSED_MEMORY else None


def _converse(
    child: "subprocess.Popen[bytes]", request: bytes, write: Callable[[bytes], object], limits: Limits
) -> str:
    """Returns the child's standard error. Its standard input stays open, as a sign that we are alive."""
    assert child.stdin and child.stdout and child.stderr
    with suppress(BrokenPipeError):  # its ending will say why
        unsent = memoryview(request)
        while unsent:
            unsent = unsent[os.write(child.stdin.fileno(), unsent) :]
    report = bytearray()
    with selectors.DefaultSelector() as streams:
        streams.register(child.stdout, selectors.EVENT_READ, write)
        streams.register(child.stderr, selectors.EVENT_READ, report.extend)
        while streams.get_map():
            limits.check_time()
            for stream, _ in streams.select(_POLL_SECONDS):
                if piece := os.read(stream.fd, _CHUNK_BYTES):
                    stream.data(piece)
                else:
                    streams.unregister(stream.fileobj)
    return report.decode(errors="replace")
