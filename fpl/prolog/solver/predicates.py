"""What running clauses may ask about the program. `Database`, in `procedures.py`, gives the answers."""

from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from fpl.base.limits import Limits
from fpl.base.source import Span
from fpl.core.clauses import Indicator, Term
from fpl.prolog.solver.machine import Code, Machine, TermWriter


class Predicates(Protocol):
    counted: set[Code]

    def place_of(self, term: Term | None) -> Span | None: ...
    def is_own(self, indicator: Indicator, in_library: bool) -> bool: ...
    def is_extra(self, indicator: Indicator, in_library: bool) -> bool: ...
    def deterministic(self, indicator: Indicator, in_library: bool) -> Callable[..., bool] | None: ...
    def code(self, indicator: Indicator, in_library: bool) -> Code: ...


P = TypeVar("P", bound=Predicates, covariant=True)


class PrologMachine(Machine, Generic[P]):
    def __init__(self, database: P, limits: Limits, write: TermWriter, output: Callable[[str], None]) -> None:
        super().__init__(limits, write, output)
        self.database, self.counted = database, database.counted
