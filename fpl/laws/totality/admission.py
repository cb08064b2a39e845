"""Admits functions when they are needed, each after those that it calls."""

from collections.abc import Iterable, Sequence

from fpl.base.components import components
from fpl.core.sorts import Function
from fpl.laws.exploration.testing import Tests
from fpl.laws.kernel import definitions, terms
from fpl.laws.kernel.proofs import Admission, Proof, Use
from fpl.laws.kernel.terms import BOOL, Defined, Operator, Refusal, Term
from fpl.laws.kernel.theory import mentioned
from fpl.laws.search.budget import Exhausted
from fpl.laws.search.prover import Prover
from fpl.laws.totality.bounds import size_bound
from fpl.laws.totality.calls import RecursiveCall, call_graph
from fpl.laws.totality.changes import Changes
from fpl.laws.totality.measures import measured

# In the units of a `Budget`.
_QUICK_WORK = 8000
_LEMMA_WORK = 30_000


class Admitter:
    """`unmeasured` has the calls that stay guarded, by their callers."""

    def __init__(self, prover: Prover, tests: Tests) -> None:
        self.prover, self.theory, self.tests = prover, prover.theory, tests
        self.unmeasured: dict[Function, RecursiveCall] = {}
        self._bounded: set[Function] = set()

    def admit(self, functions: Iterable[Function]) -> None:
        """With all that they call. Raises `Exhausted` rather than settle for less than a full try."""
        for group in components(call_graph(self.theory, functions, self.theory.admitted)):
            self._admit_group(group)
            for function in group:
                self.show_total(function, _QUICK_WORK)

    def show_total(self, function: Function, work: float) -> bool:
        if function not in self.theory.total and self.tests.survives(claim := self.totality(function), 20):
            self.prover.prove_quickly(claim, work, 1)
        return function in self.theory.total

    def totality(self, function: Function) -> Term:
        return terms.make(Defined(function), definitions.parameters(self.theory.program[function]), BOOL)

    def _admit_group(self, group: Sequence[Function]) -> None:
        measures, doubts = measured(self.theory, group, Changes(self.tests, self.prover.budget))
        proofs = {each: self._proof(each, group) for each in self.theory.obligations(measures)}
        if not self.prover.budget.left:
            raise Exhausted
        found = {formula: proof for formula, proof in proofs.items() if proof}
        try:
            self.theory.accept(Admission(measures, found))
        except Refusal:
            self.theory.accept(Admission(measures, found := {}))
        if len(found) < len(proofs):
            self.unmeasured |= {each.caller: each for each in reversed(doubts)}

    def _proof(self, obligation: Term, group: Sequence[Function]) -> Proof | None:
        if proof := self.prover.proof_of(obligation):
            return proof
        if not self.tests.survives(obligation):
            return None
        sizes = [each for each in terms.subterms([obligation]) if each.head is Operator.SIZE]
        self._bound([each for each in mentioned(sizes) if each not in group])
        if proof := self.prover.proof_of(obligation, _QUICK_WORK):
            return proof
        if mentioned([obligation]).keys().isdisjoint(group):
            with self.prover.budget.share(self.prover.budget.left / 3):
                self.prover.prove(obligation)
        return Proof([Use(obligation, {})]) if obligation in self.theory.theorems else None

    def _bound(self, functions: Iterable[Function]) -> None:
        for group in components(call_graph(self.theory, functions, self._bounded)):
            for function in group:
                if bound := size_bound(function, self.tests):
                    self.prover.prove_quickly(bound, _LEMMA_WORK, 1)
            self._bounded.update(group)
