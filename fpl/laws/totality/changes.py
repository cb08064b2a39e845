"""How a call changes a norm: the arcs of a size-change graph (Lee, Jones and Ben-Amram, 2001)."""

from collections.abc import Sequence
from enum import Enum, IntEnum, auto
from functools import cache

from fpl.core.builtins import Primitive
from fpl.core.flat.graph import Select
from fpl.core.sorts import Constructor
from fpl.laws.exploration.testing import Tests
from fpl.laws.kernel import terms
from fpl.laws.kernel.arithmetic import is_contradictory
from fpl.laws.kernel.congruence import Congruence
from fpl.laws.kernel.terms import Is, Operator, Term, conjunction, implication, less, negation
from fpl.laws.kernel.theory import mentioned
from fpl.laws.search import linear
from fpl.laws.search.budget import Budget
from fpl.laws.search.shapes import Literal, literals, stated, truth
from fpl.laws.totality.calls import RecursiveCall
from fpl.laws.totality.norms import ZERO, fields

_ARITHMETIC_WORK = 100_000
_COST_OF_ARITHMETIC = 100  # in the units of a `Budget`
_CASES = 25


class Change(Enum):
    FALLS = auto()
    STAYS = auto()  # or falls
    RISES = auto()  # for all that is known


class Standard(IntEnum):
    """What is taken as evidence that a norm falls. Each accepts what those before it do."""

    SURE = 0
    TESTED = 1  # it takes a lemma, as for quicksort
    WHILE_POSITIVE = 2  # as for `factorial`, which has no value below 0
    BOUNDED = 3  # the tests keep it from going below 0, and it changes


class Changes:
    def __init__(self, tests: Tests, budget: Budget) -> None:
        self._tests, self._budget = tests, budget
        self.of = cache(self._of)
        self._is_absurd = cache(self._ask_arithmetic)

    def _of(self, call: RecursiveCall, old: Term, callees: Term, standard: Standard) -> Change:
        """From the caller's norm `old` to the norm that the callee has."""
        self._budget.spend(3)
        new = call.passed(self._tests.theory, callees)
        drop = linear.combined((1, _expanded(old, call)), (-1, _expanded(new, call)))
        least = drop.pop(None, 0)
        is_size = _is_size(old) and _is_size(new)
        stays = least >= 0 and all(
            each and each.head is Operator.SIZE and scale > 0 for each, scale in drop.items()
        )
        if stays and (is_size or not (least or drop)):
            return Change.FALLS if least else Change.STAYS
        if _is_size(old) != _is_size(new) or (not drop and least < 0):
            return Change.RISES
        if set(terms.variables([old])).isdisjoint(terms.variables([new])) and terms.variables([new]):
            return Change.RISES
        path = tuple(each for test in call.path for each in literals(test, True))
        falls, rises, is_negative = less(new, old), less(old, new), less(old, ZERO)
        is_worth_testing = (
            any(_is_computed(each) for each in drop if each) if is_size else mentioned([new, old])
        )

        def never(*facts: Literal) -> bool:
            if not is_size and self._is_absurd((*path, *facts)):
                return True
            return bool(standard >= Standard.TESTED and is_worth_testing and self._is_unseen(path, facts))

        if never((falls, False)) and (is_size or never((is_negative, True))):
            return Change.FALLS
        if standard >= Standard.WHILE_POSITIVE and not is_size:
            if never((falls, False), (is_negative, False)) and not never((is_negative, False)):
                return Change.FALLS
            if standard >= Standard.BOUNDED and never((is_negative, True)) and not never((falls, True)):
                return Change.FALLS
        return Change.STAYS if stays or never((rises, True)) else Change.RISES

    def _ask_arithmetic(self, facts: tuple[Literal, ...]) -> bool:
        """Z3 is asked only of what is not linear."""
        if any(each is truth(not holds) for each, holds in facts):
            return True
        comparisons = tuple(each for each in facts if _is_numeric(each[0]))
        if linear.is_contradictory(comparisons):
            return True
        unknowns = linear.unknowns_of(each for each, _ in comparisons)
        if not any(isinstance(each.head, Primitive) for each in (*unknowns, *(each for each, _ in facts))):
            return False
        self._budget.spend(_COST_OF_ARITHMETIC)
        known = Congruence()
        for each, holds in facts:
            known.assume(each, truth(holds))
        return known.is_contradictory or is_contradictory(known, _ARITHMETIC_WORK)

    def _is_unseen(self, path: Sequence[Literal], facts: Sequence[Literal]) -> bool:
        """Whether the tests meet the path, and never with all these facts."""
        self._budget.spend(_COST_OF_ARITHMETIC)
        premise, unwanted = (conjunction(stated(*each) for each in part) for part in (path, facts))
        outcome = self._tests.outcome(implication(premise, negation(unwanted)), _CASES)
        return outcome.counter_example is None and outcome.passed > 0


def _is_numeric(formula: Term) -> bool:
    return formula.head in (Operator.LESS, Operator.EQUAL) and linear.is_number(formula.arguments[0])


def _is_size(norm: Term) -> bool:
    return all(each is None or each.head is Operator.SIZE for each in linear.as_sum(norm))


def _is_computed(size: Term) -> bool:
    """Whether it is the size of something other than a part of a parameter."""
    inner = size
    while inner.head is Operator.SIZE or isinstance(inner.head, Select):
        inner = inner.arguments[0]
    return bool(inner.arguments)


def _expanded(norm: Term, call: RecursiveCall) -> linear.Sum:
    """With the size of a value as one more than those of its fields, where its constructor is known."""
    possible: dict[Term, list[Constructor]] = {}
    for test, holds in literals(conjunction(call.path), True):
        if isinstance(test.head, Is):
            left = possible.get(subject := test.arguments[0]) or terms.constructors(subject.sort)
            possible[subject] = [each for each in left if (each is test.head.constructor) == holds]
    shapes = {subject: left[0] for subject, left in possible.items() if len(left) == 1}
    for each in terms.subterms([call.term]):
        if isinstance(each.head, Select):
            shapes[each.arguments[0]] = each.head.constructor

    def size_of(term: Term) -> linear.Sum:
        if terms.is_constructor(term.head) or term in shapes:
            parts = term.arguments if terms.is_constructor(term.head) else fields(term, shapes[term])
            return linear.combined((1, {None: 1}), *((1, size_of(each)) for each in parts))
        return {} if term.sort in (terms.INT, terms.CHAR, terms.DECIMAL) else {terms.size(term): 1}

    def expanded(part: Term | None) -> linear.Sum:
        return size_of(part.arguments[0]) if part and part.head is Operator.SIZE else {part: 1}

    parts = linear.as_sum(terms.transformed(norm, _selected))
    return linear.combined(*((scale, expanded(each)) for each, scale in parts.items()))


def _selected(term: Term, parts: list[Term]) -> Term:
    if isinstance(term.head, Select) and parts[0].head is term.head.constructor:
        return parts[0].arguments[term.head.position]
    return terms.make(term.head, parts, term.sort)
