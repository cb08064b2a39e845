"""Reads the records of JSON Lines, and those of a JSON array without holding it whole."""

import re
from collections.abc import Iterator
from json import JSONDecodeError
from typing import Any

from fpl.data.json_values import parsed, syntax_problem, value_at
from fpl.data.records import LARGEST_RECORD, TOO_LARGE, Batch, DataError, Unreadable
from fpl.data.text import Block, damage

_SPACE = " \t\ufeff"
_NEXT = re.compile(r"[^ \t\n\x1a]").search
_REST_OF_NUMBER = re.compile(r"[-+.eE0-9]*\Z").match
# A text that ends within a token, such as `\ud83d\ude00`, may seem wrong this far before its end.
_LONGEST_TOKEN = 12


def lines_of(block: Block, name: str) -> Batch:
    """Blank lines are no records."""
    lines: list[int] = []
    values: list[Any] = []
    is_damaged = damage(block.text)
    for number, line in enumerate(block.text.split("\n"), block.line):
        if line := line.rstrip(_SPACE):
            lines.append(number)
            try:
                if is_damaged and (problem := damage(line)):
                    raise Unreadable(problem)
                values.append(parsed(line, len(line) - len(line.lstrip(_SPACE))))
            except Unreadable as fault:
                values.append(DataError(name, number, str(fault)))
    return Batch(lines, values)


def read_array(texts: Iterator[str], name: str) -> Iterator[Batch]:
    """The items of the file's array. In a file that starts otherwise, each value is a record."""
    stream = _Stream(texts, name)
    try:
        yield from stream.batches()
    except DataError:
        yield from stream.flush()
        raise


class _Stream:
    """`text` is a window on the file. Each method that reads on first yields the records that are done."""

    def __init__(self, texts: Iterator[str], name: str) -> None:
        self.texts, self.name = texts, name
        self.text, self.at = "", 0
        self.has_ended = self.is_damaged = False
        # The line at `counted`, and how much of the window's first line came before the window.
        self.line, self.counted, self.indent = 1, 0, 0
        self.lines: list[int] = []
        self.values: list[Any] = []
        self.given = 0

    def batches(self) -> Iterator[Batch]:
        yield from self.skip_space()
        if self.take("["):
            yield from self.skip_space()
            while not self.take("]"):
                if self.given or self.values:
                    if not self.take(","):
                        raise self.unexpected("Expecting `,` or `]`")
                    yield from self.skip_space()
                    if self.text.startswith("]", self.at):
                        raise self.unexpected("No comma may stand before `]`")
                yield from self.record()
            yield from self.skip_space()
            if self.at < len(self.text):
                raise self.unexpected("More follows the array")
        while self.at < len(self.text):
            yield from self.record()
        yield from self.flush()

    def take(self, mark: str) -> bool:
        is_next = self.text.startswith(mark, self.at)
        self.at += is_next
        return is_next

    def skip_space(self) -> Iterator[Batch]:
        while not (found := _NEXT(self.text, self.at)):
            self.at = len(self.text)
            if self.has_ended:
                return
            yield from self.read_on()
        self.at = found.start()

    def record(self) -> Iterator[Batch]:
        while not self.add_record():
            if len(self.text) - self.at > LARGEST_RECORD:
                raise self.error(self.at, TOO_LARGE)
            yield from self.read_on()
        yield from self.skip_space()

    def add_record(self) -> bool:
        """False if the record may go on past the window."""
        text = self.text
        try:
            value, end = value_at(text, self.at)
        except Unreadable as fault:
            raise self.error(self.at, str(fault)) from None
        except JSONDecodeError as fault:
            is_cut = fault.msg.startswith("Unterminated") or fault.pos >= len(text) - _LONGEST_TOKEN
            if is_cut and not self.has_ended:
                return False
            raise self.syntax_error(fault) from None
        if text[end - 1].isdigit() and not self.has_ended and _REST_OF_NUMBER(text, end):
            return False
        if end - self.at > LARGEST_RECORD:
            raise self.error(self.at, TOO_LARGE)
        problem = self.is_damaged and damage(text[self.at : end])
        self.values.append(self.error(self.at, problem) if problem else value)
        self.lines.append(self.line_at(self.at))
        self.at = end
        return True

    def read_on(self) -> Iterator[Batch]:
        """What is left of the window at least doubles, so a long record is parsed only a few times."""
        yield from self.flush()
        self.line_at(self.at)
        self.indent = self.column_at(self.at) - 1
        parts = [self.text[self.at :]]
        wanted = len(parts[0]) if len(parts[0]) > _LONGEST_TOKEN else 1
        while wanted > 0 and not self.has_ended:
            more = next(self.texts, None)
            parts.append(more or "")
            self.has_ended, wanted = more is None, wanted - len(parts[-1])
        self.text, self.at, self.counted = "".join(parts), 0, 0
        self.is_damaged = bool(damage(self.text))

    def flush(self) -> Iterator[Batch]:
        if self.values:
            batch = Batch(self.lines, self.values, self.given + 1)
            self.lines, self.values, self.given = [], [], self.given + len(self.values)
            yield batch

    def line_at(self, index: int) -> int:
        self.line += self.text.count("\n", self.counted, index)
        self.counted = index
        return self.line

    def column_at(self, index: int) -> int:
        ending = self.text.rfind("\n", 0, index)
        return index - ending + (self.indent if ending < 0 else 0)

    def error(self, index: int, problem: str) -> DataError:
        return DataError(self.name, self.line_at(index), problem)

    def syntax_error(self, fault: JSONDecodeError) -> DataError:
        return self.error(fault.pos, syntax_problem(fault, self.column_at(fault.pos)))

    def unexpected(self, message: str) -> DataError:
        return self.syntax_error(JSONDecodeError(message, self.text, self.at))
