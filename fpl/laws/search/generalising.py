"""Makes lemmas from a case that is stuck. Each says less of the case, and still survives its tests."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, count
from typing import NamedTuple

from fpl.core.flat.graph import Select
from fpl.laws.exploration.testing import Outcome
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, Operator, Term, equal, make
from fpl.laws.search import linear
from fpl.laws.search.cases import Case, Origin, prominence, refuting
from fpl.laws.search.rules import is_opaque
from fpl.laws.search.shapes import (
    Literal,
    Values,
    all_parts,
    instance,
    is_call,
    is_equation,
    is_value,
    is_variable,
    literals,
    parts,
    renamed,
    variables_of,
    weight,
)

_HEAVIEST = 90
_MOST_OCCURRENCES = 8
_ENOUGH_CASES = 6


class Conjecture(NamedTuple):
    """Its instance at `values` contradicts the case."""

    formula: Term
    values: Values


class _Goal(NamedTuple):
    """Facts that cannot all hold. `values` says what each new variable stands for."""

    facts: tuple[Literal, ...]
    values: Values

    def conjecture(self) -> Conjecture:
        formula, names = renamed(refuting(list(self.facts)))
        return Conjecture(formula, {new: self.values.get(old, old) for new, old in names.items()})


class Generaliser:
    def __init__(self, test: Callable[[Term], Outcome]) -> None:
        self._test, self._names = test, count()

    def conjectures(self, case: Case) -> list[Conjecture]:
        """The most promising first."""
        found: dict[Term, tuple[float, Conjecture]] = {}

        def note(goal: _Goal, handicap: float) -> None:
            conjecture = goal.conjecture()
            cost = weight(conjecture.formula) + handicap
            found[conjecture.formula] = min(found.get(conjecture.formula, (cost,))[0], cost), conjecture

        for position, start in enumerate(self._starts(case)):
            if sum(weight(each) for each, _ in start.facts) > 2 * _HEAVIEST:
                continue
            least = self._without_premises(start)
            if position and not self._holds(least):
                continue
            for goal in dict.fromkeys((least.facts, start.facts if not position else least.facts)):
                general = self._with_variables(_Goal(goal, {}))
                if goal is not least.facts and (apart := self._apart(general)) is not general:
                    note(self._without_premises(apart), 0)
                general = self._without_premises(general)
                note(self._loosened(general, case), 1)
                note(apart := self._apart(self._cancelled(general)), 0)
                note(self._with_variables(apart), 0)
                note(general, 3)
            note(self._cancelled(least), 8)
        ranked = sorted(found.values(), key=lambda each: each[0])
        return [each for _, each in ranked if weight(each.formula) <= _HEAVIEST]

    def _holds(self, goal: _Goal, cases: int = 0) -> bool:
        outcome = self._test(goal.conjecture().formula)
        return outcome.counter_example is None and outcome.passed >= cases

    def _starts(self, case: Case) -> Iterator[_Goal]:
        """The case, and then the case with an equation used from right to left in its claim."""
        facts = [each for each in case.facts if each.origin is not Origin.LEMMA]
        facts.sort(key=prominence)
        if not facts:
            return
        whole = tuple((each.formula, each.holds) for each in facts)
        yield _Goal(whole, {})
        claim, holds = whole[-1]
        used = [
            each for each in facts[:-1] if each.origin is Origin.HYPOTHESIS and each.left is not each.formula
        ]
        if len(used) > 1:
            back = {case.known[each.left]: each.left for each in used if not is_value(case.known[each.left])}
            yield _Goal((*whole[:-1], (instance(claim, back), holds)), {})
        chain = whole
        for link in [each[:2] for each in facts[:-1] if each.origin is not Origin.SPLIT]:
            if stronger := _chained(link, chain[-1]):
                chain = (*(each for each in chain[:-1] if each != link), stronger)
                yield _Goal(chain, {})
        for fact in facts[:-1]:
            value = case.known[fact.left]
            if fact.left is fact.formula or fact.origin is Origin.SPLIT or value not in parts(claim):
                continue
            rest = tuple(each for each in whole[:-1] if each[0] is not fact.formula)
            changed = [instance(claim, {value: fact.left})]
            if is_equation(claim):
                left, right = claim.arguments
                changed += [equal(instance(left, {value: fact.left}), right)]
                changed += [equal(left, instance(right, {value: fact.left}))]
            yield from (
                _Goal((*rest, (each, holds)), {}) for each in dict.fromkeys(changed) if each is not claim
            )

    def _without_premises(self, goal: _Goal) -> _Goal:
        if len(goal.facts) > 1 and self._holds(alone := goal._replace(facts=goal.facts[-1:]), 1):
            return alone
        *premises, claim = goal.facts
        near = parts(claim[0]).keys()
        close = tuple(each for each in goal.facts if near >= set(variables_of(each[0])))
        if 1 < len(close) < len(goal.facts) and self._holds(goal._replace(facts=close), 1):
            goal, premises = goal._replace(facts=close), list(close[:-1])
        premises.sort(key=lambda each: (near >= set(variables_of(each[0])), -weight(each[0])))
        for fact in (claim, *premises):
            fewer = goal._replace(facts=tuple(each for each in goal.facts if each != fact))
            if fewer.facts and self._holds(fewer):
                goal = fewer
        return goal

    def _cancelled(self, goal: _Goal) -> _Goal:
        """From `f(a, b) == f(a, c)` to `b == c`."""
        claim, holds = goal.facts[-1]
        if holds or not is_equation(claim):
            return goal
        left, right = claim.arguments
        pairs = [
            each for each in zip(left.arguments, right.arguments, strict=False) if each[0] is not each[1]
        ]
        if left.head != right.head or len(pairs) != 1 or pairs[0][0].sort is not pairs[0][1].sort:
            return goal
        inner = goal._replace(facts=(*goal.facts[:-1], (equal(*pairs[0]), False)))
        return self._cancelled(self._with_variables(inner)) if self._holds(inner, 1) else goal

    def _new_variable(self, goal: _Goal, term: Term) -> tuple[Term, Values]:
        name = terms.variable(f"g{next(self._names)}", term.sort)
        return name, goal.values | {name: instance(term, goal.values)}

    def _with_variables(self, goal: _Goal) -> _Goal:
        """In place of terms that occur more than once, and then of calls within calls."""
        atoms = [each for each, _ in goal.facts]
        counts = Counter(each for atom in atoms for each in _occurrences(atom))
        inner = all_parts(part for each in counts if is_opaque(each) for part in each.arguments)
        options = [
            each
            for each in counts
            if not (is_variable(each) or each in atoms)
            and (each in inner or (counts[each] > 1 and not is_value(each)))
            and not terms.is_literal(each.head)
            and (
                counts[each] > 1
                or is_opaque(each)
                or type(each.head) is Select
                or linear.is_sum(each)
                or terms.is_function(each.sort)
            )
        ]
        for term in sorted(options, key=lambda each: (counts[each] < 2, -weight(each))):
            if any(term in parts(each) for each, _ in goal.facts):
                name, values = self._new_variable(goal, term)
                facts = tuple((instance(each, {term: name}), holds) for each, holds in goal.facts)
                if self._holds(general := _Goal(facts, values), 2 if len(facts) == 1 else _ENOUGH_CASES):
                    goal = general
        return goal

    def _loosened(self, goal: _Goal, case: Case) -> _Goal:
        """A loop that starts at some integer is said to start there or beyond."""
        for call in filter(is_call, parts(goal.facts[-1][0])):
            outline = case.rules.outlines[call.head]
            for position, start in enumerate(call.arguments):
                is_counter = any(
                    each.head == call.head and linear.is_sum(each.arguments[position])
                    for each in outline.recursions
                )
                others = [each for place, each in enumerate(call.arguments) if place != position]
                if not is_counter or (is_variable(start) and start not in all_parts(others)):
                    continue
                name, values = self._new_variable(goal, start)
                loose = make(call.head, [*others[:position], name, *others[position:]], call.sort)
                facts = tuple((instance(each, {call: loose}), holds) for each, holds in goal.facts)
                for bound in (terms.less(name, start), terms.less(start, name)):
                    if self._holds(general := _Goal(((bound, False), *facts), values), _ENOUGH_CASES):
                        return general
        return goal

    def _apart(self, goal: _Goal) -> _Goal:
        """With a new variable for some of the occurrences of one that a call has twice."""
        atoms = [each for each, _ in goal.facts]
        sides = [side for each in atoms for side in (each.arguments if is_equation(each) else [each])]
        for old in filter(is_variable, all_parts(atoms)):
            counts = [sum(each is old for each in _occurrences(side)) for side in sides]
            if max(counts) < 2 or not 2 < sum(counts) <= _MOST_OCCURRENCES or old.sort is BOOL:
                continue
            name, values = self._new_variable(goal, old)
            for chosen in _subsets(sum(counts)):
                places = count()
                facts = tuple((_partly(each, old, name, chosen, places), holds) for each, holds in goal.facts)
                is_balanced = len(sides) != 2 or all(
                    name in variables_of(side)
                    for each, _ in facts
                    if is_equation(each)
                    for side in each.arguments
                )
                is_apart = {old, name} <= parts(facts[-1][0]).keys()
                if (
                    is_apart
                    and (is_balanced or len(chosen) == 1)
                    and self._holds(_Goal(facts, values), _ENOUGH_CASES)
                ):
                    return self._apart(_Goal(facts, values))
        return goal


def _chained(fact: Literal, claim: Literal) -> Literal | None:
    """Given `a <= b`, the claim `c <= b + 1` follows from `c <= a + 1`. Claims are negated here."""
    if not all(
        each.head is Operator.LESS and linear.is_number(each.arguments[0]) for each, _ in (fact, claim)
    ):
        return None
    shared = [each for each in linear.difference(fact[0]) if each and each in linear.difference(claim[0])]
    for unknown in shared:
        if value := linear.solved(fact[0], unknown):
            stronger = linear.tidied(instance(claim[0], {unknown: value}))
            if stronger.arguments and linear.is_contradictory((fact, claim, (stronger, not claim[1]))):
                return stronger, claim[1]
    return None


def led_by_calls(formula: Term) -> list[Term]:
    """The same claim with what is rarely true as its first premise, so that tests seek cases where it is."""
    *premises, (last, holds) = list(literals(formula, False)) or [(formula, False)]
    if is_equation(last) and not holds and last.arguments[0].sort is BOOL:
        pairs = (last.arguments, last.arguments[::-1])
        return [refuting([*literals(one, True), *premises, (other, False)]) for one, other in pairs]
    if holds and (is_equation(last) or (premises and is_call(last))):
        return [refuting([(last, holds), *premises, (terms.variable("anything", BOOL), False)])]
    return []


def only_grows(smaller: Term, larger: Term) -> bool:
    """Whether two formulas differ only by constructors, as those do that a diverging search makes."""
    return (
        weight(smaller) < weight(larger) and renamed(_skeleton(smaller))[0] is renamed(_skeleton(larger))[0]
    )


def _skeleton(term: Term) -> Term:
    if is_value(term) and term.arguments and term.arguments[-1].sort is term.sort:
        return _skeleton(term.arguments[-1])
    return make(term.head, map(_skeleton, term.arguments), term.sort)


def _subsets(total: int) -> Iterator[Sequence[int]]:
    for size in (2, 1, 3)[: 2 + (total == 6)]:
        yield from combinations(range(total), size)


def _occurrences(term: Term) -> Iterator[Term]:
    yield term
    for each in term.arguments:
        yield from _occurrences(each)


def _partly(term: Term, old: Term, new: Term, chosen: Sequence[int], places: Iterator[int]) -> Term:
    if term is old:
        return new if next(places) in chosen else old
    if old not in parts(term):
        return term
    return make(term.head, [_partly(each, old, new, chosen, places) for each in term.arguments], term.sort)
