"""Lays out compiled formulas for the machine: variables become slots, and connectives instructions."""

from collections.abc import Mapping

from fpl.core.clauses import Compound, Indicator, Term, Variable, operands
from fpl.lambda_prolog.formulas import CONNECTIVES, Walk, is_built_in, walked
from fpl.lambda_prolog.instructions import Instruction, LoadedClause
from fpl.lambda_prolog.terms import (
    ABSTRACTION,
    APPLICATION,
    ASSIGN,
    CALL,
    EQUALS,
    GOAL_BINDER,
    MATCH,
    STRING,
    opened,
    string_text,
)
from fpl.lambda_prolog.values import (
    Abstraction,
    Application,
    Bound,
    Eigen,
    Slot,
    Text,
    Value,
    application,
)


class Loader:
    """For one clause of a program, or one query. The clauses that it assumes share its slots."""

    def __init__(self, modes: Mapping[Indicator, str], constants: Mapping[str, Eigen] | None = None) -> None:
        self.modes, self.constants = modes, constants or {}
        self.slots: dict[Variable, int] = {}

    def slot(self, variable: Variable) -> int:
        return self.slots.setdefault(variable, len(self.slots))

    def clause(self, clause: Term) -> LoadedClause:
        return walked(self._clause(clause))

    def goal(self, goal: Term) -> Instruction:
        return walked(self._goal(goal))

    def _binders(self, quantifier: str, term: Term) -> tuple[list[int], Compound]:
        slots = []
        while isinstance(term, Compound) and term.indicator == (quantifier, 1):
            variable, term = opened(term.arguments[0])
            slots.append(self.slot(variable))
        assert isinstance(term, Compound)
        return slots, term

    def _clause(self, clause: Term) -> Walk[LoadedClause]:
        alpha, rest = self._binders(GOAL_BINDER, clause)
        registers, rest = self._binders("pi", rest)
        own, residual = self._binders("sigma", rest if alpha else rest.arguments[1])
        goals = operands(residual, ",")
        first = goals.pop(0) if alpha else rest
        assert isinstance(first, Compound)
        head = first.arguments[0]
        assert isinstance(head, Compound)
        patterns = dict(enumerate(head.arguments)) if alpha else {}
        body: list[Instruction] = []
        for goal in goals:
            match goal:
                case Compound(name, (Variable() as left, right)) if (
                    name in (EQUALS, MATCH) and not body and self.slot(left) in registers
                ):
                    patterns[registers.index(self.slot(left))] = right
                case Compound("true", ()):
                    pass
                case _:
                    body.append((yield self._goal(goal)))
        mode = self.modes.get(head.indicator, "o" * len(head.arguments))
        equations = [(at, self._template(each), mode[at] == "i") for at, each in patterns.items()]
        return LoadedClause(
            (self.constants.get(head.name, head.name), len(head.arguments)),
            registers,
            equations,
            own,
            _sequence(body),
            head.span,
        )

    def _goal(self, goal: Term) -> Walk[Instruction]:
        assert isinstance(goal, Compound)
        name, arguments, parts = goal.name, goal.arguments, []
        if goal.indicator in (("pi", 1), ("sigma", 1)):
            variable, body = opened(arguments[0])
            return Instruction(name, (self.slot(variable), (yield self._goal(body))), goal.span)
        if goal.indicator == ("=>", 2):
            for each in operands(arguments[0], ","):
                if isinstance(each, Compound) and each.name != "true":
                    parts.append((yield self._clause(each)))
            return Instruction(name, (parts, (yield self._goal(arguments[1]))), goal.span)
        if goal.indicator in CONNECTIVES:
            for each in operands(goal, ",") if name == "," else arguments:
                parts.append((yield self._goal(each)))
            return _sequence(parts) if name == "," else Instruction(name, parts, goal.span)
        templates = [self._template(each) for each in arguments]
        if name in (MATCH, ASSIGN, CALL) or is_built_in(name, len(arguments)):
            return Instruction(name, templates, goal.span)
        atom = Instruction("atom", templates, goal.span)
        atom.predicate = self.constants.get(name, name), len(templates)
        return atom

    def _template(self, term: Term) -> Value:
        return walked(self._value(term, {}))

    def _value(self, term: Term, binders: dict[Variable, int]) -> Walk[Value]:
        if isinstance(term, Variable):
            return Bound(len(binders) - binders[term]) if term in binders else Slot(self.slot(term))
        if not isinstance(term, Compound):
            return term
        if term.name == STRING:
            return Text(string_text(term))
        if term.name == ABSTRACTION:
            variable, body = opened(term)
            binders[variable] = len(binders)
            value = Abstraction((yield self._value(body, binders)))
            del binders[variable]
            return value
        parts = []
        for each in term.arguments:
            parts.append((yield self._value(each, binders)))
        if term.name == APPLICATION:
            return Application(parts)
        return application(self.constants.get(term.name, term.name), parts)


def _sequence(goals: list[Instruction]) -> Instruction:
    whole = goals.pop() if goals else Instruction("true", (), None)
    while goals:
        whole = Instruction(",", (goals.pop(), whole), None)
    return whole
