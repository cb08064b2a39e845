"""Quick writers in Python, a closure for each shape, from the interpreter's terms to plain values.

What is rare or deep goes to `outward.py`. They raise `Fault`, whose place that must then find.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from fpl.core.builtins import CONS, TRUE
from fpl.core.shapes import Case, Kind, Shape, is_hashable
from fpl.core.sorts import Sort
from fpl.python.containers import map_entries
from fpl.python.outward import Force, plain_map, to_plain
from fpl.python.plain.readers import DEEPEST
from fpl.python.scalars import written_decimal

# It is given a term, what evaluates one, and how deep the term stands.
Writer = Callable[[Any, Force, int], Any]


def writers(shapes: Sequence[Shape], json: bool) -> list[Writer]:
    made: list[Writer] = []
    made += [_writer(each, made, json) for each in shapes]
    return made


def _writer(shape: Shape, made: list[Writer], json: bool) -> Writer:
    sort = shape.sort

    def general(term: Any, force: Force, _: int) -> Any:
        return to_plain([term], sort, force, json, is_part=True)

    if not isinstance(sort, Sort) or sort.family.counting:
        return general
    match shape.kind:
        case Kind.BOOL:
            return lambda term, force, _: force(term)[0] is TRUE
        case Kind.INT | Kind.CHAR:
            return lambda term, force, _: force(term)
        case Kind.DECIMAL:
            return lambda term, force, depth: (
                number
                if type(number := written_decimal(force(term))) is Decimal
                else general(term, force, depth)
            )
        case Kind.STRING:
            return _string
        case Kind.LIST:
            return _list(shape.parts[0], made)
        case Kind.MAYBE:
            return lambda term, force, depth: (
                made[shape.parts[0]](value[1], force, depth) if len(value := force(term)) > 1 else None
            )
        case Kind.SET | Kind.MAP:
            return _map(shape, sort, made, json)
        case Kind.TUPLE:
            fields, whole = _fields(shape.cases[0], made), list if json else tuple
            return lambda term, force, depth: whole(fields(force(term), force, depth))
        case Kind.RECORD:
            fields = _fields(shape.cases[0], made)
            return lambda term, force, depth: (
                fields(force(term), force, depth) if depth < DEEPEST else general(term, force, depth)
            )
        case Kind.CHOICE:
            return _choice(shape, made, None if sort.family.standard_module else general)
    return general


def _string(term: Any, force: Force, _: int) -> str:
    characters = []
    while (term := force(term))[0] is CONS:
        _, character, term = term
        characters.append(character if type(character) is str else force(character))
    return "".join(characters)


def _list(row: int, made: list[Writer]) -> Writer:
    def write(term: Any, force: Force, depth: int) -> list[Any]:
        items, item = [], made[row]
        while (term := force(term))[0] is CONS:
            items.append(item(term[1], force, depth + 1))
            term = term[2]
        return items

    return write


def _map(shape: Shape, sort: Sort, made: list[Writer], json: bool) -> Writer:
    whole = set if not json and is_hashable(sort.arguments[0]) else list

    def write(term: Any, force: Force, depth: int) -> Any:
        key, value, depth = made[shape.parts[0]], made[shape.parts[-1]], depth + 1
        if shape.kind is Kind.SET:
            return whole([key(each, force, depth) for each, _ in map_entries(force(term)[1], force)])
        pairs = [
            (key(one, force, depth), value(other, force, depth)) for one, other in map_entries(term, force)
        ]
        return plain_map(pairs, sort.arguments[0], json)

    return write


def _fields(case: Case, made: list[Writer]) -> Writer:
    """Of an evaluated term: a dictionary if they have names, or else a list."""
    rows = list(enumerate(case.fields, 1))
    named = [(name, *each) for name, each in zip(case.constructor.field_names, rows, strict=False)]
    if named:
        return lambda term, force, depth: {
            name: made[row](term[at], force, depth + 1) for name, at, row in named
        }
    return lambda term, force, depth: [made[row](term[at], force, depth + 1) for at, row in rows]


def _choice(shape: Shape, made: list[Writer], deep: Writer | None) -> Writer:
    """A `MAYBE` inside another has no writer for when it is `deep`: by itself it would be a plain one."""
    others = {case.constructor: _fields(case, made) for case in shape.cases if case.fields}

    def write(term: Any, force: Force, depth: int) -> Any:
        if deep and depth >= DEEPEST:
            return deep(term, force, depth)
        term = force(term)
        name = term[0].name
        if len(term) > 1:
            return {name: others[term[0]](term, force, depth)}
        return int(name) if name.isdecimal() else name

    return write
