"""The program at the prompt: a file, and the definitions typed since, checked as one module.

Every change is checked as a whole before it is kept, so a faulty or interrupted one changes nothing.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, has_errors
from fpl.base.errors import CheckError, FplError
from fpl.base.files import read_source
from fpl.base.source import Source
from fpl.core.surface.modules import Module
from fpl.pipeline import loading
from fpl.pipeline.languages import language_of
from fpl.pipeline.languages.equations import Fpl
from fpl.pipeline.languages.interface import Language
from fpl.pipeline.loaded import Loaded
from fpl.tools.prompt.statements import Statement, followed_by, module_of, read_typed, statements_of


class State(NamedTuple):
    """Of the `typed` statements, those `aside` do not fit the file, and those `waiting` lack equations."""

    file: Module
    typed: Sequence[Statement]
    aside: Sequence[Statement]
    waiting: Sequence[Statement]
    loaded: Loaded


class Session:
    """`path` is the last file asked for. `clauses` is a program without equations, if that has one."""

    def __init__(self) -> None:
        self.path: Path | None = None
        self.clauses: Language | None = None
        self.state = _checked(_no_file(), [], [], {})
        self._earlier: list[Sequence[Statement]] = []

    @property
    def program(self) -> Language:
        return self.clauses or Fpl(self.state.loaded)

    def load(self, path: Path | None) -> list[Diagnostic]:
        """Returns the warnings. Raises `CheckError`, and then keeps the program that it had."""
        self.path = path
        if path and not (language := language_of(path)).has_equations:
            self.clauses = language.read(path)
            return self.clauses.warnings
        file, faults = loading.read_any(read_source(path), path) if path else (_no_file(), [])
        if has_errors(faults):
            raise CheckError(loading.examine(file.source, Path(file.source.name)).diagnostics)
        state = _checked(file, [], [], {})
        warnings = [*faults, *state.loaded.diagnostics]
        self.state = _fitted(file, self.state.typed, {}) if self.state.typed else state
        self.clauses = None
        return [each for each in warnings if each.severity == "warning"]

    def define(self, source: Source) -> list[Diagnostic]:
        """Returns the warnings about this text. Raises `CheckError`."""
        file, typed, aside, *_ = self.state
        new = read_typed(source)
        if new:
            self.state = _checked(file, followed_by(typed, new), aside, self.state.loaded.imported)
            self._earlier.append(typed)
        return [each for each in self.state.loaded.diagnostics if each.span.source is source]

    def forget(self, names: Sequence[str]) -> None:
        file, typed, aside, *_ = self.state
        for name in names:
            if not any(name in each.subject.split() for each in typed):
                raise FplError(f"nothing about `{name}` was typed at the prompt")
        kept = [each for each in typed if not set(names) & set(each.subject.split())]
        self.state = _checked(file, kept, aside, self.state.loaded.imported)
        self._earlier.append(typed)

    def undo(self) -> None:
        if not self._earlier:
            raise FplError("there is no definition to undo")
        self.state = _fitted(self.state.file, self._earlier[-1], self.state.loaded.imported)
        self._earlier.pop()

    def mark(self) -> tuple[State, list[Sequence[Statement]]]:
        return self.state, list(self._earlier)

    def restore(self, mark: tuple[State, list[Sequence[Statement]]]) -> None:
        self.state, self._earlier = mark

    def replacements(self) -> list[str]:
        """What the file declares, and a typed declaration replaces."""
        return [each.subject for each in _replacing(self.state.file, self.state.typed, self.state.aside)]


def _no_file() -> Module:
    return Module(Source("<prompt>", ""))


def _checked(
    file: Module, typed: Sequence[Statement], aside: Sequence[Statement], imported: Mapping[str, str]
) -> State:
    """Whether a declaration alone is a constructor or lacks equations is left to the checks to say."""
    active = [each for each in typed if each not in aside]
    every = followed_by(statements_of(file), active)
    waiting: list[Statement] = []
    while True:
        loaded = loading.examine(
            file.source, Path(file.source.name), imported, module_of(file, every, waiting)
        )
        places = [each.span for each in loaded.diagnostics if each.code == "no-equations"]
        declarations = (each for each in active if each.part == "declarations" and each not in waiting)
        if not (found := [each for each in declarations if any(map(each.holds, places))]):
            break
        waiting += found
    if has_errors(loaded.diagnostics):
        raise CheckError(each for each in loaded.diagnostics if each.severity == "error")
    return State(file, typed, [each for each in typed if each in aside], waiting, loaded)


def _fitted(file: Module, typed: Sequence[Statement], imported: Mapping[str, str]) -> State:
    """Set aside the typed statements that have errors, and the equations of a declaration that has one."""
    aside: list[Statement] = []
    while True:
        try:
            return _checked(file, typed, aside, imported)
        except CheckError as fault:
            active = [each for each in typed if each not in aside]
            if not active:
                raise
            places = [each.span for each in fault.diagnostics]
            if not any(each.holds(place) for each in active for place in places):
                places = [label.span for each in fault.diagnostics for label in each.labels]
            faulty = [each for each in active if any(map(each.holds, places))]
            faulty = faulty or _replacing(file, typed, aside) or active
            subjects = {each.subject for each in faulty if each.declares}
            aside += [each for each in active if each in faulty or each.subject in subjects]


def _replacing(file: Module, typed: Sequence[Statement], aside: Sequence[Statement]) -> list[Statement]:
    subjects = {each.subject for each in statements_of(file) if each.part != "imports"}
    return [each for each in typed if each.declares and each.subject in subjects and each not in aside]
