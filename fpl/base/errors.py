"""The ways in which loading or running a program can end without a value."""

from collections.abc import Iterable

from fpl.base.diagnostics import Diagnostic
from fpl.base.source import Span


class FplError(Exception):
    """The base of every error that FPL raises on purpose."""


class CheckError(FplError):
    """A program or goal is wrong. `diagnostics` holds at least one error, and perhaps warnings."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class SortError(FplError):
    """A value is not of the sort that it is given for, or a result has no plain form.

    `path` leads to the faulty part, as `lines[3].quantity` does, and `fault` is what the message says of it.
    Of many values that are converted together, `item` is the index of the one that has that part.
    """

    path = ""
    fault = ""
    item = 0


class EvalError(FplError):
    """The evaluation failed. `span` is the declaration, pattern or division that it failed at."""

    def __init__(self, message: str, span: Span | None = None) -> None:
        super().__init__(message)
        self.span = span


class LimitError(FplError):
    """The evaluation reached its limit of steps, time or memory. `within` names the predicates it was in."""

    within = ""

    def __str__(self) -> str:
        return super().__str__() + self.within


class EngineError(FplError):
    """The chosen engine cannot run this goal, though the interpreter can. The message says why."""


for _each in (FplError, *FplError.__subclasses__()):
    _each.__module__ = "fpl"
