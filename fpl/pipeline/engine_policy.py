"""When work moves to native code: the one policy for goals, calls from Python and queries.

Under `auto` a run starts in the interpreter, or in Prolog's solver. If it takes a while, the C compiler is
started and the run goes on meanwhile. When the executable is ready, the run pauses and native code gets one
chance to do the work from its start. If native code cannot finish, the run goes on from where it paused.
All engines give the same results in the same order, so each skips what has been given already.
"""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from fpl.base.errors import EngineError, LimitError
from fpl.base.limits import NO_MORE_MEMORY, Limits
from fpl.core.flat.program import Goal, Program

if TYPE_CHECKING:
    from fpl.native.host.build import Build

Engine = Literal["auto", "interpreter", "native"]

# A run that ends in this many seconds never touches the compiler.
_BUDGET = 0.05
_ORDINARY_EQUATIONS, _SECONDS_PER_EQUATION = 1000, 0.0003
_SECONDS_PER_POLL = 0.002


class Finished(Exception):
    """Native code has done the work of the paused engine."""


def seconds_to_write_c(program: Program) -> float:
    """About how much longer it takes for this program than for an ordinary one."""
    equations = sum(len(each.equations) for each in program.definitions.values())
    return _SECONDS_PER_EQUATION * max(0, equations - _ORDINARY_EQUATIONS)


class Work(ABC):
    """Something that either engine can do, once."""

    # The errors of native code that leave the work to the other engine.
    hands_back: tuple[type[Exception], ...] = (EngineError,)

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._build: Build | None = None
        self._started = time.monotonic()
        self._next_look = math.inf  # while this is infinite, native code is not to be tried
        self._cleanup = ExitStack()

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

    def run(self, engine: Engine = "auto") -> None:
        """Raises `EvalError`, `LimitError` or, only for the engine `native`, `EngineError`."""
        if self.limits.steps is not None and engine == "native":
            raise EngineError("native code does not count steps: use --timeout in place of --max-steps")
        self._started = time.monotonic()
        if self.limits.steps is None and engine == "auto":
            self._next_look = self._started + _BUDGET
        with self._cleanup:
            try:
                return (
                    self.run_native(self._started_build().wait(self.limits))
                    if engine == "native"
                    else self._begin()
                )
            except Finished:
                return
            except MemoryError:
                pass  # the traceback holds the graph
        raise LimitError(NO_MORE_MEMORY)

    def on_progress(self) -> None:
        if (now := time.monotonic()) > self._next_look:
            due = now if self._build else self._started + _BUDGET + self.moving_seconds()
            if now < due:
                self._next_look = due
            else:
                self._try_native_code(waits=False)

    def _begin(self) -> None:
        try:
            return self.interpret()
        except (LimitError, MemoryError) as error:
            if self._next_look == math.inf:
                raise
            limit = error.with_traceback(None)
        self.limits.check_time()
        self._try_native_code(waits=True)  # native data is smaller, so it may yet fit
        raise limit

    def _try_native_code(self, waits: bool) -> None:
        self._next_look = math.inf
        try:
            build = self._build or self._started_build()
            if executable := build.wait(self.limits) if waits else build.poll():
                self.run_native(executable)
                raise Finished
            build.give_way()
            self._next_look = time.monotonic() + _SECONDS_PER_POLL
        except self.hands_back:
            self.limits.check_time()

    def _started_build(self) -> Build:
        from fpl.native.host.build import Build
        from fpl.native.host.support import obstacle

        is_hasty = self.is_hasty(time.monotonic() - self._started)
        program, goals = self.native_goals()
        if reason := obstacle(program, goals):
            raise EngineError(reason)
        self._build = self._cleanup.enter_context(Build(program, goals, is_hasty=is_hasty))
        return self._build
