"""Draws a failure: the call, why each equation refused it, and the calls that needed it."""

from collections.abc import Iterator
from typing import TextIO

from rich.text import Text

from fpl.base.diagnostics import Label, error
from fpl.base.errors import EvalError
from fpl.interpreter.failures import Failure
from fpl.render.diagnostics import diagnostic_lines, source_lines
from fpl.render.terminal import console_for, printable

_MOST_REFUTATIONS = 10
_INNERMOST, _OUTERMOST = 6, 3
_GUTTER = 6


def show_failure(failure: EvalError, stream: TextIO) -> None:
    console_for(stream).print(Text("\n").join(_lines(failure)))


def _lines(failure: EvalError) -> Iterator[Text]:
    refutations = failure.refutations() if isinstance(failure, Failure) else []
    if failure.span is None:
        yield Text.assemble(("error[failure]", "bold red"), printable(f": {failure}"))
    else:
        heading, *source = diagnostic_lines(error("failure", failure.span, str(failure)))
        yield heading
        yield from () if refutations else source
    if not isinstance(failure, Failure):
        yield Text.assemble(
            ("  hint: ", "bold green"),
            "with `--engine interpreter`, the reasons and the callers are shown too",
        )
        return
    if hint := failure.hint():
        yield Text.assemble(("  hint: ", "bold green"), hint)
    for _, span, reason in refutations[:_MOST_REFUTATIONS]:
        yield from _marked(Label(span, reason), "red")
    if len(refutations) > _MOST_REFUTATIONS:
        yield Text(f"  ... and {len(refutations) - _MOST_REFUTATIONS} more equations", "dim")
    count = len(failure.waiting)
    left_out = max(count - _INNERMOST - _OUTERMOST, 0)
    yield from _chain(failure.chain(0, _INNERMOST))
    if left_out:
        yield Text(f"... {left_out} more calls ...", "dim")
    yield from _chain(failure.chain(_INNERMOST + left_out, count))


def _chain(labels: Iterator[Label]) -> Iterator[Text]:
    shown = None
    for span, call in labels:
        yield Text.assemble((printable(f"{span}: "), "bold"), ("needed by ", "bold cyan"), printable(call))
        if span != shown:
            yield from _marked(Label(span, ""), "cyan")
        shown = span


def _marked(label: Label, style: str) -> Iterator[Text]:
    return source_lines([label], _GUTTER, label, style)
