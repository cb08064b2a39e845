"""Fair selection for λProlog, with the sweeps of `solver/fair.py`. Each goal carries its own scope.

- A goal waits while an input of it has a variable, or an argument applies a variable to what is no name.
- A goal that depends on the order runs, depth first, when all to its left is proved, and none passes it.
- When a whole sweep selects nothing, the leftmost goal runs depth first.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpl.base.folding import preorder
from fpl.core.clauses import Indicator
from fpl.lambda_prolog import instructions
from fpl.lambda_prolog.formulas import COMPARISONS
from fpl.lambda_prolog.instructions import Instruction, deferring
from fpl.lambda_prolog.machine import Environment, Scope
from fpl.lambda_prolog.search import LambdaSearch
from fpl.lambda_prolog.terms import ASSIGN, CALL, MATCH
from fpl.lambda_prolog.values import (
    CONSTANTS,
    LOCAL,
    OPEN,
    Abstraction,
    Eigen,
    Unknown,
    Value,
    head_normal,
    reduced,
    spine,
)
from fpl.prolog.solver.fair import Goals, moved
from fpl.prolog.solver.machine import Frame

_ORDERED = frozenset(("!", "not", "if", "print", "==", CALL))
# The numbers of the arguments that must be ground.
_READS = {**dict.fromkeys(COMPARISONS, (0, 1)), "is": (1,), ASSIGN: (1,), MATCH: (0,)}


class Pending(NamedTuple):
    instruction: Instruction
    environment: Environment
    scope: Scope

    def in_order(self, continuation: Frame) -> Frame:
        return instructions.start(self.instruction, continuation, self.environment, self.scope)


def start(goal: Instruction, continuation: Frame, environment: Environment, scope: Scope) -> Frame:
    return turn, continuation, None, (Pending(goal, environment, scope), None), False


def turn(machine: LambdaSearch, frame: Frame) -> Frame:
    _, continuation, passed, ahead, has_moved = frame
    if ahead is not None and (passed is None or not _is_ordered(machine, ahead[0])):
        return _selected(machine, frame)
    if passed is None:
        return tuple(continuation)
    ahead = moved(passed, ahead)
    if has_moved:
        return turn, continuation, None, ahead, False
    leftmost: Pending = ahead[0]
    return leftmost.in_order((turn, continuation, None, ahead[1], True))


def _selected(machine: LambdaSearch, frame: Frame) -> Frame:
    goal: Pending = frame[3][0]
    _, continuation, passed, (_, ahead), has_moved = frame
    instruction, done = goal.instruction, (turn, continuation, passed, ahead, True)

    def replaced_by(*parts: Pending) -> Frame:
        goals = ahead
        for each in reversed(parts):
            goals = each, goals
        return turn, continuation, passed, goals, True

    def next_sweep_has(body: Instruction, environment: Environment, scope: Scope) -> Frame:
        goals: Goals = Pending(body, environment, scope), passed
        return turn, continuation, goals, ahead, True

    if _is_ordered(machine, goal):
        return goal.in_order(done)
    if instruction.name in (",", ";"):
        first, second = (goal._replace(instruction=each) for each in instruction.operands)
        if instruction.name == ",":
            return replaced_by(first, second)
        machine.push(replaced_by(second))
        return replaced_by(first)
    if instruction.name in ("pi", "sigma", "=>"):
        return replaced_by(Pending(*instruction.code(machine, goal.in_order(done))[2:]))
    if _must_wait(machine, goal):
        return turn, continuation, (goal, passed), ahead, has_moved
    return goal.in_order((deferring, done, next_sweep_has) if instruction.name == "atom" else done)


def _is_ordered(machine: LambdaSearch, goal: Pending) -> bool:
    instruction = goal.instruction
    if instruction.name != "atom":
        return instruction.name in _ORDERED or (instruction.name == ";" and _may_cut(instruction))
    clauses = goal.scope[0].get(instruction.predicate) or machine.procedures.get(instruction.predicate)
    while clauses and not _may_cut(clauses[0].body):
        clauses = clauses[2]
    return bool(clauses)


def _may_cut(body: Instruction) -> bool:
    goals = preorder([body], lambda goal: [each for each in goal.operands if type(each) is Instruction])
    return any(goal.name in ("!", CALL) for goal in goals)


def _must_wait(machine: LambdaSearch, goal: Pending) -> bool:
    instruction = goal.instruction
    arguments = instruction.arguments(machine, goal.environment)
    inputs: Sequence[int] = _READS.get(instruction.name, ())
    if instruction.name == "atom":
        name, arity = instruction.predicate
        mode = machine.translator.modes.get(Indicator(name, arity), "") if isinstance(name, str) else ""
        inputs = [at for at, how in enumerate(mode) if how == "i"]
    return any(
        at in inputs or machine.unifier.pattern(variable, given) is None
        for at, argument in enumerate(arguments)
        for variable, *given in _flexible_parts(machine, argument)
    )


def _flexible_parts(machine: LambdaSearch, term: Value) -> Iterator[Sequence[Value]]:
    """Each unbound variable, followed by its arguments."""
    pending, seen = [term], set()
    while pending:
        part = pending.pop()
        if type(part) in CONSTANTS or part.reach < OPEN or part in seen:
            continue
        seen.add(part)
        machine.poll()
        part = head_normal(part, machine.poll)
        if type(part) is Abstraction:
            pending.append(reduced(part, Eigen(LOCAL)))
        elif type(spine(part)[0]) is Unknown:
            yield spine(part)
        else:
            pending += spine(part)[1:]
