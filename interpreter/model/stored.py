"""The store has no equations, so the model asks the interpreter about each goal that leads to it."""

from contextlib import suppress
from fractions import Fraction
from typing import Any

from fpl.base.errors import LimitError
from fpl.base.folding import fold, reached
from fpl.base.limits import Limits
from fpl.core.flat.graph import Rational, reachable
from fpl.core.flat.store import StoreFunction
from fpl.core.sorts import Constructor, Function
from fpl.interpreter.constants import Constants
from fpl.interpreter.eval import Machine
from fpl.interpreter.failures import Failure
from fpl.interpreter.linker import Linker
from fpl.interpreter.model.partial_terms import UNDEFINED, Inputs, PartialTerm, PartialTerms

# A goal that takes more steps, or whose value has more parts, is `_`.
_MOST_STEPS = _MOST_PARTS = 100_000


class StoredGoals:
    def __init__(self, linker: Linker, terms: PartialTerms, limits: Limits) -> None:
        self._linker, self._terms, self._limits = linker, terms, limits
        self._constants = Constants()
        self._values: dict[tuple[Function, Inputs], PartialTerm] = {}
        definitions = linker.program.definitions
        stored: list[Function] = [each for each in definitions if isinstance(each, StoreFunction)]
        callers: dict[object, list[Function]] = {}
        for symbol, definition in definitions.items() if stored else ():
            for node in reachable(definition.roots()) if symbol.serves else ():
                callers.setdefault(node.operation, []).append(symbol)
        self.functions = set(reached(stored, lambda each: callers.get(each, ())))

    def value(self, symbol: Function, inputs: Inputs) -> PartialTerm:
        """Total, or else `_`. Raises `Failure` if an `extern pred` that is needed was given no facts."""
        if (symbol, inputs) not in self._values:
            self._limits.check_time()
            self._values[symbol, inputs] = UNDEFINED
            if all(each.is_total for each in inputs):
                try:
                    with suppress(LimitError):
                        self._values[symbol, inputs] = self._evaluated(symbol, inputs)
                except Failure as failure:
                    if isinstance(failure.closure[0].origin.operation, StoreFunction):
                        raise
        return self._values[symbol, inputs]

    def _evaluated(self, symbol: Function, inputs: Inputs) -> PartialTerm:
        limits = Limits(_MOST_STEPS, None, self._limits.megabytes)
        machine, parts = Machine(limits, constants=self._constants), iter(range(_MOST_PARTS))

        def fields(term: Any) -> Any:
            if next(parts, None) is None:
                raise limits.out_of_steps()
            return value[1:] if type(value := machine.force(term)) is tuple else ()

        def whole(term: Any, made: list[PartialTerm]) -> PartialTerm:
            value = machine.force(term)
            if isinstance(value, Fraction):
                return self._terms.make(Rational(*value.as_integer_ratio()))
            return self._terms.make(value[0] if type(value) is tuple else value, *made)

        values = [fold(each, lambda term: term.fields, _value) for each in inputs]
        return fold([self._linker.root(symbol), *values], fields, whole)


def _value(term: PartialTerm, fields: list[Any]) -> Any:
    if isinstance(term.case, Constructor):
        return term.case, *fields
    return term.case.fraction if isinstance(term.case, Rational) else term.case
