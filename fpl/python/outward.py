"""The engines' values as Python's."""

import re
from collections.abc import Callable
from typing import Any

from fpl.core.builtins import BOOL, CHAR, CONS, INT, LIST, NIL, TRUE, is_string
from fpl.core.literals import integer, unescaped
from fpl.core.sorts import AnySort, Constructor, Sort
from fpl.interpreter.primitives import count_successors
from fpl.python.terms import Term

_TOKEN = re.compile(r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|[][()]|[^][(),\s]+""")
_PARTS_PER_LOOK = 4096


def to_python(
    holder: list[Any], sort: AnySort, force: Callable[[Any], Any], look_up: Callable[[], None] = lambda: None
) -> Any:
    """Evaluate the one term of `holder` in full. It is taken out, so that what is converted is not kept.

    `look_up` is called now and then, since a shared value can be far larger than the work that made it.
    """
    done: list[Any] = []
    # Terms to convert, and the lists and constructors whose parts start at some place of `done`.
    pending: list[tuple[Any, Any, int | None]] = [(holder.pop(), sort, None)]
    count = 0
    while pending:
        value, sort, start = pending.pop()
        count += 1
        if count % _PARTS_PER_LOOK == 0:
            look_up()
        if isinstance(value, Constructor):
            done[start:] = [_whole(value, done[start:])]
            continue
        value = force(value)
        if type(value) is not tuple:  # `force` may leave a numeral as its closure
            done.append(value[1] if type(value) is list else value)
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


def _whole(constructor: Constructor, parts: list[Any]) -> Any:
    if constructor.family is BOOL.family:
        return constructor is TRUE
    if constructor.is_bundle:
        return tuple(parts)
    return int(constructor.name) if constructor.name.isdecimal() else Term(constructor.name, *parts)


def read_value(text: str, sort: AnySort) -> Any:
    """The Python value for what an engine prints with numerals."""
    # The list or constructor that each open bracket belongs to, with its sorts and its parts so far.
    levels: list[tuple[Constructor, tuple[AnySort, ...], list[Any]]] = [(CONS, (sort,), [])]
    for token in _TOKEN.findall(text):
        constructor, sorts, parts = levels[-1]
        if token in ")]":
            levels.pop()
            levels[-1][2].append(parts if constructor is CONS else _whole(constructor, parts))
        elif token != "(":
            sort = sorts[0 if constructor is CONS else len(parts)]
            assert isinstance(sort, Sort)
            family = sort.family
            if family is INT.family:
                parts.append(-integer(token[1:]) if token[0] == "-" else integer(token))
            elif family is CHAR.family or is_string(sort):
                parts.append(unescaped(token[1:-1]))
            elif family is LIST:
                levels.append((CONS, sort.arguments, []))
            elif family.counting:
                parts.append(
                    integer(token) if family.has_numerals else _successors(*family.counting, integer(token))
                )
            elif (found := next(each for each in family.constructors if each.name == token)).inputs:
                levels.append((found, found.field_sorts(sort), []))
            else:
                parts.append(_whole(found, []))
    return levels[0][2][0]


def _successors(zero: Constructor, successor: Constructor, count: int) -> Term:
    term = Term(zero.name)
    for _ in range(count):
        term = Term(successor.name, term)
    return term
