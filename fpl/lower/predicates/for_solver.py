"""FPL's clauses as Prolog, for queries that no order of conjuncts can make moded.

The solver has logic variables, so a call may run with anything unknown. Conjuncts that compute or negate
still wait for their variables, so a predicate is copied for each way in which it is called. A function's
call becomes a goal `$apply`, and `forall` and `not` are left to the first order compiler.

    p(x, y) :- x + 1 = y, q(x)         p(X, Y) :- q(X), $apply(0, [X], V), V = Y

Facts in the store, and tables, are asked for the rows that fit what is ground at that moment:

    table pred t: INT x INT            t(X, Y) :- $rows(1, [X, Y], Rows), $member([X, Y], Rows)
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.builtins import TRUE
from fpl.core.clauses import (
    Clause,
    ClauseProgram,
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    list_term,
    operands,
    substituted,
    subterms,
    variables,
)
from fpl.core.sorts import Function, Predicate
from fpl.lower.predicates import vocabulary as goals
from fpl.lower.predicates.comparability import ANYTHING, COMPARABLE, may_meet_functions
from fpl.lower.predicates.dataflow import Moment, free_variables, linear_patterns, mode_of, with_equalities
from fpl.lower.predicates.from_sorted import Converter
from fpl.lower.predicates.modes import Modes, Ordered
from fpl.lower.predicates.procedures import IGNORED, INPUT

APPLY = Indicator("$apply", 3)
ROWS = Indicator("$rows", 3)
_MEMBER = Indicator("$member", 2)
_TESTS = ("\\+", "all")


class Site(NamedTuple):
    """What `$apply(number, Values, Result)` computes: `term`, with the values for its variables."""

    term: Term
    span: Span


class SolverClauses:
    """With `is_moded`, every negation will have its variables known, and may be negation as failure.

    With `is_fair` the number of steps to an answer decides its place, so written facts must stay clauses.
    """

    def __init__(self, modes: Modes, is_moded: bool, is_fair: bool) -> None:
        self.modes = modes
        self.vocabulary = modes.vocabulary
        self.is_moded, self.is_fair = is_moded, is_fair
        self.checks_equalities = may_meet_functions(self.vocabulary)
        self.program = ClauseProgram()
        self.sites: list[Site] = []
        self.stored: list[Predicate] = []  # by the number that `$rows` gets
        self.pending: list[tuple[Indicator, Predicate, str, bool]] = []

    def query(self, predicate: Predicate, arguments: Sequence[Term]) -> Term:
        goal = self.call(
            predicate, arguments, Moment(set(), set(variables(*arguments)), predicate.span), True
        )
        while self.pending:
            indicator, predicate, mode, is_positive = self.pending.pop()
            if self.vocabulary.kind(predicate) != "clauses":
                self.add_stored(indicator.name, predicate, mode, is_positive)
                continue
            for clause in self.vocabulary.program.predicates.get(self.vocabulary.indicator(predicate), []):
                span = clause.span or predicate.span
                arguments = [
                    Variable("_") if letter == IGNORED else each
                    for each, letter in zip(clause.head.arguments, mode, strict=True)
                ]
                # A linear head needs no occurs check. What it cannot hold becomes equalities.
                head, equalities = linear_patterns(self.vocabulary, arguments, (), span)
                inputs = [each for each, letter in zip(head, mode, strict=True) if letter == INPUT]
                moment = Moment(set(variables(*inputs)), set(variables(*head)), span)
                body = self.conjunction(
                    with_equalities(self.vocabulary, clause.body, equalities), moment, is_positive
                )
                self.program.add(Clause(Compound(indicator.name, tuple(head)), body, span))
        return goal

    def add_stored(self, name: str, predicate: Predicate, mode: str, is_positive: bool) -> None:
        """Under a negation by cases, a built-in can be given only what is sure to be known."""
        span, written = predicate.span, self.vocabulary.written_facts.get(predicate)
        if written and (self.is_fair or not is_positive):
            converter = Converter(self.vocabulary, predicate.name, {})
            for fact in written.clauses:
                head = tuple(
                    Variable("_") if letter == IGNORED else converter.term(each)
                    for each, letter in zip(fact.head.parts, mode, strict=True)
                )
                self.program.add(Clause(Compound(name, head), Compound("true"), fact.span))
            return
        arguments, rows = [Variable(f"Argument{place + 1}") for place in range(len(mode))], Variable("Rows")
        given = [
            each if is_positive or letter == INPUT else Compound(ANYTHING)
            for each, letter in zip(arguments, mode, strict=True)
        ]
        asked = Compound(ROWS.name, (len(self.stored), list_term(given), rows), span)
        self.stored.append(predicate)
        body = _joined([asked, Compound(_MEMBER.name, (list_term(arguments), rows), span)], ",")
        if self.is_fair and is_positive and predicate.kind == "table":
            body = Compound("call", (body,), span)  # which waits for the goals before it to give their values
        self.program.add(Clause(Compound(name, tuple(arguments)), body, span))
        if _MEMBER not in self.program.predicates:
            row, rest = Variable("Row"), Variable("Rest")
            self.program.add(
                Clause(Compound(_MEMBER.name, (row, list_term([row], rest))), Compound("true"), span)
            )
            head = (row, list_term([Variable("_")], rest))
            self.program.add(Clause(Compound(_MEMBER.name, head), Compound(_MEMBER.name, (row, rest)), span))

    def call(
        self, predicate: Predicate, arguments: Sequence[Term], moment: Moment, is_positive: bool
    ) -> Term:
        mode = mode_of(arguments, moment)
        indicator = Indicator(
            f"{self.vocabulary.name(predicate)}_{mode}{'' if is_positive else '_if'}", len(mode)
        )
        if indicator not in self.program.predicates:
            self.program.predicates[indicator] = []
            self.pending.append((indicator, predicate, mode, is_positive))
        return Compound(indicator.name, tuple(arguments))

    def conjunction(self, conjuncts: Sequence[Term], outer: Moment, is_positive: bool) -> Term:
        """What the conjuncts bind is added to `outer.known`."""
        pending = _goals(part for each in conjuncts for part in operands(each, ","))
        made: list[Term] = []
        while pending:
            index, moment, ordered = self.choice(pending, outer)
            goal = pending[index]
            if ordered and not ordered.actions:
                pending[index : index + 1] = _goals(ordered.left_over)
                continue
            if ordered or goal.indicator in self.vocabulary.predicates:
                goal, waiting = self.without_early_calls(goal, moment)
                pending[index + 1 : index + 1] = waiting
                moment.live.update(variables(*waiting))
            del pending[index]
            made.append(whole := self.goal(goal, moment, is_positive))
            whole.span = whole.span or goal.span
            if goal.name not in _TESTS:
                outer.known.update(variables(goal))
        return joined(made, ",", "true")

    def choice(self, pending: Sequence[Compound], outer: Moment) -> tuple[int, Moment, Ordered | None]:
        """The conjunct that moded compilation would run next or, if none, the one that lacks least."""
        mentions = [variables(each) for each in pending]

        def moment(index: int) -> Moment:
            live = outer.live.union(*mentions[:index], *mentions[index + 1 :])
            return Moment(outer.known, live, pending[index].span or outer.span)

        for index, is_last_resort in self.modes.candidates(len(pending)):
            if ordered := self.modes.attempt(pending[index], moment(index), is_last_resort):
                return index, moment(index), ordered
        index = min(range(len(pending)), key=lambda each: self.reluctance(pending[each], outer.known))
        return index, moment(index), None

    def reluctance(self, goal: Compound, known: set[Variable]) -> int:
        """Unification goes first, then what may bind variables, negations, tables and functions."""
        if (predicate := self.vocabulary.predicates.get(goal.indicator)) and predicate.kind == "table":
            return 3
        if goal.name in _TESTS:
            return 2
        if goal.name in (";", "exist"):
            return 1
        calls = [each for each in subterms(*goal.arguments) if self.vocabulary.is_call(each)]
        if known.issuperset(variables(*calls)):
            return 0
        return 1 if goal.indicator in self.vocabulary.predicates else 4

    def without_early_calls(self, goal: Compound, moment: Moment) -> tuple[Compound, list[Compound]]:
        """`p(n - 1, n)` is `p(v, n)`, and an equality `v = n - 1` that waits for `n`."""
        if goal.name in (*_TESTS, ";", "exist"):
            return goal, []
        arguments: list[Term] = []
        waiting: list[Term] = []
        for term in goal.arguments:
            (pattern,), equalities = linear_patterns(
                self.vocabulary, [term], (), moment.span, is_linear=False
            )
            is_ready = all(
                moment.known.issuperset(variables(each.arguments[1])) for each in _goals(equalities)
            )
            arguments.append(term if is_ready else pattern)
            waiting += () if is_ready else equalities
        return Compound(goal.name, tuple(arguments), goal.span), _goals(waiting)

    def goal(self, goal: Compound, moment: Moment, is_positive: bool) -> Compound:
        known, live, span = set(moment.known), moment.live, moment.span

        def inner(body: Term, known: set[Variable], live: Iterable[Variable], is_positive: bool) -> Term:
            return self.conjunction([body], Moment(known, set(live), span), is_positive or self.is_moded)

        def negation(body: Term) -> Compound:
            return Compound("\\+", (body,), span)

        match goal.name, goal.arguments:
            case (";", _):
                return _joined(
                    [inner(each, set(known), live, is_positive) for each in operands(goal, ";")], ";"
                )
            case ("exist", (names, body)):
                is_test = self.is_moded and known.issuperset(free_variables(goal))
                body = inner(body, known, live, is_positive)
                if not self.is_moded:
                    return Compound("exist", (names, body))
                return negation(negation(body)) if is_test else _joined([body], ",")
            case ("\\+", (body,)):
                body = inner(body, known, free_variables(goal), False)
                return negation(body) if self.is_moded else _for_all(list_term([]), body, Compound("fail"))
            case ("all", (names, Compound(_, (antecedent, consequent)))):
                first = inner(antecedent, known, [*free_variables(goal), *variables(consequent)], False)
                second = inner(consequent, known, free_variables(consequent), is_positive)
                if self.is_moded:
                    return negation(Compound(",", (first, negation(second))))
                return _for_all(names, first, second)
        applications: list[Term] = []
        terms = [self.computed(each, applications, span) for each in goal.arguments]
        results = [each.arguments[-1] for each in _goals(applications)]
        if predicate := self.vocabulary.predicates.get(goal.indicator):
            known.update(variables(*results))
            made = self.call(predicate, terms, Moment(known, live, span), is_positive)
        else:
            name = "unify_with_occurs_check" if is_positive and not self.is_moded else "="
            made = Compound(name, self.sides(goal, terms))
            if self.checks_equalities and goal.name != goals.TEST:
                unknown = () if is_positive else set(variables(made)) - known - set(variables(*results))
                sides = (
                    substituted(each, dict.fromkeys(unknown, Compound(ANYTHING))) for each in made.arguments
                )
                self.sites.append(Site(made, span))
                applications.append(Compound(COMPARABLE.name, (len(self.sites) - 1, *sides, 0), span))
        whole = _joined([*applications, made], ",")
        return Compound("exist", (list_term(results), whole)) if results and not self.is_moded else whole

    def sides(self, goal: Compound, terms: list[Term]) -> tuple[Term, ...]:
        """Tests and invocations are equalities, once their calls are computed."""
        if goal.name == goals.TEST:
            return terms[0], self.vocabulary.term(TRUE)
        if goal.name == goals.INVOKE and isinstance(call := goal.arguments[0], Compound):
            relation = self.vocabulary.meanings[call.name]
            assert isinstance(relation, Function) and relation.bundle
            return terms[0], self.vocabulary.term(relation.bundle, *terms[1:])
        return tuple(terms)

    def computed(self, term: Term, applications: list[Term], span: Span) -> Term:
        """The term with a variable for each outermost call, and a goal that gives it."""
        (pattern,), equalities = linear_patterns(self.vocabulary, [term], (), span, is_linear=False)
        for equality in equalities:
            assert isinstance(equality, Compound)
            result, call = equality.arguments
            self.sites.append(Site(call, span))
            applications.append(
                Compound(APPLY.name, (len(self.sites) - 1, list_term(variables(call)), result), span)
            )
        return pattern


def _goals(terms: Iterable[Term]) -> list[Compound]:
    return [each for each in terms if isinstance(each, Compound)]


def _joined(parts: Sequence[Term], operator: str) -> Compound:
    return _goals([joined(parts, operator, "true")])[0]


def _for_all(names: Term, antecedent: Term, consequent: Term) -> Compound:
    return Compound("all", (names, Compound("->", (antecedent, consequent))))
