"""Sums in a normal form, and a quick test of inequalities by Fourier and Motzkin's elimination.

The test misses some contradictions that Z3 finds, and takes a hundredth of the time.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from math import gcd
from typing import NamedTuple

from fpl.core.builtins import DIVIDE_DECIMALS, ON_DECIMALS, Primitive, primitive
from fpl.laws.kernel.terms import CHAR, DECIMAL, INT, LogicSort, Operator, Term, is_literal, make
from fpl.laws.search.shapes import Literal, order, truth

Number = int | Fraction
Sum = dict[Term | None, Number]  # the coefficient of each unknown, and at `None` the constant

ADD, SUBTRACT, MULTIPLY, NEGATE = map(primitive, ("add", "subtract", "multiply", "negate"))
DIVIDE, MODULO = map(primitive, ("divide", "modulo"))
_KINDS: dict[object, Primitive] = {
    **{each: each for each in ON_DECIMALS},
    **{twin: each for each, twin in ON_DECIMALS.items()},
}
_MOST_PRODUCTS = 40
_MOST_CONSTRAINTS = 120


def is_number(term: Term) -> bool:
    return term.sort is INT or term.sort is DECIMAL


def is_sum(term: Term) -> bool:
    head = term.head
    return type(head) is Primitive and (head in _KINDS or head is DIVIDE_DECIMALS)


def is_product(term: Term) -> bool:
    """Of two unknowns."""
    return _KINDS.get(term.head) is MULTIPLY and not any(is_literal(each.head) for each in term.arguments)


def operation(kind: Primitive, left: Term, right: Term) -> Term:
    return make(ON_DECIMALS[kind] if left.sort is DECIMAL else kind, (left, right), left.sort)


def combined(*scaled: tuple[Number, Sum]) -> Sum:
    total: Sum = {}
    for scale, each in scaled:
        for unknown, coefficient in each.items():
            total[unknown] = total.get(unknown, 0) + scale * coefficient
    return {unknown: coefficient for unknown, coefficient in total.items() if coefficient}


@lru_cache(1 << 15)
def as_sum(term: Term) -> Sum:
    head = term.head
    if is_literal(head):
        return {None: head} if head else {}
    if not is_sum(term):
        return {term: 1}
    kind, first, last = _KINDS.get(head), as_sum(term.arguments[0]), as_sum(term.arguments[-1])
    if kind is None:
        return combined((1 / Fraction(last[None]), first)) if list(last) == [None] else {term: 1}
    if kind is NEGATE:
        return combined((-1, first))
    if kind is not MULTIPLY:
        return combined((1, first), (1 if kind is ADD else -1, last))
    if len(first) * len(last) > _MOST_PRODUCTS:
        return {term: 1}
    products: list[Sum] = [
        {_product(one, other): first[one] * last[other]} for one in first for other in last
    ]
    return combined(*((1, each) for each in products))


def _product(left: Term | None, right: Term | None) -> Term | None:
    if left is None or right is None:
        return left or right
    factors = sorted([*_factors(left), *_factors(right)], key=order)
    return reduce(lambda product, each: operation(MULTIPLY, product, each), factors)


def _factors(term: Term) -> list[Term]:
    return [each for part in term.arguments for each in _factors(part)] if is_product(term) else [term]


def as_term(total: Sum, sort: LogicSort) -> Term:
    def literal(number: Number) -> Term:
        return make(Fraction(number) if sort is DECIMAL else int(number), (), sort)

    whole = None
    unknowns = sorted(filter(None, total), key=lambda each: (total[each] < 0, order(each)))
    for unknown in (*unknowns, *[None] * (None in total)):
        scale: Number = total[unknown] if whole is None or total[unknown] > 0 else -total[unknown]
        part = literal(scale)
        if unknown is not None:
            part = unknown if scale == 1 else operation(MULTIPLY, part, unknown)
        whole = part if whole is None else operation(ADD if total[unknown] > 0 else SUBTRACT, whole, part)
    return whole or literal(0)


def difference(comparison: Term) -> Sum:
    """The right side less the left."""
    left, right = comparison.arguments
    return combined((1, as_sum(right)), (-1, as_sum(left)))


@lru_cache(1 << 15)
def tidied(term: Term) -> Term:
    """The normal form of a sum, or of a comparison of two."""
    if is_number(term):
        return as_term(as_sum(term), term.sort)
    total, sort = difference(term), term.arguments[0].sort
    if not any(total):
        return truth(not total if term.head is Operator.EQUAL else total.get(None, 0) > 0)
    if term.head is Operator.EQUAL and total[max(filter(None, total), key=order)] > 0:
        total = combined((-1, total))
    left = {each: -scale for each, scale in total.items() if scale < 0}
    right = {each: scale for each, scale in total.items() if scale > 0}
    return make(term.head, (as_term(left, sort), as_term(right, sort)), term.sort)


def solved(equation: Term, unknown: Term) -> Term | None:
    """What the unknown equals, if that takes no division of integers."""
    total = difference(equation)
    scale = total.pop(unknown)
    if unknown.sort is INT and any(each % scale for each in total.values()):
        return None
    return as_term(combined((-1 / Fraction(scale), total)), unknown.sort)


class _Constraint(NamedTuple):
    """The sum is above zero or, unless this is strict, is zero."""

    total: Sum
    is_strict: bool


def _constraint(total: Sum, is_strict: bool) -> _Constraint:
    unknowns = list(filter(None, total))
    if not unknowns or not all(each.sort is INT or each.sort is CHAR for each in unknowns):
        return _Constraint(total, is_strict)
    divisor = gcd(*(int(total[each]) for each in unknowns))
    if is_strict or divisor > 1:
        constant = (total.get(None, 0) - is_strict) // divisor
        total = {**{each: total[each] // divisor for each in unknowns}, None: constant}
    return _Constraint(total, False)


def _is_absurd(constraints: Sequence[_Constraint]) -> bool:
    while True:
        signs: dict[Term, tuple[list[_Constraint], list[_Constraint]]] = {}
        for each in constraints:
            if not any(each.total) and (each.total.get(None, 0), not each.is_strict) < (0, True):
                return True
            for unknown in filter(None, each.total):
                signs.setdefault(unknown, ([], []))[each.total[unknown] > 0].append(each)
        if not signs or len(constraints) > _MOST_CONSTRAINTS:
            return False
        if loose := {unknown for unknown, sides in signs.items() if not all(sides)}:
            constraints = [each for each in constraints if loose.isdisjoint(each.total)]
            continue
        unknown = min(signs, key=lambda each: len(signs[each][0]) * len(signs[each][1]))
        constraints = [each for each in constraints if unknown not in each.total and any(each.total)] + [
            _constraint(
                combined((lower.total[unknown], upper.total), (-upper.total[unknown], lower.total)),
                upper.is_strict or lower.is_strict,
            )
            for upper in signs[unknown][0]
            for lower in signs[unknown][1]
        ]


@lru_cache(1 << 12)
def _constraints(facts: tuple[Literal, ...]) -> list[_Constraint]:
    found, apart = [], []
    for comparison, holds in facts:
        total = difference(comparison)
        if comparison.head is Operator.LESS:
            found.append(_constraint(total if holds else combined((-1, total)), holds))
        elif holds:
            found += [_constraint(total, False), _constraint(combined((-1, total)), False)]
        else:
            apart.append(total)
    found = _with_meanings(found, unknowns_of(each for each, _ in facts))
    for total in (apart * min(2, len(apart))) if found else ():
        sides = _constraint(total, True), _constraint(combined((-1, total)), True)
        found += [other for one, other in (sides, sides[::-1]) if _is_absurd([*found, one])]
    return found


def _with_meanings(known: list[_Constraint], unknowns: Iterable[Term]) -> list[_Constraint]:
    """With the bounds that sizes, quotients and remainders have by themselves."""
    for unknown in unknowns:
        sums: list[Sum] = [{unknown: 1}] if unknown.head is Operator.SIZE else []
        if unknown.head is DIVIDE or unknown.head is MODULO:
            whole, divisor = map(as_sum, unknown.arguments)
            known = _with_meanings(known, filter(None, whole))
            if not _is_absurd([*known, _constraint(combined((-1, divisor)), False)]):
                continue
            rest: Sum = {unknown: 1} if unknown.head is MODULO else {}
            if list(divisor) == [None]:
                exact = combined((1, whole), (-divisor[None], {make(DIVIDE, unknown.arguments, INT): 1}))
                sums += [combined((sign, exact), (-sign, rest)) for sign in (1, -1) if rest]
                rest = exact
            sums += [rest, combined((1, divisor), (-1, rest), (-1, {None: 1}))] if rest else []
        known = known + [new for each in sums if (new := _constraint(each, False)) not in known]
    return known


def unknowns_of(comparisons: Iterable[Term]) -> dict[Term, None]:
    sums = (as_sum(side) for each in comparisons for side in each.arguments)
    return {unknown: None for total in sums for unknown in total if unknown}


@lru_cache(1 << 14)
def is_contradictory(facts: tuple[Literal, ...]) -> bool:
    return _is_absurd(_constraints(facts))


@lru_cache(1 << 14)
def decided(comparison: Term, facts: tuple[Literal, ...]) -> bool | None:
    """Whether it holds, if the facts settle that. Values of any sort but `BOOL` are ordered as numbers."""
    if not comparison.arguments:
        return comparison is truth(True)
    total = difference(comparison)
    known = _with_meanings(_constraints(facts), filter(None, total))

    def never(sign: int, is_strict: bool) -> bool:
        return _is_absurd([*known, _constraint(combined((sign, total)), is_strict)])

    if comparison.head is Operator.LESS:
        return False if never(1, True) else True if never(-1, False) else None
    if never(1, False) or never(-1, False):
        return False
    return (never(1, True) and never(-1, True)) or None
