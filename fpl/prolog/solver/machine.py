"""The machine of Fuchi, "Logical derivation of a Prolog interpreter", sections 1.4, 1.5 and 2.

What remains to be proved is a chain of frames, the continuation stack. A frame is a tuple
`(code, continuation, data...)`, and the one loop is `frame = frame[0](machine, frame)`. What remains
to be tried is the backtrack stack, `choices`: each is a frame, with the length of the trail and the time.

With `p :- q, r.`, the frame `(p, K)` gives `(q, (after_q, K))`. When q is proved, `(after_q, K)` gives
`(r, K)`: the last call pushes nothing, which is Fuchi's tail recursion optimisation.

Fuchi saves the environment in each choice. Here bindings are made in place, and undone from a trail.
"""

import time
from collections.abc import Callable
from itertools import count, repeat
from typing import Any, Protocol

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError, FplError
from fpl.base.limits import MEGABYTE, Limits
from fpl.base.source import Span
from fpl.core.clauses import Term
from fpl.prolog.solver.faults import Refused, Thrown
from fpl.prolog.solver.values import Cell, Value, can_unify, copied, undo, unify

Frame = tuple[Any, ...]
Code = Callable[[Any, Frame], Frame]  # takes the machine of its own language

# In the globals of generated code: the place of the goal that each line belongs to.
LINE_SPANS = "__spans__"
_FRAMES_PER_PAUSE = 256
_SECONDS_PER_LOOK = 0.01
_SHORT_TRAIL = 4096


class TermWriter(Protocol):
    def __call__(
        self, term: Term, *, quoted: bool, spaced: bool, ignore_ops: bool, number_vars: bool
    ) -> str: ...


class Uncaught(Exception):
    def __init__(self, ball: Value, span: Span | None) -> None:
        self.ball, self.span = ball, span


class _Stop(Exception):
    """Leaves the loop, which so needs no test of its own. The argument says whether there is an answer."""


class Machine:
    """The state of one query, in Prolog or λProlog."""

    def __init__(self, limits: Limits, write_term: TermWriter, output: Callable[[str], None]) -> None:
        self.counted: set[Code] = set()  # the code whose frames are steps
        self.limits = limits
        self.write_term = write_term
        self.output = output
        self.column = 0
        self.choices: list[tuple[Frame, int, int]] = []
        self.trail: list[Cell] = []
        self.tick = count(1).__next__
        self.steps = 0
        self.observer: Callable[[Frame], None] | None = None
        self.met_unsafe_failure = False
        self.unsafe_span: Span | None = None
        self._long_trail = _SHORT_TRAIL
        self._next_look = 0.0
        # Called every few milliseconds. If it raises, the search ends with that exception.
        self.on_progress: Callable[[], None] | None = None
        self.push((_exhausted, None))

    def run(self, frame: Frame) -> bool:
        """Go on until `ANSWER` is reached or no choice is left. `run(FAIL)` looks for the next answer."""
        is_watched = self.observer is not None or self.limits.steps is not None
        counted = self.counted
        while True:
            try:
                if is_watched:
                    for _ in repeat(None, _FRAMES_PER_PAUSE):
                        if frame[0] in counted:
                            self.count_step()
                        if self.observer:
                            self.observer(frame)
                        frame = frame[0](self, frame)
                else:
                    for _ in repeat(None, _FRAMES_PER_PAUSE):
                        frame = frame[0](self, frame)
            except _Stop as stop:
                self._pause()
                return bool(stop.args[0])
            except Thrown as thrown:
                frame = self._recovery(thrown, frame)
            self._pause()

    def push(self, alternative: Frame) -> None:
        self.choices.append((alternative, len(self.trail), self.tick()))

    def unify(self, left: Value, right: Value) -> bool:
        return unify(left, right, self.trail)

    def count_step(self) -> None:
        if self.steps == self.limits.steps:
            raise self.limits.out_of_steps()
        self.steps += 1

    def reserve(self, size: int) -> None:
        """To be called before `size` bytes are taken at one stroke."""
        if size > MEGABYTE:
            self.limits.check_memory(size)

    def write(self, text: str) -> None:
        self.column = column_after(text, self.column)
        self.output(text)

    def _pause(self) -> None:
        if len(self.trail) > self._long_trail:
            self._tidy_trail()
        if time.monotonic() > self._next_look:
            self._next_look = time.monotonic() + _SECONDS_PER_LOOK
            self.limits.check_time()
            self.limits.check_memory()
            if self.on_progress:
                self.on_progress()

    def _tidy_trail(self) -> None:
        """Forget each binding of a cell younger than the choice before it: backtracking drops that cell."""
        kept: list[Cell] = []
        ends = [*(start for _, start, _ in self.choices[1:]), len(self.trail)]
        for index, (alternative, start, moment) in enumerate(self.choices):
            if start != len(kept):
                self.choices[index] = alternative, len(kept), moment
            kept += [cell for cell in self.trail[start : ends[index]] if cell.age < moment]
        self.trail[:] = kept
        self._long_trail = 2 * (len(kept) + len(self.choices)) + _SHORT_TRAIL

    def _recovery(self, thrown: Thrown, frame: Frame) -> Frame:
        """The calls of `catch` that are still running are those on the continuation stack."""
        if isinstance(thrown, Refused):
            span, message = place(thrown, frame), str(thrown.ball)
            raise CheckError([error("unsupported", span, message)]) if span else FplError(message)
        ball = copied(thrown.ball, self.tick)
        waiting = frame
        while waiting is not None:
            if waiting[0] is leave_catch:
                _, _, height, catcher, recovery = waiting
                undo(self.trail, self.choices[height][1])
                del self.choices[height:]
                if can_unify(catcher, ball):
                    self.unify(catcher, ball)
                    return tuple(recovery)
            waiting = waiting[1]
        raise Uncaught(ball, place(thrown, frame))


def column_after(text: str, column: int) -> int:
    return len(text) - text.rfind("\n") - 1 if "\n" in text else column + len(text)


def place(raised: BaseException | None, frame: Frame | None) -> Span | None:
    """The innermost goal of the user's that was running."""
    traceback = raised.__traceback__ if raised else None
    while traceback:
        span: Span | None = traceback.tb_frame.f_globals.get(LINE_SPANS, {}).get(traceback.tb_lineno)
        if span:
            return span
        traceback = traceback.tb_next
    while frame is not None and frame[0] is not _leave_place:
        frame = frame[1]
    return None if frame is None else frame[2]


def placed(continuation: Frame, span: Span) -> Frame:
    """Note where the user's program calls what is not its own. Notes do not pile up in a loop."""
    return _leave_place, continuation[1] if continuation[0] is _leave_place else continuation, span


def _leave_place(machine: Machine, frame: Frame) -> Frame:
    continuation: Frame = frame[1]
    return continuation


def leave_catch(machine: Machine, frame: Frame) -> Frame:
    """`(leave_catch, continuation, height, catcher, recovery)`; the choice at `height` marks the trail."""
    if len(machine.choices) == frame[2] + 1:
        machine.choices.pop()
    continuation: Frame = frame[1]
    return continuation


def backtrack(machine: Machine, frame: Frame) -> Frame:
    alternative, length, _ = machine.choices.pop()
    trail = machine.trail
    while len(trail) > length:
        trail.pop().value = None
    return alternative


def _answer(machine: Machine, frame: Frame) -> Frame:
    raise _Stop(True)


def _exhausted(machine: Machine, frame: Frame) -> Frame:
    raise _Stop(False)


FAIL: Frame = (backtrack, None)
ANSWER: Frame = (_answer, None)
