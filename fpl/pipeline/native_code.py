"""What the engine policy remembers of one executable, from before it is wanted until it is built."""

from __future__ import annotations

import os
import time
import weakref
from _thread import allocate_lock  # `threading` is slow to import
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from fpl.base.errors import EngineError

if TYPE_CHECKING:
    from fpl.native.host.build import Build

POLL_SECONDS = 0.002


class NativeCode:
    """Threads may share it. Its build stops when it is closed or collected, and when the host exits.

    `seconds` have been spent in the interpreter on work that the executable could have done.
    `reads_json` is to be set before the first work, if its workers are to take JSON Lines.
    """

    def __init__(self) -> None:
        self.seconds = 0.0
        self.executable: Path | None = None
        self.has_failed = self.reads_json = False
        self._build: Build | None = None
        self._stop: weakref.finalize[[], NativeCode] | None = None
        self._next_poll = 0.0
        self._lock = allocate_lock()

    @property
    def is_begun(self) -> bool:
        return bool(self._build or self.executable)

    def poll(self, new_build: Callable[[], Build]) -> Path | None:
        """The executable, if it is ready. Raises `EngineError`, and the next poll then starts afresh."""
        if time.monotonic() < self._next_poll or not self._lock.acquire(blocking=False):
            return self.executable
        try:
            if not self._build:
                self._build = new_build()
                self._stop = weakref.finalize(self, self._build.close)
                _building.add(self)
            self.executable, self.has_failed = self._build.poll(), False
            self._next_poll = time.monotonic() + POLL_SECONDS / 2
        except BaseException as error:
            self.has_failed = isinstance(error, EngineError)
            self.close()
            raise
        finally:
            self._lock.release()
        return self.executable

    def give_way(self) -> None:
        """See `Build.give_way`."""
        if (build := self._build) and not self.executable:
            build.give_way()

    def close(self) -> None:
        """Forgets the executable. It can be built again."""
        if self._stop:
            self._stop()
        self._build = self._stop = self.executable = None
        self._next_poll = 0.0

    def _disown(self) -> None:
        """The child of a fork goes on with an executable that is ready, but not with a build."""
        if self._build and self._stop:
            self._stop.detach()
            self._build.disown()
        self._build = self._stop = None
        self._lock = allocate_lock()


_building: weakref.WeakSet[NativeCode] = weakref.WeakSet()


def _disown_all() -> None:
    for code in _building:
        code._disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
