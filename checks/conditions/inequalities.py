"""Solves linear constraints whose unknowns are integers, rationals or both, with a bounded effort.

Equations are substituted away, the integer ones by Euclid's steps. Fourier and Motzkin's elimination then
removes one unknown at a time, rounding each bound on integers inwards, and values are chosen on the way
back. Where an integer finds no room, Pugh's dark shadow is tried, which keeps to where there is sure to be
some. Failing that, or where a `!=` is broken, the problem is split in two.

    2a == 2b + 1              a - b == 1/2, which no integers meet
    a < b, b < c, c <= a + 1  without b:  a + 2 <= c;  without c:  2 <= 1
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import floor, gcd
from typing import Literal, NamedTuple

Rational = int | Fraction
Relation = Literal[">=", ">", "==", "!="]
# An unknown that is left out is 0.
Values = dict[Hashable, Rational]

_WIDEST_ENUMERATED_BAND = 64
_MOST_PLACES = 12


class Constraint(NamedTuple):
    """The sum of the terms and the constant stands in `relation` to 0. No coefficient is 0."""

    terms: dict[Hashable, int]
    constant: int
    relation: Relation

    def value(self, values: Values) -> Rational:
        return self.constant + sum(factor * values.get(unknown, 0) for unknown, factor in self.terms.items())

    def holds(self, values: Values) -> bool:
        value = self.value(values)
        return self.relation in (("==", ">=") if not value else (">", ">=", "!=") if value > 0 else ("!=",))

    def opposite(self, relation: Relation) -> "Constraint":
        return Constraint({unknown: -each for unknown, each in self.terms.items()}, -self.constant, relation)


class Undecided(Exception):
    """The effort ran out. There may be a solution, and there may be none."""


@dataclass(slots=True)
class Effort:
    """How many more terms may be worked on. Several problems may share one."""

    left: int = 100_000

    def spend(self, amount: int) -> None:
        self.left -= amount
        if self.left < 0:
            raise Undecided


def solve(
    constraints: Iterable[Constraint], is_integer: Callable[[Hashable], bool], effort: Effort
) -> Values | None:
    """Values near 0 that meet the constraints, or `None` if there are none. Raises `Undecided`."""
    pending = [_Problem(list(constraints), [], is_integer, effort)]
    for problem in pending:
        try:
            outcome = problem.attempt()
        except _Unsolvable:
            continue
        if isinstance(outcome, dict):
            return outcome
        known = [*problem.constraints, *problem.unequal]
        pending += [_Problem([*known, each], problem.changes[:], is_integer, effort) for each in outcome]
    return None


class _Unsolvable(Exception):
    pass


def _combined(first: Constraint, times: int, second: Constraint, second_times: int) -> Constraint:
    """A weighted sum, with the relation of `first` unless that of `second` is `>`."""
    terms = {unknown: times * each for unknown, each in first.terms.items()}
    for unknown, each in second.terms.items():
        if total := terms.get(unknown, 0) + second_times * each:
            terms[unknown] = total
        else:
            terms.pop(unknown, None)
    constant = times * first.constant + second_times * second.constant
    return Constraint(terms, constant, ">" if second.relation == ">" else first.relation)


class _Problem:
    """`changes` holds each unknown that was replaced, with a sum and a divisor that give its old value."""

    def __init__(
        self,
        constraints: list[Constraint],
        changes: list[tuple[Hashable, Constraint, int]],
        is_integer: Callable[[Hashable], bool],
        effort: Effort,
    ) -> None:
        self.constraints = constraints
        self.unequal: list[Constraint] = []
        self.changes = changes
        self.is_integer = is_integer
        self.effort = effort

    def attempt(self) -> Values | list[Constraint]:
        """A solution, or two constraints of which each solution meets one. Raises `_Unsolvable`."""
        while True:
            self.remove_equations()
            band = self.narrowest_band()
            if band is None or band[0]:
                break
            self.constraints += [band[1]._replace(relation="=="), *self.unequal]
        values = self.point(is_dark=False)
        if fractional := [each for each in values if values[each].denominator > 1 and self.is_integer(each)]:
            try:
                values = self.point(is_dark=True)
            except _Unsolvable:
                if band and band[0] <= _WIDEST_ENUMERATED_BAND:
                    return [band[1]._replace(relation="=="), band[1]._replace(relation=">")]
                below = Constraint({fractional[0]: -1}, floor(values[fractional[0]]), ">=")
                return [below, below.opposite(">")]
        for each in self.unequal:
            if not each.holds(values):
                return [each._replace(relation=">"), each.opposite(">")]
        for unknown, total, divisor in reversed(self.changes):
            values[unknown] = total.value(values) if divisor == 1 else Fraction(total.value(values), divisor)
        return values

    def reduced(self, given: Constraint) -> Constraint | None:
        """In lowest terms and, on integers, rounded inwards. `None` if it always holds."""
        terms, constant, relation = given
        self.effort.spend((1 + len(terms)) * (1 + constant.bit_length() // 256))
        divisor = gcd(*terms.values())
        if divisor and not all(map(self.is_integer, terms)):
            divisor = gcd(divisor, constant)
        elif not divisor or (relation in ("==", "!=") and constant % divisor):
            if Constraint({}, constant, relation).holds({}):
                return None
            raise _Unsolvable
        elif relation == ">":
            constant, relation = constant - 1, ">="
        if divisor > 1:
            terms = {unknown: each // divisor for unknown, each in terms.items()}
        return Constraint(terms, constant // divisor, relation)

    def remove_equations(self) -> None:
        """Leaves the inequalities in `constraints`, and each `!=` in `unequal`."""
        rest = list(filter(None, map(self.reduced, self.constraints)))
        while equation := next((each for each in rest if each.relation == "=="), None):
            terms = equation.terms
            unknown = min(terms, key=lambda each: (self.is_integer(each), abs(terms[each])))
            if terms[unknown] < 0:
                equation = equation.opposite("==")
            factor = equation.terms[unknown]
            if self.is_integer(unknown) and factor > 1:
                # The unknown takes in whole multiples of the others, which leaves them their remainders.
                others = {
                    each: size // factor for each, size in equation.terms.items() if each is not unknown
                }
                equation, factor = Constraint(others, 0, "=="), 1
            self.changes.append(
                (unknown, _combined(Constraint({unknown: factor}, 0, "=="), 1, equation, -1), factor)
            )
            self.effort.spend(len(rest) // 4)
            changed = (
                self.reduced(_combined(each, factor, equation, -each.terms[unknown]))
                if unknown in each.terms
                else each
                for each in rest
            )
            rest = list(filter(None, changed))
        self.unequal = [each for each in rest if each.relation == "!="]
        self.constraints = _strongest(each for each in rest if each.relation != "!=")

    def narrowest_band(self) -> tuple[int, Constraint] | None:
        """Of the sums of integers that are bounded on both sides: the least width, with a bound."""
        seen: dict[frozenset[tuple[Hashable, int]], int] = {}
        bands = []
        for each in self.constraints:
            other = seen.get(frozenset((unknown, -factor) for unknown, factor in each.terms.items()))
            if other is not None and all(map(self.is_integer, each.terms)):
                bands.append((other + each.constant, each))
            seen[frozenset(each.terms.items())] = each.constant
        return min(bands, key=lambda band: band[0], default=None)

    def point(self, is_dark: bool) -> Values:
        """Values that meet the inequalities, as far as the first integer that has to be a fraction."""
        values: Values = {}
        for unknown, bounds in reversed(self.eliminate(is_dark)):
            values[unknown] = self.choose(unknown, bounds, values)
            if values[unknown].denominator > 1 and self.is_integer(unknown):
                break
        return values

    def shadow(
        self, unknown: Hashable, low: Constraint, high: Constraint, is_dark: bool
    ) -> Constraint | None:
        """That the lower bound is below the upper or, if `is_dark`, so far that an integer lies between."""
        rising, falling = low.terms[unknown], -high.terms[unknown]
        terms, constant, relation = _combined(low, falling, high, rising)
        margin = (rising - 1) * (falling - 1) if is_dark and self.is_integer(unknown) else 0
        return self.reduced(Constraint(terms, constant - margin, relation))

    def eliminate(self, is_dark: bool) -> list[tuple[Hashable, list[Constraint]]]:
        """Each unknown, the rationals first, with its bounds in terms of those after it."""
        steps = []
        rest = self.constraints
        while rest:
            counts: dict[Hashable, list[int]] = {}
            for each in rest:
                for unknown, factor in each.terms.items():
                    counts.setdefault(unknown, [0, 0])[factor > 0] += 1
            self.effort.spend(len(rest))
            unknown = min(
                reversed(counts), key=lambda each: (self.is_integer(each), counts[each][0] * counts[each][1])
            )
            lower = [each for each in rest if each.terms.get(unknown, 0) > 0]
            upper = [each for each in rest if each.terms.get(unknown, 0) < 0]
            steps.append((unknown, lower + upper))
            shadows = (self.shadow(unknown, low, high, is_dark) for low in lower for high in upper)
            rest = _strongest([*(each for each in rest if unknown not in each.terms), *filter(None, shadows)])
        return steps

    def choose(self, unknown: Hashable, bounds: list[Constraint], values: Values) -> Rational:
        """The integer nearest to 0 within the bounds or, if there is none, a number near their middle."""
        self.effort.spend(len(bounds))
        lowest, highest = [], []
        for each in bounds:
            factor, room = each.terms[unknown], each.value(values)
            steps = -(-room // abs(factor)) - 1 if each.relation == ">" else room // abs(factor)
            if factor > 0:
                lowest.append(-steps)
            else:
                highest.append(steps)
        nearest = min([max([0, *lowest]), *highest])
        if all(nearest >= each for each in lowest):
            return nearest
        edges = [(Fraction(-each.value(values), each.terms[unknown]), each.terms[unknown]) for each in bounds]
        low = max(edge for edge, factor in edges if factor > 0)
        return between(low, min(edge for edge, factor in edges if factor < 0))


def between(low: Rational, high: Rational) -> Fraction:
    """The middle, with as few decimal places as leave it strictly between the two."""
    middle = Fraction(low + high, 2)
    rounded = (round(middle, places) for places in range(_MOST_PLACES))
    return next((each for each in rounded if low < each < high), middle)


def _strongest(inequalities: Iterable[Constraint]) -> list[Constraint]:
    """Of those with the same terms, only the one that implies the others."""
    found: dict[frozenset[tuple[Hashable, int]], Constraint] = {}
    for each in inequalities:
        key = frozenset(each.terms.items())
        other = found.setdefault(key, each)
        if each.constant < other.constant or (each.constant == other.constant and each.relation == ">"):
            found[key] = each
    return list(found.values())
