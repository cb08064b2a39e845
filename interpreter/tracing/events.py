"""What a trace consists of. Every form is drawn from these, and the JSON form is these as they are."""

from dataclasses import dataclass, field
from typing import Literal

Kind = Literal[
    "start",  # the goal has been made into closures
    "eval",  # EVAL takes up a closure
    "match",  # MATCH starts on the `equations` of the closure's symbol
    "guard",  # MATCH makes a guard, once for all the `equations` that have it
    "need",  # UNIFY cannot go on until another closure is evaluated
    "unify",  # UNIFY has found a constructor: some equations are `refuted`, and `equations` are left
    "turn",  # in fair matching, it is the turn of the one equation in `equations`
    "rewrite",  # the one equation in `equations` has been applied
    "compute",  # a built-in has been applied, or a constant recalled
    "answer",  # a line of what `fpl eval` prints
    "failure",
    "limit",
]
State = Literal["unevaluated", "in progress", "evaluated"]


@dataclass(frozen=True, slots=True)
class Citation:
    """An equation, on the lines from `line` to `last_line`. `reason` says why it was refuted, if it was."""

    file: str
    line: int
    last_line: int
    text: str
    reason: str | None = None


@dataclass(frozen=True, slots=True)
class Link:
    """An arc to the closure numbered `to`. `name` is how the term that has the arc writes it."""

    to: int
    name: str
    is_guard: bool = False


@dataclass(frozen=True, slots=True)
class Vertex:
    """A closure. `label` is `#4`, or `z#4` if the user's variable `z` names it.

    `text` is its invocation or its value, with other closures as their labels. `changed`: it was made
    or overwritten since the last picture.
    """

    id: int
    label: str
    state: State
    text: str
    links: list[Link]
    changed: bool


@dataclass(frozen=True, slots=True)
class Root:
    """Where a picture starts: an output of the goal or, in a large graph, a place near the work."""

    name: str
    text: str
    links: list[Link]


@dataclass(frozen=True, slots=True)
class Picture:
    """The closure graph. A link to a closure that is not among `closures` is elided.

    Only a recursive constant makes a cycle.
    """

    roots: list[Root]
    closures: list[Vertex]


@dataclass(frozen=True, slots=True)
class Event:
    """`text` says what happened, in a sentence that follows the name of the procedure.

    `depth` counts the EVALs that wait for this one, and `rewrites` the equations applied so far. `closure`
    is the number of the closure at work, and `symbol` what it invokes. There is a `graph` whenever the
    graph has changed. `bindings` has the values of an applied equation's variables.
    """

    event: Kind
    text: str
    depth: int = 0
    rewrites: int = 0
    closure: int | None = None
    symbol: str | None = None
    equations: list[Citation] = field(default_factory=list)
    refuted: list[Citation] = field(default_factory=list)
    bindings: dict[str, str] = field(default_factory=dict)
    graph: Picture | None = None

    @property
    def procedure(self) -> str:
        """The paper's name for what is at work, or the kind of event in capitals."""
        return _PROCEDURES.get(self.event, self.event.upper())


_PROCEDURES = {"start": "GOAL", "guard": "MATCH", "turn": "MATCH", "need": "UNIFY"}
