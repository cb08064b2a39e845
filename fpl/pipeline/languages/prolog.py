"""Prolog, with quantifiers."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Self

from fpl.base.diagnostics import Diagnostic
from fpl.base.errors import FplError
from fpl.base.limits import Limits
from fpl.base.source import Source
from fpl.core.clauses import Compound, Term, joined, variables
from fpl.pipeline.languages.interface import Language, Question, Refuse, Warn
from fpl.prolog.files import check_clauses
from fpl.prolog.first_order import compile_first_order
from fpl.prolog.programs import LoadedClauses, loads_clauses
from fpl.prolog.solver.builtins import DETERMINISTIC, ENUMERATING
from fpl.prolog.solver.solver import Answer
from fpl.prolog.syntax.printer import fact_lines, program_text


class Prolog(Language):
    name = "Prolog"
    is_transformable = True

    def __init__(self, loaded: LoadedClauses) -> None:
        self.loaded, self.warnings, self.predicates = loaded, loaded.diagnostics, loaded.program.predicates
        self.surprises = [each for each in self.warnings if each.code != "singleton"]

    @classmethod
    def load(cls, source: Source, imported: Mapping[str, str] = {}) -> Self:
        return cls(loads_clauses(source.text, source.name))

    @classmethod
    def check(cls, source: Source, path: Path, imported: Mapping[str, str] = {}) -> list[Diagnostic]:
        return check_clauses(source)

    def query(self, question: Question, found: Callable[[str], None]) -> int | None:
        from fpl.pipeline.prolog_queries import AutoQuery, by_equations

        loaded, limits = self.loaded, question.limits

        def give(answer: Answer) -> None:
            found(loaded.answer_text(answer))

        if question.engine == "equations":
            by_equations(loaded, loaded.goal(question.text), limits, give)
        elif question.engine == "auto" and limits.steps is None:
            query = AutoQuery(loaded, loaded.goal(question.text), limits, question.write, give)
            question.search = query.search
            query.run()
        else:
            for answer in self.solve(question, {}):
                give(answer)
        return question.search.halt_status if question.search else None

    def goal(self, text: str, given: Mapping[str, Term]) -> Term:
        goal = self.loaded.goal(text)
        named = {each.name: each for each in variables(goal)}
        for name in given.keys() - named.keys():
            raise FplError(f"a value is given for `{name}`, which is not a variable of the query")
        whole = joined([*(Compound("=", (named[name], given[name])) for name in given), goal], ",", "true")
        if isinstance(whole, Compound) and isinstance(goal, Compound):
            whole.span = goal.span
        return whole

    def solve(self, question: Question, given: Mapping[str, Term]) -> Iterator[Answer]:
        question.search = self.loaded.solve(
            self.goal(question.text, given),
            question.limits,
            question.write,
            fair=question.fair,
            trace=question.trace,
        )
        return question.search

    def translation(
        self, target: str | None, modes: Sequence[str], folder: Path | None, refuse: Refuse
    ) -> str:
        from fpl.pipeline.languages.targets import ONLY_PROLOG, entry_point, target_text
        from fpl.pipeline.moded_queries import PrologEquations

        program, library = self.loaded.program, self.loaded.library
        if not modes:
            if target not in ("definite", None):
                refuse('to compile Prolog to equations, name an entry point: --mode "qsort(+,-)"')
            definite = compile_first_order(program, library)
            return program_text(definite.program, definite.comments)
        if target == "definite":
            refuse(ONLY_PROLOG)
        entries = [entry_point(each, list(self.predicates)) for each in modes]
        return target_text(*PrologEquations(program, library).with_modes(entries), target, folder)

    def model(self, limits: Limits, depth: int, shows_all: bool, warn: Warn) -> Iterator[str]:
        from fpl.pipeline.tabled_model import model_atoms
        from fpl.prolog.unfold_fold.runs import perfect_model

        found, operators = perfect_model(self.loaded, limits), self.loaded.operators
        warn(self.surprises + found.warnings)
        lines = fact_lines(model_atoms(found, limits), operators)
        while batch := "".join(islice(lines, 1000)):
            yield batch

    def names(self) -> dict[str, str]:
        known = [*DETERMINISTIC, *ENUMERATING, *self.loaded.library.predicates, *self.predicates]
        return {name: f"{name}/{arity}" for name, arity in known}

    def signatures(self) -> Iterable[str]:
        return map(str, self.predicates)

    def definition(self, name: str) -> list[str] | None:
        found = [clauses for key, clauses in self.predicates.items() if name in (key.name, str(key))]
        return [each.span.text + "." for clauses in found for each in clauses if each.span] if found else None
