"""Chooses what an induction makes smaller, and the instances at which its hypothesis is of use."""

from collections.abc import Iterator, Mapping, Sequence, Sized
from functools import reduce
from itertools import chain, product
from typing import NamedTuple

from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Induct
from fpl.laws.kernel.terms import INT, TRUE, Operator, Term, size
from fpl.laws.kernel.theory import is_smaller
from fpl.laws.search import linear
from fpl.laws.search.cases import Case, Origin
from fpl.laws.search.rewriting import Log, Rewriter
from fpl.laws.search.rules import clauses_of, is_opaque, outer_calls
from fpl.laws.search.shapes import (
    Values,
    all_parts,
    instance,
    is_call,
    is_recursive_sort,
    is_variable,
    match,
    parts,
    variables_of,
    weight,
)

_MOST_MATCHES = 40
_MOST_INSTANCES = 4


class Scheme(NamedTuple):
    """A measure, and the term on which the proof splits first. It goes on until `leader` can be unfolded."""

    measure: tuple[Term, ...]
    subject: Term | None
    leader: Term | None = None


def schemes(case: Case) -> list[Scheme]:
    """The most promising first: those on which many calls recur, and which no other call holds still."""
    outlines, scores = case.rules.outlines, dict[Scheme, float]()
    calls = list(filter(is_call, case.terms()))
    blockers = case.blockers()
    for blocker, waiting in blockers.items():
        if is_variable(blocker) and is_recursive_sort(blocker.sort):
            others = [each for each in calls if blocker in each.arguments and each not in waiting]
            scores[Scheme((size(blocker),), blocker)] = len(waiting) - len(others) / 2
    for blocker, waiting in blockers.items():
        for call in filter(is_call, waiting):
            if (outline := outlines[call.head]).recursions:
                sorts = terms.instance(call.head, *(each.sort for each in call.arguments), call.sort)
                values = dict(zip(outline.parameters, call.arguments, strict=True))
                measure = tuple(
                    instance(each, values, sorts) for each in outline.measure if variables_of(each)
                )
                leader = None if all(outline.recursions.values()) else call
                if any(map(variables_of, measure)) and (
                    leader or all(measure != each.measure for each in scores)
                ):
                    is_plain = not any(map(is_call, all_parts(measure)))
                    if is_plain or leader:
                        bonus = (len(measure) > 1) / 2 + len(outline.recursions) / 10 * bool(leader)
                        scores[Scheme(measure, blocker, leader)] = (1 if is_plain else -2) + bonus
                    for each in outline.parameters:
                        if is_variable(values[each]) and is_recursive_sort(values[each].sort):
                            scores.setdefault(Scheme((size(values[each]),), values[each]), -1)
    found = sorted(scores, key=lambda each: -scores[each])
    subjects = [each.subject for each in found if each.subject and each.measure == (size(each.subject),)]
    if len(subjects) > 1 and len({each.sort for each in subjects}) < len(subjects):
        total = reduce(lambda left, right: linear.operation(linear.ADD, left, right), map(size, subjects))
        # Where a function takes now one argument apart and now another, neither size alone falls.
        joint = [each for each in found if len(all_parts(each.measure).keys() & subjects) > 1]
        found.insert(0 if joint else len(found), Scheme((total,), subjects[0]))
    return found


class Hypothesis:
    """`shape` is the formula in normal form. Its calls are the patterns that find instances."""

    def __init__(
        self, formula: Term, shape: Term, measure: Sequence[Term], leader: Term | None = None
    ) -> None:
        self.formula, self.measure, self.leader = formula, measure, leader
        self.variables = variables_of(formula)
        self.summed = all_parts(filter(linear.is_sum, measure))  # each variable in it is split
        calls = [each for each in parts(shape) if _is_pattern(each) and variables_of(each)]
        calls = [each for each in calls if any(map(is_call, parts(each)))] or calls
        self.patterns = sorted(calls, key=weight, reverse=True)
        inner = all_parts(part for each in calls for part in each.arguments)
        self.outermost = {*outer_calls(shape), *(each for each in calls if each not in inner)}
        self.clauses = clauses_of(formula) if measure else []

    def next_split(self, case: Case, blockers: Mapping[Term, Sequence[Term]]) -> Term | None:
        """What the call that the induction follows is still waiting for."""
        if not self.leader or case.uses or case.splits:
            return None
        arguments = tuple(map(case.rewriter().normal, self.leader.arguments))
        call = terms.make(self.leader.head, arguments, self.leader.sort)
        return next((each for each, waiting in blockers.items() if call in waiting), None)

    def applied(self, case: Case, may_guess: bool) -> Case | None:
        """The case with the new instances that fit it best, if there are any."""
        if not self.measure:
            return None
        rewriter, log, news = case.rewriter(), list["Induct | Log"](), list[tuple[Term, bool, Origin]]()
        used = {tuple(map(rewriter.normal, each)) for each in case.instances}
        best: dict[tuple[Term, ...], list[set[Term]]] = {}
        taken, best_fit = list[tuple[Term, ...]](), case.best_fit
        for values, present in chain(
            self._candidates(case), self._fallbacks(case, best) if may_guess or self.leader else ()
        ):
            key = tuple(rewriter.normal(values.get(each, each)) for each in self.variables)
            values = dict(zip(self.variables, key, strict=True))
            lower = tuple(rewriter.normal(instance(each, values)) for each in self.measure)
            if any(present < each for each in best.get(lower, ())) or len(news) >= _MOST_INSTANCES:
                continue
            fit = sum(map(weight, present))
            if 2.5 * fit < best_fit or (
                present.isdisjoint(self.outermost) and (case.uses or 2 * fit < best_fit)
            ):
                continue
            rewriter.log = []
            if key not in used and not self.lowers(rewriter, values):
                continue
            best.setdefault(lower, []).append(present)
            best_fit = max(best_fit, fit)
            if key not in used:
                used.add(key)
                taken.append(key)
                log += [rewriter.log, Induct(values)]
                rewriter.log = []
                news.append((instance(self.formula, values), True, Origin.HYPOTHESIS))
        if not news:
            return None
        extended = case.assuming(news, list(log))
        extended.instances += tuple(taken)
        extended.uses, extended.has_asked, extended.best_fit = case.uses + 1, False, best_fit
        return extended

    def lowers(self, rewriter: Rewriter, values: Values) -> bool:
        lower = [instance(each, values) for each in self.measure]
        return rewriter.normal(is_smaller(lower, self.measure)) is TRUE

    def _fallbacks(self, case: Case, found: Sized) -> Iterator[tuple[Values, set[Term]]]:
        """If none was `found`, instances that fit in part, or else that take a field of the subject."""
        if len(found) or case.uses:
            return
        rewriter = case.rewriter()
        for pattern, target in product(self.patterns, case.terms()):
            if pattern in self.outermost and pattern.head == target.head and pattern.sort is target.sort:
                values = Values()
                for pair in zip(pattern.arguments, target.arguments, strict=False):
                    values = more if _fits(*pair, more := dict(values)) else values
                yield values, set()
        for name in () if len(found) else filter(is_variable, all_parts(self.measure)):
            if (value := rewriter.normal(name)) is not name:
                yield from (({name: each}, set()) for each in value.arguments if each.sort is name.sort)

    def _candidates(self, case: Case) -> list[tuple[Values, set[Term]]]:
        """Each with the patterns that the case has instances of, those with the most first."""
        facts = [each for each in case.facts if each.origin is not Origin.LEMMA]
        targets = list(filter(_is_pattern, all_parts(each.formula for each in facts)))
        own = all_parts(each.formula for each in facts if each.origin is not Origin.HYPOTHESIS)
        matches = [
            (pattern, values, target in own)
            for pattern in self.patterns
            for target in targets
            if pattern.head == target.head and _fits(pattern, target, values := Values())
        ][:_MOST_MATCHES]
        case.budget.spend(len(matches) ** 2 // 8 + len(targets))
        found: dict[frozenset[tuple[Term, Term]], tuple[Values, set[Term]]] = {}
        for _, start, is_own in matches:
            for values in self._completions(start, [each for _, each, _ in matches]) if is_own else ():
                present = {pattern for pattern, each, _ in matches if each.items() <= values.items()}
                found.setdefault(frozenset(values.items()), (values, present))
        return sorted(found.values(), key=lambda each: -sum(map(weight, each[1])))

    def _completions(self, start: Values, others: Sequence[Values]) -> Iterator[Values]:
        """With each other match that agrees with it, and then with as many more as do."""

        def agrees(values: Values, other: Values) -> bool:
            return all(values.get(name, value) is value for name, value in other.items())

        seconds = [each for each in others if not each.keys() <= start.keys() and agrees(start, each)]
        for second in seconds[:4] or [start]:
            values = start | second
            for other in seconds:
                if agrees(values, other):
                    values |= other
            yield values


def _is_pattern(term: Term) -> bool:
    is_comparison = term.head is Operator.LESS or term.head is Operator.EQUAL
    if term.head is Operator.SIZE:
        return False
    return is_opaque(term) or (is_comparison and not any(map(is_call, parts(term))))


def _fits(pattern: Term, term: Term, values: Values) -> bool:
    """Like `match`, but a sum with one variable in it fits any integer."""
    if pattern.sort is INT is term.sort and linear.is_sum(pattern):
        unknowns = list(filter(None, total := linear.as_sum(pattern)))
        if len(unknowns) == 1 and is_variable(name := unknowns[0]) and total[name] == 1:
            value = linear.as_term(
                linear.combined((1, linear.as_sum(term)), (-1, total), (1, {name: 1})), INT
            )
            return values.setdefault(name, value) is value
    if not pattern.arguments or pattern.head != term.head or pattern.sort is not term.sort:
        return match(pattern, term, values, None)
    return all(_fits(*each, values) for each in zip(pattern.arguments, term.arguments, strict=False))
