"""The marshaller: C that takes Python's objects to and from the binary form, led by a table of shapes.

It is compiled once, for all programs. `table.h` has the other side of what is laid out here.
"""

import ctypes
import sys
from array import array
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from enum import Enum, IntEnum, IntFlag, auto
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fpl.base.errors import EngineError
from fpl.core.builtins import CONS, FALSE, NIL, TRUE
from fpl.core.flat.program import Program
from fpl.core.shapes import Case, Kind, Shape, is_hashable, is_json_key, map_constructors
from fpl.core.sorts import Constructor, Sort
from fpl.native.codegen import words
from fpl.native.codegen.words import Layout
from fpl.native.host.libraries import load_library
from fpl.python.objects import READINGS, Reading, items_of, reading_of
from fpl.python.scalars import written_decimal
from fpl.python.terms import Term

_FILES = ("python_api.h", "table.h", "encode_scalars.c", "encode_maps.c", "encode.c", "decode.c", "entry.c")
_WORD_BYTES = 8
_ROW_WORDS = 11
_DECIMAL_BYTES = 104
_ZERO = Decimal(0)


class Method(IntEnum):
    ENCODE = 0
    ENCODE_ALL = auto()
    DECODE = auto()


class _Flag(IntFlag):
    COMPARABLE = auto()  # C can put such values in order
    HAS_NUMERALS = auto()
    AS_LIST = auto()  # of a map or a set that comes out as one


class Library(NamedTuple):
    """`new_decimal` makes a zero that C may fill in. Without it, decimals go through Python."""

    bind: Callable[[int, object], Callable[[Any], Any]]
    new_decimal: Callable[[], Decimal] | None


def source(layout: Layout) -> str:
    """The same for every layout."""
    constants = {
        **{f"KIND_{each.name}": each.value for each in Kind},
        **{str(each.name): each.value for each in (*Reading, *_Flag)},
        **{name: getattr(words, name) for name in ("CELL", "SCALED", "TAG_BITS")},
        **{f"{name}_TAG": getattr(words, f"{name}_TAG") for name in ("BIG", "CHARACTER", "QUOTIENT", "TEXT")},
        "CONS_TAG": layout.tag(CONS),
        **{
            f"{name}_WORD": layout.word(each)
            for name, each in (("NIL", NIL), ("TRUE", TRUE), ("FALSE", FALSE))
        },
    }
    heading = f"enum {{ {', '.join(f'{name} = {value}' for name, value in constants.items())} }};"
    return "\n".join([heading, *(Path(__file__).with_name(each).read_text("utf-8") for each in _FILES)])


@cache
def library() -> Library | None:
    """`None` without a compiler, and if objects start otherwise, as in a free-threaded Python."""
    if sys.implementation.name != "cpython" or object.__basicsize__ != 2 * _WORD_BYTES:
        return None
    if sys.byteorder != "little" or sys.platform == "win32":
        return None
    try:
        loaded = load_library(source(Layout(Program({}, []))))
    except (EngineError, OSError):
        return None
    bind = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_int, ctypes.py_object)(("fpl_bind", loaded))
    parts = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object)(("fpl_decimal_parts", loaded))
    return Library(bind, _ZERO.copy_abs if _knows_decimals(parts) else None)


def _knows_decimals(parts: Callable[[Decimal], Any]) -> bool:
    if Decimal.__basicsize__ != _DECIMAL_BYTES or _ZERO.copy_abs() is _ZERO:
        return False
    expected = {
        _ZERO.copy_abs: (-1, 0, 0, 1, 1, 0),
        Decimal("1234567890123456.789").copy_negate: (-1, 1, -3, 19, 1, 1234567890123456789),
        Decimal("10000000000000000007e5").copy_abs: (-1, 0, 5, 20, 2, 7),
    }
    specials = [parts(Decimal(each)) for each in ("Infinity", "NaN", "sNaN")]
    flags = [each and each[1] for each in specials]
    return flags == [2, 4, 8] and all(parts(make()) == found for make, found in expected.items())


def _quotient(numerator: int, denominator: int) -> Decimal | Fraction:
    return written_decimal(Fraction(numerator, denominator))


def _big_integer(limbs: bytes, sign: int) -> int:
    return sign * int.from_bytes(limbs, "little")


class Table:
    """Shapes in memory that C can read. Each function that `bound` gives keeps all of it alive."""

    def __init__(self, shapes: Sequence[Shape], roots: Sequence[int], layout: Layout, json: bool) -> None:
        self._shapes, self._layout, self._json = shapes, layout, json
        self._rows = array("Q", bytes(_WORD_BYTES * _ROW_WORDS * len(shapes)))
        self._kept: list[object] = [self._rows]
        for number, shape in enumerate(shapes):
            for place, word in enumerate(self._row(number, shape), number * _ROW_WORDS):
                self._rows[place] = word
        self._roots = [self._block([word for each in roots for word in (self._at(each), 0)]), len(roots)]

    def bound(
        self,
        library: Library,
        method: Method,
        general: Callable[..., Any],
        leaf: Callable[[int, Any], bytes] | None,
    ) -> Callable[[Any], Any]:
        objects = (
            *(general, leaf, items_of, reading_of, READINGS, _quotient, _big_integer),
            *(Decimal, library.new_decimal, date, Enum, Term),
            *("year", "month", "day", "_name_", "keys"),
        )
        table = array("Q", [*self._roots, self._json, *map(self._pointer, objects)])
        return library.bind(method, (table.tobytes(), self._kept))

    def _pointer(self, target: object) -> int:
        self._kept.append(target)
        return 0 if target is None else id(target)

    def _block(self, content: list[int]) -> int:
        self._kept.append(block := array("Q", content))
        return block.buffer_info()[0]

    def _at(self, row: int) -> int:
        return self._rows.buffer_info()[0] + row * _ROW_WORDS * _WORD_BYTES

    def _word(self, constructor: Constructor) -> int:
        return self._layout.word(constructor) or self._layout.tag(constructor)

    def _row(self, number: int, shape: Shape) -> list[int]:
        if not self._is_covered(shape):
            return [Kind.UNKNOWN]
        cases = sorted(shape.cases, key=lambda case: self._layout.numbers[case.constructor])
        by_name = {case.constructor.name: index for index, case in enumerate(cases)}
        return [
            *(shape.kind, number, self._flags(shape)),
            *[*map(self._at, shape.parts), 0, 0][:2],
            *(self._block([word for case in cases for word in self._case(case)]), len(cases)),
            self._pointer(by_name),
            *map(self._word, _own_constructors(shape)),
        ]

    def _is_covered(self, shape: Shape) -> bool:
        """A counting sort is a count in the binary form, and C has those only whose zero is 0."""
        if not isinstance(shape.sort, Sort) or shape.kind is Kind.UNKNOWN:
            return False
        family = shape.sort.family
        if family.counting and family.counting[0].name != "0":
            return False
        return all(each in self._layout.numbers for each in (*family.constructors, *_own_constructors(shape)))

    def _case(self, case: Case) -> list[int]:
        name, names = case.constructor.name, [*map(sys.intern, case.constructor.field_names)]
        fields = [
            word
            for index, row in enumerate(case.fields)
            for word in (self._at(row), self._pointer(names[index] if names else None))
        ]
        plain_name = int(name) if name.isdecimal() and not fields else sys.intern(name)
        objects = (plain_name, dict.fromkeys(names) or None)
        return [
            self._word(case.constructor),
            len(case.fields),
            self._block(fields),
            *map(self._pointer, objects),
        ]

    def _flags(self, shape: Shape) -> int:
        assert isinstance(shape.sort, Sort)
        flags = _Flag.HAS_NUMERALS * shape.sort.family.has_numerals | _Flag.COMPARABLE * self._is_comparable(
            shape
        )
        if shape.kind in (Kind.MAP, Kind.SET):
            keys = shape.sort.arguments[0]
            is_keyed = shape.kind is Kind.MAP and is_json_key(keys) if self._json else is_hashable(keys)
            flags |= 0 if is_keyed else _Flag.AS_LIST
        return flags

    def _is_comparable(self, shape: Shape, room: int = 3) -> bool:
        if not self._is_covered(shape):
            return False
        assert isinstance(shape.sort, Sort)
        if shape.kind in (Kind.TUPLE, Kind.RECORD):
            parts = (self._shapes[each] for each in shape.cases[0].fields)
            return room > 0 and all(self._is_comparable(each, room - 1) for each in parts)
        if shape.kind is Kind.NUMERAL:
            return not shape.sort.family.constructors[0].inputs
        if shape.kind is Kind.CHOICE:
            return not any(case.fields for case in shape.cases)
        return shape.kind in (Kind.BOOL, Kind.INT, Kind.CHAR, Kind.STRING, Kind.DATE)


def _own_constructors(shape: Shape) -> Sequence[Constructor]:
    """Those whose words a row holds."""
    assert isinstance(shape.sort, Sort)
    family = shape.sort.family
    match shape.kind:
        case Kind.NUMERAL:
            return [each for each in family.constructors if not each.inputs]
        case Kind.DATE | Kind.MAYBE | Kind.MAP:
            return family.constructors
        case Kind.SET:
            return [*map_constructors(family), *family.constructors]
    return []
