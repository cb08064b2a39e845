"""Studies a subject, and keeps those conjectures that are new and that survive their tests."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from fpl.laws.discovery.columns import Columns
from fpl.laws.discovery.conditions import Conditions
from fpl.laws.discovery.synthesis import Synthesis
from fpl.laws.discovery.vocabulary import Vocabulary
from fpl.laws.kernel.terms import BOOL, TRUE, Operator, Term, equal, implication
from fpl.laws.search.prover import Prover
from fpl.laws.search.shapes import is_call, is_equation, match, parts, renamed, weight

_MOST_EQUATIONS = 2  # about one subject
_MOST_OTHERS = 3  # of each kind
_MOST_TESTED = 12
_CASES, _FEWEST_CASES = 80, 4


class Conjecture(NamedTuple):
    """`delay` is how far behind its subject it goes on the agenda. `simplifies`: it would rewrite that."""

    formula: Term
    delay: float
    simplifies: bool = False


class Study(NamedTuple):
    """`is_plain`: the subject equals some very small term."""

    conjectures: list[Conjecture]
    has_equations: bool
    is_plain: bool


class Conjecturer:
    """For the lemmas of one formula."""

    def __init__(self, prover: Prover, columns: Columns, vocabulary: Vocabulary, formula: Term) -> None:
        self._prover, self._columns, self._vocabulary = prover, columns, vocabulary
        shape = prover.simplified(formula)
        self._has_sizes = any(each.head is Operator.SIZE for each in parts(shape))
        self._known = {renamed(formula)[0], renamed(shape)[0]}
        self._owed = self._counted = 0.0

    def study(self, subject: Term, effort: int) -> Study:
        """More `effort` finds only larger equations."""
        self._counted = self._evaluations()
        synthesis = Synthesis(subject, self._vocabulary, self._columns, self._spend)
        domain, found, is_plain = synthesis.domain(), list[Conjecture](), False
        for each in self._plausible(synthesis.equations(effort), domain):
            awkwardness = _awkwardness(subject, each)
            found.append(Conjecture(each, 3 * len(found) + awkwardness - 0.5, awkwardness < 1))
            if (is_plain := weight(each) <= weight(subject) + 3) or len(found) == _MOST_EQUATIONS:
                break
        has_equations, is_simplified = bool(found), any(each.simplifies for each in found)

        def add(formulas: Iterable[Term], delay: int, simplifies: bool = False) -> None:
            chosen = islice(self._plausible(formulas, domain), _MOST_OTHERS)
            found.extend(Conjecture(each, delay + rank, simplifies) for rank, each in enumerate(chosen))

        if effort == 1:
            add(synthesis.symmetries, 3 * is_simplified)
        if effort == 1 and not is_simplified:
            conditions = Conditions(synthesis)
            add(conditions.formulas(), 1, subject.sort is BOOL and subject in self._vocabulary.observations)
            add(conditions.bounds(self._has_sizes), 1 if self._has_sizes else 4)
        return Study(found, has_equations, is_plain)

    def noted(self, formula: Term) -> bool | None:
        """None if it has been noted before, and otherwise whether it is an instance of one that has."""
        shape = self._prover.simplified(formula)
        forms = [shape, equal(*shape.arguments[::-1])] if is_equation(shape) else [shape]
        if not self._known.isdisjoint(forms := [renamed(each)[0] for each in forms]):
            return None
        is_special = any(match(each, shape, {}, {}) for each in self._known)
        self._known.update(forms)
        return is_special

    def _plausible(self, formulas: Iterable[Term], domain: Term) -> Iterator[Term]:
        """Those that rewriting does not settle, and that survive more tests."""
        seen = {TRUE}
        for each in islice(formulas, _MOST_TESTED):
            formula, _ = renamed(implication(domain, each))
            if not self._follows(formula) and (shape := self._prover.simplified(formula)) not in seen:
                seen.add(shape)
                found, passed = self._prover.tests.outcome(formula, _CASES)
                self._spend(15 + passed)
                if found is None and passed >= _FEWEST_CASES:
                    yield formula

    def _follows(self, formula: Term) -> bool:
        """Whether its sides differ only by an instance of a smaller conjecture."""
        sides = formula.arguments if is_equation(formula) else ()
        while sides and sides[0].sort is sides[1].sort:
            (left, right), core = sides, equal(*sides)
            if any(weight(each) < weight(formula) and match(each, core, {}, {}) for each in self._known):
                return True
            pairs = zip(left.arguments, right.arguments, strict=False)
            differing = [each for each in pairs if each[0] is not each[1]]
            sides = differing[0] if left.head == right.head and len(differing) == 1 else ()
        return False

    def _evaluations(self) -> float:
        """All so far, in the units of a `Budget`."""
        return self._columns.computed / 3 + self._columns.evaluator.work / 40

    def _spend(self, work: float) -> None:
        counted, self._counted = self._counted, self._evaluations()
        whole, self._owed = divmod(self._owed + work + self._counted - counted, 1)
        self._prover.budget.spend(int(whole))


def _awkwardness(subject: Term, equation: Term) -> float:
    """An equation is of little use if it leads to calls that are larger or deeper than its subject."""
    calls = [each for each in parts(equation) if is_call(each)]
    nested = max(map(_nesting, calls), default=0) - _nesting(subject)
    grows = any(each.head == subject.head and weight(each) > weight(subject) + 1 for each in calls)
    return 3 * (max(0, nested) + grows) + max(0, weight(equation) - 2 * weight(subject) - 1) / 5


def _nesting(term: Term) -> int:
    return is_call(term) + max(map(_nesting, term.arguments), default=0)
