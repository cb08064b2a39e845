"""The engines' values as Python's."""

from collections.abc import Callable
from typing import Any

from fpl.core.builtins import BOOL, CONS, NIL, TRUE, is_string
from fpl.core.sorts import AnySort, Constructor, Sort
from fpl.interpreter.primitives import count_successors
from fpl.python.terms import Term


def to_python(holder: list[Any], sort: AnySort, force: Callable[[Any], Any]) -> Any:
    """Evaluate the one term of `holder` in full. It is taken out, so that what is converted is not kept."""
    done: list[Any] = []
    # Terms to convert, and the lists and constructors whose parts start at some place of `done`.
    pending: list[tuple[Any, Any, int | None]] = [(holder.pop(), sort, None)]
    while pending:
        value, sort, start = pending.pop()
        if isinstance(value, Constructor):
            done[start:] = [_whole(value, done[start:])]
            continue
        value = force(value)
        if type(value) is not tuple:  # `force` may leave a numeral as its closure
            done.append(value if type(value) in (int, str) else _number(value))
            continue
        constructor = value[0]
        sort = sort if isinstance(sort, Sort) else constructor.result
        if constructor is CONS and type(value[1]) in (int, str):
            pending.append((value[2], sort, len(done) if start is None else start))
            done.append(value[1])
        elif constructor is CONS:
            pending += (
                (value[2], sort, len(done) if start is None else start),
                (value[1], sort.arguments[0], None),
            )
        elif constructor is NIL:
            first = len(done) if start is None else start
            done[first:] = ["".join(done[first:]) if is_string(sort) else done[first:]]
        elif sort.family.has_numerals and sort.family.counting:
            done.append(count_successors(value, force))
        else:
            pending.append((constructor, sort, len(done)))
            pending += reversed(
                [*zip(value[1:], constructor.field_sorts(sort), [None] * len(value), strict=False)]
            )
    return done[0]


def _number(value: Any) -> Any:
    if type(value) is list:
        return value[1]
    from fpl.python.numbers import python_number

    return python_number(value)


def _whole(constructor: Constructor, parts: list[Any]) -> Any:
    if constructor.family is BOOL.family:
        return constructor is TRUE
    if constructor.is_bundle:
        return tuple(parts)
    return int(constructor.name) if constructor.name.isdecimal() else Term(constructor.name, *parts)
