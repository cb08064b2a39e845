"""The Python API. Its names are used from the package itself: `fpl.load`, `fpl.Term`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, lru_cache, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, ParamSpec, TypeVar, Unpack, cast, get_args

from fpl.base.diagnostics import Diagnostic
from fpl.base.errors import FplError
from fpl.base.files import read_source, text_source
from fpl.base.forking import Busy
from fpl.laws.verdicts import USUAL_EFFORT, LawReport
from fpl.pipeline.engine_policy import Engine
from fpl.pipeline.languages import language_of
from fpl.python.calls import Calls
from fpl.python.executables import SharedExecutable
from fpl.python.externs import Externs
from fpl.python.facts import Facts, Rows, add, remove
from fpl.python.functions import Function
from fpl.python.limits import NO_BOUNDS, Bounds, LimitOptions
from fpl.python.settings import Setting

if TYPE_CHECKING:
    from fpl.python.queries import ClauseQueries

_REMEMBERED_ARRIVALS = 16
_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


def _busy(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Every way in comes to be marked so, to keep forks safe."""

    @wraps(function)
    def call(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
        with Busy():
            return function(*arguments, **keywords)

    return call


@_busy
def load(
    path: str | os.PathLike[str],
    externs: Externs | None = None,
    *,
    facts: Facts | None = None,
    engine: Engine = "auto",
) -> Program:
    """Read and check a file of FPL, REC, Prolog or λProlog, by its ending. Raises `CheckError`.

    `facts` has the rows of each `extern pred`, as `Program.add_facts` takes them.
    Under `auto`, work moves to native code once it has taken a while. `native` waits for it at once.
    """
    source = read_source(Path(path))
    return Program(source.text, source.name, externs, engine=engine)._given(facts)


def loads(
    text: str,
    externs: Externs | None = None,
    *,
    language: Literal["fpl", "rec", "pl", "elpi"] = "fpl",
    facts: Facts | None = None,
    engine: Engine = "auto",
) -> Program:
    """As `load`, from text. Files that it imports are looked for from the current folder."""
    name = "<text>" if language == "fpl" else f"<text>.{language}"
    return Program(text, name, externs, engine=engine)._given(facts)


class Program:
    """A checked program. It can be pickled if its externs can, and used from several threads at once."""

    __module__ = "fpl"

    @_busy
    def __init__(
        self,
        text: str,
        name: str,
        externs: Externs | None = None,
        imported: Mapping[str, str] = {},
        engine: str = "auto",
    ) -> None:
        """Use `load` or `loads`. `imported` has the texts of files that need not be read again."""
        _require_text(text, "a program")
        if engine not in get_args(Engine):
            raise FplError(f'engine must be "auto", "interpreter" or "native", not {engine!r}')
        self._text, self._name, self._externs = text, name, dict(externs or {})
        self._engine = engine = cast(Engine, engine)
        language = language_of(name)
        if externs and not language.has_equations:
            raise FplError("only an FPL program has externs")
        self._program = language.load(text_source(name, text), imported)
        self._equations: Calls | None = None
        self._clauses: list[ClauseQueries] = []  # made at the first query, and shared with copies
        if loaded := self._program.equations:
            self._equations = Calls(Setting(loaded, SharedExecutable(loaded), self._externs, engine))

    def __repr__(self) -> str:
        return f"<fpl.Program {self._name}>"

    @_busy
    def __reduce__(self) -> tuple[Any, ...]:
        """The texts travel, so the files may change or be missing where the program is unpickled."""
        from fpl.python.pickled_facts import packed

        facts = self._equations and packed(self._equations.setting)
        return _restored_program, (*self._texts, self._engine, self._externs, facts)

    @cached_property
    def _texts(self) -> tuple[str, str, tuple[tuple[str, str], ...]]:
        if (text := self._program.stand_alone_text()) is not None:
            return text, self._name + ".fpl", ()
        loaded = self._program.equations
        return self._text, self._name, tuple(loaded.imported.items()) if loaded else ()

    @cached_property
    @_busy
    def diagnostics(self) -> list[Diagnostic]:
        """What `fpl check` would say. A program that loads may still have an error in a law."""
        loaded = self._program.equations
        source = text_source(self._name, self._text)
        return self._program.check(source, Path(self._name), loaded.imported if loaded else {})

    def function(self, name: str, /, **limits: Unpack[LimitOptions]) -> Function:
        """A function, relation or predicate as a callable on plain values. The limits are for each call."""
        _require_text(name, "a name")
        return Function(self, name, self._calls().caller(name, None, True), NO_BOUNDS.but(limits))

    @_busy
    def add_facts(self, name: str, rows: Rows, /) -> None:
        """Rows of plain values for an `extern pred`, or a file of them. After a `SortError` none is added."""
        setting = self._calls().setting
        with setting.changing_facts() as base:
            add(setting.loaded, base, name, rows)

    @_busy
    def remove_facts(self, name: str, rows: Rows, /) -> None:
        """As `add_facts`. A row that is not there is passed over."""
        setting = self._calls().setting
        with setting.changing_facts() as base:
            remove(setting.loaded, base, name, rows)

    def _given(self, facts: Facts | None) -> Program:
        if not isinstance(facts, Mapping | None):
            raise FplError(f"facts must be a dict from names to rows or files, not {type(facts).__name__}")
        for name, rows in (facts or {}).items():
            self.add_facts(name, rows)
        return self

    def eval(self, goal: str, *, plain: bool = False, **limits: Unpack[LimitOptions]) -> Any:
        """The value of a term, or a dictionary of the variables that a list of invocations outputs."""
        _require_text(goal, "a goal")
        caller, names = self._calls().goal(goal, bool(plain))
        value = caller.call((), NO_BOUNDS.but(limits))
        return dict(zip(names, value, strict=True)) if caller.is_several else value

    def call(self, name: str, /, *arguments: Any, plain: bool = False, **limits: Unpack[LimitOptions]) -> Any:
        """A function's value, the tuple of a relation's outputs, or whether a predicate holds.

        Raises `SortError` if an argument is not of its sort.
        """
        _require_text(name, "a name")
        return self._calls().caller(name, len(arguments), bool(plain)).call(arguments, NO_BOUNDS.but(limits))

    @_busy
    def iter(
        self, goal: str, /, *arguments: Any, plain: bool = False, **limits: Unpack[LimitOptions]
    ) -> Iterator[Any]:
        """The items of a list, which may be infinite: that of a term or, with arguments, of a function."""
        _require_text(goal, "a goal")
        calls, plain = self._calls(), bool(plain)
        caller = calls.caller(goal, len(arguments), plain) if arguments else calls.goal(goal, plain)[0]
        if caller.is_several:
            raise FplError("only a term or a function can be iterated, not invocations or a relation")
        return calls.items(caller, arguments, Bounds(**limits).limits(), plain)

    @_busy
    def query(
        self,
        goal: str,
        given: Mapping[str, Any] | None = None,
        *,
        plain: bool = False,
        **limits: Unpack[LimitOptions],
    ) -> Iterator[dict[str, Any]]:
        """The answers of a goal, each found when it is asked for. `given` has values for some variables."""
        from fpl.python.queries import ClauseQueries, ask_predicates

        _require_text(goal, "a goal")
        if self._equations:
            return ask_predicates(self._equations, goal, given or {}, Bounds(**limits).limits(), bool(plain))
        if not self._clauses:
            self._clauses.append(ClauseQueries(self._program, self._engine))
        return self._clauses[0].ask(goal, given or {}, Bounds(**limits).limits())

    @_busy
    def prove(
        self,
        *laws: str,
        effort: float = USUAL_EFFORT,
        save: str | os.PathLike[str] | None = None,
        replay: str | os.PathLike[str] | None = None,
        **limits: Unpack[LimitOptions],
    ) -> list[LawReport]:
        """What `fpl prove` reports of the laws with these names, or else of all. `effort` is for each."""
        from fpl.python.proofs import prove

        for name in laws:
            _require_text(name, "the name of a law")
        return prove(self._calls().setting.loaded, laws, effort, save, replay, Bounds(**limits).limits())

    def _calls(self) -> Calls:
        if self._equations is None:
            raise FplError(f"{self._name} holds clauses, not equations: use `query`")
        return self._equations

    def _with_externs(self, externs: Externs) -> Program:
        """A copy that is checked and compiled as this is. The same externs give the same workers too."""
        other = object.__new__(Program)
        vars(other).update(vars(self))
        if externs.keys() != self._externs.keys() or any(
            externs[each] is not self._externs[each] for each in externs
        ):
            setting, other._externs = self._calls().setting, dict(externs)
            other._equations = Calls(Setting(setting.loaded, setting.executable, externs, self._engine))
        return other


@lru_cache(_REMEMBERED_ARRIVALS)
def _latest_arrival(
    text: str, name: str, imported: tuple[tuple[str, str], ...], engine: Engine
) -> list[Program]:
    return [Program(text, name, None, dict(imported), engine)]


@_busy
def _restored_program(
    text: str,
    name: str,
    imported: tuple[tuple[str, str], ...],
    engine: Engine,
    externs: Externs,
    facts: bytes | None = None,
) -> Program:
    """A process loads a program once, however often it arrives."""
    latest = _latest_arrival(text, name, imported, engine)
    if facts:
        from fpl.python.pickled_facts import unpacked

        program = latest[0]._with_externs({})
        program._externs = dict(externs)
        program._equations = unpacked(program._calls().setting, externs, facts)
        return program
    latest[0] = program = latest[0]._with_externs(externs)
    return program


_restored_program.__module__ = "fpl"


def _require_text(value: object, what: str) -> None:
    if not isinstance(value, str):
        raise FplError(f"{what} must be a str, not {type(value).__name__}")
