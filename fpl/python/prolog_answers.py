"""The answers of a Prolog query, one by one, from the solver or, if it has equations, from native code."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice
from pathlib import Path

from fpl.base.errors import CheckError, EngineError, EvalError, LimitError
from fpl.base.limits import Limits
from fpl.core.clauses import Term
from fpl.core.flat.program import Goal, Program
from fpl.interpreter.eval import Machine
from fpl.pipeline.engine_policy import Engine, Work
from fpl.pipeline.languages.interface import Question
from fpl.pipeline.native_code import NativeCode
from fpl.pipeline.prolog_queries import CompiledQuery, compiled_query, seconds_to_compile
from fpl.prolog.programs import LoadedClauses
from fpl.python.executables import SharedExecutable
from fpl.python.runs import Items
from fpl.python.settings import Setting
from fpl.python.tasks import Signature, Task

# About what it costs to fetch an answer from native code. A search that takes less gains nothing there.
_SECONDS_PER_ANSWER = 5e-5


class PrologQuery:
    """What runs of the same goal share."""

    def __init__(self, loaded: LoadedClauses, goal: Term) -> None:
        self.loaded, self.goal = loaded, goal
        self.code = NativeCode()
        self.answer_count = 0
        self._made: dict[None, tuple[CompiledQuery, Task] | None] = {}

    @cached_property
    def seconds_to_compile(self) -> float:
        return seconds_to_compile(self.loaded)

    @property
    def equations(self) -> tuple[CompiledQuery, Task] | None:
        """`None` if they would not give the solver's answers. Threads that come at once all get the same."""
        return self._made[None] if self._made else self._made.setdefault(None, self._new_equations())

    def _new_equations(self) -> tuple[CompiledQuery, Task] | None:
        try:
            compiled = compiled_query(self.loaded, self.goal)
        except CheckError:
            return None
        loaded, goal = compiled.answers
        setting = Setting(loaded, SharedExecutable(loaded), {}, "native")
        task = Task(setting, setting.linker.extended(goal.program), goal, Signature((), ()))
        task.code = self.code
        return None if compiled.has_quantifiers or task.served.obstacle else (compiled, task)


class PrologAnswers(Work):
    """Each answer is a run of its own to the policy. The solver reports whatever goes wrong."""

    hands_back = (EngineError, EvalError, LimitError)  # the solver may need less memory

    def __init__(self, query: PrologQuery, question: Question, engine: Engine) -> None:
        super().__init__(question.limits, query.code)
        self._query, self._question = query, question
        self._engine = engine if self.limits.steps is None else "interpreter"
        self._given = 0
        self._answer: Mapping[str, Term] | None = None
        self._search: Iterator[Mapping[str, Term]] | None = self._new_search()
        self._items: Items | None = None

    def __iter__(self) -> Iterator[Mapping[str, Term]]:
        try:
            if self._engine == "native":
                self._engine = "interpreter" if self.obstacle() else "auto"
                if self._engine == "auto":
                    self.awaited_executable()
            while True:
                self.run(self._engine)
                if self._answer is None:
                    return
                self._given += 1
                self._query.answer_count += 1
                yield self._answer
        finally:
            self._search = None
            if self._question.search:
                self._question.search.machine.on_progress = None  # which would make a cycle
            if self._items:
                self._items.close()

    def _new_search(self) -> Iterator[Mapping[str, Term]]:
        question = self._question
        question.search = self._query.loaded.solve(self._query.goal, self.limits, question.write)
        return islice(question.search, self._given, None)

    def interpret(self) -> None:
        search = self._search = self._search or self._new_search()
        assert self._question.search
        self._question.search.machine.on_progress = self.on_progress
        self._answer = next(search, None)

    def moving_seconds(self) -> float:
        return self._query.seconds_to_compile + _SECONDS_PER_ANSWER * self._query.answer_count

    def obstacle(self) -> str | None:
        if self._query.equations:
            return None
        self._engine = "interpreter"
        return "only the solver can run this query"

    def native_goals(self) -> tuple[Program, list[Goal]]:
        assert self._query.equations
        served = self._query.equations[1].served
        return served.service.program, [served.goal]

    def run_native(self, executable: Path) -> None:
        from fpl.pipeline.binary_values import Decoder

        assert self._query.equations
        compiled, task = self._query.equations
        self._items = self._items or Items(task, task.read(()), (), False, self.limits, False)
        self._items.given, self._items.engine = self._given, self._engine
        try:
            answer = self._items.next_answer(executable)
        except self.hands_back:
            self._engine = "interpreter"
            raise
        self._search = self._question.search = None
        cell = next(Decoder(task.served.service.layout).feed(answer), None)
        self._answer = cell and compiled.answer(cell[1:], Machine(Limits()).force)
