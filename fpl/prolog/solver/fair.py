"""Fair selection: the goals of the resolvent take turns, so none is put off for ever.

The resolvent keeps Prolog's order, and a cursor sweeps it. A selected goal is replaced by the body of a
clause, which waits for the next sweep: with `p :- p.`, the query `p, fail` fails at its second turn.
Clauses are still tried in order, depth first, on the machine's backtrack stack.

- Arithmetic, negation and the caller's built-ins wait until their inputs are bound.
- Every other built-in, and a predicate with a cut, depends on the order. It runs, as in Prolog, when all
  to its left is proved, and the cursor does not pass it.
- When a whole sweep selects nothing, the leftmost goal runs as in Prolog.

The frame is `(turn, continuation, passed, ahead, has_moved)`. `passed` and `ahead` are linked lists of
`Pending`, both with the goal nearest to the cursor first.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from fpl.base.source import Span
from fpl.core.clauses import Compound, Term, Variable
from fpl.prolog.solver import control
from fpl.prolog.solver.arithmetic import COMPARISONS, evaluate
from fpl.prolog.solver.builtins import DIFFER, run_extra
from fpl.prolog.solver.faults import NotReady, Thrown
from fpl.prolog.solver.machine import FAIL, Frame, placed
from fpl.prolog.solver.predicates import PrologMachine
from fpl.prolog.solver.procedures import Database
from fpl.prolog.solver.values import Cell, Value, is_compound, is_ground, resolved

Goals = Any


class Pending(NamedTuple):
    """As in the frames of `control.prove`. For a goal of the library's, `caller` is the user's goal."""

    value: Value
    height: int
    origin: Term | None
    in_library: bool
    caller: Span | None = None

    def in_order(self, continuation: Frame) -> Frame:
        """The frame that proves this goal as Prolog does."""
        return control.prove, placed(continuation, self.caller) if self.caller else continuation, *self[:4]

    def parts(self) -> list["Pending"]:
        arguments = resolved(self.value)[1:]
        sources = control.origins(self.origin, len(arguments))
        in_library = self.in_library and isinstance(self.origin, Compound)
        return [
            Pending(each, self.height, source, in_library, self.caller)
            for each, source in zip(arguments, sources, strict=True)
        ]


def start(goal: Pending, continuation: Frame) -> Frame:
    return turn, continuation, None, (goal, None), False


def linked(goals: Goals) -> Iterator[Any]:
    while goals is not None:
        goal, goals = goals
        yield goal


def moved(source: Goals, target: Goals) -> Goals:
    for goal in linked(source):
        target = goal, target
    return target


def _pushed(goal: Pending, passed: Goals) -> Goals:
    """Add the goals of a conjunction. One that is a variable in the source is left for its own turn."""
    pending = [goal]
    while pending:
        goal = pending.pop()
        if isinstance(goal.origin, Compound) and goal.origin.indicator == (",", 2):
            pending += reversed(goal.parts())
        elif resolved(goal.value) != "true":
            passed = goal, passed
    return passed


def turn(machine: PrologMachine[Database], frame: Frame) -> Frame:
    _, continuation, passed, ahead, has_moved = frame
    if ahead is not None:
        return _select(machine, frame)
    if passed is None:
        return tuple(continuation)
    return _next_sweep(continuation, passed, None, has_moved)


def _next_sweep(continuation: Frame, passed: Goals, ahead: Goals, has_moved: bool) -> Frame:
    ahead = moved(passed, ahead)
    if has_moved:
        return turn, continuation, None, ahead, False
    leftmost: Pending = ahead[0]
    return leftmost.in_order((turn, continuation, None, ahead[1], True))


def _select(machine: PrologMachine[Database], frame: Frame) -> Frame:
    goal: Pending = frame[3][0]
    _, continuation, passed, (_, ahead), has_moved = frame
    database, value = machine.database, resolved(goal.value)
    done = (turn, continuation, passed, ahead, True)
    put_off = (turn, continuation, (goal, passed), ahead, has_moved)
    if type(value) not in (tuple, str):
        return put_off if type(value) is Cell else goal.in_order(done)
    indicator = control.indicator_of(value)
    arguments = value[1:] if indicator.arity else ()
    in_library = goal.in_library and isinstance(goal.origin, Compound)
    rules = database.rules(indicator, in_library)
    if rules is not None:
        if not any(rule.has_cut for rule in rules):
            return (resolve, continuation, passed, ahead, goal, rules, 0) if rules else FAIL
    elif database.is_extra(indicator, in_library):
        try:
            return done if run_extra(machine, database.extras[indicator], arguments) else FAIL
        except NotReady:
            return put_off
    elif indicator in (("=", 2), ("true", 0), ("fail", 0), ("false", 0)):
        return goal.in_order(done)
    elif indicator == ("is", 2) or (indicator.name in COMPARISONS and indicator.arity == 2):
        try:
            for each in arguments[indicator.name == "is" :]:
                evaluate(each)
        except Thrown:  # unbound, or an error that a goal to the left may yet prevent
            return put_off
        return goal.in_order(done)
    elif indicator in (("\\=", 2), DIFFER):
        return goal.in_order(done) if is_ground(value) else put_off
    elif indicator in (("\\+", 1), ("not", 1)):
        if not is_ground(value):
            return put_off
        top = len(machine.choices)
        machine.push(done)
        return start(goal.parts()[0]._replace(height=top + 1), (control.cut_and_fail, continuation, top))
    elif indicator in ((",", 2), (";", 2)) and not isinstance(goal.origin, Variable | None):
        left, right = goal.parts()
        if indicator.name == ",":
            return turn, continuation, passed, (left, (right, ahead)), has_moved
        if not any(is_compound(resolved(left.value), each, 2) for each in ("->", "*->")):
            machine.push((turn, continuation, passed, (right, ahead), True))
            return turn, continuation, passed, (left, ahead), True
    if passed is None:
        return goal.in_order(done)
    return _next_sweep(continuation, passed, (goal, ahead), has_moved)


def resolve(machine: PrologMachine[Database], frame: Frame) -> Frame:
    """Try the rule with the given number on the selected goal."""
    _, continuation, passed, ahead, goal, rules, number = frame
    if number == 0:
        machine.count_step()
    if number + 1 < len(rules):
        machine.push((*frame[:-1], number + 1))
    rule = rules[number]
    value = resolved(goal.value)
    body = rule.body_for(machine, value[1:] if type(value) is tuple else ())
    if body is None:
        return FAIL
    caller = (machine.database.place_of(goal.origin) or goal.caller) if rule.in_library else None
    passed = _pushed(Pending(body, 0, rule.clause.body, rule.in_library, caller), passed)
    return turn, continuation, passed, ahead, True
