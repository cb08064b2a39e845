"""Values, closures, and the steps that closures take.

A value is an `int`, a one-character `str`, or a tuple `(constructor, field, ...)`. A field is a value
or a closure.

A closure is an invocation with its input bindings: the list `[step, input, ...]`. As its match goes on,
the fields that it finds and the guards that it makes are appended, and `step` moves down the match
tree. Applying an equation overwrites the list in place, so all who share it see the result:

    [root of minus, 3, 1]  ->  [root of minus, 2, 0]  ->  [FORWARD, 2]  ->  [EVALUATED, 2]

A closure thus holds all of its own progress, and can be left and taken up again by anyone at any time.
Plain lists and tuples are used because Python makes and copies them several times faster than objects.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Final, NamedTuple

from fpl.base.source import Span
from fpl.core.flat.graph import Node, Operation
from fpl.core.flat.match_trees import FlatEquation, MatchTree, Race, Row, Scan, Switch
from fpl.core.flat.program import Definition

Closure = list[Any]
Value = Any

# The kinds of step, with the fields of `Step` that each uses.
UNIFY: Final = 0  # the value in `slot` chooses among `branches`, or else `following`
INSTANTIATE: Final = 1  # append `constants`, then what `builds` make; go on to `following`
REWRITE: Final = 2  # instantiate likewise, then become the slots in `result`; counts as `rewrites`
DONE: Final = 3  # the value is in slot 1
ARITHMETIC: Final = 4  # `data` is the function to apply to the inputs
COMPARISON: Final = 5  # `data` is the results for less, equal and greater
FORWARDING: Final = 6  # the value is that of slot 1
NUMERAL: Final = 7  # slot 1 counts successors
RACE: Final = 8  # `data` is the contenders, `slot` their standings; `following` is for when all are refuted
FAIL: Final = 9
CALLBACK: Final = 10  # `callback` is given the closure, and moves it on or gives one that it needs
RECALL: Final = 11  # a constant, whose match is `following`; `data()` says whether it is recursive
STORE: Final = 12  # an operation on facts or a table; `data` is the program's facts


class Origin(NamedTuple):
    """What a closure is an invocation of. Its inputs are in the `arity` slots from 1."""

    operation: Operation
    arity: int
    span: Span | None


class Site(NamedTuple):
    """Where in the program a step comes from. Only traces and explanations read it.

    `root` is the first step of the symbol's match. `slots` says where the closure has each node, and
    `made` which nodes the step makes: for a rewrite, those that the closure's new inputs stand for.
    """

    definition: Definition
    root: Step
    slots: Mapping[Node, int]
    made: Sequence[Node] = ()
    tree: MatchTree | None = None
    equation: FlatEquation | None = None

    @property
    def rows(self) -> tuple[Row, ...]:
        return self.tree.rows if isinstance(self.tree, Switch | Race | Scan) else ()


# The slots of a constructor or a step, and of its operands; and what makes those a value or a closure.
Build = tuple[list[int], Callable[[list[Any]], Any]]


class Step:
    """One instruction. All kinds share one class, which keeps attribute access on Python's fast path."""

    __slots__ = (
        "branches",
        "builds",
        "callback",
        "constants",
        "data",
        "following",
        "kind",
        "origin",
        "result",
        "rewrites",
        "site",
        "slot",
        "take",
        "uses",
    )

    kind: int
    origin: Origin
    site: Site
    slot: int
    branches: dict[Any, Step]
    following: Step
    constants: Sequence[Any]
    builds: Sequence[Build]
    result: Sequence[int]
    take: Callable[[Closure, Step], None]  # does what `constants`, `builds` and `result` say
    uses: int
    rewrites: int
    data: Any
    callback: Callable[[Closure], Closure | None]

    def __init__(self, kind: int, **fields: Any) -> None:
        self.kind = kind
        for name, value in fields.items():
            setattr(self, name, value)


EVALUATED: Final = Step(DONE)
FORWARD: Final = Step(FORWARDING)


def settled(term: Any) -> Any:
    """The value of a term if it has one yet, or else the closure that will give it. Forces nothing."""
    while type(term) is list and (term[0] is EVALUATED or term[0] is FORWARD):
        term = term[1]
    return term


def case_of(value: Value) -> Any:
    """The constructor of a value, or the `INT` or `CHAR` itself."""
    return value[0] if type(value) is tuple else value
