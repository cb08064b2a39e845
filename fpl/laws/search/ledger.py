"""The way from search to the kernel and back: it submits proofs, and reads what the theory has accepted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Admission, Cases, Have, Induct, Proof, Step, Theorem, Use
from fpl.laws.kernel.terms import TRUE, Refusal, Term
from fpl.laws.kernel.theory import Theory
from fpl.laws.search.budget import Budget, Exhausted
from fpl.laws.search.cases import Case
from fpl.laws.search.guesses import constants
from fpl.laws.search.outcomes import Proved, Story
from fpl.laws.search.rewriting import Log, Rewriter, steps_of
from fpl.laws.search.rules import Rules, outer_calls
from fpl.laws.search.shapes import (
    Values,
    instance,
    is_call,
    is_equation,
    is_variable,
    match,
    parts,
    variables_of,
)


class Draft(NamedTuple):
    """A proof of a case, as search leaves it."""

    case: Case
    log: Log
    subject: Term | None = None
    branches: Sequence[tuple[Term, Draft]] = ()


class Ledger:
    def __init__(self, theory: Theory) -> None:
        self.theory, self.rules = theory, Rules(theory)
        self.proved: dict[Term, Proved] = {}
        self._read = 0

    def catch_up(self) -> None:
        """Makes rules of the theorems that are new."""
        news = list(enumerate(self.theory.evidence[self._read :], self._read))
        self._read += len(news)
        for place, evidence in news:
            if isinstance(evidence, Admission):
                self.rules.outlines.admissions |= dict.fromkeys(evidence.measures, (place, evidence))
        for _, evidence in news:
            if isinstance(evidence, Theorem) and evidence.formula not in self.rules.pending:
                self._learn(evidence.formula)

    def _learn(self, formula: Term) -> None:
        with suppress(Exhausted, RecursionError, Refusal):
            shape = self._normal(formula, {})
            for each in [shape, *(self._normal(formula, values) for values in self._one_step_on(shape))]:
                self.rules.add(each)

    def _normal(self, formula: Term, values: Values) -> Term:
        rewriter = Rewriter(self.rules, Budget(0.5, lambda: 0), {})
        if (shape := rewriter.normal(instance(formula, values))) not in self.theory.theorems:
            proof = Proof([Use(formula, values), *steps_of(rewriter.log, set())])
            self.rules.pending.setdefault(shape, Theorem(shape, proof))
        return shape

    def specialise(self, formula: Term) -> bool:
        """Makes rules of theorems with a constant for a variable, where those fit a call in the formula.

        So a theorem on `run(code(e) ++ rest)` serves for `run(code(e))`. Returns whether it made any.
        """
        self.catch_up()
        calls, count = list(filter(is_call, parts(formula))), len(self.rules.clauses)
        for clause in self.rules.clauses[:count]:
            for pattern in outer_calls(clause.conclusion[0]):
                near = [
                    each for each in calls if each.head == pattern.head and not match(pattern, each, {}, {})
                ]
                for name in variables_of(pattern) if near else ():
                    for value in () if name in pattern.arguments else constants(name.sort):
                        rewriter = Rewriter(self.rules, Budget(0.1, lambda: 0), {})
                        with suppress(Exhausted):
                            special = rewriter.normal(instance(pattern, {name: value}))
                            if is_call(special) and any(match(special, each, {}, {}) for each in near):
                                self.rules.add(self._normal(clause.theorem, {name: value}))
        return len(self.rules.clauses) > count

    def _one_step_on(self, formula: Term) -> Iterator[Values]:
        """A function that looks two items ahead stays folded at `f([x | xs ++ ys])`. So a theorem on
        `f(xs ++ ys)` is needed in that form too."""
        for call in filter(is_call, formula.arguments if is_equation(formula) else ()):
            if call.head in self.theory.admitted and self.rules.outlines[call.head].looks_ahead:
                inner = [each.arguments[0] for each in call.arguments if is_call(each) and each.arguments]
                for name in filter(is_variable, inner):
                    for each in terms.constructors(name.sort):
                        sorts = terms.field_sorts(each, name.sort)
                        fields = [terms.variable(f"field{place}", one) for place, one in enumerate(sorts)]
                        yield from [{name: terms.make(each, fields, name.sort)}] * (name.sort in sorts)

    def submit(self, formula: Term, draft: Draft, measure: Sequence[Term]) -> bool:
        """Whether the kernel accepts it. Z3 may fail to repeat, among more terms, what it did for search."""
        proof, story = self._finished(formula, draft, set())
        is_inductive = any(isinstance(each, Induct) for each in _steps(proof))
        theorem = Theorem(formula, proof, measure if is_inductive else ())
        try:
            self._accept(theorem)
        except Refusal:
            return False
        self.proved[formula] = Proved(theorem, story, list(self._lemmas(proof).values()))
        return True

    def proof(self, formula: Term, draft: Draft) -> Proof:
        """One that the kernel has not seen, though it has accepted all that this uses."""
        proof, _ = self._finished(formula, draft, set())
        self._accept_lemmas(proof)
        return proof

    def _accept(self, theorem: Theorem) -> None:
        self._accept_lemmas(theorem.proof)
        self.theory.accept(theorem)

    def _accept_lemmas(self, proof: Proof) -> None:
        for step in _steps(proof):
            if isinstance(step, Use) and step.theorem not in self.theory.theorems:
                self._accept(self.rules.pending[step.theorem])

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

    def _finished(self, formula: Term, draft: Draft, seen: set[object]) -> tuple[Proof, Story]:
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


def _steps(proof: Proof) -> Iterator[Step]:
    for step in proof.steps:
        yield from _steps(step.proof) if isinstance(step, Have) else [step]
    for _, each in proof.cases.branches if proof.cases else ():
        yield from _steps(each)
