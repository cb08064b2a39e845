"""Which cell of a row each column is in."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fpl.base.diagnostics import closest
from fpl.data.columns import Column, folded
from fpl.data.records import shown

_UNIT = re.compile(r"[(\[（][^()\[\]（）]*[)\]）]\s*$")
_LONGEST_TITLE = 200
_MOST_TITLES_SHOWN = 12

Path = tuple[str, ...]


class Header(NamedTuple):
    """`places` has the index of each column that was found. A record may be in one cell, as JSON."""

    places: dict[Path, int]
    missing: list[Column]
    needed: list[Column]
    clashes: list[str]


def by_position(whole: Column) -> Header:
    return Header({each.path: index for index, each in enumerate(whole.leaves())}, [], [], [])


def by_title(whole: Column, titles: Sequence[str]) -> Header:
    """A column is known by its whole path or, if no other ends so, by its last name."""
    spellings: list[dict[str, list[int]]] = [defaultdict(list) for _ in range(3)]
    for index, title in enumerate(titles):
        if len(title) <= _LONGEST_TITLE:
            for known, key in zip(
                spellings, (title, folded(title), folded(_UNIT.sub("", title))), strict=True
            ):
                known[key].append(index)
    header = Header({}, [], [], [])
    endings = Counter(folded(each.path[-1]) for each in whole.leaves())
    owners: dict[int, Column] = {}

    def find(column: Column, name: str) -> bool:
        for known, key in zip(spellings, (name, folded(name), folded(name)), strict=True):
            if found := known.get(key):
                other = owners.setdefault(found[0], column)
                if len(found) > 1:
                    header.clashes.append(
                        f"columns {found[0] + 1} and {found[1] + 1} are both `{column.title}`"
                    )
                elif other is not column:
                    both = f"`{other.title}` or `{column.title}`"
                    header.clashes.append(f"the column {shown(titles[found[0]])} may be {both}")
                header.places[column.path] = found[0]
                return True
        return False

    def place(column: Column, is_needed: bool) -> None:
        is_needed = is_needed and not column.is_optional
        if not column.parts:
            name = column.path[-1]
            if not (find(column, column.title) or (endings[folded(name)] == 1 and find(column, name))):
                header.missing.append(column)
                header.needed.extend([column] * is_needed)
            return
        found, missing, needed = len(header.places), len(header.missing), len(header.needed)
        for part in column.parts:
            place(part, True)
        if len(header.places) == found and column.path:
            if find(column, column.title):
                del header.missing[missing:], header.needed[needed:]
            elif not is_needed:
                del header.needed[needed:]

    place(whole, True)
    return header


def near_miss(column: Column, header: Header, titles: Sequence[str]) -> str | None:
    """A title that no column took, and that may be meant for this one."""
    taken = set(header.places.values())
    spare = {folded(each[:_LONGEST_TITLE]): each for index, each in enumerate(titles) if index not in taken}
    name = folded(column.path[-1])
    near = name if name in spare else closest(folded(column.title), spare) or closest(name, spare)
    return spare[near] if near else None


def problem(header: Header, titles: Sequence[str]) -> str | None:
    if header.clashes:
        return header.clashes[0]
    if header.places and not header.needed:
        return None
    wanted = header.needed or header.missing
    names = ", ".join(f"`{each.title}`" for each in wanted[:_MOST_TITLES_SHOWN])
    for column in wanted:
        if near := near_miss(column, header, titles):
            return f"the header has no column for {names}; is {shown(near)} meant for `{column.title}`?"
    if not header.places:
        return f"the file has no header: a row that names the columns {names}"
    return (
        f"the header has no column for {names}; it has {', '.join(map(shown, titles[:_MOST_TITLES_SHOWN]))}"
    )
