"""An explanation as data, and the order in which its parts are worked out."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from fpl.base.errors import EvalError
from fpl.base.folding import fold_shared
from fpl.base.source import Span

Kind = Literal[
    "goal", "rule", "fact", "library", "denial", "clause", "near",
    "not", "or", "exists", "forall", "case", "for", "test",
    "term", "call", "equation", "note",
]  # fmt: skip

DEFAULT_DEPTH = 3
UNEXPLAINED = "not explained: ask about it alone"
_LEAST_DENIALS = 5
_MOST_EXTRAS = 400


@dataclass(eq=False, repr=False, slots=True)
class Reason:
    """One line of an explanation. Several may have the same child, but none is its own descendant.

    A goal `holds` or not, and a term has a `value`. `values` are those of names in the `text`.
    The children of one that `is_aside` are not what the question was about.
    """

    kind: Kind
    text: str
    holds: bool | None = None
    value: str | None = None
    values: dict[str, str] = field(default_factory=dict)
    note: str = ""
    file: str | None = None
    line: int | None = None
    children: Sequence[Reason] = ()
    is_aside: bool = False

    def __repr__(self) -> str:
        return f"<Reason {self.kind} {self.text}>"

    def at(self, span: Span | None) -> Reason:
        if span:
            self.file, self.line = span.source.name, span.line
        return self


class Account(NamedTuple):
    """`answer` is the result as text. A goal `holds` or not. A term may have ended in a `failure`."""

    tree: Reason
    answer: str | None
    holds: bool | None = None
    failure: EvalError | None = None

    def as_data(self) -> dict[str, Any]:
        """A list, the root first, since few readers of JSON can follow a proof thousands deep."""
        numbers = {self.tree: 0}
        for reason in (listed := [self.tree]):
            for child in reason.children:
                if child not in numbers:
                    numbers[child] = len(listed)
                    listed.append(child)
        fields = ("kind", "text", "holds", "value", "values", "note", "file", "line")
        reasons = [
            {"id": numbers[each]}
            | {name: getattr(each, name) for name in fields}
            | {"children": [numbers[child] for child in each.children]}
            for each in listed
        ]
        failure = self.failure and str(self.failure)
        return {"answer": self.answer, "holds": self.holds, "failure": failure, "reasons": reasons}


def heights(root: Reason) -> dict[Reason, int]:
    found: dict[Reason, int] = {}
    fold_shared(root, lambda each: each.children, lambda _, below: 1 + max(below, default=0), found)
    return found


class Room(NamedTuple):
    """How many more levels of calls, and of goals without an answer, may be explained. A proof is whole."""

    calls: int
    denials: int
    denied: tuple[Hashable, ...] = ()  # the calls without an answer that are being explained

    @staticmethod
    def for_depth(depth: int) -> Room:
        return Room(depth, max(depth, _LEAST_DENIALS))


class Agenda:
    """The reasons whose children are still to be found. Extras come last, and only so many are done."""

    def __init__(self, depth: int) -> None:
        self._due: list[tuple[Reason, Callable[[], Sequence[Reason]]]] = []
        self._extras: deque[tuple[Reason, Callable[[], Sequence[Reason]]]] = deque()
        self._most_extras = _MOST_EXTRAS * max(1, depth - DEFAULT_DEPTH + 1)

    def add(self, reason: Reason, children: Callable[[], Sequence[Reason]], is_extra: bool = False) -> Reason:
        (self._extras if is_extra else self._due).append((reason, children))
        return reason

    def finish(self) -> None:
        """A part may evaluate what the answer did not need. If that fails, only that part is lost."""
        while self._due or self._extras:
            self._most_extras -= not self._due
            is_wanted = bool(self._due) or self._most_extras >= 0
            reason, children = self._due.pop() if self._due else self._extras.popleft()
            try:
                reason.children = children() if is_wanted else [Reason("note", UNEXPLAINED)]
            except EvalError as failure:
                reason.children = [Reason("note", f"not explained: {failure}")]
