"""Why no order of a clause's conjuncts works, in the user's own names."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from fpl.base.diagnostics import Diagnostic, Label, error
from fpl.base.source import Source, Span
from fpl.core.clauses import Variable

_HINT = (
    "add a conjunct that gives it, such as `member(x, list)` or `between(1, 9, x)`; "
    "a negation, a `forall`, a comparison or a function can only test a variable"
)
_PROLOG_HINT = (
    "equations need each goal to get its inputs in full from the left, and to give its outputs in full; "
    "`fpl query` without `--engine equations` has no such limit"
)


class Stuck(Exception):
    """The goal at `span` cannot run while `unknown` are unknown, for the reason `cause` if it is a call.

    With `is_result`, `span` is a clause or branch that ends without having given them.
    """

    def __init__(
        self, span: Span, unknown: Sequence[Variable], cause: Stuck | None = None, is_result: bool = False
    ) -> None:
        self.span = span
        self.unknown = unknown
        self.cause = cause
        self.is_result = is_result

    def names(self) -> str:
        """Variables that the compiler made have no place, and are named only if there is no other."""
        written = [each for each in self.unknown if each.span] or self.unknown
        names = [f"`{name}`" for name in dict.fromkeys(each.name for each in written)]
        return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))

    def fault(self) -> str:
        text = f"`{self.span.excerpt(50)}`"
        if self.is_result:
            return f"{text} gives no value to {self.names()}"
        if self.cause is None:
            return f"{text} needs {self.names()}, which nothing gives before it"
        return f"{text} cannot run" + (f" without a value for {self.names()}" if self.unknown else "")

    def diagnostic(self, prolog_libraries: Collection[Source] = ()) -> Diagnostic:
        """Prolog's libraries stand for built-ins, so their clauses are not quoted."""
        chain = [self]
        while chain[-1].cause:
            chain.append(chain[-1].cause)
        chain = [each for each in chain if each.span.source not in prolog_libraries] or [self]
        first = next((each for each in chain if each.unknown), self)
        causes = chain[chain.index(first) + 1 :]
        message = first.fault() + (f", since {causes[-1].fault()}" if causes else "")
        labels = [
            Label(each.span, f"{each.names()} unknown here" if each.unknown else "") for each in causes[-3:]
        ]
        if first is not chain[0]:
            labels.append(Label(chain[0].span, "for this call"))
        return error("mode", first.span, message, *labels, hint=_PROLOG_HINT if prolog_libraries else _HINT)
