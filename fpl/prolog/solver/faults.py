"""Prolog's exceptions, the ISO error terms, and checks of arguments that raise them."""

from collections.abc import Callable

from fpl.core.clauses import EMPTY_LIST
from fpl.prolog.solver.values import Cell, Value, is_compound, list_prefix, resolved


class Thrown(Exception):
    """`throw(ball)`."""

    def __init__(self, ball: Value) -> None:
        self.ball = ball


class Refused(Thrown):
    """SWI-Prolog has `what`, and the solver has not. No `catch` takes it: that would change an answer."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what} is not supported")


class Halt(Exception):
    """The program called `halt`."""

    def __init__(self, status: int) -> None:
        self.status = status


class NotReady(Exception):
    """Raised by a caller's built-in that needs the value of an unbound argument."""


def fault(*formal: Value) -> Thrown:
    """`error(Formal, _)`. The machine copies a ball, which gives the variable its age."""
    context = Cell()
    context.value, context.age = None, 0
    return Thrown(("error", formal if len(formal) > 1 else formal[0], context))


def unbound() -> Thrown:
    return fault("instantiation_error")


def wrong_type(kind: str, culprit: Value) -> Thrown:
    """An unbound culprit makes it an instantiation error."""
    return unbound() if type(resolved(culprit)) is Cell else fault("type_error", kind, culprit)


def integer_of(value: Value) -> int:
    if type(value) is not int:
        raise wrong_type("integer", value)
    return value


def natural_of(value: Value) -> int:
    if integer_of(value) < 0:
        raise wrong_type("not_less_than_zero", value)
    return integer_of(value)


def size_of(value: Value) -> int:
    """As `natural_of`, for the built-ins that call a negative number a domain error."""
    if integer_of(value) < 0:
        raise fault("domain_error", "not_less_than_zero", value)
    return integer_of(value)


def check_partial_list(value: Value) -> None:
    """For an output: it must be a list, or able to become one."""
    tail = list_prefix(value)[1]
    if type(tail) is not Cell and tail != EMPTY_LIST:
        raise wrong_type("list", value)


def items_of(value: Value) -> list[Value]:
    items, tail = list_prefix(value)
    if tail != EMPTY_LIST:
        raise wrong_type("list", tail if type(tail) is Cell else value)
    return items


_WORDING = {
    ("instantiation_error", 0): "an argument is unbound where its value is needed",
    ("type_error", 2): "type error: expected {}, found {}",
    ("domain_error", 2): "domain error: expected {}, found {}",
    ("evaluation_error", 1): "arithmetic error: {}",
    ("representation_error", 1): "cannot represent this {}",
    ("resource_error", 1): "not enough {}",
    ("syntax_error", 1): "syntax error: {}",
    ("format", 1): "format: {}",
}


def explanation(ball: Value, show: Callable[[Value], str]) -> str:
    """What to say of an exception that nothing caught."""
    if is_compound(ball, "error", 2):
        formal = resolved(ball[1])
        name, *parts = map(resolved, formal) if type(formal) is tuple else (formal,)
        if wording := _WORDING.get((name, len(parts))):
            if name == "type_error" and parts[0] == "evaluable":
                return f"type error: {show(parts[1])} is not an arithmetic function"
            words = [each.replace("_", " ") if type(each) is str else show(each) for each in parts[:1]]
            return wording.format(*words, *map(show, parts[1:])).replace("zero divisor", "division by zero")
    return f"uncaught exception: {show(ball)}"
