"""λProlog."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Self, get_args

from fpl.base.diagnostics import Diagnostic, error
from fpl.base.errors import EvalError, FplError
from fpl.base.source import Source
from fpl.core.clauses import Term
from fpl.lambda_prolog import programs
from fpl.lambda_prolog.translate import Form
from fpl.pipeline.languages.interface import Language, Question, Refuse


class LambdaProlog(Language):
    name = "λProlog"
    engines = ("auto", "solver")
    forms: Sequence[Form] = get_args(Form)

    def __init__(self, loaded: programs.LoadedLambdaProlog) -> None:
        self.loaded = loaded
        self.warnings = self.surprises = loaded.diagnostics

    @classmethod
    def load(cls, source: Source, imported: Mapping[str, str] = {}) -> Self:
        return cls(programs.loads_lambda_prolog(source.text, source.name))

    @classmethod
    def check(cls, source: Source, path: Path, imported: Mapping[str, str] = {}) -> list[Diagnostic]:
        return programs.check_lambda_prolog(source, path)

    def query(self, question: Question, found: Callable[[str], None]) -> int | None:
        try:
            for answer in self.solve(question, {}):
                found(programs.answer_text(answer))
        except EvalError as failure:
            assert failure.span
            question.warn([error("failure", failure.span, str(failure))])
            return 1
        return None

    def solve(self, question: Question, given: Mapping[str, Term]) -> Iterator[programs.Answer]:
        if given:
            raise FplError("a λProlog query takes no given values")
        listeners = question.write, question.warn, question.trace
        return self.loaded.solve(
            question.text, question.form, question.limits, *listeners, fair=question.fair
        )

    def translation(
        self, target: str | None, modes: Sequence[str], folder: Path | None, refuse: Refuse
    ) -> str:
        for form in self.forms:
            if form == (target or "lc1") and not modes:
                return self.loaded.translation(form)
        return refuse("λProlog compiles --to lc0, lc1 or lc2, with the modes that it declares")

    def names(self) -> dict[str, str]:
        return dict.fromkeys(self.signatures(), "")

    def signatures(self) -> Iterable[str]:
        return self.loaded.program.types
