"""One worker: a process that runs an executable and stays alive, and the host's end of the channel to it."""

import ctypes
import mmap
import os
import socket
import subprocess
import tempfile
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from struct import Struct
from typing import Any, BinaryIO

from fpl.base.errors import EngineError, FplError
from fpl.base.limits import MEGABYTE, Limits
from fpl.native.codegen import sources
from fpl.native.host.libraries import load_library
from fpl.native.host.requests import CLOSE_ITEMS, LAST_PART, NEXT_ITEM, NO_RESULT, PART, RESULT
from fpl.native.host.run import START_AGAIN, early_end, memory_error

# As in `runtime/channel.h`.
MESSAGE_BYTES = 1 << 18
ANSWER_START = 4096 + MESSAGE_BYTES
# What a wait gives in place of a size: see `runtime/caller.h` and `runtime/worker.c`.
_NOT_YET, _GONE, _NEVER_BEGUN, _ANSWER_PART, _EXTERN_CALL, _NO_ANSWER = range(-1, -7, -1)
_EXTERN_CLOSING, _STOP_CLOSING = Struct("2Q"), Struct("4Q")
_GREATEST_LIMIT = 1 << 62

# From a definition's number and its arguments to its result, in the binary form.
Externs = Callable[[int, bytes], bytes]


class Stopped(Exception):
    """A request had no answer. `answer` is that of its first calls, of which so many have `finished`."""

    def __init__(self, ending: int, report: str, finished: int, answer: bytes) -> None:
        self.ending, self.report, self.finished, self.answer = ending, report, finished, answer


@cache
def _caller() -> ctypes.CDLL | str:
    """Or why there is none, so that no later call runs the compiler in vain."""
    try:
        return load_library(sources.caller())
    except EngineError as error:
        return str(error)


class Worker:
    """Only one thread at a time may use it. Its process ends with it, and with the host.

    `exchange` sends a request that fits, given with its length, and gives the news of it. Unless that is
    below zero it is the size of the answer, which is in `memory`. Any other news must go to `finish`.
    """

    exchange: Callable[[bytes, int], int]

    def __init__(self, executable: Path, megabytes: int) -> None:
        """Raises `OSError` or `EngineError`."""
        if isinstance(caller := _caller(), str):
            raise EngineError(caller)
        self.facts: Any = None  # the version of them that it has been sent
        self.is_ready = True  # for a request. It is not while it has one, nor ever again if that is cut short
        self.is_new = True
        limit = str(min(megabytes * MEGABYTE, _GREATEST_LIMIT))
        ours, theirs = socket.socketpair()
        with ours, theirs, _shared_file() as file:
            file.truncate(ANSWER_START + MESSAGE_BYTES)
            self.memory = mmap.mmap(file.fileno(), 0)
            ours.setblocking(True)  # whatever the host's default timeout
            theirs.setblocking(True)
            # In a group of its own, it gets no signal that is meant for the host to act on.
            command = [str(executable.absolute()), "--worker", limit]
            self.process = subprocess.Popen(
                command, stdin=theirs.fileno(), stdout=file, cwd="/", process_group=0
            )
            self._kill = weakref.finalize(self, _kill, self.process)
            bell = ours.detach()
        self._hang_up = weakref.finalize(self, os.close, bell)
        self._hang_up.atexit = False  # another thread may still be waiting on it
        channel = ctypes.byref(ctypes.c_char.from_buffer(self.memory))
        caller.fpl_open(channel, bell)
        self.exchange = partial(caller.fpl_exchange, channel)
        self._wait: Callable[[], int] = partial(caller.fpl_wait, channel)
        self._answer_size = partial(caller.fpl_answer_size, channel)
        self._last_words = partial(caller.fpl_last_words, channel)
        _workers.add(self)

    def close(self) -> None:
        self._kill()
        self._disconnect()

    def ask(self, request: bytes, limits: Limits, externs: Externs | None = None) -> bytes:
        """Raises as `finish` does."""
        self.is_ready = False
        return self.finish(self._send(request, limits), limits, externs)

    def next_item(self, limits: Limits, externs: Externs | None) -> bytes:
        return self.ask(NEXT_ITEM, limits, externs)

    def close_items(self) -> None:
        """Lets the worker free what an open list holds."""
        with suppress(Stopped, FplError):
            self.ask(CLOSE_ITEMS, Limits())

    def finish(self, news: int, limits: Limits, externs: Externs | None) -> bytes:
        """The answer. Raises `Stopped`, `LimitError`, `EngineError` or what `externs` does."""
        self.is_ready = False
        received = bytearray()
        while (news := self._awaited(news, limits)) < 0:
            received += self.memory[ANSWER_START : ANSWER_START + self._answer_size()]
            if news == _NO_ANSWER:
                self.is_ready = True
                whole, start, finished, ending = _closing(received, _STOP_CLOSING)
                report = received[start:].decode(errors="replace")
                raise Stopped(ending, report, finished, bytes(received[:whole]))
            limits.check_time()
            limits.check_size(len(received))
            if news == _ANSWER_PART:
                news = self.exchange(b"", 0)
            else:
                assert externs and news == _EXTERN_CALL
                news = self._answer_extern(received, limits, externs)
        self.is_ready, self.is_new = True, False
        answer = self.memory[ANSWER_START : ANSWER_START + news]
        return b"".join((received, answer)) if received else answer

    def _answer_extern(self, received: bytearray, limits: Limits, externs: Externs) -> int:
        start, number = _closing(received, _EXTERN_CLOSING)
        arguments = bytes(received[start:])
        del received[start:]
        try:
            result = externs(number, arguments)
        except Exception:
            self.is_ready = self._awaited(self.exchange(NO_RESULT, len(NO_RESULT)), Limits()) == _NO_ANSWER
            raise
        return self._send(RESULT + result, limits)

    def _send(self, request: bytes, limits: Limits) -> int:
        if len(request) > MESSAGE_BYTES:
            room = MESSAGE_BYTES - len(PART)
            *starts, last = range(0, len(request), room)
            for start in starts:
                self._awaited(self.exchange(PART + request[start : start + room], MESSAGE_BYTES), limits)
            request = LAST_PART + request[last:]
        return self.exchange(request, len(request))

    def _awaited(self, news: int, limits: Limits) -> int:
        while news == _NOT_YET:
            limits.check_time()
            news = self._wait()
        if news not in (_GONE, _NEVER_BEGUN):
            return news
        last_words = self._last_words()
        self.close()
        if last_words == START_AGAIN or (news == _NEVER_BEGUN and not self.is_new):
            raise Stopped(START_AGAIN, "", 0, b"")
        raise memory_error(last_words, limits) or EngineError(early_end(self.process.returncode))

    def _disconnect(self) -> None:
        self.exchange, self._wait = lambda *_: _NEVER_BEGUN, lambda: _NEVER_BEGUN
        self.is_ready = False
        self._hang_up()

    def disown(self) -> None:
        """In the child of a fork. To whoever holds it, it is as if it had ended while idle."""
        self._kill.detach()
        self.process.returncode, self.is_new = 0, False
        self._disconnect()


_workers: weakref.WeakSet[Worker] = weakref.WeakSet()


def _shared_file() -> BinaryIO:
    if hasattr(os, "memfd_create"):
        return open(os.memfd_create("fpl-channel"), "r+b", buffering=0)
    return tempfile.TemporaryFile(buffering=0)


def _kill(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()


def _closing(received: bytearray, words: Struct) -> tuple[int, ...]:
    """Takes the last words off."""
    closing = words.unpack(received[-words.size :])
    del received[-words.size :]
    return closing


def _disown_all() -> None:
    for worker in list(_workers):
        worker.disown()
    _workers.clear()


os.register_at_fork(after_in_child=_disown_all)
