"""From a file of clauses and the text of a query to answers: read, compile the quantifiers, solve."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

from fpl.base.diagnostics import Diagnostic, has_errors
from fpl.base.errors import CheckError
from fpl.base.files import read_source, text_source
from fpl.base.limits import Limits
from fpl.base.source import Source
from fpl.core.answer_lines import VALUE_PRIORITY, answer_line
from fpl.core.clauses import ClauseProgram, Indicator, Term, variables
from fpl.prolog.files import read_clauses, read_library
from fpl.prolog.first_order import compile_first_order, has_quantifiers
from fpl.prolog.first_order.formulas import is_quantified
from fpl.prolog.solver.builtins import Extra
from fpl.prolog.solver.solver import Answer, Search, Solver
from fpl.prolog.solver.tracing import TraceEntry
from fpl.prolog.syntax.operators import Operators
from fpl.prolog.syntax.printer import term_text
from fpl.prolog.syntax.reader import read_query


@dataclass(eq=False)
class LoadedClauses:
    """`diagnostics` are warnings. `extras` are the caller's own built-ins, to be set before any query."""

    program: ClauseProgram
    library: ClauseProgram
    diagnostics: list[Diagnostic]
    extras: Mapping[Indicator, Extra] = field(default_factory=dict)

    @cached_property
    def operators(self) -> Operators:
        return Operators(self.program.operators)

    @cached_property
    def solver(self) -> Solver:
        """For the program as it stands, with no quantifier compiled."""
        return self._solver_for(self.program)

    @cached_property
    def has_quantifiers(self) -> bool:
        return has_quantifiers(self.program)

    def _solver_for(self, program: ClauseProgram) -> Solver:
        return Solver(program, self.library, partial(term_text, operators=self.operators), self.extras)

    def goal(self, text: str) -> Term:
        """Raises `CheckError`."""
        return read_query(text_source("<goal>", text), self.program.operators)

    def solve(
        self,
        query: Term | str,
        limits: Limits | None = None,
        output: Callable[[str], None] = lambda _: None,
        *,
        fair: bool = False,
        trace: Callable[[TraceEntry], None] | None = None,
    ) -> Search:
        goal = self.goal(query) if isinstance(query, str) else query
        solver, shown = self.solver, variables(goal)
        if self.has_quantifiers or is_quantified(goal, self.program.predicates):
            definite = compile_first_order(self.program, self.library, goal, guarded=True, tests=self.extras)
            assert definite.query is not None
            solver, goal = self._solver_for(definite.program), definite.query
            remaining = set(variables(goal))
            shown = [each for each in shown if each in remaining]
        return solver.solve(goal, limits, output, fair=fair, trace=trace, shown=shown)

    def answer_text(self, answer: Answer) -> str:
        return answer_line(answer, lambda value: term_text(value, self.operators, priority=VALUE_PRIORITY))


def load_clauses(path: str | os.PathLike[str]) -> LoadedClauses:
    """Raises `CheckError`."""
    return _loaded(read_source(Path(path)))


def loads_clauses(text: str, name: str = "<text>") -> LoadedClauses:
    return _loaded(text_source(name, text))


def _loaded(source: Source) -> LoadedClauses:
    program, diagnostics = read_clauses(source)
    if has_errors(diagnostics):
        raise CheckError(each for each in diagnostics if each.code != "singleton")
    return LoadedClauses(program, read_library(), diagnostics)
