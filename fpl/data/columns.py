"""The columns of a sort. Records and tuples are spread out, and any other value has one cell."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpl.core.shapes import Kind, kind_of
from fpl.core.sorts import AnySort, Sort, SortFamily

_DEEPEST = 6


class Column(NamedTuple):
    """A value, or a part of one. `path` has the names of fields, and positions that count from 1.

    If it `is_optional`, it is a `MAYBE` of `sort`. If it has `parts`, it is a record or a tuple of them.
    """

    path: tuple[str, ...]
    sort: AnySort
    is_optional: bool = False
    parts: "tuple[Column, ...]" = ()
    is_record: bool = False

    @property
    def title(self) -> str:
        return ".".join(self.path)

    def leaves(self) -> "Iterator[Column]":
        if not self.parts:
            yield self
        for part in self.parts:
            yield from part.leaves()


def column_of(sort: AnySort, path: tuple[str, ...] = (), around: Sequence[SortFamily] = ()) -> Column:
    """A record within one of its own sort is not spread out."""
    is_optional = kind_of(sort) is Kind.MAYBE
    if is_optional and isinstance(sort, Sort):
        sort = sort.arguments[0]
    kind = kind_of(sort, is_optional)
    is_spread = kind in (Kind.RECORD, Kind.TUPLE) and len(path) < _DEEPEST
    if not (is_spread and isinstance(sort, Sort)) or sort.family in around:
        return Column(path, sort, is_optional)
    (constructor,) = sort.family.constructors
    sorts, is_record = constructor.field_sorts(sort), kind is Kind.RECORD
    names = constructor.field_names if is_record else positions(len(sorts))
    around = [*around, sort.family] if is_record else around
    parts = tuple(column_of(each, (*path, name), around) for name, each in zip(names, sorts, strict=True))
    return Column(path, sort, is_optional, parts, is_record)


def positions(count: int) -> list[str]:
    return [str(each + 1) for each in range(count)]


def folded(name: str) -> str:
    """Equal for `Unit Price`, `unit_price` and `unitPrice`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))
