"""A function and the shapes of its sorts, as the table that `runtime/json_shapes.h` declares."""

import json
from array import array
from typing import NamedTuple

from fpl.core.builtins import FALSE, TRUE, TUPLES
from fpl.core.notation import sort_text
from fpl.core.shapes import (
    MOST_DIGITS,
    MOST_EXPONENT,
    Case,
    Kind,
    Shape,
    is_json_key,
    map_constructors,
    shape_table,
)
from fpl.core.sorts import Constructor, Function, Sort
from fpl.native.codegen.tables import Tables
from fpl.native.codegen.words import Layout

_HEADER_WORDS, _SHAPE_WORDS = 8, 10


class LineLimits(NamedTuple):
    """The bytes that a record may have, and how deeply its arrays and objects may be nested."""

    size: int
    depth: int


def uncovered_shape(symbol: Function) -> str | None:
    """Why native code cannot read the one argument of this function and write its result, or `None`."""
    for shape in _shapes(symbol)[0]:
        if shape.kind is Kind.UNKNOWN:
            part = f"{symbol.name} takes or gives the sort {sort_text(shape.sort)[:60]}"
            return f"{part}, which has no fixed form in JSON; call it from a function of definite sorts"
    return None


def shape_words(symbol: Function, tables: Tables, limits: LineLimits) -> "array[int]":
    """For a function that has no `uncovered_shape`."""
    shapes, roots = _shapes(symbol)
    writer = _Writer(tables.layout, len(shapes))
    rows = [word for shape in shapes for word in writer.row(shape)]
    header = [len(writer.words), tables.callees[symbol], *map(_place, roots), *limits]
    writer.words[: _place(len(shapes))] = array("Q", [*header, MOST_DIGITS, MOST_EXPONENT, *rows])
    return writer.words


def _shapes(symbol: Function) -> tuple[list[Shape], list[int]]:
    (argument,) = symbol.inputs
    return shape_table([argument, symbol.bundle.result if symbol.bundle else symbol.outputs[0]])


def _place(row: int) -> int:
    return _HEADER_WORDS + _SHAPE_WORDS * row


class _Writer:
    """Adds cases and texts after the room for the rows."""

    def __init__(self, layout: Layout, rows: int) -> None:
        self.layout = layout
        self.words = array("Q", [0] * _place(rows))
        self._texts: dict[str, int] = {}

    def row(self, shape: Shape) -> list[int]:
        kind, sort, parts, cases = shape
        assert isinstance(sort, Sort)
        if kind is Kind.MAP:
            cases = (Case(TUPLES[2], parts),)
        elif kind is Kind.NUMERAL:
            cases = tuple(Case(each, ()) for each in sort.family.constructors if not each.inputs)
        places = [self.case(each) for each in cases]
        names = [each.constructor.name.encode() for each in cases]
        by_name = sorted(range(len(cases)), key=lambda each: (len(names[each]), names[each]))
        return [
            kind,
            self.text(sort_text(sort)),
            *[*map(_place, parts), 0, 0][:2],
            *[*map(self.word, _constructors(kind, sort)), 0, 0, 0][:3],
            kind is Kind.MAP and is_json_key(sort.arguments[0]),
            len(cases),
            self.added([*places, *(places[each] for each in by_name)]),
        ]

    def case(self, case: Case) -> int:
        constructor, rows = case
        name, labels = constructor.name, constructor.field_names
        words = [self.word(constructor), *self.spellings(name), name.isdecimal(), bool(labels), len(rows)]
        for row, label in zip(rows, labels or [""] * len(rows), strict=True):
            words += _place(row), *self.spellings(label)
        return self.added(words)

    def word(self, constructor: Constructor) -> int:
        if constructor not in self.layout.numbers:  # the pairs of a map, in a program with no others
            return self.layout.tag(next(iter(self.layout.numbers)))
        return self.layout.word(constructor) or self.layout.tag(constructor)

    def spellings(self, name: str) -> tuple[int, int]:
        return self.text(name), self.text(json.dumps(name, ensure_ascii=False))

    def text(self, text: str) -> int:
        """A zero byte follows it, so that it is a string of C too."""
        if text not in self._texts:
            data = text.encode()
            self._texts[text] = self.added([len(data)])
            self.words.frombytes(data + bytes(self.words.itemsize - len(data) % self.words.itemsize))
        return self._texts[text]

    def added(self, words: list[int]) -> int:
        self.words.extend(words)
        return len(self.words) - len(words)


def _constructors(kind: Kind, sort: Sort) -> list[Constructor]:
    """Those that the runtime needs to build a value of a kind without cases."""
    family = sort.family
    match kind:
        case Kind.BOOL:
            return [FALSE, TRUE]
        case Kind.MAYBE | Kind.DATE:
            return list(family.constructors)
        case Kind.MAP | Kind.SET:
            return [*map_constructors(family), family.constructors[0]]
        case Kind.NUMERAL if family.counting:
            return [family.counting[0]]
    return []
