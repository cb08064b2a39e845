"""When work moves to native code: the one policy for goals, calls from Python and queries.

Under `auto` a run starts in the interpreter, or in Prolog's solver. If it takes a while, the C compiler is
started and the run goes on meanwhile. When the executable is ready, the run pauses and native code gets one
chance to do the work from its start. If native code cannot finish, the run goes on from where it paused.
All engines give the same results in the same order, so each skips what has been given already.

Work that shares a `NativeCode` counts as one long run: its time in the interpreter adds up, a build goes on
from one piece of it to the next, and once there is an executable each piece starts in native code.
"""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from fpl.base.errors import EngineError, LimitError
from fpl.base.limits import NO_MORE_MEMORY, Limits
from fpl.core.flat.program import Goal, Program
from fpl.pipeline.native_code import POLL_SECONDS, NativeCode

if TYPE_CHECKING:
    from fpl.native.host.build import Build

Engine = Literal["auto", "interpreter", "native"]

# A run that ends in this many seconds never touches the compiler.
_BUDGET = 0.05
_ORDINARY_EQUATIONS, _SECONDS_PER_EQUATION = 1000, 0.0003


class Finished(Exception):
    """Native code has done the work of the paused engine."""


def seconds_to_write_c(program: Program) -> float:
    """About how much longer it takes for this program than for an ordinary one."""
    equations = sum(len(each.equations) for each in program.definitions.values())
    return _SECONDS_PER_EQUATION * max(0, equations - _ORDINARY_EQUATIONS)


class Work(ABC):
    """Something that either engine can do. Without a `code` that it shares, it has its own for one run."""

    # The errors of native code that leave the work to the other engine.
    hands_back: tuple[type[Exception], ...] = (EngineError,)

    def __init__(self, limits: Limits, code: NativeCode | None = None) -> None:
        self.limits = limits
        self._code, self._is_shared = code or NativeCode(), code is not None
        self._started = time.monotonic()
        self._next_look = math.inf  # while this is infinite, native code is not to be tried

    @abstractmethod
    def interpret(self) -> None:
        """Do the work without native code, and call `on_progress` every few milliseconds."""

    @abstractmethod
    def moving_seconds(self) -> float:
        """What a move would hold the run up by. It first runs for as long, on top of the usual budget."""

    @abstractmethod
    def native_goals(self) -> tuple[Program, Sequence[Goal]]:
        """What is left for native code to do."""

    @abstractmethod
    def run_native(self, executable: Path) -> None: ...

    def is_hasty(self, seconds: float) -> bool:
        """Whether work that has taken so many `seconds` is not worth optimising for."""
        return False

    def obstacle(self) -> str | None:
        """Why native code cannot do this work, or `None` if it can."""
        from fpl.native.host.support import obstacle

        return obstacle(*self.native_goals())

    def run(self, engine: Engine = "auto") -> None:
        """Raises `EvalError`, `LimitError` or, only for the engine `native`, `EngineError`."""
        if self.limits.steps is not None and engine == "native":
            raise EngineError("native code does not count steps: use --timeout in place of --max-steps")
        code, self._started = self._code, time.monotonic()
        may_move = self.limits.steps is None and engine == "auto" and not code.has_failed
        self._next_look = self._started + _BUDGET - code.seconds if may_move else math.inf
        try:
            return self.run_native(self.awaited_executable()) if engine == "native" else self._begin()
        except Finished:
            return
        except MemoryError:
            pass  # the traceback holds the graph
        finally:
            if not self._is_shared:
                code.close()
            elif self._next_look < math.inf:
                code.seconds += time.monotonic() - self._started
        raise LimitError(NO_MORE_MEMORY)

    def on_progress(self) -> None:
        if self._is_due():
            self._try_native_code(waits=False)
            self._code.give_way()

    def _is_due(self) -> bool:
        if (now := time.monotonic()) <= self._next_look:
            return False
        if not self._code.is_begun:
            self._next_look = self._started + _BUDGET + self.moving_seconds() - self._code.seconds
        return now >= self._next_look

    def _begin(self) -> None:
        if self._next_look < math.inf and (self._code.executable or (self._is_shared and self._is_due())):
            self._try_native_code(waits=False)
        try:
            return self.interpret()
        except (LimitError, MemoryError) as error:
            if self._next_look == math.inf:
                raise
            limit = error.with_traceback(None)
        try:
            self.limits.check_time()
            self._try_native_code(waits=True)  # native data is smaller, so it may yet fit
        except LimitError as later:
            later.within = later.within or getattr(limit, "within", "")
            raise
        raise limit

    def _try_native_code(self, waits: bool) -> None:
        self._next_look = math.inf
        try:
            if executable := self.awaited_executable() if waits else self._executable():
                self.run_native(executable)
                raise Finished
            self._next_look = time.monotonic() + POLL_SECONDS
        except self.hands_back:
            self.limits.check_time()

    def _executable(self) -> Path | None:
        if (self._is_shared or not self._code.is_begun) and (reason := self.obstacle()):
            raise EngineError(reason)
        return self._code.executable or self._code.poll(self._new_build)

    def awaited_executable(self) -> Path:
        executable = self._executable()
        while executable is None:
            self.limits.check_time()
            time.sleep(POLL_SECONDS)
            executable = self._code.executable or self._code.poll(self._new_build)
        return executable

    def _new_build(self) -> Build:
        from fpl.native.host.build import Build

        if self._is_shared:
            return Build(*self.native_goals(), is_lasting=True, reads_json=self._code.reads_json)
        return Build(*self.native_goals(), is_hasty=self.is_hasty(time.monotonic() - self._started))
