"""Chooses between the solver and compiled equations for a query on a Prolog program.

Where they can be compiled, the equations give the solver's answers in the solver's order. So native code
can take over a long query, and hand it back if it meets what only the solver can do, such as raising an
error: each engine skips as many answers as have been given already.
"""

import time
from collections.abc import Callable

from fpl.core.clauses import Compound, Term, variables
from fpl.core.errors import CheckError, EngineError, EvalError, LimitError
from fpl.core.limits import Limits
from fpl.core.source import Source, Span
from fpl.drivers.evaluation import Engine
from fpl.drivers.querying import LoadedClauses
from fpl.logic.solver.solver import Answer, Search, UncaughtError

# A query that the solver finishes in this many seconds is never compiled. A large program waits longer,
# since compiling it takes longer.
_BUDGET = 0.2
_BUDGET_PER_CLAUSE = 0.004
_FAULT = "the query raises an error, or needs what equations lack: `--engine solver` says which"


class _Finished(Exception):
    pass


def by_equations(
    loaded: LoadedClauses,
    goal: Term,
    limits: Limits,
    found: Callable[[Answer], None],
    engine: Engine = "auto",
) -> None:
    """Raises `CheckError` if the query is not well moded, or needs a built-in that equations lack."""
    from fpl.drivers.moded_queries import PrologEquations
    from fpl.logic.moded.dataflow import free_variables

    is_quantifier = not {("all", 2), ("exist", 2)} & loaded.program.predicates.keys()
    shown = [each for each in (free_variables if is_quantifier else variables)(goal) if each.name[0] != "_"]
    span = (goal.span if isinstance(goal, Compound) else None) or Span(Source("<goal>", ""), 0, 0)
    equations = PrologEquations(loaded.program, loaded.library)
    answers = equations.query(goal, shown, span)
    if engine == "native" and equations.translation.has_quantifiers:
        raise EngineError("the solver proves a quantified goal once for each of its proofs")
    read = equations.translation.universe.read
    try:
        answers.run(
            engine,
            limits,
            lambda values: found({each.name: read(text) for each, text in zip(shown, values, strict=False)}),
        )
    except EvalError:
        raise UncaughtError(_FAULT, span) from None


class AutoQuery:
    """Starts in the solver. `search` is the solver's side of it, and `found` gets each answer once."""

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
        size = sum(map(len, loaded.program.predicates.values()))
        self.deadline: float | None = time.monotonic() + _BUDGET + _BUDGET_PER_CLAUSE * size
        self.search: Search = loaded.solve(goal, limits, output)
        self.search.machine.on_progress = self.on_progress

    def run(self) -> None:
        try:
            give = self.giver()
            for answer in self.search:
                give(answer)
                self.on_progress()
        except _Finished:
            pass

    def giver(self) -> Callable[[Answer], None]:
        count = 0

        def give(answer: Answer) -> None:
            nonlocal count
            count += 1
            if count > self.given:
                self.given = count
                self.found(answer)

        return give

    def on_progress(self) -> None:
        if self.deadline is not None and time.monotonic() > self.deadline:
            self.deadline = None
            try:
                by_equations(self.loaded, self.goal, self.limits, self.giver(), "native")
            except (CheckError, EngineError, EvalError):
                return
            except LimitError:  # the solver may need less memory
                self.limits.check_time()
                return
            raise _Finished
