"""FPL's clauses as Prolog, for queries that no order of conjuncts can make moded.

The solver has logic variables, so a call may run with anything unknown. Conjuncts that compute or negate
still wait for their variables, so a predicate is copied for each way in which it is called. A function's
call becomes a goal `$apply`, and `forall` and `not` are left to the first order compiler.

    p(x, y) :- x + 1 = y, q(x)         p(X, Y) :- q(X), $apply(0, [X], V), V = Y
"""

from collections.abc import Sequence
from typing import NamedTuple

from fpl.core import vocabulary as goals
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
    subterms,
    variables,
)
from fpl.core.sorts import Function, Predicate
from fpl.core.source import Span
from fpl.logic.moded.modes import Modes, free_variables
from fpl.logic.moded.procedures import INPUT, OUTPUT

APPLY = Indicator("$apply", 3)


class Site(NamedTuple):
    """What `$apply(number, Values, Result)` computes: `term`, with the values for its variables."""

    term: Term
    span: Span


class SolverClauses:
    """With `is_moded`, every negation will have its variables known, and may be negation as failure."""

    def __init__(self, modes: Modes, is_moded: bool) -> None:
        self.modes = modes
        self.vocabulary = modes.vocabulary
        self.is_moded = is_moded
        self.program = ClauseProgram()
        self.sites: list[Site] = []
        self.pending: list[tuple[Indicator, Predicate, str, bool]] = []

    def query(self, predicate: Predicate, arguments: Sequence[Term]) -> Term:
        goal = self.call(predicate, arguments, set(), is_positive=True)
        while self.pending:
            indicator, predicate, mode, is_positive = self.pending.pop()
            for clause in self.vocabulary.program.predicates.get(self.vocabulary.indicator(predicate), []):
                span = clause.span or predicate.span
                # A linear head needs no occurs check. What it cannot hold becomes equalities.
                head, equalities = self.modes.patterns(clause.head.arguments, (), span)
                known = set(
                    variables(*(each for each, letter in zip(head, mode, strict=True) if letter == INPUT))
                )
                body = self.conjunction([*equalities, clause.body], known, is_positive, span)
                self.program.add(Clause(Compound(indicator.name, tuple(head)), body, span))
        return goal

    def call(
        self, predicate: Predicate, arguments: Sequence[Term], known: set[Variable], is_positive: bool
    ) -> Term:
        mode = _mode(arguments, known)
        indicator = Indicator(
            f"{self.vocabulary.name(predicate)}_{mode}{'' if is_positive else '_if'}", len(mode)
        )
        if indicator not in self.program.predicates:
            self.program.predicates[indicator] = []
            self.pending.append((indicator, predicate, mode, is_positive))
        return Compound(indicator.name, tuple(arguments))

    def conjunction(
        self, conjuncts: Sequence[Term], known: set[Variable], is_positive: bool, span: Span
    ) -> Term:
        pending = [part for each in conjuncts for part in operands(each, ",") if isinstance(part, Compound)]
        ordered: list[Term] = []
        while pending:
            goal = min(pending, key=lambda each: self.reluctance(each, known, span))
            pending.remove(goal)
            for each in self.goal(goal, known, is_positive, goal.span or span):
                if isinstance(each, Compound):
                    each.span = each.span or goal.span
                ordered.append(each)
        return joined(ordered, ",", "true")

    def reluctance(self, goal: Compound, known: set[Variable], span: Span) -> int:
        """0: moded compilation would run it now. 1: only the solver can. 2: it lacks a value."""
        if goal.name in ("\\+", "all"):
            return 0 if known.issuperset(free_variables(goal)) else 2
        if goal.name in (";", "exist"):
            return 0 if self.modes.can_run(goal, known, span) else 2
        calls = [each for each in subterms(*goal.arguments) if self.vocabulary.is_call(each)]
        if not known.issuperset(variables(*calls)):
            return 2
        return 0 if self.modes.can_run(goal, known, span) else 1

    def goal(self, goal: Compound, known: set[Variable], is_positive: bool, span: Span) -> list[Term]:
        def inner(body: Term, known: set[Variable], is_positive: bool) -> Term:
            return self.conjunction([body], known, is_positive or self.is_moded, span)

        def negation(body: Term) -> Term:
            return Compound("\\+", (body,), span)

        predicate = self.vocabulary.predicates.get(goal.indicator)
        before = set(known)
        if goal.name not in ("\\+", "all"):
            known.update(variables(goal))
        match goal.name, goal.arguments:
            case (";", _):
                return [
                    joined(
                        (inner(each, set(before), is_positive) for each in operands(goal, ";")), ";", "fail"
                    )
                ]
            case ("exist", (names, body)):
                is_test = self.is_moded and before.issuperset(free_variables(goal))
                body = inner(body, before, is_positive)
                return [
                    negation(negation(body))
                    if is_test
                    else body
                    if self.is_moded
                    else Compound("exist", (names, body))
                ]
            case ("\\+", (body,)):
                body = inner(body, before, False)
                return [negation(body) if self.is_moded else _for_all(list_term([]), body, Compound("fail"))]
            case ("all", (names, Compound(_, (antecedent, consequent)))):
                sides = inner(antecedent, before, False), inner(consequent, before, is_positive)
                if self.is_moded:
                    return [negation(Compound(",", (sides[0], negation(sides[1]))))]
                return [_for_all(names, *sides)]
        applications: list[Term] = []
        terms = [self.computed(each, applications, span) for each in goal.arguments]
        results = [each.arguments[-1] for each in applications if isinstance(each, Compound)]
        if predicate:
            made = self.call(predicate, terms, before.union(variables(*results)), is_positive)
        elif goal.name == "true":
            return []
        else:
            made = Compound(
                "unify_with_occurs_check" if is_positive and not self.is_moded else "=",
                self.sides(goal, terms),
            )
        whole = joined([*applications, made], ",", "true")
        return [Compound("exist", (list_term(results), whole)) if results and not self.is_moded else whole]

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
        (pattern,), equalities = self.modes.patterns([term], (), span, is_linear=False)
        for equality in equalities:
            assert isinstance(equality, Compound)
            result, call = equality.arguments
            self.sites.append(Site(call, span))
            applications.append(
                Compound(APPLY.name, (len(self.sites) - 1, list_term(variables(call)), result), span)
            )
        return pattern


def _mode(arguments: Sequence[Term], known: set[Variable]) -> str:
    return "".join(INPUT if known.issuperset(variables(each)) else OUTPUT for each in arguments)


def _for_all(names: Term, antecedent: Term, consequent: Term) -> Term:
    return Compound("all", (names, Compound("->", (antecedent, consequent))))
