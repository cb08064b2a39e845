"""Chooses between the solver and compiled equations for a query on a Prolog program.

Where they can be compiled, the equations give the solver's answers in the solver's order. So native code
can take over a long query, and hand it back if it meets what only the solver can do, such as raising an
error: each engine skips as many answers as have been given already.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, TypeVar

from fpl.base.errors import CheckError, EngineError, EvalError, LimitError
from fpl.base.limits import Limits
from fpl.base.source import Source, Span
from fpl.core.clauses import Term, span_of, variables
from fpl.pipeline.evaluation import Engine
from fpl.prolog.programs import LoadedClauses
from fpl.prolog.solver.solver import Answer, Search, UncaughtError

if TYPE_CHECKING:
    from fpl.native.host.build import Build

# A query that the solver finishes in this many seconds is never compiled. A large program waits longer,
# since compiling it takes longer.
_BUDGET = 0.05
_BUDGET_PER_CLAUSE = 0.001
# Reading an answer from native code costs about as much as printing it, so the search must cost more.
_CREDIT_FOR_ANSWERS = 2
_SECONDS_PER_POLL = 0.005
_FAULT = "the query raises an error, or needs what equations lack: `--engine solver` says which"

_Given = TypeVar("_Given")


class _Finished(Exception):
    pass


class _CompiledQuery:
    """Raises `CheckError` if the query is not well moded, or needs a built-in that equations lack."""

    def __init__(self, loaded: LoadedClauses, goal: Term) -> None:
        from fpl.lower.predicates.dataflow import free_variables
        from fpl.pipeline.moded_queries import PrologEquations

        is_quantifier = not {("all", 2), ("exist", 2)} & loaded.program.predicates.keys()
        shown = [
            each for each in (free_variables if is_quantifier else variables)(goal) if each.name[0] != "_"
        ]
        self.span = span_of(goal) or Span(Source("<goal>", ""), 0, 0)
        equations = PrologEquations(loaded.program, loaded.library)
        self.answers, self.shown = equations.query(goal, shown, self.span)
        self.translation = equations.translation

    def answer(self, values: list[str]) -> Answer:
        read = self.translation.universe.read
        return {each.name: read(text) for each, text in zip(self.shown, values, strict=False)}


def by_equations(
    loaded: LoadedClauses,
    goal: Term,
    limits: Limits,
    found: Callable[[Answer], None],
    engine: Engine = "auto",
) -> None:
    """Raises `CheckError` if the query has no equations."""
    query = _CompiledQuery(loaded, goal)
    try:
        query.answers.run(engine, limits, lambda values: found(query.answer(values)))
    except EvalError:
        raise UncaughtError(_FAULT, query.span) from None


class AutoQuery:
    """Starts in the solver, which runs on while the C compiler works.

    `search` is the solver's side of it, and `found` gets each answer once.
    """

    def __init__(
        self,
        loaded: LoadedClauses,
        goal: Term,
        limits: Limits,
        output: Callable[[str], None],
        found: Callable[[Answer], None],
    ) -> None:
        self.loaded = loaded
        self.goal = goal
        self.limits = limits
        self.found = found
        self.given = 0
        self.cleanup = ExitStack()
        self.building: tuple[_CompiledQuery, Build] | None = None
        size = sum(map(len, loaded.program.predicates.values()))
        self.deadline: float | None = time.monotonic() + _BUDGET + _BUDGET_PER_CLAUSE * size
        self.search: Search = loaded.solve(goal, limits, output)
        self.search.machine.on_progress = self.on_progress

    def run(self) -> None:
        with self.cleanup, suppress(_Finished):
            give: Callable[[Answer], None] = self.giver(lambda answer: answer)
            try:
                for answer in self.search:
                    started = time.process_time()
                    give(answer)
                    if self.deadline is not None and not self.building:
                        self.deadline += _CREDIT_FOR_ANSWERS * (time.process_time() - started)
                    self.on_progress()
            except LimitError:  # native data is smaller, so it may yet fit
                self.limits.check_time()
                self.try_native_code(waits=True)
                raise

    def giver(self, read: Callable[[_Given], Answer]) -> Callable[[_Given], None]:
        """For one engine's answers, from the first."""
        count = 0

        def give(answer: _Given) -> None:
            nonlocal count
            count += 1
            if count > self.given:
                self.given = count
                self.found(read(answer))

        return give

    def on_progress(self) -> None:
        if self.deadline is not None and time.monotonic() > self.deadline:
            self.try_native_code(waits=False)

    def try_native_code(self, waits: bool) -> None:
        """Raises `_Finished` if it has given all the answers. It gets one chance."""
        if self.deadline is None:
            return
        try:
            query, build = self.building = self.building or self.started_build()
            if not (executable := build.wait(self.limits) if waits else build.poll()):
                build.give_way()
                self.deadline = time.monotonic() + _SECONDS_PER_POLL
                return
            query.answers.run_built(executable, self.limits, self.giver(query.answer))
        except (CheckError, EngineError, EvalError, LimitError):  # the solver may need less memory
            self.deadline = None
            self.limits.check_time()
        else:
            raise _Finished

    def started_build(self) -> tuple[_CompiledQuery, Build]:
        query = _CompiledQuery(self.loaded, self.goal)
        if query.translation.has_quantifiers:
            raise EngineError("the solver proves a quantified goal once for each of its proofs")
        return query, self.cleanup.enter_context(query.answers.build())
