"""Admits functions when they are needed, each after those that it calls."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from fpl.base.components import components
from fpl.core.sorts import Function
from fpl.laws.exploration.testing import Tests
from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Admission, Proof, Use
from fpl.laws.kernel.terms import Operator, Refusal, Term
from fpl.laws.kernel.theory import mentioned
from fpl.laws.search.budget import Budget, Exhausted
from fpl.laws.search.prover import Prover
from fpl.laws.totality.bounds import size_bound
from fpl.laws.totality.calls import RecursiveCall, call_graph
from fpl.laws.totality.changes import Changes
from fpl.laws.totality.induction import by_induction, inductive_step
from fpl.laws.totality.measures import measured

# In the units of a `Budget`.
_QUICK_WORK = 8000
_LEMMA_WORK = 30_000
_HARD_SHARE = 0.25  # of the time that is left, for one proof by induction


class Admitter:
    """`unmeasured` has the calls that stay guarded, by their callers."""

    def __init__(self, prover: Prover, tests: Tests, seconds_left: Callable[[], float]) -> None:
        self.prover, self.theory, self.tests = prover, prover.theory, tests
        self._seconds_left = seconds_left
        self.unmeasured: dict[Function, RecursiveCall] = {}
        self._bounded: set[Function] = set()

    def admit(self, functions: Iterable[Function]) -> None:
        """With all that they call. Raises `Exhausted` rather than settle for less than a full try."""
        for group in components(call_graph(self.theory, functions, self.theory.admitted)):
            admission = self._admit_group(group)
            if group[0] not in self.theory.total:
                self._show_total(admission)

    def _show_total(self, admission: Admission) -> None:
        group, proofs = list(admission.measures), {}
        steps = [inductive_step(each, group, self.theory) for each in group]
        for step in steps if all(self.tests.survives(each, 20) for each in steps) else ():
            if not (proof := self._allowed(_HARD_SHARE).proof_of(step)):
                self._allowed(_HARD_SHARE).prove_quickly(step, _QUICK_WORK, 1)
            if not (proof := proof or self._known(step)):
                return
            proofs[step] = proof
        with suppress(Refusal):  # the recursion may be at other sorts
            for theorem in by_induction(admission, proofs, self.theory) if proofs else ():
                self.theory.accept(theorem)

    def _known(self, formula: Term) -> Proof | None:
        return Proof([Use(formula, {})]) if formula in self.theory.theorems else None

    def _allowed(self, share: float) -> Prover:
        self.prover.budget = Budget(self._seconds_left() * share)
        return self.prover

    def _admit_group(self, group: Sequence[Function]) -> Admission:
        measures, doubts = measured(self.theory, group, Changes(self.tests, self._allowed(1).budget))
        proofs = {each: self._proof(each, group) for each in self.theory.obligations(measures)}
        if not self._seconds_left():
            raise Exhausted
        found = {formula: proof for formula, proof in proofs.items() if proof}
        try:
            self.theory.accept(Admission(measures, found))
        except Refusal:
            self.theory.accept(Admission(measures, found := {}))
        if len(found) < len(proofs):
            self.unmeasured |= {each.caller: each for each in reversed(doubts)}
        return Admission(measures, found)

    def _proof(self, obligation: Term, group: Sequence[Function]) -> Proof | None:
        if proof := self._allowed(1).proof_of(obligation):
            return proof
        if not self.tests.survives(obligation):
            return None
        sizes = [each for each in terms.subterms([obligation]) if each.head is Operator.SIZE]
        self._bound([each for each in mentioned(sizes) if each not in group])
        if proof := self._allowed(1).proof_of(obligation, _QUICK_WORK):
            return proof
        if mentioned([obligation]).keys().isdisjoint(group):
            self._allowed(_HARD_SHARE).prove(obligation)
        return self._known(obligation)

    def _bound(self, functions: Iterable[Function]) -> None:
        for group in components(call_graph(self.theory, functions, self._bounded)):
            for function in group:
                if bound := size_bound(function, self.tests):
                    self._allowed(_HARD_SHARE).prove_quickly(bound, _LEMMA_WORK, 1)
            self._bounded.update(group)
