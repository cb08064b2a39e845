"""The plain shape of each sort: the table of `docs/values.md`, for all that read or write plain values."""

from collections.abc import Callable, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from fpl.core.builtins import BOOL, CHAR, DECIMAL, INT, LIST, TUPLES, is_string
from fpl.core.sorts import AnySort, Constructor, Sort, SortFamily, sort_shape

# A decimal is held as a fraction, so a few characters of exponent would else ask for any amount of work.
MOST_DIGITS = 10_000
MOST_EXPONENT = 10_000
# An object can make up its fields as they are asked for, without end.
MOST_DEPTH = 1_000_000

# Sorts such as `data NEST(a) = end | nest(a, NEST(PAIR(a, a)))` have ever larger ones inside them.
_LARGEST_SORT = 200
_MOST_SHAPES = 5_000


class Kind(IntEnum):
    BOOL = 0
    INT = auto()
    DECIMAL = auto()
    CHAR = auto()
    STRING = auto()
    NUMERAL = auto()  # a counting sort that has numerals: an integer that is not negative
    DATE = auto()
    LIST = auto()
    TUPLE = auto()
    MAYBE = auto()
    MAP = auto()
    SET = auto()
    RECORD = auto()  # the only constructor, which names its fields
    CHOICE = auto()  # a constant's name or numeral, or else `{constructor: fields}`
    UNKNOWN = auto()  # a sort variable, a function, or a sort past the bounds of a table


_BUILT_IN = {
    BOOL.family: Kind.BOOL,
    INT.family: Kind.INT,
    DECIMAL.family: Kind.DECIMAL,
    CHAR.family: Kind.CHAR,
    LIST: Kind.LIST,
    **{each.family: Kind.TUPLE for each in TUPLES.values()},
}
_IN_LIBRARY: dict[tuple[str | None, str], Kind] = {
    ("maybe", "MAYBE"): Kind.MAYBE,
    ("maps", "MAP"): Kind.MAP,
    ("sets", "SET"): Kind.SET,
    ("dates", "DATE"): Kind.DATE,
}
_SCALARS = (Kind.BOOL, Kind.INT, Kind.DECIMAL, Kind.CHAR, Kind.STRING, Kind.NUMERAL, Kind.DATE)


def family_kind(family: SortFamily) -> Kind:
    """Two things depend on more than the family, and are left to `kind_of`."""
    if (kind := _BUILT_IN.get(family, _IN_LIBRARY.get((family.standard_module, family.name)))) is not None:
        return kind
    if family.is_function:
        return Kind.UNKNOWN
    if family.counting and family.has_numerals:
        return Kind.NUMERAL
    if len(family.constructors) == 1 and family.constructors[0].is_bundle:
        return Kind.TUPLE
    if len(family.constructors) == 1 and family.constructors[0].field_names:
        return Kind.RECORD
    return Kind.CHOICE


def kind_of(
    sort: AnySort, is_in_maybe: bool = False, by_family: Callable[[SortFamily], Kind] = family_kind
) -> Kind:
    """Right inside a `MAYBE`, `None` is taken, so another `MAYBE` is an ordinary sort there."""
    if not isinstance(sort, Sort):
        return Kind.UNKNOWN
    kind = by_family(sort.family)
    if kind is Kind.LIST and is_string(sort):
        return Kind.STRING
    return Kind.CHOICE if is_in_maybe and kind is Kind.MAYBE else kind


def _is_enumeration(sort: AnySort) -> bool:
    constructors = sort.family.constructors if isinstance(sort, Sort) else []
    return kind_of(sort) is Kind.CHOICE and not any(each.inputs for each in constructors)


def is_hashable(sort: AnySort) -> bool:
    """Whether each plain value of the sort can be in a `set`, or be a key of a `dict`."""
    pending = [(sort, False)]
    while pending:
        sort, is_in_maybe = pending.pop()
        kind = kind_of(sort, is_in_maybe)
        if isinstance(sort, Sort) and kind in (Kind.TUPLE, Kind.MAYBE):
            pending += [(each, kind is Kind.MAYBE) for each in sort.arguments]
        elif kind not in (*_SCALARS, Kind.UNKNOWN) and not _is_enumeration(sort):
            return False
    return True


def is_json_key(sort: AnySort) -> bool:
    """Whether JSON has each value as text or an integer. A map with such keys is an object."""
    kind = kind_of(sort)
    return kind in (Kind.STRING, Kind.CHAR, Kind.DATE, Kind.INT, Kind.NUMERAL) or _is_enumeration(sort)


def map_constructors(family: SortFamily) -> tuple[Constructor, Constructor]:
    """The empty map and the node, of the library's `MAP` or of the one inside its `SET`.

    A node holds its size, the smaller keys, a key, its value and the greater keys. A set's values are `true`.
    """
    if len(family.constructors) == 1:
        (inner,) = family.constructors[0].inputs
        assert isinstance(inner, Sort)
        family = inner.family
    empty, node = family.constructors
    return empty, node


class Case(NamedTuple):
    constructor: Constructor
    fields: tuple[int, ...]


class Shape(NamedTuple):
    """A row of a table. Its parts are the numbers of other rows, so a recursive sort is a circle of rows.

    `parts` has the item of a list or a set, the value of a `MAYBE`, or the key and the value of a map.
    `cases` has the constructors of a tuple, a record or a choice, in their order.
    """

    kind: Kind
    sort: AnySort
    parts: tuple[int, ...] = ()
    cases: tuple[Case, ...] = ()


def shape_table(sorts: Sequence[AnySort]) -> tuple[list[Shape], list[int]]:
    """The shapes of these sorts and of all their parts, and the row of each of these sorts."""
    rows: dict[object, int] = {}
    wanted: list[tuple[AnySort, Kind]] = []

    def row(sort: AnySort, is_in_maybe: bool = False) -> int:
        kind, written = kind_of(sort, is_in_maybe), sort_shape([sort])
        if (kind, written) not in rows:
            rows[kind, written] = len(wanted)
            fits = len(written) <= _LARGEST_SORT and len(wanted) < _MOST_SHAPES
            wanted.append((sort, kind if fits else Kind.UNKNOWN))
        return rows[kind, written]

    roots = [row(each) for each in sorts]
    table = []
    for sort, kind in wanted:
        shape = Shape(kind, sort)
        if isinstance(sort, Sort) and kind in (Kind.LIST, Kind.MAYBE, Kind.MAP, Kind.SET):
            shape = Shape(kind, sort, tuple(row(each, kind is Kind.MAYBE) for each in sort.arguments))
        elif isinstance(sort, Sort) and kind in (Kind.TUPLE, Kind.RECORD, Kind.CHOICE):
            cases = [Case(each, tuple(map(row, each.field_sorts(sort)))) for each in sort.family.constructors]
            shape = Shape(kind, sort, cases=tuple(cases))
        table.append(shape)
    return table, roots
