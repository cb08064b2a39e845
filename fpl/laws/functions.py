"""The functions that laws are tried on: finite tables with a default, as in Claessen's QuickCheck (2012).

A table is made of two kinds of closure, so it is counted, drawn and shrunk like any other data.

    always(r)              x => r
    entry(k, r, rest)      x => if x == k then r else rest(x)

An argument that holds a function cannot be compared, so a table takes no notice of it.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.builtins import AND, BOOL, IF, apply_symbol, function_sort, primitive
from fpl.core.sorted.modules import SortedEquation, SortedModule
from fpl.core.sorted.terms import Call, Lambda, Occurrence, SortedTerm, Variable, free_occurrences
from fpl.core.sorts import AnySort, Constructor, Function, Sort, SortVariable, holds_functions
from fpl.pipeline.loaded import Extension


def compared_arguments(function: Sort) -> tuple[bool, ...]:
    return tuple(not holds_functions(each) for each in function.arguments[:-1])


class Tables:
    """Adds the closures of tables to an extension, as they are asked for."""

    def __init__(self, extension: Extension, span: Span) -> None:
        self._extension, self._span = extension, span
        self._closures: dict[tuple[bool, ...], list[Constructor]] = {}

    def closures(self, function: Sort) -> list[Constructor]:
        """`always` and then, if any argument can be compared, `entry`."""
        compared = compared_arguments(function)
        if compared not in self._closures:
            self._closures[compared] = list(map(self._closure, self._lambdas(compared)))
        return self._closures[compared]

    def _lambdas(self, compared: Sequence[bool]) -> list[Lambda]:
        span = self._span

        def variable(sort: AnySort) -> Occurrence:
            return Occurrence(Variable("x", span, sort), span)

        arguments = [variable(SortVariable("a")) for _ in compared]
        result = variable(SortVariable("b"))
        sort = function_sort([each.sort for each in arguments], result.sort)
        tests: list[SortedTerm] = [
            Call(primitive("equal"), [each, variable(each.sort)], span, BOOL)
            for each, is_compared in zip(arguments, compared, strict=True)
            if is_compared
        ]
        bodies: list[SortedTerm] = [result]
        if tests:
            fits = reduce(lambda left, right: Call(AND, [left, right], span, BOOL), tests)
            rest = Call(apply_symbol(len(arguments)), [variable(sort), *arguments], span, result.sort)
            bodies.append(Call(IF, [fits, result, rest], span, result.sort))
        return [
            Lambda([each.variable for each in arguments], [*arguments, body], span, sort) for body in bodies
        ]

    def _closure(self, function: Lambda) -> Constructor:
        """Its fields are the lambda's free variables, from the left."""
        held: list[SortedTerm] = [*free_occurrences([function])]
        maker = Function("table", tuple(each.sort for each in held), (function.sort,), self._span)
        equation = SortedEquation(maker, held, [function], self._span, has_functions=True)
        self._extension.add_sorted(SortedModule(equations={maker: [equation]}))
        closure = self._extension.program.definitions[maker].equations[0].result.operation
        assert isinstance(closure, Constructor)
        return closure


class TableText(NamedTuple):
    """A table as source text: each entry's keys and result, and the default."""

    entries: tuple[tuple[Sequence[str], str], ...]
    default: str

    def as_lambda(self, function: Sort, names: Sequence[str]) -> str:
        """`names` has one for each argument."""
        compared = compared_arguments(function)
        parameters = [
            name if self.entries and each else "_" for name, each in zip(names, compared, strict=True)
        ]
        text = f"{parameters[0]} => " if len(parameters) == 1 else f"({', '.join(parameters)}) => "
        for keys, result in self.entries:
            pairs = zip((each for each in parameters if each != "_"), keys, strict=True)
            text += f"if {' && '.join(f'{name} == {key}' for name, key in pairs)} then {result} else "
        return text + self.default
