"""A case of a proof: facts that are to be shown contradictory, each in normal form by the others."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from copy import copy
from enum import IntEnum
from typing import NamedTuple

from fpl.core.builtins import IF
from fpl.core.flat.graph import Select
from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Have, Proof
from fpl.laws.kernel.terms import BOOL, FALSE, TRUE, Is, Operator, Term, equal
from fpl.laws.search import linear
from fpl.laws.search.budget import Budget
from fpl.laws.search.rewriting import Log, Rewriter
from fpl.laws.search.rules import Rules
from fpl.laws.search.shapes import (
    Literal,
    all_parts,
    instance,
    is_call,
    is_equation,
    is_recursive_sort,
    is_value,
    is_variable,
    literals,
    order,
    parts,
    stated,
    truth,
    variables_of,
    without_negations,
)

_MOST_REVISIONS = 150


class Origin(IntEnum):
    CLAIM = 0  # the negation of what is to be shown
    PREMISE = 1
    HYPOTHESIS = 2
    SPLIT = 3
    LEMMA = 4


class Fact(NamedTuple):
    """It rewrites `left`. It is looked at again when something is learned of a term that it has `watched`."""

    formula: Term
    holds: bool
    origin: Origin
    left: Term
    watched: Container[Term]
    has_compared: bool
    has_searched: bool


class Case:
    """`log` has the steps that lead from the case that this one was made from."""

    def __init__(self, rules: Rules, budget: Budget) -> None:
        self.rules, self.budget = rules, budget
        self.facts: list[Fact] = []
        self.known: dict[Term, Term] = {}
        self.log: Log = []
        self.is_closed = False
        self.instances: tuple[tuple[Term, ...], ...] = ()  # of the hypothesis, so far
        self.uses = self.splits = 0  # how often the hypothesis was added, and a split was not forced
        self.best_fit = 0  # how much of the hypothesis its best instance matched
        self.has_turned_back = False  # to the conditions of a rule
        self.has_sizes = False  # of the numerals that it compares
        self.has_asked = False  # Z3, with nothing but arithmetic learned since

    def assuming(self, news: Iterable[tuple[Term, bool, Origin]], log: Log | None = None) -> Case:
        case = copy(self)
        case.facts, case.known, case.log = list(self.facts), dict(self.known), log or []
        pending = list(news)
        for revision in range(_MOST_REVISIONS + len(pending)):
            if not pending or case.is_closed:
                break
            pending += case._take(*pending.pop(0), may_revise=revision < _MOST_REVISIONS // 2)
        if not case.is_closed and (comparisons := case.comparisons()):
            rewriter = case.rewriter()
            if linear.is_contradictory(rewriter.with_bounds(comparisons)):
                case.log.append(rewriter.log)
                case.is_closed = True
        return case

    def without_claim(self) -> Case:
        case = copy(self)
        case.facts = [each for each in self.facts if each.origin is not Origin.CLAIM]
        dropped = {each.left for each in self.facts if each.origin is Origin.CLAIM}
        case.known = {left: right for left, right in self.known.items() if left not in dropped}
        return case

    def unmet_conditions(self) -> Iterator[Term]:
        """Of the rules that would otherwise rewrite the claim."""
        claims = [each.formula for each in self.facts if each.origin is Origin.CLAIM]
        for term in filter(is_call, all_parts(claims)):
            for rule, values, sorts in self.rules.matches(term):
                whole = terms.conjunction(stated(*each) for each in rule.conditions)
                if rule.conditions and all(each in values for each in variables_of(whole)):
                    yield instance(whole, values, sorts)

    def rewriter(self) -> Rewriter:
        return Rewriter(self.rules, self.budget, self.known, self.comparisons())

    def comparisons(self) -> tuple[Literal, ...]:
        found = [(each.formula, each.holds) for each in self.facts if _is_comparison(each)]
        ordered = {each.arguments[0].sort for each, _ in found if each.head is Operator.LESS}
        return tuple(
            each for each in found if (left := each[0].arguments[0]).sort in ordered or linear.is_number(left)
        )

    def _take(
        self, formula: Term, holds: bool, origin: Origin, may_revise: bool
    ) -> list[tuple[Term, bool, Origin]]:
        """Returns what must be taken next: its parts, or the facts that it may change."""
        rewriter = self.rewriter()
        formula = rewriter.normal(formula)
        self.log.append(rewriter.log)
        found = list(literals(formula, holds))
        if any(each is TRUE or each is FALSE for each, _ in found):
            self.is_closed = True
            return []
        if len(found) != 1:
            premise = Origin.PREMISE if origin is Origin.CLAIM else origin
            return [(*each, origin if each is found[-1] else premise) for each in found]
        ((formula, holds),) = found
        if not holds and (sharper := self._sharpened(formula)):
            self.log.append(Have(sharper, Proof()))
            return [(sharper, True, origin)]
        left, right = (holds and is_equation(formula) and self._oriented(formula)) or (formula, truth(holds))
        fact = Fact(formula, holds, origin, left, rewriter.memo, rewriter.has_compared, rewriter.has_searched)
        compares = _is_comparison(fact) and (formula.head is Operator.LESS or bool(rewriter.comparisons))
        kept, changed = list[Fact](), list[Fact]()
        for each in self.facts:
            is_touched = left in each.watched or each.has_searched or (compares and each.has_compared)
            (changed if may_revise and is_touched and self._changes(each, fact, right) else kept).append(each)
        for each in changed:
            self.known.pop(each.left, None)
        self.facts = kept if is_variable(left) else [*kept, fact]
        self.known[left] = right
        return [(each.formula, each.holds, each.origin) for each in changed]

    def _sharpened(self, denied: Term) -> Term | None:
        """Of less, equal and greater, the one that is left when this and another are ruled out."""
        if denied.head not in (Operator.LESS, Operator.EQUAL) or denied.arguments[0].sort is BOOL:
            return None
        left, right = denied.arguments
        options = [
            each
            for each in (terms.less(left, right), equal(left, right), terms.less(right, left))
            if each is not denied
        ]
        facts = tuple((each.formula, each.holds) for each in self.facts if _is_comparison(each))
        for one, other in (options, options[::-1]) if facts else ():
            if (
                (one, False) in facts
                or linear.decided(one, facts) is False
                or (is_equation(one) and (equal(right, left), False) in facts)
            ):
                return other
        return None

    def _changes(self, old: Fact, new: Fact, value: Term) -> bool:
        if new.left in parts(old.formula) or is_variable(new.left):
            return True
        known = {**self.known, new.left: value}
        known.pop(old.left, None)
        others = [each for each in (*self.facts, new) if each is not old and _is_comparison(each)]
        comparisons = tuple((each.formula, each.holds) for each in others)
        return Rewriter(self.rules, self.budget, known, comparisons).normal(old.formula) is not old.formula

    def _oriented(self, equation: Term) -> tuple[Term, Term] | None:
        left, right = equation.arguments
        options = [(left, right), (right, left)]
        if linear.is_number(left):
            unknowns = sorted(filter(None, linear.difference(equation)), key=order, reverse=True)
            options = [(each, value) for each in unknowns if (value := linear.solved(equation, each))]
        options = [
            (one, other)
            for one, other in options
            if not (is_value(one) or one.head is IF or linear.is_product(one) or one in parts(other))
        ]
        if not options:
            return None
        is_above = self.rules.outlines.is_above
        one, other = min(options, key=lambda each: (not is_variable(each[0]), not is_above(*each)))
        if linear.is_number(left) and {one, other} != {left, right}:
            self.log.append(Have(equal(one, other), Proof()))
        return one, other

    def terms(self) -> dict[Term, None]:
        """Those of the claim come first."""
        return all_parts(each.formula for each in sorted(self.facts, key=lambda each: each.origin))

    def formula(self) -> Term:
        """What is left to show."""
        facts = sorted(self.facts, key=prominence)
        return refuting([(each.formula, each.holds) for each in facts])

    def open_tests(self) -> Iterator[Term]:
        """What conditionals wait for. Splitting on each in turn comes to an end."""
        for term in self.terms():
            if term.head is IF:
                yield tested(term.arguments[0])
            elif type(term.head) is Is:
                yield tested(term)
            elif type(term.head) is Select and len(term.head.constructor.family.constructors) == 1:
                yield from filter(is_variable, term.arguments)

    def blockers(self) -> dict[Term, list[Term]]:
        """The terms whose constructors are not known, each with the terms that wait for it."""
        rewriter = self.rewriter()
        found: dict[Term, list[Term]] = {}
        for term in self.terms():
            waits: Iterable[Term] = ()
            if is_call(term):
                waits = map(tested, rewriter.waits_for(term))
            elif term.head is Operator.SIZE or type(term.head) is Select:
                waits = term.arguments
            elif term.head is Operator.EQUAL or term.head is Operator.LESS:
                sides = term.arguments
                if any(map(is_value, sides)) or not is_recursive_sort(sides[0].sort) or not is_equation(term):
                    waits = sides
            for each in waits:
                if terms.constructors(each.sort) and not is_value(each):
                    found.setdefault(each, []).append(term)
        return found


def prominence(fact: Fact) -> tuple[bool, ...]:
    """The greatest reads best as a conclusion. A claim with several parts is lost when it is split."""
    has_calls = any(map(is_call, parts(fact.formula)))
    return (
        fact.origin is Origin.CLAIM and has_calls,
        has_calls and not fact.holds,
        fact.origin is Origin.CLAIM,
    )


def tested(test: Term) -> Term:
    """The innermost term on which to split, so as to learn more of this one."""
    while True:
        inner = next((each for each in parts(test) if each.head is IF), None)
        if inner is None:
            return test.arguments[0] if type(test.head) is Is else test
        test = inner.arguments[0]


def refuting(facts: list[Literal]) -> Term:
    """The formula that they do not all hold. The last is its conclusion."""
    if not facts:
        return FALSE
    *premises, (last, holds) = (without_negations(*each) for each in facts)
    return terms.implication(terms.conjunction(stated(*each) for each in premises), stated(last, not holds))


def _is_comparison(fact: Fact) -> bool:
    formula = fact.formula
    says_more = fact.left is formula or fact.left.head in (linear.DIVIDE, linear.MODULO)
    is_order = formula.head is Operator.LESS or (formula.head is Operator.EQUAL and says_more)
    return is_order and formula.arguments[0].sort is not BOOL
