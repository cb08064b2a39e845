"""Lays out FPL text. Only blanks change, and the result is read back before it is trusted.

    f(x,y)=-x   <- g( x )=y %why          becomes          f(x, y) = -x <- g(x) = y  %why

Every line break is kept, and the indentation follows from the breaks alone. So a folded line is, the
next time, a line that the author broke, and formatting twice changes nothing.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpl.base.diagnostics import error, has_errors
from fpl.base.errors import CheckError
from fpl.base.source import Source, Span
from fpl.syntax.reader import read_module
from fpl.syntax.tokens import CLOSERS, OPENERS, statements, tokens
from fpl.tools.formatter.words import Word, comments, words

WIDTH = 100
_STEP = 4
_DEEPEST_INDENT = 40
_MOST_BLANK_LINES = 2


class _Line(NamedTuple):
    """`comment` is a `%` comment that follows code, or that goes on with one from the line above."""

    code: str
    comment: Word | None = None


def formatted(source: Source) -> str:
    """The text in canonical form. Raises `CheckError` for a syntax error, or if the meaning would change."""
    _, diagnostics = read_module(source)
    if has_errors(diagnostics):
        raise CheckError([each for each in diagnostics if each.severity == "error"])
    # A `%` that looks like a remainder stays close to its operand, or the warning about it would go.
    suspects = {each.span.start for each in diagnostics}
    text = "".join(f"{line}\n" for line in _with_comments(list(_lines(list(words(source)))), suspects))
    require_same_reading(source, Source(source.name, text))
    return text


def require_same_reading(before: Source, after: Source) -> None:
    """The parser sees only the statements' tokens, so equal tokens are equal programs."""
    old, new = list(_reading(before)), list(_reading(after))
    for (wanted, span), (found, _) in zip(old, new, strict=False):
        if wanted != found:
            message = "formatting would change how this is read, so the text is left as it is"
            raise CheckError([error("syntax", span, message, hint="start each statement at the margin")])


def _reading(source: Source) -> Iterator[tuple[object, Span]]:
    for statement in statements(source):
        yield [(each.type, each.text) for each in statement], statement[0].span
    start = 0
    whole = Span(source, 0, 0)
    for count, span in enumerate([*(each.span for each in tokens(source)), None]):
        for comment in comments(source, start, span.start if span else len(source.text)):
            yield (count, comment.text.rstrip()), comment
        start = span.end if span else start
    yield "the end", whole


def _lines(every: Sequence[Word]) -> Iterator[_Line]:
    margins = _Margins()
    starts = [index for index, word in enumerate(every) if word.newlines or not index]
    above: Word | None = None
    for start, end in zip(starts, [*starts[1:], len(every)], strict=False):
        first = every[start]
        if start:
            yield from [_Line("")] * min(first.newlines - 1, _MOST_BLANK_LINES)
        comment = every[end - 1] if every[end - 1].type == "COMMENT" else None
        if comment is first:
            if not (above and first.newlines == 1 and above.span.column == first.span.column):
                above = None
            yield _Line("", first) if above else _Line(" " * margins.indent(first) + first.text)
            continue
        above = comment
        end -= comment is not None
        can_fold = not any("\n" in each.text for each in every[start:end])
        while start < end:
            indent = margins.indent(every[start])
            stop = _fold(every, start, end, indent) if can_fold else end
            margins.pass_over(every[start:stop], indent)
            rest = "".join(each.space + each.text for each in every[start + 1 : stop])
            yield _Line(" " * indent + every[start].text + rest, comment if stop == end else None)
            start = stop


class _Margins:
    """A line is a step deeper than the one that opened its bracket or began its statement."""

    def __init__(self) -> None:
        self.opened: list[int] = []
        self.hanging = _STEP

    def indent(self, first: Word) -> int:
        if first.at_margin:
            return 0
        if self.opened:
            return min(self.opened[-1] + (0 if first.type in CLOSERS else _STEP), _DEEPEST_INDENT)
        return self.hanging

    def pass_over(self, line: Sequence[Word], indent: int) -> None:
        if line[0].at_margin:
            self.hanging = _STEP
        elif line[0].type == "BACK_ARROW" and len(line) > 1:
            self.hanging = indent + len(line[0].text) + 1  # invocations stand under the first one
        for word in line:
            if word.type in OPENERS:
                self.opened.append(indent)
            elif word.type in CLOSERS:
                self.opened.pop()


def _fold(every: Sequence[Word], start: int, end: int, indent: int) -> int:
    """Where the line ends: at the last of the loosest joints that fit, or else at the first joint."""
    column = indent + len(every[start].text)
    best: tuple[tuple[int, int], int] | None = None
    for index in range(start + 1, end):
        word = every[index]
        if word.joint and (best is None or word.joint <= best[0]):
            if column > WIDTH:
                return index
            best = word.joint, index
        column += len(word.space) + len(word.text)
        if column > WIDTH and best:
            return best[1]
    return end


def _with_comments(lines: Sequence[_Line], suspects: set[int]) -> Iterator[str]:
    """The comments that end neighbouring lines start in one column, where there is room."""
    column = 0
    for index, (code, comment) in enumerate(lines):
        if comment is None:
            yield code
        elif not code:
            yield " " * column + comment.text
        elif comment.span.start in suspects:
            column = len(code) + 1
            yield f"{code} {comment.text}"
        else:
            if not (_aligns(lines[index], suspects) and index and _aligns(lines[index - 1], suspects)):
                stop = index
                while stop < len(lines) and _aligns(lines[stop], suspects):
                    stop += 1
                run = lines[index:stop] or [lines[index]]
                column = max(len(each.code.rpartition("\n")[2]) for each in run) + 2
            yield code + " " * (column - len(code.rpartition("\n")[2])) + comment.text


def _aligns(line: _Line, suspects: set[int]) -> bool:
    code, comment = line
    return comment is not None and 0 < len(code) <= WIDTH - 20 and comment.span.start not in suspects
