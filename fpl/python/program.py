"""The Python API. Its names are used from the package itself: `fpl.load`, `fpl.Term`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from pathlib import Path
from typing import Any, Literal, ParamSpec, TypedDict, TypeVar, Unpack

from fpl.base.errors import FplError
from fpl.base.files import read_source, text_source
from fpl.base.forking import Busy
from fpl.pipeline.languages import language_of
from fpl.python.calls import Calls
from fpl.python.externs import supply
from fpl.python.limits import HostLimits

Externs = Mapping[str, Callable[..., Any]]
_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


def _busy(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Every way in is marked so, to keep forks safe."""

    @wraps(function)
    def call(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
        with Busy():
            return function(*arguments, **keywords)

    return call


class LimitOptions(TypedDict, total=False):
    """Past any of these a run raises `LimitError`, and the program stays usable."""

    max_steps: int | None
    timeout: float | None
    max_memory: int | None


@_busy
def load(path: str | os.PathLike[str], externs: Externs | None = None) -> Program:
    """Read and check a file of FPL, REC, Prolog or λProlog, by its ending. Raises `CheckError`."""
    source = read_source(Path(path))
    return Program(source.text, source.name, externs)


def loads(
    text: str, externs: Externs | None = None, *, language: Literal["fpl", "rec", "pl", "elpi"] = "fpl"
) -> Program:
    """As `load`, from text. Files that it imports are looked for from the current folder."""
    return Program(text, "<text>" if language == "fpl" else f"<text>.{language}", externs)


class Program:
    """A checked program. It can be pickled if its externs can, and used from several threads at once."""

    __module__ = "fpl"

    @_busy
    def __init__(
        self, text: str, name: str, externs: Externs | None = None, imported: Mapping[str, str] = {}
    ) -> None:
        """Use `load` or `loads`. `imported` has the texts of files that need not be read again."""
        _require_text(text, "a program")
        self._text, self._name, self._externs = text, name, dict(externs or {})
        language = language_of(name)
        if externs and not language.has_equations:
            raise FplError("only an FPL program has externs")
        self._program = language.load(text_source(name, text), imported)
        self._equations: Calls | None = None
        if loaded := self._program.equations:
            supply(loaded, self._externs)
            self._equations = Calls(loaded)

    def __repr__(self) -> str:
        return f"<fpl.Program {self._name}>"

    @_busy
    def __reduce__(self) -> tuple[Any, ...]:
        """The texts travel, so the files may change or be missing where the program is unpickled."""
        if (text := self._program.stand_alone_text()) is not None:
            return Program, (text, self._name + ".fpl")
        loaded = self._program.equations
        return Program, (self._text, self._name, self._externs, loaded.imported if loaded else {})

    @_busy
    def eval(self, goal: str, **limits: Unpack[LimitOptions]) -> Any:
        """The value of a term, or a dictionary of the variables that a list of invocations outputs."""
        _require_text(goal, "a goal")
        checked = self._calls().goal(goal)
        values = self._calls().evaluate(checked, _limits(**limits))
        if checked.outputs and checked.outputs[0].name is None:
            return values[0]
        return {each.name: value for each, value in zip(checked.outputs, values, strict=True)}

    @_busy
    def call(self, name: str, /, *arguments: Any, **limits: Unpack[LimitOptions]) -> Any:
        """A function's value, the tuple of a relation's outputs, or whether a predicate holds.

        Raises `SortError` if an argument is not of its sort.
        """
        _require_text(name, "a name")
        return self._calls().call(name, arguments, _limits(**limits))

    @_busy
    def iter(self, goal: str, /, *arguments: Any, **limits: Unpack[LimitOptions]) -> Iterator[Any]:
        """The items of a list, which may be infinite: that of a term or, with arguments, of a function."""
        _require_text(goal, "a goal")
        calls = self._calls()
        if arguments:
            (symbol, linker, *_), inputs, sorts, _ = calls.prepare(goal, arguments)
            if symbol.bundle is None:
                return calls.items([[linker.root(symbol), *inputs]], sorts[0], _limits(**limits))
        elif (checked := calls.goal(goal)).outputs and checked.outputs[0].name is None:
            terms = calls.linker.goal_terms(checked)
            return calls.items(terms, checked.outputs[0].sort, _limits(**limits))
        raise FplError("only a term or a function can be iterated, not invocations or a relation")

    @_busy
    def query(
        self, goal: str, given: Mapping[str, Any] | None = None, **limits: Unpack[LimitOptions]
    ) -> Iterator[dict[str, Any]]:
        """The answers of a goal, each found when it is asked for. `given` has values for some variables."""
        from fpl.python.queries import ask_clauses, ask_predicates

        _require_text(goal, "a goal")
        if self._equations:
            return ask_predicates(self._equations, goal, given or {}, _limits(**limits))
        return ask_clauses(self._program, goal, given or {}, _limits(**limits))

    def _calls(self) -> Calls:
        if self._equations is None:
            raise FplError(f"{self._name} holds clauses, not equations: use `query`")
        return self._equations


def _limits(
    max_steps: int | None = None, timeout: float | None = None, max_memory: int | None = None
) -> HostLimits:
    for name, limit in (("max_steps", max_steps), ("timeout", timeout), ("max_memory", max_memory)):
        if limit is not None and not (isinstance(limit, int | float) and 0 <= limit < 1e18):
            raise FplError(f"{name} must be a number that is not negative, not {limit!r}")
    return HostLimits(None if max_steps is None else int(max_steps), timeout, max_memory and int(max_memory))


def _require_text(value: object, what: str) -> None:
    if not isinstance(value, str):
        raise FplError(f"{what} must be a str, not {type(value).__name__}")
