"""Draws a diagnostic: its heading, the source with the places marked, and the hint.

eq.fpl:2:7: error[condition-1]: `x` occurs twice in the header's inputs
  2 | eq(x, x) = true
    |    - first here
    |       ^
  hint: ...
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TextIO

from rich.cells import cell_len
from rich.text import Text

from fpl.base.diagnostics import Diagnostic, Label
from fpl.render.terminal import console_for, printable

_STYLES = {"error": "bold red", "warning": "bold yellow", "note": "bold cyan"}
_MARGIN = "blue"
_WIDEST_LINE = 120


def show_diagnostics(diagnostics: Iterable[Diagnostic], stream: TextIO) -> None:
    console = console_for(stream)
    for diagnostic in diagnostics:
        console.print(Text("\n").join(diagnostic_lines(diagnostic)), end="\n\n")


def diagnostic_lines(diagnostic: Diagnostic) -> Iterator[Text]:
    style = _STYLES[diagnostic.severity]
    yield Text.assemble(
        (printable(f"{diagnostic.span}: "), "bold"),
        (f"{diagnostic.severity}[{diagnostic.code}]", style),
        (printable(f": {diagnostic.message}"), "bold"),
    )
    main = Label(diagnostic.span, "")
    home = diagnostic.span.source
    labels = [each for each in (main, *diagnostic.labels) if each.span.source.text]
    labels.sort(key=lambda each: (each.span.source is not home, each.span.source.name, each.span.start))
    gutter = max((len(str(each.span.line)) for each in labels), default=0) + 2
    for (source, _), group in groupby(labels, key=lambda each: (each.span.source, each.span.line)):
        on_line = list(group)
        if source is not home:
            yield Text(printable(f"{'in':>{gutter}} {on_line[0].span}"), _MARGIN)
        yield from source_lines(on_line, gutter, main, style)
    if diagnostic.hint:
        yield Text.assemble(("  hint: ", "bold green"), printable(diagnostic.hint))


def source_lines(labels: list[Label], gutter: int, main: Label, style: str) -> Iterator[Text]:
    """One line of source, and a mark for each of its labels. A long line is cut to around the main one."""
    focus = (main if main in labels else labels[0]).span
    line = printable(focus.source.line(focus.line)).replace("\t", " ")
    left = max(0, min(focus.column - _WIDEST_LINE // 3, len(line) - _WIDEST_LINE))
    shown = line[left : left + _WIDEST_LINE]
    before, after = "..." * (left > 0), "..." * (left + _WIDEST_LINE < len(line))
    yield Text.assemble((f"{focus.line:>{gutter}} | ", _MARGIN), before + shown + after)
    for label in labels:
        start = label.span.column - 1 - left
        if 0 <= start <= len(shown):
            width = max(1, cell_len(shown[start : start + label.span.end - label.span.start]))
            sign, colour = ("^", style) if label is main else ("-", _MARGIN)
            mark = f"{sign * width} {printable(label.text)}".rstrip(), colour
            yield Text.assemble((f"{'':{gutter}} | ", _MARGIN), " " * cell_len(before + shown[:start]), mark)
