"""Diagnostics are data. `fpl.render.diagnostics` draws them."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from fpl.base.source import Span

Severity = Literal["error", "warning", "note"]


class Label(NamedTuple):
    """A further place to mark in the source, with a few words on its part in the fault."""

    span: Span
    text: str


class Diagnostic(NamedTuple):
    severity: Severity
    code: str
    message: str
    span: Span
    labels: tuple[Label, ...] = ()
    hint: str | None = None

    def __str__(self) -> str:
        return f"{self.span}: {self.severity}[{self.code}]: {self.message}"


def error(code: str, span: Span, message: str, *labels: Label, hint: str | None = None) -> Diagnostic:
    return Diagnostic("error", code, message, span, labels, hint)


def warning(code: str, span: Span, message: str, *labels: Label, hint: str | None = None) -> Diagnostic:
    return Diagnostic("warning", code, message, span, labels, hint)


def note(code: str, span: Span, message: str, *labels: Label, hint: str | None = None) -> Diagnostic:
    return Diagnostic("note", code, message, span, labels, hint)


def has_errors(diagnostics: Iterable[Diagnostic]) -> bool:
    return any(diagnostic.severity == "error" for diagnostic in diagnostics)


def in_source_order(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Files stay in the order in which they first appear. Repeats are dropped."""
    files: dict[str, int] = {}
    return sorted(
        dict.fromkeys(diagnostics),
        key=lambda each: (files.setdefault(each.span.source.name, len(files)), each.span.start),
    )


def counted(number: int, noun: str) -> str:
    """`no arguments`, `1 argument`, `2 arguments`."""
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


def closest(name: str, candidates: Iterable[str], cutoff: float = 0.7) -> str | None:
    """The candidate that `name` is most likely a slip for, if any is near."""
    from difflib import get_close_matches  # only faulty programs pay for the import

    by_lower_case = {candidate.lower(): candidate for candidate in candidates if candidate != name}
    matches = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def suggestion(name: str, candidates: Iterable[str]) -> str | None:
    """A hint that names the `closest` candidate."""
    return f"did you mean `{near}`?" if (near := closest(name, candidates)) else None


Label.__module__ = Diagnostic.__module__ = "fpl"
