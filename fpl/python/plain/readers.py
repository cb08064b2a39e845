"""Quick readers in Python, a closure for each shape, from ordinary values to the interpreter's terms.

They word no errors. Any exception means that `inward.py` must read the value.
"""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, NoReturn

from fpl.core.builtins import CONS, FALSE, NIL, TRUE
from fpl.core.shapes import Case, Kind, Shape
from fpl.core.sorts import Sort
from fpl.interpreter.primitives import numeral_term
from fpl.python import scalars
from fpl.python.containers import listed, map_term, order_key, set_term
from fpl.python.objects import Reading, reading_of
from fpl.python.terms import Term

# It is given a value, and how deep that stands.
Reader = Callable[[Any, int], Any]
DEEPEST = 40
_SEQUENCES = (list, tuple)


class Unusual(Exception):
    pass


def give_up(*_: object) -> NoReturn:
    raise Unusual


def readers(shapes: Sequence[Shape], json: bool) -> list[Reader]:
    made: list[Reader] = []
    made += [_reader(each, shapes, made, json) for each in shapes]
    return made


def _reader(shape: Shape, shapes: Sequence[Shape], made: list[Reader], json: bool) -> Reader:
    if not isinstance(shape.sort, Sort):
        return give_up
    family = shape.sort.family
    match shape.kind:
        case Kind.BOOL:
            return lambda value, _: (TRUE,) if value is True else (FALSE,) if value is False else give_up()
        case Kind.INT:
            return lambda value, _: value if type(value) is int else _given(scalars.read_integer(value, json))
        case Kind.NUMERAL if (pair := family.counting) and pair[0].name == "0":
            return lambda value, _: (
                numeral_term(*pair, value) if type(value) is int and value >= 0 else give_up()
            )
        case Kind.DECIMAL:
            return lambda value, _: _given(scalars.read_decimal(value, json))
        case Kind.CHAR:
            return lambda value, _: text if len(text := _given(scalars.read_text(value))) == 1 else give_up()
        case Kind.STRING:
            return _string
        case Kind.DATE:
            (date,) = family.constructors
            return lambda value, _: (date, (day := _given(scalars.read_date(value))).year, day.month, day.day)
        case Kind.LIST:
            return _list(shape.parts[0], made)
        case Kind.MAYBE:
            nothing, just, (inner,) = (family.constructors[0],), family.constructors[1], shape.parts
            return lambda value, depth: (
                nothing
                if value is None
                else give_up()
                if type(value) is Term
                else (just, made[inner](value, depth))
            )
        case Kind.SET:
            return lambda value, depth: (
                set_term(family, [made[shape.parts[0]](each, depth + 1) for each in value])
                if type(value) in (set, frozenset, list, tuple)
                else give_up()
            )
        case Kind.MAP:
            return _map(shape, shapes, made, json)
        case Kind.TUPLE:
            return _by_position(shape.cases[0], made, takes_terms=True)
        case Kind.RECORD:
            return _by_name(shape.cases[0], made)
        case Kind.CHOICE:
            return _choice(shape, made)
    return give_up


def _given(value: Any) -> Any:
    return give_up() if value is None else value


def _string(value: Any, _: int) -> Any:
    whole: Any = (NIL,)
    for character in (value if type(value) is str and value.isascii() else _given(scalars.read_text(value)))[
        ::-1
    ]:
        whole = (CONS, character, whole)
    return whole


def _list(row: int, made: list[Reader]) -> Reader:
    def read(value: Any, depth: int) -> Any:
        item = made[row]
        return listed([item(each, depth + 1) for each in value]) if type(value) in _SEQUENCES else give_up()

    return read


def _map(shape: Shape, shapes: Sequence[Shape], made: list[Reader], json: bool) -> Reader:
    assert isinstance(shape.sort, Sort)
    family, (keys, values) = shape.sort.family, shape.parts
    are_numbers = json and shapes[keys].kind in (Kind.INT, Kind.NUMERAL)

    def read(value: Any, depth: int) -> Any:
        entries = {}
        for key, item in value.items() if type(value) is dict else give_up():
            term = made[keys](scalars.integer_key(key) if are_numbers else key, depth + 1)
            entries[order_key(term)] = term, made[values](item, depth + 1)
        return map_term(family, entries)

    return read


def _by_position(case: Case, made: list[Reader], takes_terms: bool = False) -> Reader:
    constructor, rows = case

    def read(value: Any, depth: int) -> Any:
        if type(value) is Term and value.name == constructor.name and takes_terms:
            value = value.args
        if type(value) not in _SEQUENCES or depth > DEEPEST:
            raise Unusual
        return (constructor, *[made[row](each, depth + 1) for row, each in zip(rows, value, strict=True)])

    return read


def _by_name(case: Case, made: list[Reader]) -> Reader:
    """In a dictionary an absent field is read as `None`, which only a `MAYBE` takes."""
    constructor = case.constructor
    fields = list(zip(constructor.field_names, case.fields, strict=True))

    def read(value: Any, depth: int) -> Any:
        if depth > DEEPEST:
            raise Unusual
        term, depth = [constructor], depth + 1
        if type(value) is dict:
            for name, row in fields:
                term.append(made[row](value.get(name), depth))
        elif reading_of(type(value)) is Reading.BY_ATTRIBUTE:
            for name, row in fields:
                term.append(made[row](getattr(value, name), depth))
        else:
            raise Unusual
        return tuple(term)

    return read


def _choice(shape: Shape, made: list[Reader]) -> Reader:
    constants = {each.name: (each,) for each, fields in shape.cases if not fields}
    others = {
        case.constructor.name: _by_name(case, made)
        if case.constructor.field_names
        else _by_position(case, made)
        for case in shape.cases
        if case.fields
    }

    terms = {case.constructor.name: _by_position(case, made, takes_terms=True) for case in shape.cases}

    def read(value: Any, depth: int) -> Any:
        if type(value) is str:
            return constants[value]
        if type(value) is Term:
            return terms[value.name](value, depth)
        if isinstance(value, Enum) and not isinstance(value, int):
            return constants[value._name_]
        ((name, fields),) = value.items() if type(value) is dict else give_up()
        return others[name](fields, depth)

    return read
