"""Proves one case within an induction: by splits, the hypothesis, arithmetic and lemmas."""

from collections.abc import Callable
from itertools import count, islice
from typing import NamedTuple

from fpl.laws.exploration.testing import Outcome
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, FALSE, TRUE, Operator, Term, equal, make
from fpl.laws.search import closing, linear
from fpl.laws.search.cases import Case, Origin
from fpl.laws.search.induction import Hypothesis
from fpl.laws.search.ledger import Draft
from fpl.laws.search.rules import is_opaque
from fpl.laws.search.shapes import is_call, is_recursive_sort, is_variable, renamed

_MOST_USES = 4  # of the hypothesis, on the way to a case
_MOST_SPLITS = 8
_MANY_TESTS = 3
_MOST_RULES = 3  # whose conditions are turned to


class Allowance(NamedTuple):
    """How many more splits of recursive data a case may make, and how deep its lemmas may be nested."""

    splits: int
    lemmas: int


class Hopeless(Exception):
    """A case has nothing left to unfold or to split, so the formula cannot be proved."""


class Splitter:
    """`by_lemma` settles a case by a lemma, if it can make and prove one. `test` tries a formula on cases."""

    def __init__(
        self, by_lemma: Callable[[Case, Allowance], Draft | None], test: Callable[[Term], Outcome]
    ) -> None:
        self._by_lemma, self._test, self._names = by_lemma, test, count()
        self._stuck: dict[tuple[Term, ...], int] = {}  # cases that so many splits did not close
        self._unclosed: dict[tuple[Term, ...], int] = {}  # cases that so many clauses did not close

    def forget_failures(self) -> None:
        self._stuck.clear()

    def solve(self, case: Case, hypothesis: Hypothesis, allowance: Allowance) -> Draft | None:
        if case.is_closed:
            return Draft(case, case.log)
        tests = list(dict.fromkeys(case.open_tests()))
        on_data = [each for each in tests if not _is_arithmetic(each)]
        if on_data or 0 < len(tests) < _MANY_TESTS:
            return self.split(case, (on_data or tests)[0], hypothesis, allowance)
        blockers, present = case.blockers(), case.terms()
        for each in blockers:
            if is_variable(each) and (not is_recursive_sort(each.sort) or each in hypothesis.summed):
                return self.split(case, each, hypothesis, allowance)
        is_plain = not blockers and not any(map(is_opaque, present))
        is_hard = any(map(closing.is_beyond_sums, present))
        if is_plain or (tests and not case.has_asked) or (is_hard and not tests):
            if any(map(linear.is_number, present)) and (log := closing.by_arithmetic(case)) is not None:
                return Draft(case, [case.log, log])
            case.has_asked = True
        is_settled = is_plain and not is_hard
        if tests and not (
            is_settled and all(each.sort is BOOL or linear.is_number(each) for each in present)
        ):
            return self.split(case, tests[0], hypothesis, allowance)
        if is_settled:
            raise Hopeless
        if subject := hypothesis.next_split(case, blockers):
            return self.split(case, subject, hypothesis, allowance)
        if case.uses < _MOST_USES and (extended := hypothesis.applied(case, bool(allowance.lemmas))):
            draft = self.solve(extended, hypothesis, allowance)
            return draft and draft._replace(case=case, log=[case.log, draft.log])
        return self._solve_stuck(case, blockers, hypothesis, allowance)

    def _solve_stuck(
        self, case: Case, blockers: dict[Term, list[Term]], hypothesis: Hypothesis, allowance: Allowance
    ) -> Draft | None:
        def cost(subject: Term) -> int:
            """Splits come to an end if they are for a function that does not recur."""
            calls = filter(is_call, blockers[subject])
            return int(
                case.splits >= _MOST_SPLITS
                or all(case.rules.outlines[each.head].recursions for each in calls)
            )

        def by_splits(most: int) -> Draft | None:
            if self._stuck.get(key, -1) >= most:
                return None
            for subject in subjects:
                left = Allowance(most - cost(subject), 0)
                if left.splits >= 0 and (draft := self.split(case, subject, hypothesis, left, True)):
                    return draft
            self._stuck[key] = most
            return None

        subjects = sorted(blockers, key=lambda each: (cost(each), not is_variable(each)))
        subjects = subjects[: 1 + cost(subjects[0]) if subjects else 0]
        key = renamed(case.formula())[0], hypothesis.formula, *hypothesis.measure
        if self._unclosed.get(key) != len(case.rules.clauses):
            if draft := self._by_sizes(case):
                return draft
            if not case.splits and (log := closing.by_instances(case, hypothesis)) is not None:
                return Draft(case, [case.log, log])
            self._unclosed[key] = len(case.rules.clauses)
        if not allowance.lemmas:
            return by_splits(allowance.splits)
        with case.budget.share(case.budget.left / 4):
            if draft := by_splits(min(1, allowance.splits)):
                return draft
        if draft := self._by_conditions(case, hypothesis, allowance) or self._by_lemma(case, allowance):
            return draft
        if not subjects or (cost(subjects[0]) and case.splits >= min(allowance)):
            return by_splits(allowance.splits)
        fewer = allowance._replace(splits=max(0, allowance.splits - cost(subjects[0])))
        return self.split(case, subjects[0], hypothesis, fewer, True)

    def _by_conditions(self, case: Case, hypothesis: Hypothesis, allowance: Allowance) -> Draft | None:
        """Shows that a rule's conditions hold, so that what a stated lemma lacks becomes the goal."""
        for condition in () if case.has_turned_back else islice(case.unmet_conditions(), _MOST_RULES):
            unmet = case.without_claim().assuming([(condition, False, Origin.CLAIM)])
            if unmet.is_closed or self._test(renamed(unmet.formula())[0]).counter_example is None:
                met = case.assuming([(condition, True, Origin.SPLIT)])
                unmet.has_turned_back = met.has_turned_back = True
                with case.budget.share(case.budget.left * 0.6, is_firm=False):
                    second = self.solve(met, hypothesis, allowance._replace(lemmas=0))
                    if second and (first := self.solve(unmet, hypothesis, allowance)):
                        return Draft(case, case.log, condition, [(FALSE, first), (TRUE, second)])
        return None

    def _by_sizes(self, case: Case) -> Draft | None:
        if case.has_sizes or not (sized := closing.with_sizes(case)):
            return None
        sized.has_sizes, sized.has_asked, sized.splits = True, False, 1
        draft = self.solve(sized, Hypothesis(TRUE, TRUE, ()), Allowance(0, 0))
        return draft and draft._replace(case=case, log=[case.log, draft.log])

    def split(
        self, case: Case, subject: Term, hypothesis: Hypothesis, allowance: Allowance, is_chosen: bool = False
    ) -> Draft | None:
        branches = []
        for constructor in terms.constructors(subject.sort):
            sorts = terms.field_sorts(constructor, subject.sort)
            fields = [terms.variable(f"_{next(self._names)}", each) for each in sorts]
            value = make(constructor, fields, subject.sort)
            fact = (subject, value is TRUE) if subject.sort is BOOL else (equal(subject, value), True)
            branch = case.assuming([(*fact, Origin.SPLIT)])
            branch.splits += is_chosen
            branch.has_asked &= _is_arithmetic(subject)
            if not (draft := self.solve(branch, hypothesis, allowance)):
                return None
            branches.append((value, draft))
        return Draft(case, case.log, subject, branches)


def _is_arithmetic(test: Term) -> bool:
    return (test.head is Operator.LESS or test.head is Operator.EQUAL) and linear.is_number(test.arguments[0])
