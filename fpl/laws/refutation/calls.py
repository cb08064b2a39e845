"""Tries a function as if there were a law that each call of it has a value."""

from fpl.base.limits import Limits
from fpl.core.flat.program import Definition
from fpl.core.sorted.modules import SortedLaw
from fpl.core.sorted.terms import Call, Occurrence, SortedTerm, Variable
from fpl.core.sorts import Function
from fpl.interpreter.closures import Closure
from fpl.interpreter.eval import Machine
from fpl.laws.source_text import texts_of
from fpl.laws.tester import Tester, Trial
from fpl.pipeline.loaded import Extension, Loaded


class CallTester(Tester):
    """A call has `FAILED` if any part of its value does."""

    def __init__(self, loaded: Loaded, function: Function, limits: Limits) -> None:
        self.function, span = function, function.span
        arguments: list[SortedTerm] = [
            Occurrence(Variable(f"x{position}", span, sort), span)
            for position, sort in enumerate(function.inputs, 1)
        ]
        super().__init__(loaded, SortedLaw(function.name, [Call(function, arguments, span)], span), limits)

    def _parts(self, extension: Extension) -> list[Definition]:
        return [extension.program.definitions[self.function]]

    def _holds(self, machine: Machine, claim: Closure) -> bool:
        pending, seen = [claim], {}
        while pending:
            value = machine.evaluate(pending.pop())
            if type(value) is tuple and id(value) not in seen and not value[0].code:
                seen[id(value)] = value
                pending += value[:0:-1]
        return True

    def call_text(self, trial: Trial) -> str:
        arguments = texts_of(trial.sample, self.loaded.scope.symbols.meanings)
        return f"{self.function.name}({', '.join(arguments)})" if arguments else self.function.name
