"""Works through an agenda of subjects and conjectures, the most promising first, until the goal is proved."""

import heapq
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import count

from fpl.laws.discovery.columns import Columns
from fpl.laws.discovery.conjectures import Conjecturer
from fpl.laws.discovery.vocabulary import Vocabulary, subjects_within
from fpl.laws.kernel.terms import TRUE, Refusal, Term
from fpl.laws.kernel.theory import mentioned
from fpl.laws.search.budget import Exhausted
from fpl.laws.search.outcomes import Proved
from fpl.laws.search.prover import Prover
from fpl.laws.search.shapes import is_call, is_equation, match, parts, renamed, variables_of, weight

_HEAVIEST_GOAL = 300
_MOST_EFFORT = 25
_MOST_TRIES, _GROWTH = 4, 3
_TRIFLING_WORK, _FIRST_WORK = 150, 2500
_LATER = 6  # how far down the agenda goes what has been tried once


class Explorer:
    """To be a prover's `explore`. What it has done for a formula is kept from one call to the next."""

    def __init__(self, prover: Prover) -> None:
        self._prover, self._columns = prover, Columns(prover.tests.evaluator)
        self._agendas: dict[Term, _Agenda] = {}

    def __call__(self, formula: Term, goals: Sequence[Term]) -> None:
        with suppress(Refusal, RecursionError):
            if formula not in self._agendas:
                self._agendas[formula] = _Agenda(self._prover, self._columns, formula)
            self._agendas[formula].work_on(goals)


class _Agenda:
    """A task's *place* grows with the size of its subject, and with that subject's distance from the goal."""

    def __init__(self, prover: Prover, columns: Columns, formula: Term) -> None:
        self.prover, self.formula = prover, formula
        shape = prover.simplified(formula)
        self.vocabulary = Vocabulary(formula, shape, prover.rules.outlines)
        self.conjecturer = Conjecturer(prover, columns, self.vocabulary, formula)
        self.tasks: list[tuple[float, int, Callable[[float], object]]] = []
        self.numbers, self.learned = count(), 0
        self.subjects: dict[Term, float] = {}  # with their distances
        self.studied: set[tuple[Term, int]] = set()
        self.put_off: set[Term] = set()
        self.failed: dict[Term, float] = {}  # conjectures, with their places
        self.simplifying: dict[Term, Term] = {}  # conjectures, with the subjects that they make simpler
        self.wanted = dict.fromkeys(self.vocabulary.observations)  # calls that the proof needs to know of
        self._add_goal(shape, 0)
        for distance, pattern in self.vocabulary.patterns():
            self._add_subject(pattern, distance)
        for body in self.vocabulary.bodies.values():
            self._add_goal(body, 2)

    def work_on(self, goals: Sequence[Term]) -> None:
        budget = self.prover.budget
        for goal in goals[:8]:
            self._add_goal(goal, 0)
        learned, due = self.learned, budget.spent
        while self.tasks and self.formula not in self.prover.proved:
            place, _, task = heapq.heappop(self.tasks)
            try:
                task(place)
            except (Refusal, RecursionError):
                continue
            except Exhausted:
                self._plan(place, task)
                raise
            if self.learned > learned and (budget.spent >= due or not self.tasks):
                start, learned = budget.spent, self.learned
                self._prove(self.formula, 2 * _FIRST_WORK + budget.spent // 20, 1, 0)
                due = budget.spent + 3 * (budget.spent - start)

    def _plan(self, place: float, task: Callable[[float], object]) -> None:
        heapq.heappush(self.tasks, (place, next(self.numbers), task))

    # Subjects

    def _add_goal(self, goal: Term, distance: float) -> None:
        if weight(goal) < _HEAVIEST_GOAL:
            self.wanted |= dict.fromkeys(filter(is_call, parts(goal) if not distance else ()))
            for subject in subjects_within(goal):
                self._add_subject(subject, distance)

    def _add_subject(self, subject: Term, distance: float) -> None:
        subject, _ = renamed(subject)
        if variables_of(subject) and distance < self.subjects.get(subject, distance + 1):
            self.subjects[subject] = distance
            self._plan(distance + _bulk(subject), partial(self._study, subject, 1))

    def _study(self, subject: Term, effort: int, place: float) -> None:
        if (subject, effort) in self.studied:
            return
        shape = self.prover.simplified(subject)
        if shape is not subject and (weight(shape), shape.head) != (weight(subject), subject.head):
            return
        if subject not in self.put_off and self._is_covered(subject):
            self.put_off.add(subject)
            self._plan(place + _LATER, partial(self._study, subject, effort))
            return
        study = self.conjecturer.study(subject, effort)
        self.studied.add((subject, effort))
        for formula, delay, simplifies in study.conjectures:
            if simplifies:
                self.simplifying[formula] = subject
            if (is_special := self.conjecturer.noted(formula)) is not None:
                self._plan(place + delay + _LATER * is_special, partial(self._try, formula, 0))
        if not study.has_equations and effort < _MOST_EFFORT:
            self._plan(place + _LATER, partial(self._study, subject, effort * 5))
        for each in self.vocabulary.observed(subject) if effort == 1 and not study.is_plain else ():
            self._add_subject(each, place - _bulk(subject) - 2)

    def _is_covered(self, subject: Term) -> bool:
        """Whether a conjecture that is yet to be proved would rewrite it."""
        calls = list(filter(is_call, parts(subject)))
        return any(
            match(each, call, {}, {})
            for each in self.simplifying.values()
            if each is not subject
            for call in calls
        )

    # Conjectures

    def _try(self, formula: Term, tries: int, place: float) -> None:
        if not tries and not is_equation(formula) and self.prover.proof_of(formula, _TRIFLING_WORK):
            return  # it needs no induction, so search can do without it
        work, is_wanted = _FIRST_WORK * _GROWTH**tries, self._is_wanted(formula)
        if self._settles(formula, work * (1 + is_wanted), 0, place):
            return
        if (tries or formula in self.simplifying) and self._settles(formula, work, 1 + (tries > 1), place):
            return
        if tries + 1 < _MOST_TRIES:
            delay = (1.5 if is_wanted else _LATER / 2) * (tries + 1)
            self._plan(place + delay, partial(self._try, formula, tries + 1))

    def _is_wanted(self, formula: Term) -> bool:
        """Whether it would simplify a goal at which the proof of the formula itself has stopped."""
        subject = self.simplifying.get(formula)
        return subject is not None and any(match(subject, each, {}, {}) for each in self.wanted)

    def _settles(self, formula: Term, work: float, lemmas: int, place: float) -> bool:
        """Once it is proved, those that have failed and that it may bear on get another try."""
        self.failed.pop(formula, None)
        if formula in self.prover.proved or self.prover.simplified(formula) is TRUE:
            return True
        if not self._prove(formula, work, lemmas, 1 + place / 4):
            self.failed[formula] = place
            return False
        self.learned += 1
        for other, old in list(self.failed.items()):
            if mentioned([formula]).keys() <= {each.head for each in self.vocabulary.below(other)}:
                del self.failed[other]
                self._plan(max(place, old) + 1, partial(self._settles, other, _FIRST_WORK, 0))
        return True

    def _prove(self, formula: Term, work: float, lemmas: int, distance: float) -> bool:
        outcome = self.prover.prove_quickly(formula, work, lemmas)
        self.prover.budget.spend()
        if isinstance(outcome, Proved):
            return True
        for goal in outcome.goals[:3]:
            self._add_goal(goal, distance)
        return False


def _bulk(subject: Term) -> float:
    """Calls count for more than variables do."""
    return weight(subject) / 2 + sum(not each.arguments or is_call(each) for each in parts(subject)) / 2
