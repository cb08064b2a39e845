"""FPL and REC. A plain evaluation imports this, so what only other commands need is imported in place."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Self

from fpl.base.limits import Limits
from fpl.base.source import Source
from fpl.checks.names.scope import NamedSort
from fpl.core.notation import applied, constructor_text, declaration_text, sort_text
from fpl.core.sorts import Accessor, Constructor, Function, Predicate
from fpl.pipeline import loading
from fpl.pipeline.languages.interface import Language, Question, Refuse, Warn
from fpl.pipeline.loaded import Extension, Loaded
from fpl.syntax.operators import KEYWORDS


class Fpl(Language):
    name = "FPL"
    has_equations = has_fpl_syntax = True
    equations: Loaded
    check = staticmethod(loading.check_source)

    def __init__(self, loaded: Loaded) -> None:
        self.equations, self.warnings, self.symbols = loaded, loaded.diagnostics, loaded.scope.symbols
        self.surprises = [each for each in self.warnings if each.code == "typo"]

    @classmethod
    def load(cls, source: Source, imported: Mapping[str, str] = {}) -> Self:
        return cls(loading.loads(source.text, source.name, imported))

    def query(self, question: Question, found: Callable[[str], None]) -> None:
        from fpl.pipeline.predicate_queries import PredicateQuery

        PredicateQuery(self.equations, question.text).run(question, found)

    def translation(
        self, target: str | None, modes: Sequence[str], folder: Path | None, refuse: Refuse
    ) -> str:
        from fpl.core.clauses import Indicator
        from fpl.pipeline.languages.targets import ONLY_PROLOG, entry_point, target_text

        if target == "definite":
            refuse(ONLY_PROLOG)
        symbols, extension = self.symbols.meanings.values(), Extension(self.equations)
        known = {
            Indicator(each.name, len(each.inputs)): each for each in symbols if isinstance(each, Predicate)
        }
        entries = [entry_point(each, list(known)) for each in modes]
        functions = extension.modes([(known[each], mode) for each, mode, _ in entries])
        return target_text(extension, functions, target, folder)

    def model(self, limits: Limits, depth: int, shows_all: bool, warn: Warn) -> Iterator[str]:
        from fpl.interpreter.model.atoms import can_be_listed, left_out, model

        own = (each.symbol for each in self.equations.own_definitions)
        notes = [left_out(each) for each in own if not (can_be_listed(each) or isinstance(each, Accessor))]
        warn([*(each for each in self.warnings if each.code in ("typo", "meta")), *notes])
        symbols = list(filter(can_be_listed, _shown_symbols(self.equations)))
        for atom in model(self.equations.program, symbols, depth, limits, shows_all, self.equations.linker):
            yield f"{atom}\n"

    def names(self) -> dict[str, str]:
        return {
            **dict.fromkeys(KEYWORDS, "keyword"),
            **{key.split()[-1]: "sort" for key in self.equations.scope.sorts.meanings},
            **{
                key.replace("unary ", ""): declaration_text(each)
                for key, each in self.symbols.meanings.items()
            },
        }

    def signatures(self) -> Iterable[str]:
        return (
            declaration_text(each) for key, each in self.symbols.meanings.items() if self.symbols.is_own(key)
        )

    def definition(self, name: str) -> list[str] | None:
        loaded, symbol = self.equations, self.symbols.meanings.get(name)
        if isinstance(symbol, Constructor):
            return [_data_text(symbol.family.name, NamedSort.of(symbol.result))]
        if isinstance(symbol, Function):
            equations = loaded.program.definitions[symbol].equations
            return [declaration_text(symbol), *(each.source.span.text for each in equations)]
        if isinstance(symbol, Predicate):
            vocabulary = Extension(loaded).compiler.vocabulary
            clauses = vocabulary.program.predicates.get(vocabulary.indicator(symbol), [])
            return [declaration_text(symbol), *(each.span.text + "." for each in clauses if each.span)]
        if symbol:
            return [f"{declaration_text(symbol)}  % built in"]
        return [_data_text(name, sort)] if (sort := loaded.scope.sorts.meanings.get(name)) else None


class Rec(Fpl):
    name = "REC"
    has_fpl_syntax = False

    def stand_alone_text(self) -> str:
        from fpl.pipeline.translation import translation

        return translation(self.equations)


def _data_text(name: str, named: NamedSort) -> str:
    head = "".join(applied(name, [each.name for each in named.parameters]))
    if named.family is None:
        return f"type {head} = {sort_text(named.sort)}"
    if named.span is None:
        return f"% {sort_text(named.sort)} is built in"
    return f"data {head} = {' | '.join(map(constructor_text, named.family.constructors))}"


def _shown_symbols(loaded: Loaded) -> list[Function]:
    """The file's own or, if it has none, those of the nearest imports that have some."""
    if own := [each.symbol for each in loaded.own_definitions if not isinstance(each.symbol, Accessor)]:
        return own
    names = loaded.scope.symbols
    prelude = loading.LIBRARY / "prelude.fpl"
    distances = {
        symbol: names.distances[name]
        for name, symbol in (*names.meanings.items(), *names.rivals.items())
        if isinstance(symbol, Function) and symbol.span.source.name != str(prelude)
    }
    nearest = min(distances.values(), default=None)
    return [each for each in loaded.program.definitions if each in distances and distances[each] == nearest]
