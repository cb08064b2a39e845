"""Values as source text. `native/runtime/print.c` follows the same rules.

The printer sees any kind of term through a function `look`, which gives its outermost part: an `int`, a
`Quotient`, a one-character `str`, a tuple `(constructor, field, ...)`, or `Verbatim` text.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from fpl.core.builtins import CONS, NIL, is_string
from fpl.core.literals import decimal, escape, literal_text
from fpl.core.sorts import AnySort, Constructor, Sort

Look = Callable[[Any], Any]


@dataclass(frozen=True)
class Verbatim:
    """What stands in the place of a value, such as `_` or a variable."""

    text: str


def value_text(term: Any, sort: AnySort, look: Look, is_partial: bool = False) -> str:
    return "".join(value_pieces([term], sort, look, is_partial))


def value_pieces(
    holder: list[Any],
    sort: AnySort | None,
    look: Look,
    is_partial: bool = False,
    count_successors: Callable[[Any, Look], int] | None = None,
) -> Iterator[str]:
    """The text of the one term in `holder`, which is taken out so that nothing that is printed is kept.

    Each piece is given before what follows it is looked at, unless the term `is_partial`: then a list is a
    string only if all of it is there. With `count_successors`, numerals are written in decimal.
    """
    known_fields: dict[tuple[Constructor, tuple[AnySort, ...]], tuple[AnySort, ...]] = {}
    # Text, and `(term, sort, is the rest of a list)`.
    pending: list[Any] = [(holder.pop(), sort, False)]
    while pending:
        value = pending.pop()
        if type(value) is str:
            yield value
            continue
        value, sort, is_rest = value
        value = look(value)
        if type(value) is not tuple:
            text = value.text if type(value) is Verbatim else literal_text(value)
            yield f" | {text}]" if is_rest else text
            continue
        constructor = value[0]
        if sort is not None and not isinstance(sort, Sort):
            sort = constructor.result
        if constructor is NIL:
            yield "]" if is_rest else '""' if sort and is_string(sort) else "[]"
        elif constructor is CONS:
            if not is_rest and (_is_whole_string(value, look) if is_partial else sort and is_string(sort)):
                yield '"'
                while value[0] is CONS:
                    yield escape(look(value[1]), '"')
                    value = look(value[2])
                yield '"'
            else:
                yield ", " if is_rest else "["
                pending += (value[2], sort, True), (value[1], sort and sort.arguments[0], False)
        elif count_successors and constructor.family.counting:
            yield decimal(count_successors(value, look))
        elif len(value) == 1:
            yield constructor.name
        else:
            yield constructor.opening
            if sort is None:
                sorts: tuple[AnySort | None, ...] = (None,) * len(constructor.inputs)
            else:
                key = (constructor, sort.arguments)
                sorts = known_fields.get(key) or known_fields.setdefault(key, constructor.field_sorts(sort))
            pending.append(")")
            names = constructor.field_names
            for field in range(len(sorts), 1, -1):
                pending += (
                    (value[field], sorts[field - 1], False),
                    f", {names[field - 1]}: " if names else ", ",
                )
            pending.append((value[1], sorts[0], False))


def _is_whole_string(value: Any, look: Look) -> bool:
    while type(value) is tuple and value[0] is CONS and type(look(value[1])) is str:
        value = look(value[2])
    return type(value) is tuple and value[0] is NIL
