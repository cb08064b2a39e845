"""Closes a case that rewriting has left open: by Z3, or by theorems that match up to equality."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from fpl.core.builtins import IF, Primitive
from fpl.laws.kernel import terms
from fpl.laws.kernel.arithmetic import is_contradictory
from fpl.laws.kernel.congruence import Congruence
from fpl.laws.kernel.proofs import Have, Induct, Proof, Use
from fpl.laws.kernel.terms import TRUE, Head, Operator, SortBindings, Term
from fpl.laws.search import linear
from fpl.laws.search.cases import Case, Origin
from fpl.laws.search.induction import Hypothesis
from fpl.laws.search.rewriting import Log
from fpl.laws.search.rules import Clause, is_opaque
from fpl.laws.search.shapes import (
    Values,
    instance,
    is_value,
    is_variable,
    order,
    stated,
    truth,
    weight,
)

_Z3_WORK = 400_000
_ROUNDS = 3
_MOST_INSTANCES = 30  # in a round
_MOST_MATCHES = 12  # of a trigger


def is_beyond_sums(term: Term) -> bool:
    head = term.head
    return type(head) is Primitive and head is not IF and linear.as_sum(term) == {term: 1}


def _congruence(case: Case) -> Congruence:
    known = Congruence()
    for fact in case.facts:
        known.assume(fact.formula, truth(fact.holds))
    case.budget.spend(len(known.classes))
    return known


def _asks_z3(case: Case, known: Congruence) -> bool:
    if known.is_contradictory:
        return True
    case.budget.spend(200 + 2 * len(known.classes))
    return is_contradictory(known, _Z3_WORK)


def by_arithmetic(case: Case) -> Log | None:
    known, rewriter = _congruence(case), case.rewriter()
    numbers = [terms.less(each, each) for each in case.terms() if is_opaque(each) and linear.is_number(each)]
    for formula, holds in rewriter.with_bounds((), *numbers):
        known.assume(formula, truth(holds))
    for left, right in _equal_arguments(case):
        rewriter.log.append(Have(terms.equal(left, right), Proof()))
        known.assume(left, right)
    return rewriter.log if _asks_z3(case, known) else None


def _equal_arguments(case: Case) -> Iterator[tuple[Term, Term]]:
    """That only arithmetic shows to be equal. Z3 does not know that the calls then are."""
    calls, comparisons = list(filter(is_opaque, case.terms()))[:_MOST_INSTANCES], case.comparisons()
    for one, other in combinations(calls, 2) if comparisons else ():
        pairs = [each for each in zip(one.arguments, other.arguments, strict=False) if each[0] is not each[1]]
        if one.head == other.head and all(
            linear.is_number(left) and left.sort is right.sort for left, right in pairs
        ):
            yield from (each for each in pairs if linear.decided(terms.equal(*each), comparisons))


def with_sizes(case: Case) -> Case | None:
    """The case with its comparisons of numerals said again of their sizes, for arithmetic to use."""
    log, news = Log(), []
    for fact in case.facts:
        compared = fact.formula.arguments
        if compared and (found := case.rules.by_size.get((fact.formula.head, compared[0].sort))):
            theorem, comparison = found
            log.append(Use(theorem, dict(zip(comparison.arguments, compared, strict=True))))
            news.append(
                (
                    terms.make(fact.formula.head, map(terms.size, compared), terms.BOOL),
                    fact.holds,
                    Origin.LEMMA,
                )
            )
    return case.assuming(news, log) if news else None


class _Instance(NamedTuple):
    theorem: Term
    log: Log
    equalities: Sequence[tuple[Term, Term]]


def by_instances(case: Case, hypothesis: Hypothesis) -> Log | None:
    """This copes with what no rewrite rule can say, such as commutativity and transitivity."""
    known, rewriter = _congruence(case), case.rewriter()
    taken, seen = list[_Instance](), set[Term]()
    heaviest = max(weight(each.formula) for each in case.facts) + 4
    for _ in range(_ROUNDS):
        graph, found = _Graph(known), list[tuple[Term, Clause, Values, SortBindings | None]]()
        for clause in (*hypothesis.clauses, *case.rules.clauses):
            start = None if clause.theorem is hypothesis.formula else SortBindings()
            for trigger in clause.triggers:
                for values, sorts in islice(graph.matches(trigger, {}, start), _MOST_MATCHES):
                    atom = instance(clause.conclusion[0], values, sorts)
                    if (formula := instance(clause.theorem, values, sorts)) not in seen:
                        seen.add(formula)
                        found += [(atom, clause, values, sorts)] * (weight(atom) <= 2 * heaviest)
        case.budget.spend(graph.work // 4 + 3 * len(found))
        found.sort(key=lambda each: (each[3] is not None, weight(each[0])))
        count, size = len(taken), len(known.classes)
        for atom, clause, values, sorts in found:
            log = rewriter.log = []
            if sorts is None and not hypothesis.lowers(rewriter, values):
                continue
            conditions = [stated(instance(each, values, sorts), holds) for each, holds in clause.conditions]
            premise = rewriter.normal(terms.conjunction(conditions))
            if premise is terms.FALSE:
                continue
            log.append(Induct(values) if sorts is None else Use(clause.theorem, values, sorts))
            sides = atom.arguments if atom.head in (Operator.EQUAL, Operator.LESS) else [atom]
            equalities = [(terms.implication(premise, stated(atom, clause.conclusion[1])), TRUE)]
            equalities += [(each, rewriter.normal(each)) for each in sides]
            taken.append(_Instance(clause.theorem, log, equalities))
            for each in equalities:
                known.assume(*each)
            if known.is_contradictory or len(taken) - count >= _MOST_INSTANCES:
                break
        case.budget.spend(2 * (len(known.classes) - size))
        if known.is_contradictory:
            return _needed(case, taken)
        if len(taken) == count:
            break
    has_more = any(
        each.head is IF or each.head is Operator.LESS or linear.is_sum(each) for each in known.classes
    )
    return [each.log for each in taken] if taken and has_more and _asks_z3(case, known) else None


def _needed(case: Case, taken: list[_Instance]) -> Log:
    """Without the instances of each theorem that the contradiction can do without."""
    start = _congruence(case)
    for theorem in reversed(dict.fromkeys(each.theorem for each in taken)):
        known, rest = start.copy(), [each for each in taken if each.theorem is not theorem]
        for each in rest:
            for equality in each.equalities:
                known.assume(*equality)
        taken = rest if known.is_contradictory else taken
    return [each.log for each in taken]


class _Graph:
    """Classes of equal terms, each known by its lightest member."""

    def __init__(self, known: Congruence) -> None:
        lightest: dict[Term, Term] = {}
        for term, name in known.classes.items():
            if name not in lightest or order(term) < order(lightest[name]):
                lightest[name] = term
        self.work = len(known.classes)
        self._nodes: dict[tuple[Term | None, Head], dict[tuple[Term, ...], Term]] = {}
        for term, name in known.classes.items():
            if is_opaque(term) or is_value(term) or term.arguments:
                arguments = tuple(lightest[known.classes[each]] for each in term.arguments)
                for place in (None, lightest[name]):
                    self._nodes.setdefault((place, term.head), {}).setdefault(arguments, term)

    def matches(
        self, trigger: Sequence[Term], values: Values, sorts: SortBindings | None
    ) -> Iterator[tuple[Values, SortBindings | None]]:
        return self._all([(each, None) for each in trigger], values, sorts)

    def _all(
        self, pairs: Sequence[tuple[Term, Term | None]], values: Values, sorts: SortBindings | None
    ) -> Iterator[tuple[Values, SortBindings | None]]:
        self.work += 1
        if not pairs:
            yield values, sorts
            return
        (pattern, place), rest = pairs[0], pairs[1:]
        if is_variable(pattern):
            is_free = place is not None and values.get(pattern, place) is place
            options: dict[tuple[Term, ...], Term] = {(): place} if place and is_free else {}
        else:
            options = self._nodes.get((place, pattern.head), {})
        for arguments, term in options.items():
            more = sorts if sorts is None else dict(sorts)
            fits = (
                pattern.sort is term.sort if more is None else terms.match_sort(pattern.sort, term.sort, more)
            )
            if fits and len(arguments) == len(pattern.arguments):
                bound = values | {pattern: term} if is_variable(pattern) else values
                yield from self._all([*zip(pattern.arguments, arguments, strict=True), *rest], bound, more)
