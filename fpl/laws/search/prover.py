"""Proves a formula by cases, induction and lemmas, with more of each in every round."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Admission, Cases, Have, Induct, Proof, Theorem, Use
from fpl.laws.kernel.terms import BOOL, TRUE, Refusal, Term, equal, make
from fpl.laws.kernel.theory import Theory
from fpl.laws.search import closing
from fpl.laws.search.budget import Budget, Exhausted
from fpl.laws.search.cases import Case, Origin
from fpl.laws.search.induction import Hypothesis, Scheme, schemes
from fpl.laws.search.outcomes import Proved, Story, Stuck
from fpl.laws.search.rewriting import Log, Rewriter, steps_of
from fpl.laws.search.rules import Rules
from fpl.laws.search.shapes import instance, is_recursive_sort, is_variable


class Allowance(NamedTuple):
    """How many more splits of recursive data a case may make, and how deep its lemmas may be nested."""

    splits: int
    lemmas: int


class _Draft(NamedTuple):
    case: Case
    log: Log
    subject: Term | None = None
    branches: Sequence[tuple[Term, _Draft]] = ()


class Prover:
    """All the theory's theorems serve as lemmas, whoever proved them. `budget` may be replaced at any time.

    `explore` is asked for more lemmas when the cheap attempts have failed. It is given the formula and the
    goals at which they stopped, and proves what it can with `prove_quickly`.
    """

    def __init__(self, theory: Theory, budget: Budget) -> None:
        self.theory, self.budget, self.rules = theory, budget, Rules(theory)
        self.explore: Callable[[Term, Sequence[Term]], object] = lambda formula, goals: None
        self.proved: dict[Term, Proved] = {}
        self._read, self._names = 0, count()

    def prove(self, formula: Term) -> Proved | Stuck:
        """Every function in the formula must have been admitted."""
        return self.prove_quickly(formula, self.budget.left)

    def prove_quickly(self, formula: Term, work: float = 5000, lemmas: int = 0) -> Proved | Stuck:
        """With no more than so much work, lemmas nested so deep, and no exploration."""
        self.budget.check_limits = self.theory.check_limits
        with suppress(Exhausted, RecursionError), self.budget.share(work):
            self._attempt(formula, Allowance(2, lemmas))
        return self.proved.get(formula) or Stuck(formula)

    def proof_of(self, formula: Term, work: float = 5000) -> Proof | None:
        """By cases and known theorems alone, for an `Admission`. Its functions need not all be admitted."""
        with suppress(Exhausted, RecursionError, Refusal), self.budget.share(work):
            self._read_theory()
            case = Case(self.rules, self.budget).assuming([(formula, False, Origin.CLAIM)])
            if draft := self._solve(case, Hypothesis(formula, TRUE, ()), Allowance(1, 0)):
                proof, _ = self._finished(formula, draft, set())
                self._submit_lemmas(proof)
                return proof
        return None

    def simplified(self, formula: Term) -> Term:
        """Its normal form by the definitions and the theorems so far: `TRUE` if it says nothing new."""
        self._read_theory()
        with suppress(Exhausted, RecursionError):
            return Rewriter(self.rules, self.budget, {}).normal(formula)
        return formula

    def _read_theory(self) -> None:
        while self._read < len(self.theory.evidence):
            evidence = self.theory.evidence[self._read]
            if isinstance(evidence, Admission):
                self.rules.outlines.admissions |= dict.fromkeys(evidence.measures, (self._read, evidence))
            elif evidence.formula not in self.rules.pending:
                self._learn(evidence.formula)
            self._read += 1

    def _learn(self, formula: Term) -> None:
        rewriter = Rewriter(self.rules, Budget(0.5, lambda: 0), {})
        with suppress(Exhausted, RecursionError):
            if (shape := rewriter.normal(formula)) is not formula and shape not in self.theory.theorems:
                proof = Proof([Use(formula, {}), *steps_of(rewriter.log, set())])
                self.rules.pending.setdefault(shape, Theorem(shape, proof))
            self.rules.add(shape)

    def _attempt(self, formula: Term, allowance: Allowance) -> bool:
        if formula in self.proved:
            return True
        self._read_theory()
        case = Case(self.rules, self.budget).assuming([(formula, False, Origin.CLAIM)])
        shape = Rewriter(self.rules, self.budget, {}).normal(formula)
        for scheme in [Scheme((), None), *schemes(case)]:
            hypothesis = Hypothesis(formula, shape, scheme.measure)
            if scheme.subject:
                draft = self._split(case, scheme.subject, hypothesis, allowance)
            else:
                draft = self._solve(case, hypothesis, Allowance(1, 0))
            if draft and self._accept(formula, draft, scheme.measure):
                return True
        return False

    def _solve(self, case: Case, hypothesis: Hypothesis, allowance: Allowance) -> _Draft | None:
        if case.is_closed:
            return _Draft(case, case.log)
        if (log := closing.by_arithmetic(case)) is not None:
            return _Draft(case, [case.log, log])
        if test := next(case.open_tests(), None):
            return self._split(case, test, hypothesis, allowance)
        if extended := hypothesis.applied(case):
            draft = self._solve(extended, hypothesis, allowance)
            return draft and draft._replace(case=case, log=[case.log, draft.log])
        blockers = case.blockers()
        for each in blockers:
            if is_variable(each) and not is_recursive_sort(each.sort):
                return self._split(case, each, hypothesis, allowance)
        for each in sorted(blockers, key=lambda each: not is_variable(each))[:2] if allowance.splits else ():
            if draft := self._split(case, each, hypothesis, allowance._replace(splits=allowance.splits - 1)):
                return draft
        return None

    def _split(
        self, case: Case, subject: Term, hypothesis: Hypothesis, allowance: Allowance
    ) -> _Draft | None:
        branches = []
        for constructor in terms.constructors(subject.sort):
            sorts = terms.field_sorts(constructor, subject.sort)
            fields = [terms.variable(f"_{next(self._names)}", each) for each in sorts]
            value = make(constructor, fields, subject.sort)
            fact = (subject, value is TRUE) if subject.sort is BOOL else (equal(subject, value), True)
            if not (draft := self._solve(case.assuming([(*fact, Origin.SPLIT)]), hypothesis, allowance)):
                return None
            branches.append((value, draft))
        return _Draft(case, case.log, subject, branches)

    def _accept(self, formula: Term, draft: _Draft, measure: Sequence[Term]) -> bool:
        proof, story = self._finished(formula, draft, set())
        is_inductive = any(isinstance(each, Induct) for each in _steps(proof))
        theorem = Theorem(formula, proof, measure if is_inductive else ())
        try:
            self._submit(theorem)
        except Refusal:
            self.refusals += 1
            return False
        self.proved[formula] = Proved(theorem, story, list(self._lemmas(proof).values()))
        return True

    refusals = 0

    def _submit(self, theorem: Theorem) -> None:
        self._submit_lemmas(theorem.proof)
        self.theory.accept(theorem)

    def _submit_lemmas(self, proof: Proof) -> None:
        for step in _steps(proof):
            if isinstance(step, Use) and step.theorem not in self.theory.theorems:
                self._submit(self.rules.pending[step.theorem])

    def _lemmas(self, proof: Proof) -> dict[Term, Proved]:
        found: dict[Term, Proved] = {}
        for step in _steps(proof):
            if isinstance(step, Use) and (lemma := self.proved.get(self._as_stated(step.theorem))):
                found |= {each.theorem.formula: each for each in (*lemma.lemmas, lemma)}
        return found

    def _as_stated(self, formula: Term) -> Term:
        """The theorem of which this is the normal form, or `TRUE` for an identity of arithmetic."""
        if formula in self.proved or not (derived := self.rules.pending.get(formula)):
            return formula
        first = next(iter(derived.proof.steps), None)
        return first.theorem if isinstance(first, Use) else TRUE

    def _finished(self, formula: Term, draft: _Draft, seen: set[object]) -> tuple[Proof, Story]:
        steps = list(steps_of(draft.log, seen))
        branches = [(value, *self._finished(formula, each, set(seen))) for value, each in draft.branches]
        proofs = [(value.arguments, each) for value, each, _ in branches]
        cases = Cases(draft.subject, proofs) if draft.subject else None
        lemmas = dict.fromkeys(self._as_stated(each.theorem) for each in steps if isinstance(each, Use))
        story = Story(
            TRUE if draft.case.is_closed else draft.case.formula(),
            [instance(formula, each.values) for each in steps if isinstance(each, Induct)],
            [each for each in lemmas if each is not TRUE],
            draft.subject,
            [(value, each) for value, _, each in branches],
        )
        return Proof(steps, cases), story


def _steps(proof: Proof) -> Iterator[object]:
    for step in proof.steps:
        yield from _steps(step.proof) if isinstance(step, Have) else [step]
    for _, each in proof.cases.branches if proof.cases else ():
        yield from _steps(each)
