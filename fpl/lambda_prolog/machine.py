"""What the instructions run on. The loop, the choices, the trail and the limits are Prolog's solver's."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence, Set
from typing import Any, Protocol

from fpl.base.limits import Limits
from fpl.base.source import Span
from fpl.core.clauses import Term, Variable
from fpl.lambda_prolog.conversion import Reader
from fpl.lambda_prolog.unify import Unifier
from fpl.lambda_prolog.values import (
    CONSTANTS,
    TEMPLATE,
    Application,
    Eigen,
    Slot,
    Unknown,
    Value,
    head_normal,
    replaced,
)
from fpl.prolog.solver.machine import Frame, Machine

Predicate = tuple[str | Eigen, int]
Environment = list[Value]
# The clauses of a predicate: `(procedure, environment, rest, key)`, or None. Assumptions go in front.
# `key` is the constant that heads the clause's first argument, if one does.
Clauses = Any
# The predicates that have assumptions, the number of universal goals around, and where a cut goes back to.
Scope = tuple[dict[Predicate, Clauses], int, int]

_POLLS_PER_PAUSE = 1024
_WIDEST_QUOTE = 80


class TermPrinter(Protocol):
    def __call__(self, term: Term, *, quoted: bool) -> str: ...


class LambdaMachine(Machine, ABC):
    """The state of one query. `constants` are the names in use."""

    def __init__(
        self, constants: Set[str], limits: Limits, printer: TermPrinter, output: Callable[[str], None]
    ) -> None:
        super().__init__(limits, lambda term, **_: printer(term, quoted=True), output)
        self.constants, self.printer = constants, printer
        self.unifier = Unifier(self.trail, self.tick, self.poll)
        self.span: Span  # of the goal or clause that is being run
        self.named: dict[Unknown, Variable] = {}  # the variables of the query
        self._printed: dict[Unknown | Eigen, int] = {}  # the number in the name of each
        self._polls = 0
        self.procedures: dict[Predicate, Clauses] = {}

    @abstractmethod
    def computed_goal(self, formula: Value, continuation: Frame, scope: Scope) -> Frame:
        """The frame that proves a goal that was computed as data."""

    def print(self, values: Sequence[Value], level: int) -> None:
        reader = Reader(self.poll, self.constants, level, self._printed)
        self.write(" ".join(self.printer(reader.term(each), quoted=False) for each in values) + "\n")

    def poll(self) -> None:
        self._polls += 1
        if not self._polls % _POLLS_PER_PAUSE:
            self._pause()

    def instances(self, templates: Sequence[Value], environment: Environment, level: int = 0) -> list[Value]:
        """A slot that is still empty gets a new variable of `level`."""

        def content(slot: Slot, _: int = 0) -> Value:
            value = environment[slot.index]
            if value is None:
                value = environment[slot.index] = Unknown(level, self.tick())
            while type(value) is Unknown and value.value is not None:
                value = value.value
            return value

        return [
            content(each) if type(each) is Slot else replaced(each, TEMPLATE, content) for each in templates
        ]

    def fits(
        self, value: Value, pattern: Value, environment: Environment, level: int, is_input: bool
    ) -> bool:
        """Match or unify an argument with a head's pattern, which is built only where it has to be.

        A variable's first occurrence needs no check: nothing mentions it, and all is in its scope.
        """
        pending = [(value, pattern)]
        while pending:
            value, pattern = pending.pop()
            if type(pattern) is Slot and environment[pattern.index] is None:
                environment[pattern.index] = value
                continue
            value = head_normal(value, self.poll)
            if type(pattern) is type(value) and type(value) in CONSTANTS:
                if pattern != value:
                    return False
                continue
            if (
                type(pattern) is type(value) is Application
                and type(pattern.parts[0]) is type(value.parts[0]) is str
            ):
                if pattern.parts[0] != value.parts[0] or len(pattern.parts) != len(value.parts):
                    return False
                pending += zip(value.parts[:0:-1], pattern.parts[:0:-1], strict=True)
            elif not self.unifier.unify(
                value, self.instances([pattern], environment, level)[0], frozen=is_input
            ):
                return False
        return True


def shortened(text: str) -> str:
    return text if len(text) <= _WIDEST_QUOTE else text[: _WIDEST_QUOTE - 3] + "..."
