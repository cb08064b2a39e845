"""Conjectures about a subject that are weaker than an equation: what holds under a premise, and bounds."""

from collections.abc import Iterator
from itertools import combinations, permutations, product

from fpl.core.sorts import Function
from fpl.laws.discovery.columns import NO, UNKNOWN, YES
from fpl.laws.discovery.synthesis import Synthesis
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, INT, TRUE, Term, conjunction, equal, implication, less, make, negation
from fpl.laws.search import linear
from fpl.laws.search.shapes import is_equation, is_recursive_sort, is_variable, stated, variables_of, weight

Premise = tuple[Term, frozenset[int]]  # with the cases in which it is true

_MOST_TESTS = 18
_MOST_TERMS = 50
_FEWEST_CASES = 4


class Conditions:
    """It looks at the terms that `synthesis` has built for its equations."""

    def __init__(self, synthesis: Synthesis) -> None:
        self.synthesis, self.subject, self.columns = synthesis, synthesis.subject, synthesis.columns
        self.rows = frozenset(synthesis.rows)
        by_rows: dict[frozenset[int], Term] = {}
        for test, value in product(list(self._tests())[:_MOST_TESTS], (YES, NO)):
            column = self.columns.of(test)
            rows = frozenset(each for each in self.rows if column[each] == value)
            if _FEWEST_CASES <= len(rows) < len(self.rows):
                by_rows.setdefault(rows, stated(test, value == YES))
        self.premises = [(test, rows) for rows, test in by_rows.items()]
        synthesis.spend(len(self.premises) * 6)

    def _tests(self) -> Iterator[Term]:
        """Simple formulas: the program's own, and comparisons of variables and of their measures."""
        names, symbols = variables_of(self.subject), self.synthesis.costs
        yield from (each for each, _ in self.synthesis.entries(BOOL, 3)[:10] if variables_of(each))
        for left, right in combinations(names, 2):
            if left.sort is right.sort and not any(map(terms.is_function, terms.sorts_within(left.sort))):
                yield equal(left, right)
        yield from (less(each, make(0, (), INT)) for each in names if each.sort is INT)
        yield from (less(make(0, (), INT), each) for each in names if each.sort is INT)
        measures = [
            make(symbol.head, [name], symbol.result)
            for symbol, name in product(symbols, names)
            if symbol.inputs == (name.sort,) != (symbol.result,) and isinstance(symbol.head, Function)
        ]
        for left, right in permutations([*names, *measures], 2):
            if left.sort is right.sort and (left in names or right in names):
                yield from [less(left, right)] * linear.is_number(left)
                for symbol in symbols:
                    if symbol.result is BOOL and symbol.inputs == (left.sort, right.sort):
                        yield make(symbol.head, (left, right), BOOL)

    def _with_pairs(self) -> list[Premise]:
        """The weakest first, but a pair only after all that are single."""
        pairs = [
            (conjunction([one, other]), both)
            for (one, first), (other, second) in combinations(self.premises, 2)
            if len(both := first & second) >= _FEWEST_CASES and both not in (first, second)
        ]
        self.synthesis.spend(len(pairs))
        return [
            each for part in (self.premises, pairs) for each in sorted(part, key=lambda each: -len(each[1]))
        ]

    def formulas(self) -> Iterator[Term]:
        """Each has a premise that is as weak as any found."""
        subject, own = self.subject, self.synthesis.column
        if subject.sort is not BOOL:
            claims = [
                (equal(subject, other), frozenset(row for row in self.rows if column[row] == own[row]))
                for other, column in self.synthesis.entries(subject.sort, 3)[:_MOST_TERMS]
                if weight(other) <= weight(subject) and other.head != subject.head
            ]
            claims = [each for each in claims if len({own[row] for row in each[1]}) > 2]
            yield from self._explained(sorted(claims, key=lambda each: -len(each[1])))
            return
        true = frozenset(row for row in self.rows if own[row] == YES)
        for (one, first), (other, second) in combinations(self.premises, 2):
            if first & second == true and true not in (first, second):
                yield equal(subject, conjunction([one, other]))
            if first | second == true and true not in (first, second):
                yield equal(subject, terms.conditional(one, TRUE, other))
        yield from self._explained([(subject, true)])
        yield from self._explained([(negation(subject), self.rows - true)])

    def _explained(self, claims: list[Premise]) -> Iterator[Term]:
        premises = [each for each in self._with_pairs() if not _is_substitution(each[0])] if claims else []
        found: list[tuple[int, Term]] = []
        for claim, true in claims:
            covered: set[int] = set()
            for premise, rows in premises if len(true) < len(self.rows) else ():
                if rows <= true and len(rows - covered) >= _FEWEST_CASES:
                    covered |= rows
                    found.append((-len(rows), implication(premise, claim)))
        yield from (each for _, each in sorted(found, key=lambda each: each[0]))

    def bounds(self, has_sizes: bool = False) -> Iterator[Term]:
        """Only those that some cases meet exactly, and then when they are not met."""
        subject, values = self.subject, self.columns.values
        if linear.is_number(subject):
            others = [each for each, _ in self.synthesis.entries(subject.sort, 3) if variables_of(each)]
        elif has_sizes and is_recursive_sort(subject.sort):
            others = [terms.size(each) for each in variables_of(subject) if each.sort is subject.sort]
            others += [linear.operation(linear.ADD, *each) for each in combinations(others, 2)]
            subject = terms.size(subject)
        else:
            return
        own, slack = self.columns.of(subject), int(subject is not self.subject)
        for other in others[:_MOST_TERMS]:
            self.synthesis.spend(1)
            column = self.columns.of(other)
            known = [row for row in sorted(self.rows) if UNKNOWN not in (own[row], column[row])]
            gaps = [values[own[row]] - values[column[row]] for row in known]
            if gaps.count(most := max(gaps, default=0)) > 1 and abs(most) <= slack:
                limit = linear.tidied(linear.operation(linear.ADD, other, make(most, (), other.sort)))
                yield equal(subject, limit) if min(gaps) == most else negation(less(limit, subject))
                below = frozenset(row for row, gap in zip(known, gaps, strict=True) if gap < most)
                yield from self._explained([(less(subject, limit), below)] * has_sizes)
            elif gaps.count(0) > 1 and min(gaps) == 0 and not slack:
                yield negation(less(subject, other))


def _is_substitution(test: Term) -> bool:
    return is_equation(test) and all(map(is_variable, test.arguments))
