"""A program and its goals as workers know them."""

from collections.abc import Sequence
from functools import cached_property

from fpl.base.errors import EngineError, FplError
from fpl.core.flat.graph import Node
from fpl.core.flat.program import Goal, Program
from fpl.core.sorts import Function
from fpl.native.codegen.tables import Tables
from fpl.native.host.failures import failure
from fpl.native.host.requests import CALLS, ITEMS, goal_words, word
from fpl.native.host.run import FAILED
from fpl.native.host.support import uncovered_symbols, unfit
from fpl.native.host.worker import Stopped


class Service:
    """What all goals of one executable have in common."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.symbols = list(program.definitions)
        self.tables = Tables(program)
        self.layout = self.tables.layout
        self.obstacle = unfit(program)
        self.uncovered = uncovered_symbols(program)
        self.has_externs = any(each.is_extern for each in self.symbols)


class ServedGoal:
    """`arguments` are the goal's nodes whose values come with each request."""

    def __init__(self, service: Service, goal: Goal, arguments: Sequence[Node]) -> None:
        self.service, self.goal, self._arguments = service, goal, arguments
        is_plain = not (service.uncovered or service.has_externs)
        called = [] if is_plain else service.program.called_from(goal.roots())
        self.obstacle = service.obstacle or next(filter(None, map(service.uncovered.get, called)), None)
        self.calls_externs = any(each.is_extern for each in called)

    @property
    def function(self) -> Function:
        """Of a goal that is one call on its arguments."""
        symbol = self.goal.roots()[0].operation
        assert isinstance(symbol, Function)
        return symbol

    @cached_property
    def _words(self) -> bytes:
        return goal_words(self.goal, self._arguments, self.service.tables, len(self.service.symbols))

    def calls(self, count: int) -> bytes:
        """A request but for its arguments."""
        return CALLS + word(count) + self._words

    def items(self, skipped: int) -> bytes:
        """A request but for its arguments."""
        return ITEMS + word(skipped) + self._words

    def error(self, stop: Stopped) -> FplError:
        if stop.ending == FAILED:
            return failure(self.service.program, [self.goal], stop.report)
        return EngineError(stop.report)
