"""The search rules of Cervesato's figures 2, 4 and 7, as frames of the solver's two-stack machine.

A frame is `(code, continuation, instruction, environment, scope)`. The scope travels with the frame, so
an assumption or a new constant ends with its goal, and nothing has to be retracted.

As in Elpi, `;`, `not` and `if` act as predicates with two clauses: a cut inside them goes no further.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from fpl.base.source import Span
from fpl.core.clauses import EMPTY_LIST, LIST_CELL
from fpl.lambda_prolog.arithmetic import compare, evaluate
from fpl.lambda_prolog.formulas import COMPARISONS, CONNECTIVES, is_built_in
from fpl.lambda_prolog.generate import USES_BEFORE_COMPILING, Equation, builder, matcher
from fpl.lambda_prolog.machine import Clauses, Environment, LambdaMachine, Predicate, Scope
from fpl.lambda_prolog.static_checks import is_elpi_only
from fpl.lambda_prolog.terms import ASSIGN, CALL, MATCH
from fpl.lambda_prolog.values import (
    Abstraction,
    Application,
    Eigen,
    Slot,
    Stuck,
    Unknown,
    Value,
    head_normal,
    spine,
)
from fpl.prolog.solver.machine import FAIL, Frame


class Instruction:
    """The `operands` of an atom, a primitive or a computed goal are the templates of its arguments."""

    __slots__ = ("build", "code", "name", "operands", "predicate", "span", "uses")
    predicate: Predicate  # of an atom

    def __init__(self, name: str, operands: Sequence[Any], span: Span | None) -> None:
        self.code, self.name, self.operands, self.span = _CODE[name], name, operands, span
        self.uses = 0
        self.build: Callable[..., list[Value]] | None = None

    def arguments(self, machine: LambdaMachine, environment: Environment) -> list[Value]:
        machine.span = self.span or machine.span
        if self.build:
            return self.build(machine, environment, 0)
        self.uses += 1
        if self.uses >= USES_BEFORE_COMPILING:
            self.build = builder(self.operands)
        return machine.instances(self.operands, environment)


@dataclass(eq=False, slots=True)
class LoadedClause:
    """A clause. `registers` and `own` are the slots of its arguments and of its existential variables."""

    predicate: Predicate
    registers: list[int]
    equations: list[Equation]
    own: list[int]
    body: Instruction
    span: Span | None
    uses: int = 0
    match: Callable[..., bool] | None = None

    def before(self, rest: Clauses, environment: Environment) -> Clauses:
        """This clause, closed over an environment, and then the others."""
        key = next((spine(pattern)[0] for index, pattern, _ in self.equations if index == 0), None)
        if type(key) is Slot:
            key = environment[key.index]
        return self, environment, rest, key if type(key) in (str, int, Eigen) else None

    def fits(
        self, machine: LambdaMachine, arguments: list[Value], environment: Environment, level: int
    ) -> bool:
        self.uses += 1
        if self.uses >= USES_BEFORE_COMPILING:
            self.match = matcher(self.equations)
        return all(
            machine.fits(arguments[index], pattern, environment, level, is_input)
            for index, pattern, is_input in self.equations
        )


def start(goal: Instruction, continuation: Frame, environment: Environment, scope: Scope) -> Frame:
    return goal.code, continuation, goal, environment, scope


def _both(machine: LambdaMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, scope = frame
    first, second = goal.operands
    return first.code, (second.code, continuation, second, environment, scope), first, environment, scope


def _branch(machine: LambdaMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, (assumed, level, _) = frame
    scope, parts = (assumed, level, len(machine.choices)), goal.operands
    machine.push(continuation if goal.name == "not" else start(parts[-1], continuation, environment, scope))
    if goal.name != ";":
        chosen = FAIL if goal.name == "not" else start(parts[1], continuation, environment, scope)
        continuation = _cut, chosen, goal, environment, scope
    return start(parts[0], continuation, environment, scope)


def _cut(machine: LambdaMachine, frame: Frame) -> Frame:
    del machine.choices[frame[4][2] :]
    continuation: Frame = frame[1]
    return continuation


def _quantifier(machine: LambdaMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, (assumed, level, barrier) = frame
    slot, body = goal.operands
    level += goal.name == "pi"
    environment[slot] = Eigen(level) if goal.name == "pi" else Unknown(level, machine.tick())
    return start(body, continuation, environment, (assumed, level, barrier))


def _assume(machine: LambdaMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, (assumed, level, barrier) = frame
    procedures, body = goal.operands
    assumed = dict(assumed)
    for each in reversed(procedures):
        rest = assumed.get(each.predicate) or machine.procedures.get(each.predicate)
        assumed[each.predicate] = each.before(rest, environment)
    return start(body, continuation, environment, (assumed, level, barrier))


def _atom(machine: LambdaMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, scope = frame
    return _call(machine, goal.predicate, goal.arguments(machine, environment), continuation, scope)


def _call(
    machine: LambdaMachine, predicate: Predicate, arguments: list[Value], continuation: Frame, scope: Scope
) -> Frame:
    machine.count_step()
    key = None
    if arguments:
        key = arguments[0] = head_normal(arguments[0], machine.poll)
        if type(key) is Application:
            key = key.parts[0]
        if type(key) is Unknown or type(key) is Abstraction:
            key = None
    clauses = _candidates(scope[0].get(predicate) or machine.procedures.get(predicate), key)
    if clauses:
        return backchain, continuation, clauses, arguments, scope, key
    return no_clause, continuation, predicate, arguments, scope


def no_clause(machine: LambdaMachine, frame: Frame) -> Frame:
    """A frame of its own, so that a trace shows the call."""
    return FAIL


def _candidates(clauses: Clauses, key: Value) -> Clauses:
    while clauses and key is not None and clauses[3] is not None and clauses[3] != key:
        clauses = clauses[2]
    return clauses


def backchain(machine: LambdaMachine, frame: Frame) -> Frame:
    _, continuation, (procedure, outer, rest, _), arguments, scope, key = frame
    level, barrier = scope[1], len(machine.choices)
    if rest and (rest := _candidates(rest, key)):
        machine.push((backchain, continuation, rest, arguments, scope, key))
    machine.span = procedure.span or machine.span
    environment = outer.copy()
    for slot, argument in zip(procedure.registers, arguments, strict=False):
        environment[slot] = argument
    if not (procedure.match or procedure.fits)(machine, arguments, environment, level):
        return FAIL
    for slot in procedure.own:
        if environment[slot] is None:
            environment[slot] = Unknown(level, machine.tick())
    body = procedure.body
    if body.name == "true":
        return tuple(continuation)
    if continuation[0] is deferring:
        return tuple(continuation[2](body, environment, (scope[0], level, barrier)))
    return body.code, continuation, body, environment, (scope[0], level, barrier)


def deferring(machine: LambdaMachine, frame: Frame) -> Frame:
    """`(deferring, continuation, receiver)`: a call with this continuation hands over its clause's body."""
    continuation: Frame = frame[1]
    return continuation


def _computed_goal(machine: LambdaMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, scope = frame
    formula = head_normal(goal.arguments(machine, environment)[0], machine.poll)
    head, *arguments = spine(formula)
    if type(head) is Eigen or (
        type(head) is str and head[0].isalpha() and not is_built_in(head, len(arguments))
    ):
        predicate = head, len(arguments)
        is_defined = predicate in machine.procedures or predicate in scope[0]
        if not is_defined and type(head) is str and is_elpi_only(head):
            raise Stuck(f"Elpi's `{head}` is not supported")
        return _call(machine, predicate, arguments, continuation, scope)
    machine.count_step()
    if type(head) is str and (opened := _outermost(head, arguments, machine.span)):
        return start(opened, continuation, [None], scope)
    return machine.computed_goal(formula, continuation, scope)


def _outermost(name: str, arguments: list[Value], span: Span) -> Instruction | None:
    """A computed goal whose parts stay computed goals. Only an assumption has to be compiled whole."""
    indicator = (",", 2) if (name, len(arguments)) == (LIST_CELL, 2) else (name, len(arguments))
    if indicator == (EMPTY_LIST, 0):
        return Instruction("true", (), span)
    if name == "=>" or not is_built_in(*indicator):
        return None
    if name in ("pi", "sigma"):
        return Instruction(name, (0, Instruction(CALL, [Application([arguments[0], Slot(0)])], span)), span)
    if indicator in CONNECTIVES:
        return Instruction(indicator[0], [Instruction(CALL, [each], span) for each in arguments], span)
    return Instruction(name, arguments, span)


def _primitive(machine: LambdaMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, scope = frame
    name, unifier, poll = goal.name, machine.unifier, machine.poll
    values = goal.arguments(machine, environment)
    holds = True
    if name == "print":
        machine.print(values, scope[1])
    elif name == "is":
        result = evaluate(values[1], poll)
        if type(values[0]) is Unknown:
            unifier.assign(values[0], result)
        else:
            holds = unifier.unify(values[0], result)
    elif name in COMPARISONS:
        holds = compare(name, evaluate(values[0], poll), evaluate(values[1], poll))
    elif name == ASSIGN and type(values[0]) is Unknown and values[0].level == scope[1]:
        unifier.assign(*values)  # the value is ground and in scope, so there is nothing to check
    else:
        holds = unifier.unify(*values, frozen={MATCH: 1, "==": 2}.get(name, 0))
    return continuation if holds else FAIL


_CODE: dict[str, Callable[[LambdaMachine, Frame], Frame]] = {
    ",": _both,
    "!": _cut,
    "=>": _assume,
    "atom": _atom,
    "true": lambda _, frame: frame[1],
    CALL: _computed_goal,
    **dict.fromkeys(("fail", "false"), lambda _, frame: FAIL),
    **dict.fromkeys((";", "not", "if"), _branch),
    **dict.fromkeys(("pi", "sigma"), _quantifier),
    **dict.fromkeys(("=", "==", "is", "print", MATCH, ASSIGN, *COMPARISONS), _primitive),
}
