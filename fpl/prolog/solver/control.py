"""Proves goals that are data: those of `call/N`, and the bodies of clauses that are not compiled.

The frame is `(prove, continuation, goal, height, origin, in_library)`. A cut leaves `height` choices.
`origin` is the source term that the goal is an instance of, if any, and gives the places for errors.
"""

from collections.abc import Callable, Iterator, Sequence

from fpl.core.clauses import Compound, Indicator, Term, Variable
from fpl.prolog.solver.faults import wrong_type
from fpl.prolog.solver.machine import FAIL, Code, Frame, Machine, leave_catch, placed
from fpl.prolog.solver.predicates import Predicates, PrologMachine
from fpl.prolog.solver.values import Value, copied, is_compound, list_value, resolved, unify

_CONNECTIVES = [(",", 2), (";", 2), ("->", 2), ("*->", 2), ("\\+", 1), ("!", 0), ("true", 0)]
# What no program may define, and what it may.
RESERVED = {Indicator(*each) for each in _CONNECTIVES}
CONTROL = RESERVED | {
    Indicator(*each)
    for each in [("not", 1), ("once", 1), ("ignore", 1), ("forall", 2), ("findall", 3), ("catch", 3)]
}


def indicator_of(goal: Value) -> Indicator:
    if type(goal) is tuple:
        return Indicator(goal[0], len(goal) - 1)
    if type(goal) is not str:
        raise wrong_type("callable", goal)
    return Indicator(goal, 0)


def origins(origin: Term | None, arity: int) -> Sequence[Term | None]:
    return origin.arguments if isinstance(origin, Compound) else [None] * arity


def call(machine: Machine, frame: Frame) -> Frame:
    """`call/N`. Whoever calls it, the goal is one of the user's."""
    goal = resolved(frame[2])
    if is_compound(goal, ":", 2):  # there are no modules
        return call, frame[1], goal[2], *frame[3:]
    if len(frame) > 3:
        indicator_of(goal)
        goal = (*goal, *frame[3:]) if type(goal) is tuple else (goal, *frame[3:])
    return prove, frame[1], goal, len(machine.choices), None, False


def prove(machine: PrologMachine[Predicates], frame: Frame) -> Frame:
    _, continuation, goal, _, origin, in_library = frame
    database = machine.database
    span = None if in_library else database.place_of(origin)
    goal = resolved(goal)
    if isinstance(origin, Variable) or type(goal) not in (tuple, str):
        if origin is None:
            indicator_of(goal)
        return call, placed(continuation, span) if span else continuation, goal
    indicator = indicator_of(goal)
    is_own = database.is_own(indicator, in_library)
    if indicator in CONTROL and not is_own:
        if origin is None:
            machine.count_step()  # a cyclic goal may call no predicate at all
        return _control(machine, frame, goal, indicator)
    if span and not is_own:
        continuation = placed(continuation, span)
    return database.code(indicator, in_library), continuation, *(goal[1:] if indicator.arity else ())


def _control(machine: Machine, frame: Frame, goal: Value, indicator: Indicator) -> Frame:
    continuation: Frame = frame[1]
    height, origin, in_library = frame[3:]
    name, sources = indicator.name, origins(origin, indicator.arity)
    top = len(machine.choices)

    def part(number: int, after: Frame, cut_to: int) -> Frame:
        return prove, after, goal[number], cut_to, sources[number - 1], in_library

    if name == ",":
        return part(1, part(2, continuation, height), height)
    if name == "true":
        return continuation
    if name == "!":
        return cut, continuation, height
    if name in (";", "->", "*->"):
        machine.push(part(2, continuation, height) if name == ";" else FAIL)
        if name == ";":
            left = resolved(goal[1])
            is_conditional = is_compound(left, "->", 2) or is_compound(left, "*->", 2)
            if not is_conditional or isinstance(sources[0], Variable):
                return part(1, continuation, height)
            goal, sources = left, origins(sources[0], 2)
        commit = cut if goal[0] == "->" else _soft_cut
        return part(1, (commit, part(2, continuation, height), top), top + 1)
    if name == "findall":
        found: list[Value] = []
        machine.push((_deliver, continuation, found, goal[3]))
        return part(2, (_collect, continuation, found, goal[1]), top + 1)
    if name == "catch":
        machine.push(FAIL)
        return part(1, (leave_catch, continuation, top, goal[2], part(3, continuation, top)), top + 1)
    machine.push(FAIL if name == "once" else continuation)
    if name in ("once", "ignore"):
        return part(1, (cut, continuation, top), top + 1)
    refuted = (cut_and_fail, continuation, top)
    return part(1, (_negate, refuted, part(2, FAIL, 0)) if name == "forall" else refuted, top + 1)


def cut(machine: Machine, frame: Frame) -> Frame:
    del machine.choices[frame[2] :]
    continuation: Frame = frame[1]
    return continuation


def cut_and_fail(machine: Machine, frame: Frame) -> Frame:
    del machine.choices[frame[2] :]
    return FAIL


def drop_choice(machine: Machine, height: int) -> None:
    """Take away the one choice at `height`, and leave those above it."""
    if len(machine.choices) == height + 1:
        machine.choices.pop()
    else:
        machine.choices[height] = (FAIL, *machine.choices[height][1:])


def _soft_cut(machine: Machine, frame: Frame) -> Frame:
    drop_choice(machine, frame[2])
    continuation: Frame = frame[1]
    return continuation


def _negate(machine: Machine, frame: Frame) -> Frame:
    _, continuation, (_, _, goal, _, origin, in_library) = frame
    top = len(machine.choices)
    machine.push(continuation)
    return prove, (cut_and_fail, continuation, top), goal, top + 1, origin, in_library


def _collect(machine: Machine, frame: Frame) -> Frame:
    frame[2].append(copied(frame[3], machine.tick))
    return FAIL


def _deliver(machine: Machine, frame: Frame) -> Frame:
    return frame[1] if machine.unify(frame[3], list_value(frame[2])) else FAIL


def deterministic_code(function: Callable[..., bool]) -> Code:
    def code(machine: Machine, frame: Frame) -> Frame:
        return frame[1] if function(machine, *map(resolved, frame[2:])) else FAIL

    return code


def enumerating_code(function: Callable[..., Iterator[Sequence[Value]]]) -> Code:
    """`function` yields values for all the arguments. It is kept one ahead, so the last leaves no choice."""

    def code(machine: Machine, frame: Frame) -> Frame:
        solutions = function(machine, *map(resolved, frame[2:]))
        first = next(solutions, None)
        return FAIL if first is None else next_solution(machine, (None, frame[1], frame, first, solutions))

    return code


def next_solution(machine: Machine, frame: Frame) -> Frame:
    _, _, goal, solution, solutions = frame
    continuation: Frame = frame[1]
    following = next(solutions, None)
    if following is not None:
        machine.push((next_solution, continuation, goal, following, solutions))
    for argument, value in zip(goal[2:], solution, strict=True):
        if argument is not value and not unify(argument, value, machine.trail):
            return FAIL
    return continuation


# What a trace calls the frames that are not goals.
DESCRIPTIONS: dict[Code, str] = {
    cut: "<cut>",
    cut_and_fail: "<cut and fail>",
    _soft_cut: "<soft cut>",
    _negate: "<test of forall>",
    _collect: "<keep for findall>",
    _deliver: "<end of findall>",
}
