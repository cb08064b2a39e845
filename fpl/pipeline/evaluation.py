"""Runs goals on the engine that is asked for, and moves between the two under `auto`.

Both engines write the same bytes for a goal. So one can start a goal again that the other has begun,
and the reader sees nothing twice if as many bytes are skipped as were already written.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from fpl.base.errors import EngineError, LimitError
from fpl.base.limits import NO_MORE_MEMORY, Limits
from fpl.core.flat.program import Goal
from fpl.core.sorts import Function
from fpl.interpreter.answers import answer_text
from fpl.interpreter.closures import Closure, Step
from fpl.interpreter.eval import Machine
from fpl.interpreter.linker import Linker

if TYPE_CHECKING:
    from fpl.native.host.build import Build

Engine = Literal["auto", "interpreter", "native"]

# A goal that the interpreter finishes in this many seconds never touches the compiler.
_BUDGET = 0.05
# Writing C holds up the interpreter, so on a very large program that first runs for about as long.
_ORDINARY_EQUATIONS, _SECONDS_PER_EQUATION = 1000, 0.0003
# Many goals that the interpreter is on course to finish in so many seconds are not worth optimising for.
_MANY_GOALS, _HASTY_SECONDS = 500, 300
_PIECES_PER_WRITE = 8192


@dataclass
class Statistics:
    """`seconds` leaves out reading, checking and compiling. Only the interpreter counts rewrites."""

    engine: Literal["interpreter", "native"] = "interpreter"
    seconds: float = 0.0
    rewrites: int | None = None
    by_symbol: Counter[Function] = field(default_factory=Counter)


class _NativeCodeIsReady(Exception):
    pass


class Evaluation:
    """One run of some goals. Their answers go to `write`, as UTF-8, while they are computed.

    Only a goal that is alone may extend the program.
    """

    def __init__(
        self,
        linker: Linker,
        goals: Sequence[Goal],
        write: Callable[[bytes], None],
        limits: Limits,
        numerals: bool = False,
    ) -> None:
        self.statistics = Statistics()
        self.counts_symbols = False
        self._linker = linker.extended(goals[0].program) if goals else linker
        self._goals = goals
        self._write = write
        self._limits = limits
        self._numerals = numerals
        self._finished_goals = 0
        # Counted from the start of the first unfinished goal: bytes written, and bytes that this engine gave.
        self._written = 0
        self._position = 0
        self._build: Build | None = None
        self._may_go_native = False
        self._cleanup = ExitStack()

    def run(self, engine: Engine) -> None:
        """Raises `EvalError`, `LimitError` or, only for the engine `native`, `EngineError`."""
        with self._cleanup:
            try:
                if engine == "native":
                    self._run_native()
                elif engine == "interpreter" or self._limits.steps is not None:
                    self._interpret()
                else:
                    self._run_auto()
            except MemoryError:
                pass  # the traceback holds the graph
            else:
                return
        raise LimitError(NO_MORE_MEMORY)

    def status(self) -> str:
        """What is going on now, in a few words. Another thread may ask."""
        if self.statistics.engine == "native":
            return "native code"
        return "compiling" if self.statistics.rewrites is None else f"{self.statistics.rewrites:,} rewrites"

    def _run_auto(self) -> None:
        self._may_go_native = True
        out_of_memory, no_more_memory = None, LimitError(NO_MORE_MEMORY)
        try:
            return self._interpret()
        except _NativeCodeIsReady:
            pass
        except MemoryError:
            out_of_memory = no_more_memory
        except LimitError as limit:  # native data is smaller, so it may yet fit
            self._limits.check_time()
            out_of_memory = limit.with_traceback(None)
        self._may_go_native = False
        try:
            self._run_native()
        except EngineError:
            if out_of_memory:
                raise out_of_memory from None
            self._interpret()

    def _interpret(self) -> None:
        equations = sum(len(each.equations) for each in self._linker.program.definitions.values())
        budget = _BUDGET + _SECONDS_PER_EQUATION * max(0, equations - _ORDINARY_EQUATIONS)
        pieces: list[str] = []
        started = time.perf_counter()

        def flush() -> None:
            text = "".join(pieces)
            pieces.clear()
            self._deliver(text.encode())

        def on_progress() -> None:
            flush()
            self.statistics.rewrites = machine.rewrites
            if self._may_go_native and (seconds := time.perf_counter() - started) > budget:
                self._look_for_native_code(seconds)

        def count(_: Closure, step: Step) -> None:
            if step.rewrites:
                by_symbol[step.origin.operation] += 1

        by_symbol: Counter[Any] = self.statistics.by_symbol
        machine = Machine(self._limits, on_progress, on_rewrite=count if self.counts_symbols else None)
        self.statistics.engine, self._position = "interpreter", 0
        by_symbol.clear()
        try:
            for goal in self._goals[self._finished_goals :]:
                terms = self._linker.goal_terms(goal)
                for piece in answer_text(goal, terms, machine, self._numerals):
                    pieces.append(piece)
                    if len(pieces) > _PIECES_PER_WRITE:
                        machine.checkpoint()
                flush()
                self._finished_goals += 1
                self._written, self._position = self._written - self._position, 0
        finally:
            self.statistics.seconds += time.perf_counter() - started
            self.statistics.rewrites = machine.rewrites
            flush()

    def _look_for_native_code(self, seconds: float) -> None:
        """The interpreter, which has run for so many `seconds`, runs on while the compiler works."""
        is_hasty = (
            len(self._goals) >= _MANY_GOALS
            and seconds * len(self._goals) < _HASTY_SECONDS * self._finished_goals
        )
        try:
            if (build := self._started_build(is_hasty)).poll():
                raise _NativeCodeIsReady
            build.give_way()
        except EngineError:
            self._may_go_native = False

    def _started_build(self, is_hasty: bool = False) -> Build:
        from fpl.native.host.build import Build
        from fpl.native.host.support import obstacle

        if self._build is None:
            if reason := obstacle(self._linker.program, self._goals[self._finished_goals :]):
                raise EngineError(reason)
            self._build = self._cleanup.enter_context(
                Build(self._linker.program, self._goals, is_hasty=is_hasty)
            )
        return self._build

    def _run_native(self) -> None:
        from fpl.native.host.run import run

        if self._limits.steps is not None:
            raise EngineError("native code does not count steps: use --timeout in place of --max-steps")
        executable = self._started_build().wait(self._limits)
        self.statistics.engine, self.statistics.rewrites, self._position = "native", None, 0
        goals = self._goals[self._finished_goals :]
        self.statistics.seconds += run(
            executable, self._linker.program, goals, self._deliver, self._limits, self._numerals
        )

    def _deliver(self, data: bytes) -> None:
        fresh = data[self._written - self._position :] if self._written > self._position else data
        self._position += len(data)
        self._written = max(self._written, self._position)
        if fresh:
            self._write(fresh)
