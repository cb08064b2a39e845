"""Proves a formula by cases, induction and lemmas, with more of each in every round."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import chain
from math import inf
from operator import le

from fpl.core.builtins import IF
from fpl.laws.exploration.testing import Outcome, Tests
from fpl.laws.kernel.proofs import Proof, Theorem, Use
from fpl.laws.kernel.terms import TRUE, Refusal, Term
from fpl.laws.kernel.theory import Theory
from fpl.laws.search.budget import Budget, Exhausted
from fpl.laws.search.cases import Case, Origin
from fpl.laws.search.generalising import Generaliser, led_by_calls, only_grows
from fpl.laws.search.guesses import Guesses
from fpl.laws.search.induction import Hypothesis, Scheme, schemes
from fpl.laws.search.ledger import Draft, Ledger
from fpl.laws.search.outcomes import Proved, Story, Stuck
from fpl.laws.search.rewriting import Rewriter
from fpl.laws.search.shapes import is_call, match, parts, renamed, weight
from fpl.laws.search.splitting import Allowance, Hopeless, Splitter

_MOST_SCHEMES = 4
_MOST_CONJECTURES = 3
_LEAST_WORK = 2000  # with which it is worth starting on a lemma
_CASES = 50  # on which a conjecture is tried


class Prover:
    """All the theory's theorems serve as lemmas, whoever proved them. `budget` may be replaced at any time.

    `explore` is asked for more lemmas when the cheap attempts have failed. It is given the formula and the
    goals at which they stopped, and proves what it can with `prove_quickly`.
    """

    def __init__(self, theory: Theory, budget: Budget) -> None:
        self.theory, self.budget, self.tests = theory, budget, Tests(theory)
        self.explore: Callable[[Term, Sequence[Term]], object] = lambda formula, goals: None
        self._ledger, self._generaliser = Ledger(theory), Generaliser(self._test)
        self._splitter = Splitter(self._by_lemma, self._test)
        self.rules, self.proved = self._ledger.rules, self._ledger.proved
        self.related: Sequence[Term] = ()  # formulas that are to be proved too, and may suggest lemmas
        self._open: list[Term] = []  # the formula, and the lemmas within each other that are being tried
        self._wanted: dict[Term, None] = {}  # the lemmas that the outermost has asked for
        self._failures: dict[Term, Sequence[float]] = {}  # with the allowance, clauses and work they had
        self._hopeless: set[Term] = set()
        self._tested: dict[Term, Outcome] = {}

    def prove(self, formula: Term) -> Proved | Stuck:
        """Every function in the formula must have been admitted."""
        wanted: dict[Term, None] = {}

        def attempt(splits: int, lemmas: int, share: float) -> bool:
            self._wanted = wanted
            with self.budget.share(self.budget.left * share, is_firm=False):
                self._attempt(formula, Allowance(splits, lemmas))
            return formula in self.proved or formula in self._hopeless

        def goals() -> list[Term]:
            left = [each for each in wanted if each not in self.proved and each not in self._hopeless]
            return [each for each in left if self.simplified(each) is not TRUE]

        self.budget.check_limits = self.theory.check_limits
        with suppress(Exhausted):
            # Guesses may rewrite the goal so that a lemma that was stated for it no longer fits.
            if not (attempt(2, 0, 0.05) or (self._has_conditional_lemma(formula) and attempt(2, 1, 0.12))):
                self._guess(formula, lambda: attempt(2, 0, 0.1))
            if not attempt(2, 1, 0.1):
                with self.budget.share(self.budget.left * 0.3):
                    self.explore(formula, goals())
                self._splitter.forget_failures()
            is_settled = attempt(2, 1, 0.06) or attempt(3, 0, 0.04) or attempt(2, 2, 0.35)
            for depth in range(1, 5):
                if is_settled:
                    break
                with self.budget.share(self.budget.left * 0.5):
                    self.explore(formula, goals())
                self._splitter.forget_failures()
                is_settled = attempt(2 + depth // 2, depth, 0.3) or attempt(2 + depth // 2, depth + 1, 0.5)
        if formula in self.proved:
            return self.proved[formula]
        return Stuck(next(iter(left := goals()), formula), left)

    def prove_quickly(self, formula: Term, work: float = 5000, lemmas: int = 0) -> Proved | Stuck:
        """With no more than so much work, lemmas nested so deep, and no exploration."""
        self.budget.check_limits = self.theory.check_limits
        self._wanted = {}
        with suppress(Exhausted), self.budget.share(work):
            self._attempt(formula, Allowance(2, lemmas))
        return self.proved.get(formula) or Stuck(next(iter(self._wanted), formula), list(self._wanted))

    def proof_of(self, formula: Term, work: float = 5000) -> Proof | None:
        """By cases and known theorems alone, for an `Admission`. Its functions need not all be admitted."""
        self._ledger.catch_up()
        with suppress(Exhausted, RecursionError, Refusal, Hopeless), self.budget.share(work):
            if draft := self._splitter.solve(
                self._case(formula), Hypothesis(formula, TRUE, ()), Allowance(2, 0)
            ):
                return self._ledger.proof(formula, draft)
        return None

    def simplified(self, formula: Term) -> Term:
        """Its normal form by the definitions and the theorems so far: `TRUE` if it says nothing new."""
        self._ledger.catch_up()
        budget = Budget(0.2, lambda: 0)
        with suppress(Exhausted, RecursionError, Refusal):
            formula = Rewriter(self.rules, budget, {}).normal(formula)
        self.budget.spent += budget.spent
        return formula

    # Lemmas

    def _test(self, formula: Term) -> Outcome:
        if formula in self._hopeless:
            return Outcome({}, 0)
        if formula not in self._tested:
            before, outcomes = self.tests.evaluator.work, list[Outcome]()
            for each in (formula, *led_by_calls(formula)):
                if not outcomes or outcomes[-1].counter_example is None:
                    outcomes.append(self.tests.outcome(each, _CASES))
            self._tested[formula] = Outcome(outcomes[-1].counter_example, outcomes[0].passed)
            work = sum(
                10 + weight(formula) + each.passed * (6 if formula.head is IF else 1) for each in outcomes
            )
            self.budget.spend(work + (self.tests.evaluator.work - before) // 20)
        return self._tested[formula]

    def _has_conditional_lemma(self, formula: Term) -> bool:
        heads = {each.head for each in parts(self.simplified(formula)) if is_call(each)}
        return any(each.conditions and each.conclusion[0].head in heads for each in self.rules.clauses)

    def _guess(self, formula: Term, is_settled: Callable[[], bool]) -> None:
        with suppress(RecursionError, Refusal):
            guesses = Guesses(formula, self.rules.outlines, self.simplified)
            loops = (
                each
                for one in dict.fromkeys((formula, *self.related))
                for each in guesses.continuations(self.simplified(one))
            )
            for stage in ((), guesses.arithmetic(), chain(guesses.algebra(), loops)):
                known = len(self.proved)
                with self.budget.share(self.budget.left * 0.3):
                    self._prove_one_of_each(stage)
                if self._ledger.specialise(self.simplified(formula)) or len(self.proved) > known:
                    self._splitter.forget_failures()
                    if is_settled():
                        return

    def _prove_one_of_each(self, guesses: Iterable[Sequence[Term]]) -> None:
        self._wanted = {}
        for options in guesses:
            for guess, _ in map(renamed, options):
                if self._test(guess).passed and self._test(guess).counter_example is None:
                    if self.simplified(guess) is not TRUE:
                        self._lemma(guess, Allowance(2, 1), 0.4)
                    if guess not in self._hopeless:
                        break

    def _lemma(self, formula: Term, allowance: Allowance, share: float) -> bool:
        before, is_new = self.budget.spent, formula not in self.proved
        with self.budget.share(max(self.budget.left * share, _LEAST_WORK), is_firm=False):
            self._attempt(formula, allowance)
        if is_new and formula in self.proved:
            self.budget.reward(self.budget.spent - before + _LEAST_WORK)
        return formula in self.proved

    def _by_lemma(self, case: Case, allowance: Allowance) -> Draft | None:
        tried = 0
        conjectures = self._generaliser.conjectures(case)
        conjectures.sort(key=lambda each: only_grows(self._open[0], each.formula))
        for formula, values in conjectures:
            if formula not in self.proved:
                shape = self.simplified(formula)
                if formula in self._hopeless or any(match(each, shape, {}, {}) for each in self._open):
                    continue
                if any(only_grows(each, shape) for each in self._open[1:]):
                    continue
                if (tried := tried + 1) > _MOST_CONJECTURES:
                    break
                if len(self._open) == 1:
                    self._wanted[formula] = None
            if self._lemma(formula, Allowance(2, allowance.lemmas - 1), 0.6):
                return Draft(case, [case.log, Use(formula, values)])
        return None

    # Induction

    def _case(self, formula: Term) -> Case:
        return Case(self.rules, self.budget).assuming([(formula, False, Origin.CLAIM)])

    def _attempt(self, formula: Term, allowance: Allowance) -> bool:
        if formula in self.theory.theorems:
            self.proved.setdefault(
                formula, Proved(Theorem(formula, Proof([Use(formula, {})])), Story(formula))
            )
            return True
        self._ledger.catch_up()
        means, cuts = (*allowance, len(self.rules.clauses), self.budget.left), self.budget.cuts
        if formula in self._hopeless or all(map(le, means, self._failures.get(formula, [-1]))):
            return False
        self._open.append(self.simplified(formula))
        try:
            if self._by_some_scheme(formula, allowance):
                return True
        except Hopeless:
            self._hopeless.add(formula)
        except (RecursionError, Refusal):
            pass
        finally:
            self._open.pop()
        self._failures[formula] = (*means[:-1], inf if cuts == self.budget.cuts else 1.5 * means[-1])
        return False

    def _by_some_scheme(self, formula: Term, allowance: Allowance) -> bool:
        case = self._case(formula)
        shape = Rewriter(self.rules, self.budget, {}).normal(formula)
        found, plain = schemes(case)[:_MOST_SCHEMES], Scheme((), None)
        plan = [(plain, Allowance(0 if found else allowance.splits, 0))]
        plan += [(each, allowance._replace(lemmas=0)) for each in found]
        if allowance.lemmas:
            plan += [(each, allowance) for each in found[:1]] + [(plain, allowance._replace(splits=0))]
            plan += [(each, allowance) for each in found[1:]]
        for position, (scheme, allowed) in enumerate(plan):
            hypothesis, draft = Hypothesis(formula, shape, scheme.measure, scheme.leader), None
            share = 1 if position + 1 == len(plan) else 0.7 if allowed.lemmas == allowance.lemmas else 0.2
            with self.budget.share(max(self.budget.left * share, _LEAST_WORK), is_firm=False):
                if scheme.subject:
                    draft = self._splitter.split(case, scheme.subject, hypothesis, allowed)
                else:
                    draft = self._splitter.solve(case, hypothesis, allowed)
            if draft and self._ledger.submit(formula, draft, scheme.measure):
                return True
        return False
