"""Runs a goal whose value is the list of a query's answers, and gives each answer as it is found."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from itertools import count, repeat
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from fpl.base.limits import Limits
from fpl.core.builtins import CONS
from fpl.core.flat.program import Goal, Program
from fpl.core.sorts import AnySort
from fpl.core.value_text import Look, value_text
from fpl.interpreter.eval import Machine
from fpl.pipeline.engine_policy import Work, seconds_to_write_c
from fpl.pipeline.loaded import Loaded

_Answer = TypeVar("_Answer")


class AnswerList(NamedTuple):
    """A goal whose value is the list of a query's answers. Each is one constructor around its values."""

    loaded: Loaded
    goal: Goal


class Listing(Work, Generic[_Answer]):
    """Gives `found` each answer once, whichever engines find it."""

    def __init__(self, found: Callable[[_Answer], None], limits: Limits) -> None:
        super().__init__(limits)
        self.found, self.given = found, 0

    @abstractmethod
    def answers(self) -> AnswerList: ...

    @abstractmethod
    def read(self, values: Sequence[Any], force: Look) -> _Answer:
        """The answer that has these terms of the interpreter as its values."""

    def give(self, numbers: Iterator[int], answer: _Answer) -> None:
        """`numbers` counts the answers of one engine."""
        if next(numbers) == self.given:
            self.given += 1
            self.found(answer)

    def interpret(self) -> None:
        (loaded, goal), numbers, force = self.answers(), count(), Machine(self.limits, self.on_progress).force
        rest = loaded.linker.goal_terms(goal)
        while (cell := force(rest.pop()))[0] is CONS:
            rest.append(cell[2])
            self.give(numbers, self.read(force(cell[1])[1:], force))

    def moving_seconds(self) -> float:
        return seconds_to_write_c(self.native_goals()[0])

    def native_facts(self) -> bytes:
        from fpl.pipeline.native_facts import all_facts

        return all_facts(self.native_goals()[0], self.answers().loaded.linker.facts.now)

    def native_goals(self) -> tuple[Program, Sequence[Goal]]:
        loaded, goal = self.answers()
        return goal.program or loaded.program, [goal]


class TextListing(Listing[list[str]]):
    """An answer is the text of its values, which have these `sorts`."""

    def __init__(
        self,
        answers: AnswerList,
        sorts: Sequence[AnySort],
        found: Callable[[list[str]], None],
        limits: Limits,
    ) -> None:
        super().__init__(found, limits)
        self._answers, self._sorts = answers, sorts

    def answers(self) -> AnswerList:
        return self._answers

    def read(self, values: Sequence[Any], force: Look) -> list[str]:
        return list(map(value_text, values, self._sorts, repeat(force)))

    def run_native(self, executable: Path) -> None:
        from fpl.native.host.goals import Form
        from fpl.native.host.run import run

        numbers, unread = count(), bytearray()
        lines: list[str] = []

        def write(data: bytes) -> None:
            unread.extend(data)
            if end := unread.rfind(b"\n", len(unread) - len(data)) + 1:
                for line in unread[: end - 1].decode().split("\n"):
                    lines.append(line)
                    if len(lines) == len(self._sorts):
                        self.give(numbers, lines.copy())
                        lines.clear()
                del unread[:end]

        program, goals = self.native_goals()
        run(executable, program, goals, write, self.limits, Form.ITEM_LINES, facts=self.native_facts())
