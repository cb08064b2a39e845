"""The values of terms on one fixed list of cases. Each value has a number, and each call is made once."""

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

from fpl.laws.exploration.evaluation import Evaluator, NoValue, Value, is_small
from fpl.laws.exploration.generation import Generator
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import Head, LogicSort, Term, Variable

Column = tuple[int, ...]
UNKNOWN, NO, YES = range(3)  # the numbers of no value, `false` and `true`

# The first cases are the most telling, since a comparison stops at the first difference.
_SCALES = (4, 5, 3, 4, 2, 3, 1, 2, 5, 3, 2, 1) * 3
ROWS = len(_SCALES)
_FUEL = 400
_LARGEST_VALUE = 150


class Symbol(NamedTuple):
    """A head at some sorts."""

    head: Head
    inputs: tuple[LogicSort, ...]
    result: LogicSort


def symbol_of(term: Term) -> Symbol:
    return Symbol(term.head, tuple(each.sort for each in term.arguments), term.sort)


class Calls(dict[tuple[int, ...], int]):
    """The number of a symbol's value, by those of its arguments."""

    def __init__(self, compute: Callable[[tuple[int, ...]], int]) -> None:
        self._compute = compute

    def __missing__(self, row: tuple[int, ...]) -> int:
        number = self[row] = UNKNOWN if UNKNOWN in row else self._compute(row)
        return number


class Columns:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.values: list[Value] = [None, False, True]
        self.computed = 0
        self._numbers: dict[tuple[LogicSort, Value], int] = {(terms.BOOL, False): NO, (terms.BOOL, True): YES}
        self._calls: dict[Symbol, Calls] = {}
        self._columns: dict[Term, Column] = {}

    def of(self, term: Term) -> Column:
        if term not in self._columns:
            if type(term.head) is Variable:
                generator = Generator(Random(len(self._columns)))
                drawn = (self._drawn(generator, term.sort, row) for row in range(ROWS))
                self._columns[term] = tuple(self._number(each, term.sort) for each in drawn)
            else:
                self._columns[term] = self.applied(symbol_of(term), list(map(self.of, term.arguments)))
        return self._columns[term]

    def applied(self, symbol: Symbol, arguments: Sequence[Column]) -> Column:
        calls = self.calls(symbol)
        return (
            tuple(map(calls.__getitem__, zip(*arguments, strict=True))) if arguments else (calls[()],) * ROWS
        )

    def calls(self, symbol: Symbol) -> Calls:
        if symbol not in self._calls:
            names = [terms.variable(f"x{place}", each) for place, each in enumerate(symbol.inputs)]
            code = self.evaluator.compiled(terms.make(symbol.head, names, symbol.result), names)

            def compute(row: tuple[int, ...]) -> int:
                self.computed += 1
                value = self.evaluator.run(code, [self.values[each] for each in row], _FUEL)
                return UNKNOWN if value is None else self._number(value, symbol.result)

            self._calls[symbol] = Calls(compute)
        return self._calls[symbol]

    def _drawn(self, generator: Generator, sort: LogicSort, row: int) -> Value:
        """In the first cases, a value is seldom one of the least."""
        options = [generator.value(sort, _SCALES[row]) for _ in range(3 if row < 4 else 1)]
        return max(options, key=lambda each: len(repr(each)))

    def _number(self, value: Value, sort: LogicSort) -> int:
        if type(value) is tuple and not is_small(value, _LARGEST_VALUE):
            return UNKNOWN
        try:
            number = self._numbers.setdefault((sort, value), len(self.values))
        except NoValue:  # a function
            number = len(self.values)
        if number == len(self.values):
            self.values.append(value)
        return number
