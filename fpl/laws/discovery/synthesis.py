"""Equations about one term, the *subject*.

Terms over its variables are built from the smallest up, and one is kept for each column of values, as in
QuickSpec (Claessen, Smallbone and Hughes, 2010). Terms that are like the subject count as small: for
`rev(xs ++ ys)` those are `rev(xs)` and `rev(ys)`, so `rev(ys) ++ rev(xs)` is one step away.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, permutations, product

from fpl.core.sorts import Function
from fpl.laws.discovery.columns import NO, ROWS, UNKNOWN, YES, Column, Columns, Symbol, symbol_of
from fpl.laws.discovery.vocabulary import Vocabulary
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, FALSE, INT, TRUE, LogicSort, Term, equal, less, make, negation
from fpl.laws.search.shapes import (
    instance,
    is_variable,
    parts,
    stated,
    variables_of,
    weight,
)

Entry = tuple[Term, Column]

_LEAST_EVIDENCE = 6  # cases
_KEPT, _TRIED = 120, 1500  # terms, for each unit of effort
_LARGEST_COST = 9


class Synthesis:
    """`spend` is told of the work that is done."""

    def __init__(
        self, subject: Term, vocabulary: Vocabulary, columns: Columns, spend: Callable[[float], None]
    ) -> None:
        self.subject, self.columns, self.spend = subject, columns, spend
        self.column = columns.of(subject)
        self.rows = [row for row, each in enumerate(self.column) if each != UNKNOWN]
        near = vocabulary.below(subject)
        self.costs = {each: 1 if each in near else 2 for each in vocabulary.functions}
        self.costs |= dict.fromkeys(vocabulary.others, 1)
        self.bank: dict[tuple[LogicSort, int], list[Entry]] = {}
        self.symmetries: list[Term] = []
        self._seen: set[tuple[LogicSort, Column]] = set()
        self._likes = [each for each in dict.fromkeys(self._alike()) if each is not subject]

    def equations(self, effort: int) -> Iterator[Term]:
        """The simplest first."""
        subject = self.subject
        if len(self.rows) < _LEAST_EVIDENCE:
            return
        constants = [TRUE, FALSE] * (subject.sort is BOOL)
        found = [each for each in (*constants, *variables_of(subject), *self._likes) if self._keep(each, 1)]
        if subject.sort is BOOL:
            opposites = (negation(each) for each in self._likes if each.sort is BOOL)
            found += [each for each in opposites if self.agrees(self.columns.of(each), self.rows)]
        # One that only turns the subject round is of less use than one that makes it simpler.
        turned = [each for each in found if weight(each) == weight(subject)]
        self.symmetries = list(map(self._equation, turned))
        yield from map(self._equation, sorted((each for each in found if each not in turned), key=weight))
        left = _TRIED * effort
        for cost in range(1, _LARGEST_COST):
            has_room = len(self._seen) < _KEPT * effort
            found = []
            for symbol, own in self.costs.items():
                is_kept = has_room and (own < cost or not symbol.inputs)
                choices = self._choices(symbol.inputs, cost - own)
                for arguments in islice(choices, _KEPT * effort // 3 if is_kept else 0):
                    column = self.columns.applied(symbol, [each for _, each in arguments])
                    self.spend(1)
                    if (symbol.result, column) not in self._seen:
                        term = make(symbol.head, [each for each, _ in arguments], symbol.result)
                        found += [term] * self._keep(term, cost, column)
                if symbol.result is subject.sort and symbol.inputs and left > 0:
                    more = list(islice(choices, _TRIED * effort // 3))
                    left -= len(more)
                    found += self._fitting(symbol, more)
            yield from (self._equation(each) for each in sorted(found, key=weight) if each not in turned)

    def domain(self) -> Term:
        """That those integers are not negative, without which the subject had no value."""
        numbers = [each for each in variables_of(self.subject) if each.sort is INT]
        return terms.conjunction(
            negation(test)
            for test in (less(each, make(0, (), INT)) for each in numbers)
            if YES in (column := self.columns.of(test)) and all(column[row] == NO for row in self.rows)
        )

    def _equation(self, other: Term) -> Term:
        return stated(self.subject, other is TRUE) if other in (TRUE, FALSE) else equal(self.subject, other)

    def _keep(self, term: Term, cost: int, column: Column | None = None) -> bool:
        """Returns whether it is another way to write the subject."""
        column = column or self.columns.of(term)
        if term.sort is self.subject.sort and self.agrees(column, self.rows):
            if not is_variable(term) and variables_of(term):
                return term is not self.subject
            self.bank.setdefault((term.sort, cost), []).append((term, column))
            self._seen.add((term.sort, column))
            return True
        if (term.sort, column) not in self._seen and column.count(UNKNOWN) < ROWS - _LEAST_EVIDENCE:
            self._seen.add((term.sort, column))
            self.bank.setdefault((term.sort, cost), []).append((term, column))
        return False

    def agrees(self, column: Column, rows: Sequence[int]) -> bool:
        own, evidence = self.column, 0
        for row in rows:
            if column[row] == own[row]:
                evidence += 1
            elif column[row] != UNKNOWN:
                return False
        return evidence >= max(_LEAST_EVIDENCE, len(rows) // 2)

    def _fitting(self, symbol: Symbol, choices: Sequence[tuple[Entry, ...]]) -> Iterator[Term]:
        """Most are told from the subject by their first case."""
        calls, own = self.columns.calls(symbol), self.column
        for row in self.rows[:6]:
            self.spend(len(choices) / 12)
            choices = [
                each for each in choices if calls[tuple([one[row] for _, one in each])] in (own[row], UNKNOWN)
            ]
        for arguments in choices:
            self.spend(1)
            if self.agrees(self.columns.applied(symbol, [each for _, each in arguments]), self.rows):
                term = make(symbol.head, [each for each, _ in arguments], symbol.result)
                yield from [term] * (term is not self.subject)

    def _choices(self, sorts: Sequence[LogicSort], cost: int) -> Iterator[tuple[Entry, ...]]:
        if not sorts:
            yield from [()] * (cost == 0)
        for share in range(1, cost - len(sorts) + 2) if sorts else ():
            if firsts := self.bank.get((sorts[0], share)):
                for rest in self._choices(sorts[1:], cost - share):
                    yield from ((each, *rest) for each in firsts)

    def _alike(self) -> Iterator[Term]:
        """Its parts, and itself with a part made simpler or with its variables in another order."""
        subject, names = self.subject, variables_of(self.subject)
        inner = list(parts(subject))[1:]
        yield from inner
        for part in inner:
            for other in parts(part) if part.arguments else ():
                if other.sort is part.sort:
                    yield instance(subject, {part: other})
        for order in islice(permutations(names), 120):
            if all(old.sort is new.sort for old, new in zip(names, order, strict=True)):
                yield instance(subject, dict(zip(names, order, strict=True)))
        for part, symbol in product(inner, self.costs):
            fits = symbol.result is part.sort and symbol.inputs in ((), symbol_of(part).inputs)
            if fits and (symbol.inputs or not isinstance(symbol.head, Function)):
                simpler = make(symbol.head, part.arguments[: len(symbol.inputs)], part.sort)
                yield instance(subject, {part: simpler})

    def entries(self, sort: LogicSort, most: int) -> list[Entry]:
        """The terms that `equations` has built, up to a cost."""
        return [each for cost in range(1, most + 1) for each in self.bank.get((sort, cost), ())]
