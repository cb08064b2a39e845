"""Prolog's operator table: SWI-Prolog's, less the operators of its dicts."""

from collections.abc import Iterable
from typing import NamedTuple

from fpl.core.clauses import Operator

TERM_PRIORITY = 1200
ARGUMENT_PRIORITY = 999
KINDS = ("xfx", "xfy", "yfx", "fy", "fx", "xf", "yf")

_STANDARD_ROWS = (
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "dynamic discontiguous initialization meta_predicate module_transparent multifile"),
    (1150, "fx", "public table thread_initialization thread_local volatile"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (800, "xfx", ":="),
    (700, "xfx", r"< = =.. =@= \=@= =:= =< == =\= > >= @< @=< @> @>= \= \== as is >:< :<"),
    (600, "xfy", ":"),
    (500, "yfx", r"+ - /\ \/"),
    (400, "yfx", "* / // mod rdiv << >> rem div xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
)
STANDARD = tuple(
    Operator(priority, kind, name) for priority, kind, names in _STANDARD_ROWS for name in names.split()
)


class Binding(NamedTuple):
    """An operator's priority, and the highest that its operand on each side may have."""

    priority: int
    left: int
    right: int


class Operators:
    """The `standard` operators, changed by `declarations` in their order."""

    def __init__(
        self, declarations: Iterable[Operator] = (), *, standard: Iterable[Operator] = STANDARD
    ) -> None:
        self.prefix: dict[str, Binding] = {}
        self.infix: dict[str, Binding] = {}
        self.postfix: dict[str, Binding] = {}
        for operator in (*standard, *declarations):
            self.declare(operator)

    def declare(self, operator: Operator) -> None:
        """The priority 0 removes an operator."""
        priority, kind, name = operator
        table = self.infix if len(kind) == 3 else self.prefix if kind[0] == "f" else self.postfix
        if priority:
            table[name] = Binding(priority, priority - (kind[0] != "y"), priority - (kind[-1] != "y"))
        else:
            table.pop(name, None)

    def __contains__(self, name: str) -> bool:
        return name in self.infix or name in self.prefix or name in self.postfix
