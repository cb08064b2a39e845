"""Admits functions when they are needed, each after those that it calls."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from fpl.base.components import components
from fpl.core.sorts import Function
from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Admission, Proof, Theorem, Use
from fpl.laws.kernel.terms import Operator, Refusal, Term
from fpl.laws.kernel.theory import mentioned
from fpl.laws.search.budget import Budget, Exhausted
from fpl.laws.search.prover import Prover
from fpl.laws.totality.bounds import size_bound
from fpl.laws.totality.calls import RecursiveCall, call_graph
from fpl.laws.totality.changes import Changes
from fpl.laws.totality.induction import by_induction, inductive_step
from fpl.laws.totality.measures import Measured, measured

# In the units of a `Budget`.
_QUICK_WORK = 8000
_LEMMA_WORK = 30_000
_HARD_SHARE = 0.2  # of the effort, for one proof by induction


class Admitter:
    """`unmeasured` has the calls that stay guarded, by their callers."""

    def __init__(self, prover: Prover, budget: Callable[[float, float], Budget]) -> None:
        """`budget` is given a share of the effort, and one of the time that is left."""
        self.prover, self.theory, self.tests = prover, prover.theory, prover.tests
        self._budget = budget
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
        self.prover.budget = self._budget(share, min(1, 2 * share))
        return self.prover

    def _admit_group(self, group: Sequence[Function]) -> Admission:
        changes = Changes(self.tests, self._budget(1, 1))
        options = [measured(self.theory, group, changes)]
        if options[0].doubts:
            other = measured(self.theory, group, changes, self._scales(group))
            options += [other] * (other.measures != options[0].measures)
        admission, doubts = self._best(options, group)
        if not self._budget(1, 1).left:
            raise Exhausted
        try:
            self.theory.accept(admission)
        except Refusal:
            self.theory.accept(admission := Admission(admission.measures))
        self.unmeasured |= {each.caller: each for each in reversed(doubts)}
        return admission

    def _scales(self, group: Sequence[Function]) -> list[Function]:
        """The functions that its tests or some theorem speak of, which is how a law suggests a measure."""
        formulas = [each.formula for each in reversed(self.theory.evidence) if isinstance(each, Theorem)]
        found = mentioned([*map(self.theory.source, group), *formulas])
        return [each for each in found if each in self.theory.total]

    def _best(
        self, options: Sequence[Measured], group: Sequence[Function]
    ) -> tuple[Admission, Sequence[RecursiveCall]]:
        """The first whose calls are all shown to lower it, or else the first of all, with its doubts."""
        proofs: dict[Term, Proof | None] = {}
        obligations = [self.theory.obligations(each.measures) for each in options]
        for is_thorough in (False, True):
            for option, formulas in zip(options, obligations, strict=True):
                found = {each: proofs.get(each) or self._proof(each, group, is_thorough) for each in formulas}
                proofs |= found
                if all(found.values()):
                    return Admission(option.measures, {each: one for each, one in found.items() if one}), ()
        kept = {each: proof for each in obligations[0] if (proof := proofs[each])}
        return Admission(options[0].measures, kept), options[0].doubts

    def _proof(self, obligation: Term, group: Sequence[Function], is_thorough: bool) -> Proof | None:
        if not is_thorough and (proof := self._allowed(1).proof_of(obligation)):
            return proof
        if not self.tests.survives(obligation):
            return None
        if not is_thorough:
            sizes = [each for each in terms.subterms([obligation]) if each.head is Operator.SIZE]
            self._bound([each for each in mentioned(sizes) if each not in group])
            return self._allowed(_HARD_SHARE).proof_of(obligation, _QUICK_WORK)
        if (functions := mentioned([obligation])) and functions.keys().isdisjoint(group):
            self._allowed(_HARD_SHARE).prove(obligation)
        return self._known(obligation)

    def _bound(self, functions: Iterable[Function]) -> None:
        for group in components(call_graph(self.theory, functions, self._bounded)):
            for function in group:
                if bound := size_bound(function, self.tests):
                    self._allowed(_HARD_SHARE).prove_quickly(bound, _LEMMA_WORK, 1)
            self._bounded.update(group)
