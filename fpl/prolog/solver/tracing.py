"""An observer that reads both stacks off the machine. A traced run keeps its goals as data, uncompiled."""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Literal, NamedTuple

from fpl.core.clauses import Indicator
from fpl.prolog.solver import control, fair
from fpl.prolog.solver.machine import ANSWER, FAIL, Code, Frame, Machine, leave_catch
from fpl.prolog.solver.procedures import retry
from fpl.prolog.solver.values import Value

_MOST_SHOWN = 6
Port = Literal["call", "retry", "answer"]


class TraceEntry(NamedTuple):
    """Both stacks have their top first. A last entry `...` stands for more."""

    port: Port
    goal: str
    continuation: list[str]
    backtrack: list[str]


class StackTracer:
    def __init__(
        self,
        machine: Machine,
        indicators: Mapping[Code, Indicator],
        show: Callable[[Value], str],
        emit: Callable[[TraceEntry], None],
    ) -> None:
        self.machine, self.indicators, self.show, self.emit = machine, indicators, show, emit
        # Each choice is described when it is new: later bindings are not those that it will come back to.
        self.described: list[tuple[Frame, str]] = []
        self.last_goal = ""

    def __call__(self, frame: Frame) -> None:
        self._follow_choices()
        code = frame[0]
        port: Port = "retry"
        if frame is ANSWER:
            port, goal = "answer", ""
        elif code in (retry, control.next_solution):
            goal = self._call_text(frame[2])
        elif code is fair.resolve:
            port, goal = "retry" if frame[-1] else "call", self.show(frame[4].value)
        elif code in self.indicators:
            port, goal = "call", self._call_text(frame)
        else:
            return
        self._emit(port, goal, frame if code is fair.resolve else frame[1])

    def _emit(self, port: Port, goal: str, continuation: Frame | None) -> None:
        self.last_goal = goal
        choices = (text for _, text in reversed(self.described))
        self.emit(TraceEntry(port, goal, _top(self._goals(continuation)), _top(choices)))

    def _call_text(self, call: Frame) -> str:
        name = self.indicators[call[0]].name
        return self.show((name, *call[2:]) if len(call) > 2 else name)

    def _follow_choices(self) -> None:
        choices, described = self.machine.choices, self.described
        del described[max(len(choices) - 1, 0) :]  # the first choice only ends the search
        while described and described[-1][0] is not choices[len(described)][0]:
            described.pop()
        described += [(each, self._choice_text(each)) for each, _, _ in choices[len(described) + 1 :]]

    def _choice_text(self, frame: Frame) -> str:
        if frame[0] in (retry, fair.resolve):
            rule = frame[3][0] if frame[0] is retry else frame[5][frame[6]]
            line = f" at line {rule.clause.span.line}" if rule.clause.span and not rule.in_library else ""
            return f"{self.last_goal} by the {'clause' if line else 'next clause'}{line}"
        if frame[0] is control.next_solution:
            return f"{self.last_goal} again"
        return "fail" if frame is FAIL else next(self._goals(frame), "true")

    def _goals(self, frame: Frame | None) -> Iterator[str]:
        while frame is not None:
            code = frame[0]
            if code is control.prove:
                yield self.show(frame[2])
            elif code in (fair.turn, fair.resolve):
                yield from (self.show(each.value) for each in fair.linked(frame[3]))
                yield from (self.show(each.value) for each in reversed(list(fair.linked(frame[2]))))
            elif code is leave_catch:
                yield "<end of catch>"
            elif code in control.DESCRIPTIONS:
                yield control.DESCRIPTIONS[code]
            frame = frame[1]


def _top(entries: Iterator[str]) -> list[str]:
    shown = list(islice(entries, _MOST_SHOWN + 1))
    return shown if len(shown) <= _MOST_SHOWN else [*shown[:-1], "..."]
