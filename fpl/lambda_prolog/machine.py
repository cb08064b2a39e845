"""Runs a compiled program. The loop, the choices, the trail and the limits are those of Prolog's solver."""

from collections.abc import Callable, Iterator, Sequence, Set
from typing import Protocol

from fpl.base.errors import CheckError, EvalError
from fpl.base.limits import Limits
from fpl.base.source import Span
from fpl.core.clauses import ClauseProgram, Term, Variable
from fpl.lambda_prolog.conversion import FormulaReader, Reader
from fpl.lambda_prolog.instructions import Clauses, Environment, Instruction, Predicate, start
from fpl.lambda_prolog.loading import Loader
from fpl.lambda_prolog.terms import free_variables
from fpl.lambda_prolog.translate import Translator
from fpl.lambda_prolog.unify import OutsideFragment, Unifier
from fpl.lambda_prolog.values import (
    CONSTANTS,
    TEMPLATE,
    Application,
    Eigen,
    Slot,
    Stuck,
    Unknown,
    Value,
    head_normal,
    replaced,
)
from fpl.prolog.solver.machine import ANSWER, FAIL, Frame, Machine
from fpl.prolog.solver.procedures import Database

_POLLS_PER_PAUSE = 1024
_WIDEST_QUOTE = 80


class Printer(Protocol):
    def __call__(self, term: Term, *, quoted: bool) -> str: ...


class HarropMachine(Machine):
    """The state of one query. `clauses` come from `translator`; `constants` are the names in use."""

    def __init__(
        self,
        translator: Translator,
        clauses: Sequence[Term],
        constants: Set[str],
        limits: Limits,
        printer: Printer,
        output: Callable[[str], None],
    ) -> None:
        no_prolog = Database(ClauseProgram(), ClauseProgram(), {})
        super().__init__(no_prolog, limits, lambda term, **_: printer(term, quoted=True), output)
        self.translator, self.constants, self.printer = translator, constants, printer
        self.unifier = Unifier(self.trail, self.tick, self.poll)
        self.span: Span  # of the goal or clause that is being run
        self.named: dict[Unknown, Variable] = {}  # the variables of the query
        self._printed: dict[Unknown | Eigen, int] = {}  # the number in the name of each
        self._polls = 0
        self.procedures: dict[Predicate, Clauses] = {}
        for clause in reversed(clauses):
            loader = Loader(translator.modes)
            procedure = loader.clause(clause)
            rest = self.procedures.get(procedure.predicate)
            self.procedures[procedure.predicate] = procedure.before(rest, [None] * len(loader.slots))

    def answers(
        self, goal: Term, span: Span, begin: Callable[..., Frame] = start
    ) -> Iterator[dict[str, Term]]:
        """The values of the goal's variables, less those that begin with `_`. Raises `EvalError`.

        `begin` makes the first frame, and so chooses the rule of selection.
        """
        self.span = span
        unknowns = {each: Unknown(0, self.tick()) for each in free_variables(goal)}
        self.named = {value: each for each, value in unknowns.items() if each.name != "_"}
        shown = {each.name: value for each, value in unknowns.items() if not each.name.startswith("_")}
        instruction, environment = self._loaded(goal, unknowns, Loader(self.translator.modes))
        frame = begin(instruction, ANSWER, environment, ({}, 0, len(self.choices)))
        try:
            while self.run(frame):
                yield self._answer(shown)
                frame = FAIL
        except OutsideFragment as problem:
            reader = Reader(self.poll, self.constants, 0, self._printed)
            left, right = (shortened(self.printer(reader.term(each), quoted=True)) for each in problem.args)
            message = f"`{left}` = `{right}` is outside the pattern fragment: a variable may be applied only"
            raise EvalError(
                f"{message} to distinct names that are bound inside its scope", self.span
            ) from None
        except Stuck as stuck:
            raise EvalError(str(stuck), self.span) from None

    def _answer(self, shown: dict[str, Unknown]) -> dict[str, Term]:
        reader = Reader(self.poll, {*self.constants, *shown}, 0, dict(self._printed))
        for name, unknown in shown.items():
            if type(value := head_normal(unknown, self.poll)) is Unknown:
                reader.variables.setdefault(value, Variable(name))
        return {name: reader.term(unknown) for name, unknown in shown.items()}

    def print(self, values: Sequence[Value], level: int) -> None:
        reader = Reader(self.poll, self.constants, level, self._printed)
        self.write(" ".join(self.printer(reader.term(each), quoted=False) for each in values) + "\n")

    def poll(self) -> None:
        self._polls += 1
        if not self._polls % _POLLS_PER_PAUSE:
            self._pause()

    def compiled(self, formula: Value) -> tuple[Instruction, Environment]:
        """A goal that was computed as data."""
        reader = FormulaReader(self.poll)
        goal = reader.term(formula)
        try:
            return self._loaded(goal, reader.values, Loader(self.translator.modes, reader.constants))
        except CheckError as fault:
            raise Stuck(fault.diagnostics[0].message) from None

    def _loaded(
        self, goal: Term, values: dict[Variable, Value], loader: Loader
    ) -> tuple[Instruction, Environment]:
        instruction = loader.goal(self.translator.goal(goal, self.span))
        return instruction, [values.get(each) for each in loader.slots]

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
