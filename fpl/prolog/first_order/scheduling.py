"""Which conjunct of an antecedent can run next, and the errors for variables that have no value."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fpl.base.diagnostics import Label, error
from fpl.base.errors import CheckError
from fpl.base.source import Span
from fpl.core.clauses import Compound, Term, Variable, substituted
from fpl.prolog.first_order.closures import Mode
from fpl.prolog.first_order.equality import together
from fpl.prolog.first_order.formulas import (
    ALL,
    TRUE,
    alternatives,
    call,
    conditional,
    conditional_parts,
    conjuncts,
    free_variables,
)
from fpl.prolog.first_order.purity import FUNCTIONS, INSPECTIONS, TESTS, Definitions


@dataclass(frozen=True, slots=True)
class Implication:
    """∀y (antecedent → consequent), where y are the variables that are not known."""

    antecedent: list[Compound]
    consequent: Term
    known: frozenset[Variable]
    owner: str  # what generated names derive from
    origin: Span | None  # the quantifier that the user wrote
    unfolding: tuple[Mode, Compound] | None = None  # the call whose clause this is
    site: Span | None = None  # in a library clause, the user's call

    def unknown(self, *formulas: Term) -> list[Variable]:
        return [each for each in free_variables(*formulas) if each not in self.known]

    def read(self) -> list[Variable]:
        return free_variables(*self.antecedent, self.consequent)

    def knowing(self, formula: Term) -> Implication:
        return replace(self, known=self.known.union(free_variables(formula)))

    def substituted(self, values: Mapping[Variable, Term]) -> Implication:
        antecedent = conjuncts(*(substituted(each, values) for each in self.antecedent))
        return replace(self, antecedent=antecedent, consequent=substituted(self.consequent, values))


def needed(goal: Compound, rest: Implication, definitions: Definitions) -> list[Variable]:
    """The universal variables that must have values before a goal can run."""
    name, arguments = goal.indicator, goal.arguments
    if name in definitions.clauses:
        return []
    if name in TESTS or name in INSPECTIONS or name == ALL:
        return rest.unknown(goal)
    if name in (("is", 2), ("compare", 3)):
        return rest.unknown(*arguments[1:])
    if name == ("between", 3) or name in definitions.tests:
        return rest.unknown(*arguments[:-1])
    if name in FUNCTIONS and rest.unknown(arguments[-1]):
        return rest.unknown(*arguments[:-1])
    if (branches := conditional_parts(goal)) and definitions.is_test(branches[0]):
        outside = {*rest.read(), *free_variables(branches[2])}
        return [each for each in rest.unknown(branches[0]) if each in outside]
    return []


def scheduled(whole: Implication, definitions: Definitions) -> list[Compound]:
    """The antecedent, with the first conjunct that can run moved to the front."""
    goals = whole.antecedent
    for at, goal in enumerate(goals):
        rest = replace(whole, antecedent=goals[:at] + goals[at + 1 :])
        if not needed(goal, rest, definitions) and _binds_evenly(goal, rest):
            return [goal, *rest.antecedent]
    return goals


def _binds_evenly(goal: Compound, rest: Implication) -> bool:
    """Whether each branch of a disjunction can give the variables that are read after it."""
    branches = alternatives(goal)
    if len(branches) == 1:
        return True
    wanted = set(rest.unknown(goal)) & set(rest.read())
    return all(
        wanted.issubset(free_variables(*(g for g in conjuncts(each) if g.indicator not in (*TESTS, ALL))))
        for each in branches
    )


def _quoted(span: Span) -> str:
    text = " ".join(span.source.text[span.start : span.end].split())
    return f"`{text}`" if len(text) <= 60 else f"`{text[:57]}...`"


def mode_error(whole: Implication, variable: Variable, reader: Compound | None) -> CheckError:
    """A universal variable has no value: where `reader` needs it, or else when the antecedent ends."""
    name, span = variable.name, whole.origin
    labels = []
    if reader is not None:
        span = whole.site or reader.span or span
        assert span is not None
        message = f"{_quoted(span)} needs a value for {name}, and nothing in the antecedent gives one"
    elif whole.unfolding is not None:
        mode, goal = whole.unfolding
        span = whole.site or goal.span or span
        assert span is not None and isinstance(whole.consequent, Compound)
        outputs = zip(mode.outputs, whole.consequent.arguments[1:], strict=True)
        passed = next(goal.arguments[at] for at, value in outputs if variable in free_variables(value))
        names = ", ".join(each.name for each in free_variables(passed)) or name
        message = f"{_quoted(span)} can succeed without a value for {names}"
        if variable.span is not None and whole.site is None:
            labels.append(Label(variable.span, f"called as {mode}, this clause leaves {name} unbound"))
    else:
        assert span is not None
        message = f"in {_quoted(span)}, the antecedent can hold without a value for {name}"
    if whole.origin is not None and whole.origin != span:
        labels.append(Label(whole.origin, "while compiling this"))
    hint = "start the antecedent with a goal that lists the variable's values, such as member/2 or between/3"
    return CheckError([error("mode", span, message, *labels, hint=hint)])


def instantiation_check(goal: Compound, terms: Sequence[Term], test: str = "ground") -> Term:
    """Raises Prolog's instantiation error, in the name of `goal`, unless the terms pass the test."""
    if not terms:
        return TRUE
    name, arity = ("all", 2) if goal.indicator == ALL else goal.indicator
    context = call("context", call("/", call(name), arity), Variable("_"))
    fault = call("throw", call("error", call("instantiation_error"), context), span=goal.span)
    return conditional(call(test, together(terms)), TRUE, fault)
