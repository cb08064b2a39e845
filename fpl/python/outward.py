"""The interpreter's values as Python's, at any depth."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from fpl.core.builtins import BOOL, CONS, NIL, TRUE, is_string
from fpl.core.literals import decimal
from fpl.core.shapes import Kind, family_kind, is_hashable, is_json_key, kind_of
from fpl.core.sorts import AnySort, Constructor, Sort
from fpl.interpreter.primitives import count_successors
from fpl.python.containers import Memo, map_entries
from fpl.python.places import JUST, Fault, Place, mismatch, shown
from fpl.python.scalars import written_date, written_decimal
from fpl.python.terms import Term

Force = Callable[[Any], Any]


def to_python(holder: list[Any], sort: AnySort, force: Force) -> Any:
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
        if type(value) is not tuple:
            done.append(_scalar(value))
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


def _scalar(value: Any) -> Any:
    """`force` may leave a numeral as its closure."""
    return value if type(value) in (int, str) else value[1] if type(value) is list else written_decimal(value)


def _whole(constructor: Constructor, parts: list[Any]) -> Any:
    if constructor.family is BOOL.family:
        return constructor is TRUE
    if constructor.is_bundle:
        return tuple(parts)
    return int(constructor.name) if constructor.name.isdecimal() else Term(constructor.name, *parts)


def to_plain(
    holder: list[Any], sort: AnySort, force: Force, json: bool = False, is_part: bool = False
) -> Any:
    """As `to_python`, to a plain value. Raises `SortError` for a part that has none.

    With `json` it has only what JSON does: dictionaries with text for keys, lists, text, numbers and so on.
    If the term `is_part` of a result, no path can be given, and the error is a `Fault`.
    """
    done: list[Any] = []
    by_family = Memo(family_kind).__getitem__
    # A term with its sort and place, and for the rest of a list, where in `done` its items start.
    # Or with no term: a constructor with its sort and place, and where its parts start.
    pending: list[tuple[Any, Any, Place, int | None]] = [(holder.pop(), sort, ("the result",), None)]
    while pending:
        value, sort, place, start = pending.pop()
        if not isinstance(value, Constructor):
            value = force(value)
            if type(value) is list and isinstance(sort, Sort) and by_family(sort.family) is Kind.CHOICE:
                value = _unfolded(value)
            if type(value) is not tuple:
                done.append(plain := _scalar(value))
                if json and type(plain) is Fraction:
                    raise Fault(_inexact(plain)) if is_part else mismatch(place, _inexact(plain))
                continue
            sort = sort if isinstance(sort, Sort) else value[0].result
        kind = kind_of(sort, len(place) > 1 and place[0] == JUST, by_family)
        start = len(done) if start is None else start
        if isinstance(value, Constructor):
            try:
                done[start:] = [_plain_whole(value, sort, kind, done[start:], json)]
            except Fault as fault:
                raise fault if is_part else mismatch(place, str(fault)) from None
        elif value[0] is CONS:
            item = (value[1], sort.arguments[0], (len(done) - start, place), None)
            pending += (value[2], sort, place, start), item
        elif kind is Kind.NUMERAL:
            done.append(count_successors(value, force))
        else:
            pending.append((value[0], sort, place, start))
            pending += [(*each, None) for each in _parts(value, sort, kind, place, force)[::-1]]
    return done[0]


def _unfolded(numeral: Any) -> Any:
    step, count = numeral
    operation = step.origin.operation
    return (operation.successor, [step, count - 1] if count > 1 else (operation.zero,))


def _inexact(number: Fraction) -> str:
    quotient = f"{shown(number.numerator)} / {shown(number.denominator)}"
    return f"is {quotient}, which no decimal is exactly; round it, as with `round(x, 2)`"


def _parts(
    value: Any, sort: Sort, kind: Kind, place: Place, force: Force
) -> list[tuple[Any, AnySort, Place]]:
    constructor, *fields = value
    if kind is Kind.SET:
        entries = enumerate(map_entries(fields[0], force))
        return [(key, sort.arguments[0], (index, place)) for index, (key, _) in entries]
    if kind is Kind.MAP:
        return [
            (entry[side], sort.arguments[side], (f".{name}()[{index}]", place))
            for index, entry in enumerate(map_entries(value, force))
            for side, name in enumerate(("keys", "values"))
        ]
    place = (f".{constructor.name}", place) if kind is Kind.CHOICE else place
    steps = [JUST] if kind is Kind.MAYBE else [f".{each}" for each in constructor.field_names]
    sorts = constructor.field_sorts(sort)
    return [
        (field, sorts[each], (steps[each] if steps else each, place)) for each, field in enumerate(fields)
    ]


def _plain_whole(constructor: Constructor, sort: Sort, kind: Kind, parts: list[Any], json: bool) -> Any:
    match kind:
        case Kind.BOOL:
            return constructor is TRUE
        case Kind.STRING:
            return "".join(parts)
        case Kind.LIST:
            return parts
        case Kind.TUPLE:
            return parts if json else tuple(parts)
        case Kind.MAYBE:
            return parts[0] if parts else None
        case Kind.DATE:
            return written_date(*parts).isoformat() if json else written_date(*parts)
        case Kind.SET:
            return set(parts) if not json and is_hashable(sort.arguments[0]) else parts
        case Kind.MAP:
            return plain_map(list(zip(parts[::2], parts[1::2], strict=True)), sort.arguments[0], json)
    if not parts:
        return int(constructor.name) if constructor.name.isdecimal() else constructor.name
    fields = dict(zip(constructor.field_names, parts, strict=True)) if constructor.field_names else parts
    return fields if kind is Kind.RECORD else {constructor.name: fields}


def plain_map(pairs: list[tuple[Any, Any]], keys: AnySort, json: bool) -> Any:
    if not json:
        return dict(pairs) if is_hashable(keys) else pairs
    if is_json_key(keys):
        return {key if type(key) is str else decimal(key): value for key, value in pairs}
    return [list(each) for each in pairs]
