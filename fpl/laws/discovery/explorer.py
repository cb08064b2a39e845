"""Works through an agenda of subjects and conjectures, the most promising first, until the goal is proved."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count, islice, product

from fpl.laws.discovery.columns import Columns
from fpl.laws.discovery.conditions import Conditions
from fpl.laws.discovery.synthesis import Synthesis
from fpl.laws.discovery.vocabulary import Vocabulary, observed, observers, on_variables, subjects_within
from fpl.laws.kernel.terms import BOOL, TRUE, Operator, Refusal, Term, equal, implication
from fpl.laws.kernel.theory import mentioned
from fpl.laws.search.budget import Exhausted
from fpl.laws.search.outcomes import Proved
from fpl.laws.search.prover import Prover
from fpl.laws.search.shapes import is_call, is_equation, match, parts, renamed, variables_of, weight

_MOST_EQUATIONS = 2  # about one subject
_MOST_OTHERS = 3
_MOST_TESTED = 12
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
        if formula not in self._agendas:
            self._agendas[formula] = _Agenda(self._prover, self._columns, formula)
        self._agendas[formula].work_on(goals)


class _Agenda:
    def __init__(self, prover: Prover, columns: Columns, formula: Term) -> None:
        self.prover, self.columns, self.formula = prover, columns, formula
        shape = prover.simplified(formula)
        self.vocabulary = Vocabulary(formula, prover.rules.outlines)
        self.tasks: list[tuple[float, int, Callable[[float], object]]] = []
        self.numbers = count()
        self.subjects: dict[Term, float] = {}  # with their distances
        self.studied: set[tuple[Term, int]] = set()
        self.put_off: set[Term] = set()
        self.conjectures = {renamed(formula)[0], renamed(shape)[0]}
        self.failed: dict[Term, float] = {}  # with their places
        self.simplifying: dict[Term, Term] = {}  # conjectures, with the subjects that they make simpler
        self.wanted: dict[Term, None] = {}
        self.observed: dict[Term, None] = {}  # each function, as the formula would look at it
        self.owed, self.counted = 0.0, self._evaluations()
        self.learned = 0
        self.observers = observers(shape)
        self.has_sizes = any(each.head is Operator.SIZE for each in parts(shape))
        self._add_goal(shape, 0)
        for distance, pattern in self.vocabulary.patterns():
            self._add_subject(pattern, distance)
        for function, (observer, position) in product(self.vocabulary.functions, self.observers):
            if observer.inputs[position] is function.result:
                self.observed[renamed(observed(on_variables(function, "x"), observer, position))[0]] = None
        self.wanted |= self.observed
        for body in self.vocabulary.bodies.values():
            self._add_goal(body, 2)

    def work_on(self, goals: Sequence[Term]) -> None:
        budget = self.prover.budget
        for goal in goals[:8]:
            self._add_goal(goal, 0)
        self.counted = self._evaluations()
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

    def _evaluations(self) -> float:
        return self.columns.computed / 3 + self.columns.evaluator.work / 40

    def _spend(self, work: float) -> None:
        counted, self.counted = self.counted, self._evaluations()
        whole, self.owed = divmod(self.owed + work + self.counted - counted, 1)
        self.prover.budget.spend(int(whole))

    # Subjects

    def _add_goal(self, goal: Term, distance: float) -> None:
        if weight(goal) < 300:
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
        self.counted = self._evaluations()
        synthesis = Synthesis(subject, self.vocabulary, self.columns, self._spend)
        domain = synthesis.domain()
        equations: list[Term] = []
        for each in self._plausible(synthesis.equations(effort), domain):
            equations.append(each)
            if len(equations) == _MOST_EQUATIONS or weight(each) <= weight(subject) + 3:
                break
        self.studied.add((subject, effort))
        for rank, each in enumerate(equations):
            awkwardness = _awkwardness(subject, each)
            self._propose(each, place - 0.5 + 3 * rank + awkwardness)
            if awkwardness < 1:
                self.simplifying[each] = subject
        if not equations and effort < _MOST_EFFORT:
            self._plan(place + _LATER, partial(self._study, subject, effort * 5))
        if effort > 1:
            return
        is_simplified = not self.simplifying.keys().isdisjoint(equations)
        weaker = [(iter(synthesis.symmetries), 3 * is_simplified)]
        if not any(weight(each) <= weight(subject) + 3 for each in equations):
            for observer, position in self.observers:
                if observer.inputs[position] is subject.sort:
                    self._add_subject(observed(subject, observer, position), place - _bulk(subject) - 2)
        if not is_simplified:
            conditions = Conditions(synthesis)
            weaker += [
                (conditions.formulas(), 1),
                (conditions.bounds(self.has_sizes), 1 if self.has_sizes else 4),
            ]
        for formulas, delay in weaker:
            for rank, each in enumerate(islice(self._plausible(formulas, domain), _MOST_OTHERS)):
                self._propose(each, place + delay + rank)
                if formulas is not weaker[0][0] and subject.sort is BOOL and subject in self.observed:
                    self.simplifying.setdefault(each, subject)

    def _is_covered(self, subject: Term) -> bool:
        """Whether a conjecture that is yet to be proved would rewrite it."""
        calls = list(filter(is_call, parts(subject)))
        return any(
            match(each, call, {}, {})
            for each in self.simplifying.values()
            if each is not subject
            for call in calls
        )

    def _follows(self, formula: Term) -> bool:
        """Whether its sides differ only by an instance of another conjecture."""
        sides = formula.arguments if is_equation(formula) else ()
        while sides:
            left, right = sides
            for each in self.conjectures:
                is_other = each is not formula and weight(each) < weight(formula)
                if is_other and left.sort is right.sort and match(each, equal(left, right), {}, {}):
                    return True
            pairs = [
                each for each in zip(left.arguments, right.arguments, strict=False) if each[0] is not each[1]
            ]
            sides = pairs[0] if left.head == right.head and len(pairs) == 1 else ()
        return False

    def _plausible(self, formulas: Iterator[Term], domain: Term) -> Iterator[Term]:
        """Those that rewriting does not settle, and that survive more tests."""
        seen = {TRUE}
        for each in islice(formulas, _MOST_TESTED):
            formula, _ = renamed(implication(domain, each))
            if self._follows(formula):
                continue
            if (shape := self.prover.simplified(formula)) not in seen:
                seen.add(shape)
                found, passed = self.prover.tests.outcome(formula, 80)
                self._spend(15 + passed)
                if found is None and passed > 3:
                    yield formula

    def _propose(self, formula: Term, place: float) -> None:
        shape = self.prover.simplified(formula)
        forms = [shape, equal(*shape.arguments[::-1])] if is_equation(shape) else [shape]
        if self.conjectures.isdisjoint(forms := [renamed(each)[0] for each in forms]):
            is_special = any(match(each, shape, {}, {}) for each in self.conjectures)
            self.conjectures.update(forms)
            self._plan(place + _LATER * is_special, partial(self._try, formula, 0))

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


def _awkwardness(subject: Term, equation: Term) -> float:
    """An equation is of little use if it leads to calls that are nested deeper than its subject."""
    calls = [each for each in parts(equation) if is_call(each)]
    nested = max(map(_nesting, calls), default=0) - _nesting(subject)
    grows = any(each.head == subject.head and weight(each) > weight(subject) + 1 for each in calls)
    return 3 * (max(0, nested) + grows) + max(0, weight(equation) - 2 * weight(subject) - 1) / 5


def _nesting(term: Term) -> int:
    return is_call(term) + max(map(_nesting, term.arguments), default=0)


def _bulk(subject: Term) -> float:
    """Calls count for more than variables do."""
    return weight(subject) / 2 + sum(not each.arguments or is_call(each) for each in parts(subject)) / 2
