"""The records of a file in any format, in portions that can be worked on apart."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import PurePath

from fpl.core.sorts import AnySort
from fpl.data.cells import Habits
from fpl.data.columns import column_of, folded
from fpl.data.json_records import lines_of, read_array
from fpl.data.json_values import parsed
from fpl.data.records import Batch, Unreadable
from fpl.data.tables import Warn, read_rows, read_values
from fpl.data.text import Block, blocks

FORMATS = ("jsonl", "json", "csv")
_ENDINGS = {
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "json",
    ".csv": "csv",
    ".tsv": "csv",
    ".tab": "csv",
}
_IS_SPREAD_OUT = re.compile(r"\s*(?:\[\s*(?:[{\]]|\Z)|\{ *\n\s*\")").match
_HAS_JSON_LINE = re.compile(r"^[ \t]*+[\[{]", re.MULTILINE).search
_STARTS_WITH_ROW = re.compile(r"\[\s*\[").match
_LONGEST_LOOK = 1 << 16

# JSON Lines stay text, so that whoever works on them parses them too.
Portion = Block | Batch


def read_portions(
    texts: Iterator[str], name: str, sort: AnySort, form: str | None, habits: Habits, warn: Warn
) -> Iterator[Portion]:
    """Without a `form`, the name's ending says which, or else the text."""
    if form is None:
        form = _ENDINGS.get(PurePath(name).suffix.lower())
        if form in (None, "jsonl"):
            start = ""
            while (
                not start.strip() and len(start) < _LONGEST_LOOK and (more := next(texts, None)) is not None
            ):
                start += more
            form, texts = _evident_form(start, sort, form), chain([start], texts)
    if form == "csv":
        yield from read_values(texts, name, sort, habits, warn)
    else:
        yield from read_array(texts, name) if form == "json" else blocks(texts, name)


def _evident_form(start: str, sort: AnySort, by_ending: str | None) -> str:
    """JSON Lines, unless the text starts as those of a record cannot, and as another format does."""
    whole = column_of(sort)
    if whole.is_record and _IS_SPREAD_OUT(start):
        return "json"
    if whole.is_record and by_ending is None and not _HAS_JSON_LINE(start):
        words = folded(start)
        if any(folded(each.path[-1]) in words for each in whole.leaves()):
            return "csv"
    return "jsonl"


def read_facts(
    texts: Iterator[str], name: str, sorts: Sequence[AnySort], names: Sequence[str], warn: Warn
) -> tuple[bool, Iterator[Batch]]:
    """Whether the file is CSV, and its rows. The name's ending says which format it has, or else the text."""
    form = _ENDINGS.get(PurePath(name).suffix.lower())
    if form != "csv":
        start = ""
        while (
            "\n" not in start.lstrip()
            and len(start) < _LONGEST_LOOK
            and (more := next(texts, None)) is not None
        ):
            start += more
        form, texts = _form_of_facts(start.lstrip(), form), chain([start], texts)
    if form == "csv":
        return True, read_rows(texts, name, sorts, names or None, None, warn)
    return False, read_array(texts, name) if form == "json" else (
        lines_of(each, name) for each in blocks(texts, name)
    )


def _form_of_facts(start: str, by_ending: str | None) -> str:
    """People also keep JSON Lines in a `.json` file, and an array of several lines in a `.jsonl` file."""
    first, _, rest = start.partition("\n")
    try:
        is_line = first.startswith(("[", "{")) and parsed(first.rstrip()) is not None
    except Unreadable:
        is_line = False
    if is_line and rest.strip():
        return "jsonl"
    if by_ending == "jsonl" and is_line:
        return by_ending
    if _IS_SPREAD_OUT(start) or _STARTS_WITH_ROW(start):
        return "json"
    return by_ending or ("jsonl" if is_line else "csv")


def divided(portion: Portion, most: Callable[[], int]) -> Iterator[Portion]:
    """Into smaller ones. `most` is asked before each how many records it may have."""
    done = 0
    if isinstance(portion, Batch):
        lines, values, first = portion
        while done < len(values):
            end = done + most()
            yield Batch(lines[done:end], values[done:end], first and first + done)
            done = end
    elif (portion.size or portion.text.count("\n") + 1) <= most():
        yield portion
    else:
        texts = portion.text.split("\n")
        while done < len(texts):
            end = done + most()
            yield Block(portion.line + done, "\n".join(texts[done:end]))
            done = end
