"""Where a part stands in a value, and the error that says so."""

import reprlib
from typing import Any

from fpl.base.errors import SortError

# A linked list of steps, the last one first, that ends with `(the name of the whole value,)`.
# A step is an index, a `Key`, a piece of a path such as `.quantity`, or `JUST`.
Place = tuple[Any, ...]
# The step into a plain `MAYBE`, which a path does not show.
JUST = ""
_STEPS_AT_AN_END = 8


class Key(tuple[Any]):
    """The step to a map's entry."""

    __slots__ = ()


class Fault(Exception):
    """What is wrong with a part whose place is not known here, such as `is nan, which is no number`."""


def shown(value: Any) -> str:
    """Short, whatever the value and its `__repr__` are."""
    try:
        return reprlib.repr(value)
    except Exception:
        return f"<{type(value).__name__}>"


def raised(fault: Exception) -> str:
    """For an exception from a value's own methods."""
    reason = "".join(each[:100] for each in fault.args[:1] if type(each) is str)
    return f"raised {type(fault).__name__}{': ' if reason else ''}{reason}"


def kind_of_value(value: Any) -> str:
    """The name of a value's type, with its article."""
    name = type(value).__name__
    return f"{'an' if name[:1] in 'aeioAEIO' else 'a'} {name}"


def _step_text(step: Any) -> str:
    return step if isinstance(step, str) else f"[{shown(step[0]) if isinstance(step, Key) else step}]"


def mismatch(place: Place, fault: str) -> SortError:
    steps = []
    while len(place) > 1:
        step, place = place
        steps += [step] if step != JUST else []
    steps.reverse()
    if len(steps) > 2 * _STEPS_AT_AN_END:
        steps[_STEPS_AT_AN_END:-_STEPS_AT_AN_END] = [" ... "]
    path = "".join(map(_step_text, steps))
    path = path if path.startswith(".args[") else path.removeprefix(".")
    error = SortError(f"{place[0]}{f', at {path},' if path else ''} {fault}")
    error.path, error.fault = path, fault
    return error
