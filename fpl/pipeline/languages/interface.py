"""What the command line, the prompt, the language server and Python ask of a language."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn, Self

from fpl.base.diagnostics import Diagnostic
from fpl.base.errors import FplError
from fpl.base.files import read_source
from fpl.base.limits import Limits
from fpl.base.source import Source
from fpl.pipeline.loaded import Loaded

if TYPE_CHECKING:
    from fpl.core.clauses import Term
    from fpl.lambda_prolog.translate import Form
    from fpl.prolog.solver.solver import Search
    from fpl.prolog.solver.tracing import TraceEntry

Warn = Callable[[list[Diagnostic]], None]
Refuse = Callable[[str], NoReturn]


class Question:
    """A query, and how to run it. `write` gets what the program prints. The solver sets `search`."""

    engine = "auto"
    form: Form = "lc1"
    fair = False
    trace: Callable[[TraceEntry], None] | None = None
    search: Search | None = None

    def __init__(self, text: str, limits: Limits, write: Callable[[str], None], warn: Warn) -> None:
        self.text, self.limits, self.write, self.warn = text, limits, write, warn


class Language(ABC):
    """A subclass is a language, and an instance is a checked program. Any method may raise `CheckError`."""

    name: str
    has_equations = has_fpl_syntax = is_transformable = False
    engines: Sequence[str] = ("auto", "solver", "equations")  # for queries
    forms: Sequence[str] = ()

    file = ""  # if it was read from one
    equations: Loaded | None = None
    warnings: list[Diagnostic]
    surprises: list[Diagnostic]  # the warnings that may explain a result, and are shown before a run

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        program = cls.load(read_source(Path(path)))
        program.file = str(path)
        return program

    @classmethod
    @abstractmethod
    def load(cls, source: Source, imported: Mapping[str, str] = {}) -> Self:
        """`imported` has the texts of files that need not be read again."""

    @classmethod
    @abstractmethod
    def check(cls, source: Source, path: Path, imported: Mapping[str, str] = {}) -> list[Diagnostic]:
        """All that there is to say about a text, in its order."""

    @abstractmethod
    def query(self, question: Question, found: Callable[[str], None]) -> int | None:
        """Gives `found` each answer as a line. Returns an exit status if the program ends with its own."""

    def solve(self, question: Question, given: Mapping[str, Term]) -> Iterator[Mapping[str, Term]]:
        """The answers as terms, each found when it is asked for. Only for a language without equations."""
        raise FplError(f"the answers of {self.name} have sorts")

    @abstractmethod
    def translation(
        self, target: str | None, modes: Sequence[str], folder: Path | None, refuse: Refuse
    ) -> str:
        """What `fpl compile` prints. Imported files are named from `folder`."""

    def model(self, limits: Limits, depth: int, shows_all: bool, warn: Warn) -> Iterator[str]:
        """What `fpl model` prints, piece by piece."""
        raise FplError(f"{self.file} holds {self.name} clauses, not equations: use `fpl query`")

    @abstractmethod
    def names(self) -> dict[str, str]:
        """Each word that can be typed, with a few words on it."""

    @abstractmethod
    def signatures(self) -> Iterable[str]:
        """A line for each of the program's own names."""

    def definition(self, name: str) -> list[str] | None:
        """A name's declaration and its equations or clauses, wherever they were written."""
        raise FplError(f"`:list` does not apply to {self.name}")

    def stand_alone_text(self) -> str | None:
        """The program as one FPL text, if it cannot be loaded again from its own text and `imported`."""
        return None
