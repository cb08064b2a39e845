"""EVAL, and the machine that runs it (Bellia, Degano and Levi, section 3), with structure sharing.

In the paper EVAL, MATCH and UNIFY call each other. Here the last two hand back the closure that they need,
and EVAL keeps those that wait on a stack of its own, so the depth of a computation costs no Python stack.

    EVAL  isfact(2, 1)       MATCH makes the guard ndiv(in: 1, 2), and UNIFY needs its second output
    EVAL    ndiv(in: 1, 2)   MATCH makes the guard lt(1, 2), and UNIFY needs it
    EVAL      lt(1, 2)       is rewritten to lt(0, 1), and then to true
    EVAL    ndiv(in: 1, 2)   goes on where it stopped, and is rewritten to out: 0, 1
    EVAL  isfact(2, 1)       UNIFY finds s(...), which leaves one equation: false
"""

import math
from collections.abc import Callable
from itertools import repeat
from operator import is_
from typing import Any

from fpl.base.errors import LimitError
from fpl.base.limits import Limits
from fpl.core.decimals import size_in_bits
from fpl.core.sorts import Function
from fpl.interpreter.closures import (
    ARITHMETIC,
    COMPARISON,
    EVALUATED,
    FAIL,
    FORWARD,
    FORWARDING,
    INSTANTIATE,
    NUMERAL,
    RACE,
    RECALL,
    REWRITE,
    STORE,
    UNIFY,
    Closure,
    Step,
    Value,
)
from fpl.interpreter.constants import Constants
from fpl.interpreter.failures import Circularity, Failure, predicates_at
from fpl.interpreter.fairness import Turns
from fpl.interpreter.match import match
from fpl.interpreter.primitives import LONGEST_STRETCH, compare, compute, take_over, unfold_numeral, untie
from fpl.interpreter.unify import unify

# The machine pauses after this many steps of EVAL to change turns, and looks up at every 16th pause.
_STEPS_PER_PAUSE = 400
_PAUSES_PER_LOOK = 16
_PARTS_PER_LOOK = 4096
# Arithmetic on numbers this large is slow enough to look at the limits after each operation.
_HUGE_BITS = 100_000
# A walk round a cyclic value rewrites nothing. So many of its steps count as one towards a limit of steps.
_IDLE_STEPS_PER_REWRITE = 4


class Machine:
    """One run: its limits, its count of rewrites and its constants.

    `on_progress` is called every few milliseconds. If it raises, the run ends with that exception. Two
    observers may look, but not touch: `on_step` is shown each closure that EVAL takes up, with the
    stack of those that wait, and `on_rewrite` each closure that is about to be overwritten.
    """

    def __init__(
        self,
        limits: Limits,
        on_progress: Callable[[], None] | None = None,
        on_step: Callable[[Closure, list[Closure]], None] | None = None,
        on_rewrite: Callable[[Closure, Step], None] | None = None,
        constants: Constants | None = None,
    ) -> None:
        self.constants = constants or Constants()
        self.on_step = on_step
        self.on_rewrite = on_rewrite
        self.limits = limits
        self.on_progress = on_progress
        self.rewrites = 0
        self._is_paused = False
        self._fuel = _STEPS_PER_PAUSE
        self._pauses = self._forced = 0
        self._rewrites_at_pause = self._idle_steps = self._searched_height = 0
        self._safe_height = math.inf if limits.steps is None else limits.steps

    def evaluate(self, closure: Any) -> Value:
        """EVAL: rewrite a closure until it has an outermost constructor. A value is its own value.

        Raises `Failure` or `LimitError`. After either, the closures are still fit to be evaluated.
        """
        if type(closure) is not list:
            return closure
        if closure[0] is EVALUATED:
            self._fuel -= 1
            if self._fuel < 0:
                self._fuel = _STEPS_PER_PAUSE
                self._pause(Turns([]))
            if self.on_step is None:
                return closure[1]
        stack: list[Closure] = []
        turns = Turns(stack)
        fuel, rewrites = self._fuel, self.rewrites
        most_rewrites = self.limits.steps
        on_step, on_rewrite = self.on_step, self.on_rewrite
        try:
            while True:
                if on_step is not None:
                    on_step(closure, stack)
                step = closure[0]
                if step is EVALUATED:
                    if not stack:
                        return closure[1]
                    closure = stack.pop()
                    if on_step is not None:
                        on_step(closure, stack)
                    step = closure[0]
                fuel -= 1
                if fuel < 0 and step is not FORWARD:  # which may be a cycle until it is taken
                    self.rewrites = rewrites
                    fuel = _STEPS_PER_PAUSE + len(turns.heights)
                    closure = self._pause(turns) or closure
                    continue
                kind = step.kind
                if kind <= INSTANTIATE:
                    needed = unify(closure, step) if kind == UNIFY else match(closure, step)
                    if needed is not None:
                        stack.append(closure)
                        closure = needed
                        continue
                    step = closure[0]
                    kind = step.kind
                if kind == REWRITE:
                    if rewrites == most_rewrites and step.rewrites:
                        raise self.limits.out_of_steps()
                    rewrites += step.rewrites
                    if on_rewrite is None:
                        step.take(closure, step)
                    else:
                        on_rewrite(closure, step)
                        step.take(closure, step)
                        untie(closure)
                    continue
                needed = None
                if kind == INSTANTIATE:
                    continue
                if kind == ARITHMETIC:
                    needed = compute(closure, step)
                    if needed is None and type(result := closure[1]) is not str:
                        bits = result.bit_length() if type(result) is int else size_in_bits(result)
                        if bits > _HUGE_BITS:
                            self.limits.check_size(bits // 8)
                            self.constants.tend(self.limits, is_urgent=True)
                            self.checkpoint()
                elif kind == COMPARISON:
                    needed = compare(closure, step)
                    if closure[0] is step and needed is None:
                        fuel -= LONGEST_STRETCH
                elif kind == FORWARDING:
                    take_over(closure)
                elif kind == RECALL:
                    needed = self.constants.recall(closure, step)
                elif kind == STORE:
                    needed = self.constants.store.advance(closure, step)
                elif kind == NUMERAL:
                    unfold_numeral(closure, step)
                elif kind == RACE:
                    needed = turns.enter(closure, step)
                elif kind == FAIL:
                    if on_step is not None:
                        on_step(closure, stack)
                    if (race := turns.catch()) is None:
                        raise Failure(closure, stack)
                    closure = race
                else:
                    needed = step.callback(closure)
                if needed is not None:
                    stack.append(closure)
                    closure = needed
        except LimitError as limit:
            if not limit.within and (names := predicates_at(closure, stack)):
                limit.within = f"; it was last seen in {names}" if self._is_paused else f", in {names}"
            raise
        finally:
            self._fuel, self.rewrites = fuel, rewrites

    def force(self, term: Any) -> Value:
        """`evaluate`, for a walk over a value. A shared one can be far larger than the work that made it."""
        self._forced += 1
        if self._forced % _PARTS_PER_LOOK == 0:
            self.checkpoint()
        return self.evaluate(term) if type(term) is list else term

    def _pause(self, turns: Turns) -> Closure | None:
        self._pauses += 1
        self.constants.tend(self.limits)
        if self._pauses % _PAUSES_PER_LOOK == 0:
            self.checkpoint()
        turns.forget_popped()
        if not turns.heights:  # in a race, another equation may yet give the value that is waited for
            self._check_circularity(turns.stack)
        if self.limits.steps is not None:
            self._check_idling(self.limits.steps)
        if len(turns.stack) > self._safe_height:
            self._check_waiting_calls(turns.stack)
        return turns.pause()

    def _check_circularity(self, stack: list[Closure]) -> None:
        """Closures that wait for each other fill the stack. It is searched whenever it has doubled."""
        self._searched_height = min(self._searched_height, len(stack))
        if len(stack) > 2 * self._searched_height + _STEPS_PER_PAUSE // 4:
            self._searched_height = len(stack)
            if sum(map(is_, stack, repeat(stack[-1]))) > 1:
                raise Circularity(stack, self.constants.recursive_one())

    def _check_idling(self, most_rewrites: int) -> None:
        is_idle = self.rewrites == self._rewrites_at_pause
        self._idle_steps = self._idle_steps + _STEPS_PER_PAUSE if is_idle else 0
        self._rewrites_at_pause = self.rewrites
        if self._idle_steps > _IDLE_STEPS_PER_REWRITE * most_rewrites and self.constants.recursive_one():
            raise self.limits.out_of_steps()

    def _check_waiting_calls(self, stack: list[Closure]) -> None:
        """A loop through guards rewrites nothing, but each call that waits is a rewrite still to come."""
        calls = sum(
            closure[0] is not FORWARD and isinstance(closure[0].origin.operation, Function)
            for closure in stack
        )
        if self.limits.steps is not None and calls > self.limits.steps:
            raise self.limits.out_of_steps()
        self._safe_height = 2 * len(stack)

    def checkpoint(self) -> None:
        """Check time and memory, and report progress."""
        self.limits.check_time()
        self.limits.check_memory()
        if self.on_progress:
            self._is_paused = True  # the work may go on in native code
            self.on_progress()
            self._is_paused = False
