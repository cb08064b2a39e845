"""Chooses between the solver and compiled equations for a query on a Prolog program.

Where they can be compiled, the equations give the solver's answers in the solver's order. So native code
can take over a long query, and hand it back if it meets what only the solver can do, such as an error.
"""

import time
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from fpl.base.errors import CheckError, EngineError, EvalError, LimitError
from fpl.base.limits import Limits
from fpl.base.source import Source, Span
from fpl.core.clauses import Term, Variable, span_of, variables
from fpl.core.value_text import Look
from fpl.interpreter.eval import Machine
from fpl.pipeline.engine_policy import Engine
from fpl.pipeline.listing import AnswerList, Listing
from fpl.prolog.programs import LoadedClauses
from fpl.prolog.solver.solver import Answer, UncaughtError

_SECONDS_PER_CLAUSE = 0.001
# Reading an answer from native code costs about as much as printing it, so the search must cost more.
_CREDIT_FOR_ANSWERS = 2
_FAULT = "the query raises an error, or needs what equations lack: `--engine solver` says which"


class CompiledQuery(NamedTuple):
    answers: AnswerList
    shown: list[Variable]
    term: Callable[[Any, Look], Term]
    has_quantifiers: bool

    def answer(self, values: Sequence[Any], force: Look) -> Answer:
        return {each.name: self.term(value, force) for each, value in zip(self.shown, values, strict=False)}


def compiled_query(loaded: LoadedClauses, goal: Term) -> CompiledQuery:
    """Raises `CheckError` if the query is not well moded, or needs a built-in that equations lack."""
    from fpl.lower.predicates.dataflow import free_variables
    from fpl.pipeline.moded_queries import PrologEquations

    is_quantifier = not {("all", 2), ("exist", 2)} & loaded.program.predicates.keys()
    shown = [each for each in (free_variables if is_quantifier else variables)(goal) if each.name[0] != "_"]
    equations = PrologEquations(loaded.program, loaded.library)
    answers, shown = equations.query(goal, shown, _place_of(goal))
    translation = equations.translation
    return CompiledQuery(answers, shown, translation.universe.term, translation.has_quantifiers)


def seconds_to_compile(loaded: LoadedClauses) -> float:
    return _SECONDS_PER_CLAUSE * sum(map(len, loaded.program.predicates.values()))


def _place_of(goal: Term) -> Span:
    return span_of(goal) or Span(Source("<goal>", ""), 0, 0)


class _EquationsQuery(Listing[Answer]):
    def __init__(
        self, loaded: LoadedClauses, goal: Term, limits: Limits, found: Callable[[Answer], None]
    ) -> None:
        super().__init__(found, limits)
        self.loaded, self.goal = loaded, goal

    @cached_property
    def compiled(self) -> CompiledQuery:
        return compiled_query(self.loaded, self.goal)

    def answers(self) -> AnswerList:
        return self.compiled.answers

    def read(self, values: Sequence[Any], force: Look) -> Answer:
        return self.compiled.answer(values, force)

    def run_native(self, executable: Path) -> None:
        from fpl.native.codegen.words import Layout
        from fpl.native.host.goals import Form
        from fpl.native.host.run import run
        from fpl.pipeline.binary_values import Decoder

        def write(data: bytes) -> None:
            for answer in decoder.feed(data):
                self.give(numbers, self.read(answer[1:], force))

        program, goals = self.native_goals()
        decoder, numbers, force = Decoder(Layout(program)), count(), Machine(self.limits).force
        run(executable, program, goals, write, self.limits, Form.ITEMS, facts=self.native_facts())


def by_equations(
    loaded: LoadedClauses,
    goal: Term,
    limits: Limits,
    found: Callable[[Answer], None],
    engine: Engine = "auto",
) -> None:
    """Raises `CheckError` if the query has no equations."""
    query = _EquationsQuery(loaded, goal, limits, found)
    try:
        query.run(engine)
    except EvalError:
        raise UncaughtError(_FAULT, _place_of(goal)) from None


class AutoQuery(_EquationsQuery):
    """A query that starts in the solver, as `search`, and is compiled only if it takes a while."""

    hands_back = (CheckError, EngineError, EvalError, LimitError)  # the solver may need less memory

    def __init__(
        self,
        loaded: LoadedClauses,
        goal: Term,
        limits: Limits,
        output: Callable[[str], None],
        found: Callable[[Answer], None],
    ) -> None:
        super().__init__(loaded, goal, limits, found)
        self.patience = seconds_to_compile(loaded)
        self.search = loaded.solve(goal, limits, output)
        self.search.machine.on_progress = self.on_progress

    def answers(self) -> AnswerList:
        if self.compiled.has_quantifiers:
            raise EngineError("the solver proves a quantified goal once for each of its proofs")
        return self.compiled.answers

    def interpret(self) -> None:
        numbers = count()
        for answer in self.search:
            started = time.process_time()
            self.give(numbers, answer)
            self.patience += _CREDIT_FOR_ANSWERS * (time.process_time() - started)
            self.on_progress()

    def moving_seconds(self) -> float:
        return self.patience
