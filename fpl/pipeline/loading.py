"""From source text to a checked program: read, follow imports, check."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from fpl.base.diagnostics import Diagnostic, closest, error, has_errors, in_source_order
from fpl.base.errors import CheckError, FplError
from fpl.base.files import language_of, read_source, text_source
from fpl.base.limits import Limits
from fpl.base.source import Source
from fpl.checks.conditions.conditions_4_and_5 import Clash, report_clash
from fpl.checks.names.scope import Scope
from fpl.core.builtins import BOOL
from fpl.core.flat.graph import Case, Node
from fpl.core.flat.program import Definition, Goal, Program
from fpl.core.sorts import AnySort, Function
from fpl.core.surface.modules import Formula, Import, Module
from fpl.core.surface.terms import Term
from fpl.interpreter.closures import case_of
from fpl.interpreter.linker import Linker
from fpl.interpreter.machine import Machine
from fpl.pipeline.passes import check_goal, check_module, define_alone, has_goals

if TYPE_CHECKING:
    from fpl.checks.sorts.laws import Law
    from fpl.pipeline.translation import Lowering

LIBRARY = Path(__file__).parent.with_name("lib")
DEEPEST_IMPORT = 100
# The checks try guards on small calls. One that takes longer than this settles nothing.
_STEPS_PER_GUARD = 500


@dataclass(eq=False)
class Loaded:
    """A file with all that it imports. Only without errors among `diagnostics` is the program whole.

    The program grows when a goal calls a predicate in a new mode.
    """

    module: Module
    path: Path
    scope: Scope
    program: Program
    own_definitions: list[Definition]
    diagnostics: list[Diagnostic]
    lowering: Callable[[], Lowering]
    # The text of each imported file by its path. Given these, a load reads none of the user's files.
    imported: Mapping[str, str] = field(default_factory=dict)
    laws: Sequence[Law] = ()

    @cached_property
    def linker(self) -> Linker:
        return Linker(self.program)

    def goal(self, text: str) -> Goal:
        """Read and check a goal. Raises `CheckError`."""
        from fpl.syntax.reader import read_goal

        return self.checked_goal(read_goal(text_source("<goal>", text)))

    def checked_goal(self, goal: Sequence[Formula]) -> Goal:
        if has_goals([], goal, self.scope):
            goal = self.lowering().checks.lower_goal(goal, self.scope)
            self.lowering().finish()
        return check_goal(goal, self.scope)

    def goals(self) -> list[Goal]:
        """The goals that the file itself holds. Raises `CheckError` with the errors of all of them."""
        from fpl.checks.sorts.plain_goals import PlainGoals

        goals, errors = [], []
        plain = PlainGoals(self.scope)
        for written in self.module.goals:
            try:
                goals.append(plain.goal(written) or check_goal([written.read()], self.scope))
            except CheckError as fault:
                errors += fault.diagnostics
        if errors:
            raise CheckError(errors)
        return goals

    def law_parts(self, law: Law) -> tuple[Definition | None, Definition, list[Definition]]:
        """The premise, the claim and its sides, as functions of the law's variables. Raises `CheckError`."""

        def define(term: Term, sort: AnySort) -> Definition:
            definition = define_alone(*law.equation(term, sort), self.scope, lambda: self.lowering().checks)
            if has_goals([term], [], self.scope):
                self.lowering().finish()
            return definition

        premise = define(law.premise, BOOL) if law.premise else None
        return premise, define(law.claim, BOOL), [define(*each) for each in law.sides]

    def advice(self) -> Iterator[Diagnostic]:
        """The warnings and notes that take evaluation to find, for the file's own symbols."""
        from fpl.checks.lint.coverage import advise

        for definition in self.own_definitions:
            if not definition.symbol.is_extern:
                yield from advise(definition, self.try_guard)
        if self.module.predicates and not has_errors(self.diagnostics):
            # No mode of such a predicate can be compiled, but the solver may still run it.
            faults: list[Diagnostic] = []
            self.lowering().tests(self.scope, faults)
            yield from (each._replace(severity="warning") for each in faults)

    def try_guard(self, node: Node) -> Case | None:
        try:
            (term,) = self.linker.terms([node], {})
            case: Case = case_of(Machine(Limits(_STEPS_PER_GUARD, seconds=0.2)).evaluate(term))
        except FplError:
            return None
        return case

    def sources(self) -> dict[str, str]:
        """The text of each file that has equations, by its name."""
        equations = (
            each for definition in self.program.definitions.values() for each in definition.equations
        )
        sources = {self.module.source, *(each.source.span.source for each in equations)}
        return {each.name: each.text for each in sorted(sources, key=lambda each: each.name)}

    def translation(self, entries: Sequence[Function] = ()) -> str:
        """The file as equations, with those of `entries` and of each predicate as a test.

        Imported files get their full paths, so the text can be saved anywhere.
        """
        from fpl.syntax.printer import module_text

        imports = [
            each._replace(name=str(imported_path(each, self.path).resolve())) if each.is_file else each
            for each in self.module.imports
        ]
        module = replace(self.module, imports=imports)
        if module.is_rewrite_system:
            return module_text(module)
        entries = [*entries, *self.lowering().tests(self.scope, [])]
        return module_text(*self.lowering().with_equations(module, self.scope, entries))


def load(path: str | os.PathLike[str]) -> Loaded:
    """A program that can be run. Raises `CheckError`, or `FplError` for a Prolog file."""
    if language_of(Path(path)) == "prolog":
        raise FplError(f"{path} holds Prolog clauses, not equations: use `fpl query`")
    if language_of(Path(path)) == "lambda-prolog":
        raise FplError(f"{path} holds λProlog clauses, not equations: use `fpl query`")
    return _without_errors(examine(read_source(Path(path)), Path(path)))


def loads(text: str, name: str = "<text>", imported: Mapping[str, str] = {}) -> Loaded:
    """As `load`, for text that is treated as the content of the file `name`. See `Loaded.imported`."""
    return _without_errors(examine(text_source(name, text), Path(name), imported))


def check(path: str | os.PathLike[str]) -> list[Diagnostic]:
    """All that there is to say about a file, in the order of its text."""
    try:
        return check_source(read_source(Path(path)), Path(path))
    except CheckError as fault:
        return fault.diagnostics


def check_source(source: Source, path: Path, imported: Mapping[str, str] = {}) -> list[Diagnostic]:
    if language_of(path) == "prolog":
        from fpl.prolog.files import check_clauses

        return check_clauses(source)
    if language_of(path) == "lambda-prolog":
        from fpl.lambda_prolog.programs import check_harrop

        return check_harrop(source, path)
    diagnostics: list[Diagnostic] = []
    try:
        loaded = examine(source, path, imported)
        diagnostics += [*loaded.diagnostics, *loaded.advice()]
        if not has_errors(diagnostics):
            for law in loaded.laws:
                try:
                    loaded.law_parts(law)
                except CheckError as fault:
                    diagnostics += fault.diagnostics
            loaded.goals()
    except CheckError as fault:
        diagnostics += fault.diagnostics
    return in_source_order(diagnostics)


def examine(
    source: Source, path: Path, imported: Mapping[str, str] = {}, module: Module | None = None
) -> Loaded:
    """Read and check as much as can be. Raises `CheckError` only if a file that is needed is not there.

    A `module` that is given stands for what the source says.
    """
    loader = _Loader(imported)
    module, scope, own_definitions = loader.add(source, path, module)
    loader.program.entries = [each.symbol for each in own_definitions]
    loaded = Loaded(module, path, scope, loader.program, own_definitions, [], loader.lowering)
    loaded.imported = loader.imported
    loaded.laws = loader.laws.get(scope, ())
    overlaps = [report_clash(*clash, loaded.try_guard) for clash in loader.clashes]
    loaded.diagnostics = in_source_order(loader.diagnostics + overlaps)
    return loaded


def _without_errors(loaded: Loaded) -> Loaded:
    if has_errors(loaded.diagnostics):
        raise CheckError(loaded.diagnostics)
    return loaded


def read_any(source: Source, path: Path) -> tuple[Module, list[Diagnostic]]:
    """A reader is imported only when it is needed: lark alone doubles the time to start."""
    if language_of(path) == "rec":
        from fpl.syntax.rec.reader import read_rec

        return read_rec(source, path)
    from fpl.syntax.reader import read_module

    return read_module(source)


def _module_with(name: str) -> str | None:
    word = re.escape(name)
    declaration = re.compile(rf"^(?:data (?:.*[=|] )?{word}\b|(?:pred )?{word}:)", re.MULTILINE)
    found = (
        each for each in sorted(LIBRARY.glob("*.fpl")) if declaration.search(each.read_text(encoding="utf-8"))
    )
    return next((each.stem for each in found if each.stem != "prelude"), None)


def imported_path(wanted: Import, importer: Path) -> Path:
    if wanted.is_file:
        return importer.parent / wanted.name
    known = sorted(each.stem for each in LIBRARY.glob("*.fpl") if each.stem != "prelude")
    if wanted.name not in known:
        near = closest(wanted.name, known)
        hint = f"did you mean `{near}`?" if near else f"they are {', '.join(known)}"
        if os.path.isfile(importer.parent / f"{wanted.name}.fpl"):
            hint = f'to import the file, write `import "{wanted.name}.fpl"`'
        raise CheckError(
            [error("import", wanted.span, f"there is no standard module `{wanted.name}`", hint=hint)]
        )
    return LIBRARY / f"{wanted.name}.fpl"


class _Loader:
    """Checks each file once, after the files that it imports, and gathers them into one program."""

    def __init__(self, imported: Mapping[str, str]) -> None:
        self.imported = dict(imported)
        self.program = Program({}, [])
        self.diagnostics: list[Diagnostic] = []
        self.clashes: list[Clash] = []
        self.laws: dict[Scope, list[Law]] = {}
        self.scopes: dict[str, Scope] = {}
        self.importers: dict[str, Path] = {}
        self._lowering: Lowering | None = None

    def add(
        self, source: Source, path: Path, given: Module | None = None
    ) -> tuple[Module, Scope, list[Definition]]:
        module, faults = (given, []) if given else read_any(source, path)
        self.diagnostics += faults
        identity = os.path.realpath(path)
        self.importers[identity] = path
        prelude = LIBRARY / "prelude.fpl"
        has_prelude = not module.is_rewrite_system and identity != os.path.realpath(prelude)
        imports, missing = self.imports(module, path)
        scope = Scope(imports, self.scope_of(prelude, None) if has_prelude else None, _module_with)
        del self.importers[identity]
        known, earlier = len(self.program.definitions), [*self.diagnostics, *missing]
        if missing and self.importers:
            raise CheckError(earlier)
        self.clashes += check_module(
            module, scope, self.program, lambda: self.lowering().checks, self.diagnostics
        )
        if module.laws:
            from fpl.checks.sorts.laws import check_laws

            self.laws[scope] = check_laws(module.laws, scope, self.diagnostics)
        own_definitions = list(self.program.definitions.values())[known:]
        if self._lowering:
            try:
                self._lowering.finish()
            except CheckError as fault:
                self.diagnostics += fault.diagnostics
        # Where something may have needed what is missing, most of what is found is noise.
        if missing and any(each.code == "undeclared" for each in self.diagnostics):
            raise CheckError(in_source_order(earlier))
        self.diagnostics += missing
        self.scopes[identity] = scope
        return module, scope, own_definitions

    def lowering(self) -> Lowering:
        from fpl.pipeline.translation import Lowering

        self._lowering = self._lowering or Lowering(self.program)
        return self._lowering

    def imports(self, module: Module, path: Path) -> tuple[list[Scope], list[Diagnostic]]:
        """Those that can be read, and the errors of the others."""
        scopes, errors = [], []
        for wanted in module.imports:
            try:
                scopes.append(self.scope_of(imported_path(wanted, path), wanted))
            except CheckError as fault:
                errors += fault.diagnostics
        return scopes, errors

    def scope_of(self, path: Path, wanted: Import | None) -> Scope:
        known = self.imported.get(str(path))
        source = read_source(path, wanted and wanted.span) if known is None else Source(str(path), known)
        if wanted and wanted.is_file:
            self.imported[str(path)] = source.text
        identity = os.path.realpath(path)
        if wanted and identity in self.importers:
            cycle = [*list(self.importers.values())[list(self.importers).index(identity) :], path]
            message = "the imports form a cycle: " + " imports ".join(each.name for each in cycle)
            raise CheckError(
                [error("import", wanted.span, message, hint="move what they share to a third file")]
            )
        if wanted and len(self.importers) > DEEPEST_IMPORT:
            raise CheckError(
                [error("import", wanted.span, f"imports may nest at most {DEEPEST_IMPORT} deep")]
            )
        return self.scopes.get(identity) or self.add(source, path)[1]
