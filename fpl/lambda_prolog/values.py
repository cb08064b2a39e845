"""λ-terms at run time, and β-reduction.

A constant is a `str`, and a number is itself. A bound variable is a de Bruijn index. No walk goes under
an abstraction without opening it with a new `Eigen`, so all that is substituted is closed, and no index
is ever shifted. Each part knows two numbers, so that walks can skip it:

    loose   how many binders it needs around it; `TEMPLATE` or more if it holds a clause's `Slot`
    reach   the deepest level of an `Eigen` in it; `OPEN` if it holds a logic variable
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from fpl.prolog.solver.values import Cell

Value: TypeAlias = Any
# Called in loops that may be long. It raises when a limit is reached.
Poll = Callable[[], None]

LOCAL = 1 << 28  # the level of the constants that open abstractions: no variable may mention them
OPEN = LOCAL + 1
TEMPLATE = 1 << 28


class Stuck(Exception):
    """A goal cannot be run. The machine adds its place to the message."""


@dataclass(frozen=True, slots=True)
class Text:
    text: str


class Unknown(Cell):
    """A logic variable, made under `level` universal goals. It may mention only their constants.

    `ground` is a note that its value has no unbound variable. It holds a bound on that value's true `reach`,
    and is on the trail, so that backtracking wipes it.
    """

    __slots__ = ("ground", "level")
    loose, reach = 0, OPEN

    def __init__(self, level: int, age: int) -> None:
        self.value, self.level, self.age = None, level, age
        self.ground: Cell | None = None


class Eigen:
    """The new constant of a universal goal; `reach` is its level."""

    __slots__ = ("reach",)
    loose = 0

    def __init__(self, level: int) -> None:
        self.reach = level


class Bound:
    """The variable of the `loose`th binder outwards."""

    __slots__ = ("loose",)
    reach = 0

    def __init__(self, loose: int) -> None:
        self.loose = loose


class Slot:
    """A variable of a clause, as its index in an environment."""

    __slots__ = ("index",)
    loose, reach = 2 * TEMPLATE, OPEN

    def __init__(self, index: int) -> None:
        self.index = index


class Abstraction:
    __slots__ = ("body", "loose", "reach")

    def __init__(self, body: Value) -> None:
        self.body = body
        self.loose: int = max(getattr(body, "loose", 0) - 1, 0)
        self.reach: int = getattr(body, "reach", 0)


class Application:
    """`parts` are the head, then the arguments."""

    __slots__ = ("loose", "parts", "reach")

    def __init__(self, parts: Sequence[Value]) -> None:
        loose = reach = 0
        for part in parts:
            if type(part) not in CONSTANTS:
                if part.loose > loose:
                    loose = part.loose
                if part.reach > reach:
                    reach = part.reach
        self.parts, self.loose, self.reach = parts, loose, reach


CONSTANTS = frozenset((str, int, float, Text))


def application(head: Value, arguments: Sequence[Value]) -> Value:
    return Application([head, *arguments]) if arguments else head


def abstracted(count: int, body: Value) -> Value:
    for _ in range(count):
        body = Abstraction(body)
    return body


def spine(term: Value) -> Sequence[Value]:
    return term.parts if type(term) is Application else (term,)


def replaced(term: Value, floor: int, replacement: Callable[[Value, int], Value]) -> Value:
    """Replace each leaf whose `loose` is above `floor`, not counting the binders inside the term.

    `replacement` is given the leaf, and how far above it is.
    """
    stack = []
    remaining, done, is_body = iter((term,)), [], False
    while True:
        for part in remaining:
            kind = type(part)
            if kind in CONSTANTS or part.loose <= floor:
                done.append(part)
            elif kind is Application or kind is Abstraction:
                stack.append((remaining, done, is_body))
                is_body = kind is Abstraction
                remaining, done = iter((part.body,) if is_body else part.parts), []
                floor += is_body
                break
            else:
                done.append(replacement(part, part.loose - floor))
        else:
            if not stack:
                return done[0]
            whole = Abstraction(done[0]) if is_body else Application(done)
            floor -= is_body
            remaining, done, is_body = stack.pop()
            done.append(whole)


def reduced(function: Abstraction, argument: Value) -> Value:
    return replaced(function.body, 0, lambda _, __: argument)


def _substituted(body: Value, arguments: list[Value]) -> Value:
    """Several β-steps in one walk. The last argument is that of the innermost binder."""
    return replaced(body, 0, lambda _, index: arguments[-index])


def head_normal(term: Value, poll: Poll) -> Value:
    """An abstraction, or a constant or unbound variable with any arguments."""
    while type(term) is Unknown and term.value is not None:
        term = term.value
    if type(term) is not Application or type(term.parts[0]) is str:
        return term
    return _head_reduced(term, poll)


def _head_reduced(term: Value, poll: Poll) -> Value:
    waiting: list[Value] = []
    while True:
        kind = type(term)
        if kind is Unknown and term.value is not None:
            term = term.value
        elif kind is Application and (waiting or type(term.parts[0]) is not str):
            waiting += term.parts[:0:-1]
            term = term.parts[0]
        elif kind is Abstraction and waiting:
            poll()
            given = []
            while type(term) is Abstraction and waiting:
                given.append(waiting.pop())
                term = term.body
            term = _substituted(term, given)
        else:
            return application(term, waiting[::-1]) if waiting else term
