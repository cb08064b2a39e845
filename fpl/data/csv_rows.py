"""Splits lines into cells.

The module `csv` does not say which cells were quoted, and its limit on a cell belongs to the whole process.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fpl.data.records import LARGEST_RECORD, TOO_LARGE, DataError
from fpl.data.text import Block, damage

_IN_QUOTES = r'(?:[^"]++|"")*+'
_UNCLOSED = 'a quote that opens a cell here is not closed at the end of a cell; within quotes, write it as ""'


class Rows(NamedTuple):
    """Rows that are not empty, with their lines. `faults` has the problems of some, by their index."""

    lines: Sequence[int]
    cells: list[list[str]]
    faults: dict[int, str]
    size: int

    def after(self, count: int) -> "Rows":
        faults = {index - count: each for index, each in self.faults.items() if index >= count}
        return Rows(self.lines[count:], self.cells[count:], faults, self.size)


class Splitter:
    """Spaces around a cell are dropped, unless they are within its quotes."""

    def __init__(self, separator: str) -> None:
        self.separator = separator
        mark = re.escape(separator)
        quoted = rf' *+"({_IN_QUOTES})" *+(?={mark}|\Z)'
        opened = rf' *+"{_IN_QUOTES}\Z'
        self.cells_of = re.compile(rf"{mark}(?:{quoted}|([^{mark}]*+))").findall
        self.is_open = re.compile(rf"(?:(?!{opened})(?>{quoted}|[^{mark}]*+){mark})*+{opened}").match
        self.paddings = (" " + separator, separator + " ", " \n", "\n ")

    def rows(self, blocks: Iterable[Block], name: str) -> Iterator[Rows]:
        begun: list[str] = []  # the lines of a row whose quoted cell goes on
        start = size = 0
        for block in blocks:
            lines = block.text.split("\n")
            if not begun and self.is_bare(block.text):
                cells = [line.split(self.separator) for line in lines]
                if all(map(any, cells)):
                    yield Rows(range(block.line, block.line + len(lines)), cells, {}, len(block.text))
                    continue
            numbers: list[int] = []
            rows = Rows(numbers, [], {}, len(block.text))
            for number, line in enumerate(lines, block.line):
                if begun:
                    begun.append(line)
                    size += len(line) + 1
                    if size > LARGEST_RECORD:
                        raise DataError(name, start, f"{TOO_LARGE}; is a quote not closed?")
                    if '"' in line and not self.is_open('"' + line):
                        self.add("\n".join(begun), start, numbers, rows)
                        begun = []
                elif '"' in line and self.is_open(line):
                    begun, start, size = [line], number, len(line)
                else:
                    self.add(line, number, numbers, rows)
            yield rows
        if begun:
            raise DataError(name, start, _UNCLOSED)

    def is_bare(self, text: str) -> bool:
        is_padded = " " in text and (text != text.strip(" ") or any(each in text for each in self.paddings))
        return not ('"' in text or is_padded or damage(text))

    def add(self, text: str, line: int, lines: list[int], rows: Rows) -> None:
        fault = damage(text)
        if '"' in text:
            found = self.cells_of(self.separator + text)
            cells = [bare.strip(" ") or quoted.replace('""', '"') for quoted, bare in found]
            if "\n" in text and any("\n" in bare for _, bare in found):
                fault = _UNCLOSED
        else:
            cells = [each.strip(" ") for each in text.split(self.separator)]
        if any(map(str.strip, cells)) or (len(cells) == 1 and '"' in text):
            if fault:
                rows.faults[len(lines)] = fault
            lines.append(line)
            rows.cells.append(cells)
