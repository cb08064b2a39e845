"""Reads both stacks off the machine while it runs λProlog."""

from collections.abc import Callable, Iterator
from itertools import chain

from fpl.core.clauses import Term
from fpl.lambda_prolog.conversion import Reader
from fpl.lambda_prolog.fair import turn
from fpl.lambda_prolog.instructions import Instruction, backchain, deferring, no_clause
from fpl.lambda_prolog.machine import Environment, LambdaMachine, shortened
from fpl.lambda_prolog.terms import CALL
from fpl.lambda_prolog.values import Value, application
from fpl.prolog.solver.fair import linked
from fpl.prolog.solver.machine import ANSWER, FAIL, Frame
from fpl.prolog.solver.tracing import StackTracer, TraceEntry

_OUTLINES = {"pi": "pi ...", "sigma": "sigma ...", "=>": "... => ...", ";": "... ; ...", "not": "not ..."}


class LambdaTracer(StackTracer):
    """A goal with connectives that is still to be proved is shown in outline."""

    machine: LambdaMachine

    def __init__(self, machine: LambdaMachine, emit: Callable[[TraceEntry], None]) -> None:
        super().__init__(machine, {}, self._text, emit)
        self.reader = Reader(machine.poll, machine.constants)
        self.is_retry = False

    def __call__(self, frame: Frame) -> None:
        self._follow_choices()
        if frame is ANSWER:
            self._emit("answer", "", frame[1])
        elif frame[0] in (backchain, no_clause):
            name, _ = frame[2][0].predicate if frame[0] is backchain else frame[2]
            self.reader.level = frame[4][1]
            goal = self._text(application(name, frame[3]))
            self._emit("retry" if self.is_retry else "call", goal, frame[1])
        self.is_retry = frame is FAIL

    def _text(self, value: Value) -> str:
        self.reader.variables.update(self.machine.named.items())
        term: Term = self.reader.term(value)
        return shortened(self.machine.printer(term, quoted=True))

    def _choice_text(self, frame: Frame) -> str:
        if frame[0] is backchain:
            span = frame[2][0].span
            return f"{self.last_goal} by the {f'clause at line {span.line}' if span else 'next clause'}"
        return super()._choice_text(frame)

    def _goals(self, frame: Frame | None) -> Iterator[str]:
        while frame is not None and frame is not ANSWER and frame is not FAIL:
            goal: Instruction = frame[2]
            if frame[0] is turn:
                waiting = chain(linked(frame[3]), reversed(list(linked(frame[2]))))
                yield from (self._goal(each[0], each[1]) for each in waiting)
            elif frame[0] is deferring:
                pass
            elif frame[0] is not goal.code:  # the cut that ends a condition
                yield f"<end of the condition of {goal.name}>"
            else:
                while goal.name == ",":
                    yield self._goal(goal.operands[0], frame[3])
                    goal = goal.operands[1]
                yield self._goal(goal, frame[3])
            frame = frame[1]

    def _goal(self, goal: Instruction, environment: Environment) -> str:
        if goal.name in (",", "if", *_OUTLINES):
            return _OUTLINES.get(goal.name, f"{goal.name} ..." if goal.name == "if" else "..., ...")
        arguments = self.machine.instances(goal.operands, environment.copy())
        if goal.name == CALL:
            return self._text(arguments[0])
        return self._text(application(goal.predicate[0] if goal.name == "atom" else goal.name, arguments))
