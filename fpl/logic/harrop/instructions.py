"""The search rules of Cervesato's figures 2, 4 and 7, as frames of the solver's two-stack machine.

A frame is `(code, continuation, instruction, environment, scope)`. The scope travels with the frame, so
an assumption or a new constant ends with its goal, and nothing has to be retracted.

As in Elpi, `;`, `not` and `if` act as predicates with two clauses: a cut inside them goes no further.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from fpl.core.lambda_terms import ASSIGN, CALL, MATCH
from fpl.core.source import Span
from fpl.logic.harrop.arithmetic import compare, evaluate
from fpl.logic.harrop.formulas import COMPARISONS, is_built_in
from fpl.logic.harrop.values import Abstraction, Eigen, Stuck, Unknown, Value, head_normal, spine
from fpl.logic.solver.machine import FAIL, Frame

if TYPE_CHECKING:
    from fpl.logic.harrop.machine import HarropMachine

Predicate = tuple[str | Eigen, int]
Environment = list[Value]
# The clauses of a predicate: `(procedure, environment, rest)`, or None. Assumptions go in front.
Clauses = Any
# The predicates that have assumptions, the number of universal goals around, and where a cut goes back to.
Scope = tuple[dict[Predicate, Clauses], int, int]


class Instruction:
    __slots__ = ("code", "name", "operands", "span")

    def __init__(self, name: str, operands: Sequence[Any], span: Span | None) -> None:
        self.code, self.name, self.operands, self.span = _CODE[name], name, operands, span


class Procedure(NamedTuple):
    """A clause. `key` is the constant that heads its first argument, if one does.

    Each of `equations` is the number of an argument, its pattern, and whether it is an input.
    `registers` and `own` are the slots of its arguments and of its existential variables.
    """

    predicate: Predicate
    key: str | int | None
    registers: list[int]
    equations: list[tuple[int, Value, bool]]
    own: list[int]
    body: Instruction
    span: Span | None


def start(goal: Instruction, continuation: Frame, environment: Environment, scope: Scope) -> Frame:
    return goal.code, continuation, goal, environment, scope


def _both(machine: HarropMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, scope = frame
    first, second = goal.operands
    return first.code, (second.code, continuation, second, environment, scope), first, environment, scope


def _branch(machine: HarropMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, (assumed, level, _) = frame
    scope, parts = (assumed, level, len(machine.choices)), goal.operands
    machine.push(continuation if goal.name == "not" else start(parts[-1], continuation, environment, scope))
    if goal.name != ";":
        chosen = FAIL if goal.name == "not" else start(parts[1], continuation, environment, scope)
        continuation = _cut, chosen, goal, environment, scope
    return start(parts[0], continuation, environment, scope)


def _cut(machine: HarropMachine, frame: Frame) -> Frame:
    del machine.choices[frame[4][2] :]
    continuation: Frame = frame[1]
    return continuation


def _quantifier(machine: HarropMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, (assumed, level, barrier) = frame
    slot, body = goal.operands
    level += goal.name == "pi"
    environment[slot] = Eigen(level) if goal.name == "pi" else Unknown(level, machine.tick())
    return start(body, continuation, environment, (assumed, level, barrier))


def _assume(machine: HarropMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, (assumed, level, barrier) = frame
    procedures, body = goal.operands
    assumed = dict(assumed)
    for each in reversed(procedures):
        rest = assumed.get(each.predicate) or machine.procedures.get(each.predicate)
        assumed[each.predicate] = each, environment, rest
    return start(body, continuation, environment, (assumed, level, barrier))


def _atom(machine: HarropMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, scope = frame
    predicate, templates = goal.operands
    machine.span = goal.span or machine.span
    return _call(machine, predicate, machine.instances(templates, environment), continuation, scope)


def _call(
    machine: HarropMachine, predicate: Predicate, arguments: list[Value], continuation: Frame, scope: Scope
) -> Frame:
    machine.count_step()
    key = None
    if arguments:
        arguments[0] = head_normal(arguments[0], machine.poll)
        key = spine(arguments[0])[0]
        if type(key) is Unknown or type(key) is Abstraction:
            key = None
    clauses = _candidates(scope[0].get(predicate) or machine.procedures.get(predicate), key)
    return (_backchain, continuation, clauses, arguments, scope, key) if clauses else FAIL


def _candidates(clauses: Clauses, key: Value) -> Clauses:
    while clauses and key is not None and clauses[0].key is not None and clauses[0].key != key:
        clauses = clauses[2]
    return clauses


def _backchain(machine: HarropMachine, frame: Frame) -> Frame:
    _, continuation, (procedure, outer, rest), arguments, scope, key = frame
    level, barrier = scope[1], len(machine.choices)
    if rest := _candidates(rest, key):
        machine.push((_backchain, continuation, rest, arguments, scope, key))
    machine.span = procedure.span or machine.span
    environment = outer.copy()
    for slot, argument in zip(procedure.registers, arguments, strict=False):
        environment[slot] = argument
    for index, pattern, is_input in procedure.equations:
        if not machine.fits(arguments[index], pattern, environment, level, is_input):
            return FAIL
    for slot in procedure.own:
        if environment[slot] is None:
            environment[slot] = Unknown(level, machine.tick())
    return start(procedure.body, continuation, environment, (scope[0], level, barrier))


def _computed_goal(machine: HarropMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, scope = frame
    machine.span = goal.span or machine.span
    formula = head_normal(machine.instances(goal.operands, environment)[0], machine.poll)
    head, *arguments = spine(formula)
    if type(head) is Eigen or (
        type(head) is str and head[0].isalpha() and not is_built_in(head, len(arguments))
    ):
        return _call(machine, (head, len(arguments)), arguments, continuation, scope)
    machine.count_step()
    compiled, environment = machine.compiled(formula)
    if compiled.name == CALL:
        raise Stuck("this goal, or a clause that it assumes, is a variable that has no value")
    return start(compiled, continuation, environment, scope)


def _primitive(machine: HarropMachine, frame: Frame) -> Frame:
    _, continuation, goal, environment, scope = frame
    machine.span = goal.span or machine.span
    name, unifier, poll = goal.name, machine.unifier, machine.poll
    values = machine.instances(goal.operands, environment)
    holds = True
    if name == "print":
        machine.write(" ".join(machine.texts(values, scope[1], quoted=False)) + "\n")
    elif name == "is":
        holds = unifier.unify(values[0], evaluate(values[1], poll))
    elif name in COMPARISONS:
        holds = compare(name, evaluate(values[0], poll), evaluate(values[1], poll))
    elif name == ASSIGN and type(values[0]) is Unknown and values[0].level == scope[1]:
        unifier.assign(*values)  # the value is ground and in scope, so there is nothing to check
    else:
        holds = unifier.unify(*values, frozen={MATCH: 1, "==": 2}.get(name, 0))
    return continuation if holds else FAIL


_CODE: dict[str, Callable[[HarropMachine, Frame], Frame]] = {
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
