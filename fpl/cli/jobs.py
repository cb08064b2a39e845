"""Spreads the portions of `fpl run` over processes, and gives their outcomes in order."""

import os
import signal
import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from itertools import cycle
from multiprocessing.connection import Connection, Pipe
from queue import Queue
from threading import Thread
from typing import NoReturn

from fpl.base.errors import LimitError
from fpl.cli.applying import Applier, Outcome
from fpl.data.inputs import Portion
from fpl.data.records import DEEPEST_JSON

_PORTIONS_AHEAD = 3
_GRACE_SECONDS = 1.0
_LOST = "stopped: a process of --jobs was killed, perhaps for want of memory"


def outcomes_of_jobs(
    applier: Applier, portions: Iterator[Portion], count: int
) -> Generator[Outcome, None, None]:
    """The processes take turns. A thread feeds them, so that no result waits for input that is yet to come.

    Closing the generator ends them at once, which the pools of Python's library cannot do to a busy process.
    """
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 5 * DEEPEST_JSON))  # for `pickle`
    processes: list[int] = []
    connections: list[Connection] = []
    turns: Queue[Connection | BaseException | None] = Queue(_PORTIONS_AHEAD * count)
    try:
        for _ in range(count):
            try:
                near, far = Pipe()
                connections.append(near)
                processes.append(os.fork() or _serve(applier, far, connections))
            except OSError as fault:
                raise LimitError(
                    f"stopped: cannot start {count} processes (--jobs): {fault.strerror}"
                ) from None
            far.close()
        Thread(target=_feed, args=(portions, connections, turns), daemon=True).start()
        while turn := turns.get():
            if isinstance(turn, BaseException):
                raise turn
            yield _received(turn)
    finally:
        for process in processes:
            os.kill(process, signal.SIGKILL)
        for process in processes:
            os.waitpid(process, 0)


def _received(connection: Connection) -> Outcome:
    try:
        connection.poll(None)
    except LimitError:  # the process sees the time limit too, and sends what it has done
        if not connection.poll(_GRACE_SECONDS):
            raise
    try:
        outcome: Outcome = connection.recv()
    except (EOFError, OSError):
        raise LimitError(_LOST) from None
    return outcome


def _feed(
    portions: Iterator[Portion],
    connections: Sequence[Connection],
    turns: "Queue[Connection | BaseException | None]",
) -> None:
    try:
        for connection, portion in zip(cycle(connections), portions, strict=False):
            turns.put(connection)
            with suppress(OSError):  # the loss shows in its turn
                connection.send(portion)
    except BaseException as error:
        turns.put(error)
    turns.put(None)


def _serve(applier: Applier, connection: Connection, others: Sequence[Connection]) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        for other in others:
            other.close()
        while True:
            connection.send(applier.apply(connection.recv()))
    finally:
        os._exit(0)
