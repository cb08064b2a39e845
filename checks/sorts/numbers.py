"""Which arithmetic is on `INT` and which on `DECIMAL`. An `INT` that meets a `DECIMAL` is converted.

n * price        is read as        decimal(n) * price        with the `*` of `DECIMAL`
"""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple, assert_never

from fpl.checks.sorts.unification import Unknown, head, unify
from fpl.core.builtins import DECIMAL, INT, ON_DECIMALS, TO_DECIMAL, Primitive
from fpl.core.sorted.terms import Call, SortedTerm, Symbol
from fpl.core.sorts import AnySort, Function


class Kind(Enum):
    MIXED = "its result is a `DECIMAL` if an operand is"
    UNIFORM = "one of the two sorts stands for each `INT` of its declaration"
    QUOTIENT = "its operands are numbers"
    COMPARISON = "its operands are numbers, or have one sort"


class Use(NamedTuple):
    """A call with the sorts of its operands, or with the one sort that a uniform symbol is used at."""

    kind: Kind
    call: Call
    sorts: Sequence[AnySort]
    context: Symbol | None


# Unifies the sort that a term has with the one that a symbol asks for, or reports that they differ.
Require = Callable[[SortedTerm, AnySort, AnySort, Symbol | None], bool]


def twin(symbol: Symbol) -> Symbol | None:
    """What a symbol that is declared on `INT` means on `DECIMAL`."""
    if isinstance(symbol, Primitive):
        return ON_DECIMALS.get(symbol)
    return symbol.on_decimals if isinstance(symbol, Function) else None


def may_be_number(sort: AnySort) -> bool:
    return sort is INT or sort is DECIMAL or isinstance(sort, Unknown)


class Numbers:
    """The uses in one statement. Each method that settles sorts says whether it has settled any."""

    def __init__(self, require: Require) -> None:
        self.require = require
        self.open: list[Use] = []
        self.closed: list[Use] = []

    def propagate(self) -> bool:
        """Draw what follows from the sorts that are known: from the outside in, and then back."""
        before = len(self.open), self._unknowns()
        for _ in range(2):
            uses, self.open = self.open, []
            for use in uses:
                (self.closed if self._is_settled(use) else self.open).append(use)
            self.open.reverse()
        return before != (len(self.open), self._unknowns())

    def _unknowns(self) -> int:
        return sum(isinstance(head(use.call.sort), Unknown) for use in self.open)

    def _is_settled(self, use: Use) -> bool:
        kind, call, _, context = use
        sorts = list(map(head, use.sorts))
        are_numbers = all(map(may_be_number, sorts))
        is_known = not any(isinstance(each, Unknown) for each in sorts)
        match kind:
            case Kind.COMPARISON:
                if not are_numbers:
                    self.require(call.parts[1], sorts[1], sorts[0], call.symbol)
                return is_known or not are_numbers or sorts[0] is sorts[1]
            case Kind.UNIFORM:
                if not are_numbers:
                    self.require(call, INT, sorts[0], context)
                return is_known
            case Kind.MIXED | Kind.QUOTIENT:
                result = head(call.sort)
                if not are_numbers or result is INT:
                    for part, sort in zip(call.parts, sorts, strict=True):
                        if sort is not DECIMAL or result is INT:
                            self.require(part, sort, INT, call.symbol)
                    return True
                if kind is Kind.MIXED and (DECIMAL in sorts or is_known or not may_be_number(result)):
                    return (
                        not self.require(call, DECIMAL if DECIMAL in sorts else INT, result, context)
                        or is_known
                    )
                return is_known
        assert_never(kind)

    def meet_demands(self) -> bool:
        """A sum that has to be a `DECIMAL`, and has none among its operands, asks each of them to be one."""
        has_changed = False
        for kind, call, sorts, _ in self.open:
            if kind is Kind.MIXED and head(call.sort) is DECIMAL and DECIMAL not in map(head, sorts):
                has_changed |= _default(sorts, DECIMAL)
        return has_changed

    def guess(self) -> bool:
        """Once the numerals have their sorts: what meets a `DECIMAL` is one, and the rest are `INT`."""
        near = [use for use in self.open if use.kind is Kind.QUOTIENT or DECIMAL in map(head, use.sorts)]
        if near:
            return _default([sort for use in near for sort in use.sorts], DECIMAL)
        if compared := [use.sorts for use in self.open if use.kind is Kind.COMPARISON]:
            return all([unify(*sorts) for sorts in compared])  # noqa: C419 (each one must be unified)
        return _default([sort for use in self.open for sort in use.sorts], INT)

    def convert(self) -> None:
        """Give each call on `DECIMAL` its own symbol, and operands of that sort."""
        for kind, call, sorts, _ in self.closed:
            if kind is Kind.QUOTIENT or DECIMAL in map(head, sorts):
                call.symbol = twin(call.symbol) or call.symbol
                for index, part in enumerate(() if kind is Kind.UNIFORM else call.parts):
                    if head(sorts[index]) is INT:
                        call.parts[index] = Call(TO_DECIMAL, [part], part.span, DECIMAL)


def _default(sorts: Sequence[AnySort], default: AnySort) -> bool:
    unknowns = [each for each in map(head, sorts) if isinstance(each, Unknown)]
    for each in unknowns:
        each.binding = default
    return bool(unknowns)
