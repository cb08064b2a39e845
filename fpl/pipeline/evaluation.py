"""Runs goals and writes their answers as text. Both engines write the same bytes for a goal."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from fpl.base.limits import Limits
from fpl.core.flat.program import Goal, Program
from fpl.core.sorts import Function
from fpl.interpreter.answers import answer_text
from fpl.interpreter.closures import Closure, Step
from fpl.interpreter.eval import Machine
from fpl.interpreter.linker import Linker
from fpl.pipeline.engine_policy import Work, seconds_to_write_c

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


class Evaluation(Work):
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
        super().__init__(limits)
        self.statistics = Statistics()
        self.counts_symbols = False
        self._linker = linker.extended(goals[0].program) if goals else linker
        self._goals = goals
        self._write = write
        self._numerals = numerals
        self._finished_goals = 0
        # In bytes: where the first unfinished goal starts, and how much has been written.
        self._goal_start = self._written = 0

    def status(self) -> str:
        """What is going on now, in a few words. Another thread may ask."""
        if self.statistics.engine == "native":
            return "native code"
        return "compiling" if self.statistics.rewrites is None else f"{self.statistics.rewrites:,} rewrites"

    def interpret(self) -> None:
        pieces: list[str] = []
        statistics, position, started = self.statistics, 0, time.perf_counter()

        def flush() -> None:
            nonlocal position
            text = "".join(pieces)
            pieces.clear()
            position = self._deliver(text.encode(), position)

        def record() -> None:
            statistics.engine, statistics.rewrites = "interpreter", machine.rewrites
            statistics.seconds = time.perf_counter() - started

        def on_progress() -> None:
            flush()
            record()
            self.on_progress()
            record()  # native code may have run, and handed the work back

        def count(_: Closure, step: Step) -> None:
            if step.rewrites:
                by_symbol[step.origin.operation] += 1

        by_symbol: Counter[Any] = statistics.by_symbol
        machine = Machine(self.limits, on_progress, on_rewrite=count if self.counts_symbols else None)
        try:
            for goal in self._goals:
                for piece in answer_text(goal, self._linker.goal_terms(goal), machine, self._numerals):
                    pieces.append(piece)
                    if len(pieces) > _PIECES_PER_WRITE:
                        machine.checkpoint()
                flush()
                self._finished_goals, self._goal_start = self._finished_goals + 1, position
        finally:
            machine.constants.clear()
            if statistics.engine == "interpreter":
                record()
            flush()

    def moving_seconds(self) -> float:
        return seconds_to_write_c(self._linker.program)

    def is_hasty(self, seconds: float) -> bool:
        count = len(self._goals)
        return count >= _MANY_GOALS and seconds * count < _HASTY_SECONDS * self._finished_goals

    def native_goals(self) -> tuple[Program, Sequence[Goal]]:
        return self._linker.program, self._goals[self._finished_goals :]

    def run_native(self, executable: Path) -> None:
        from fpl.native.host.goals import Form
        from fpl.native.host.run import run
        from fpl.pipeline.native_facts import all_facts

        statistics, position = self.statistics, self._goal_start

        def write(data: bytes) -> None:
            nonlocal position
            position = self._deliver(data, position)

        statistics.engine, statistics.rewrites = "native", None
        program, goals = self.native_goals()
        facts = all_facts(program, self._linker.facts.now)
        statistics.seconds += run(
            executable, program, goals, write, self.limits, Form(self._numerals), facts=facts
        )

    def _deliver(self, data: bytes, position: int) -> int:
        """Write what is new of one engine's bytes from `position` on, and give the position after them."""
        if fresh := data[self._written - position :]:
            self._written += len(fresh)
            self._write(fresh)
        return position + len(data)
