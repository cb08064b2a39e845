"""From source text to a checked program: read, follow imports, check."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from fpl.checks.modules import Clash, check_goal, check_module
from fpl.checks.overlap import report_clash
from fpl.checks.scope import Scope
from fpl.core.diagnostics import Diagnostic, closest, error, has_errors, in_source_order
from fpl.core.equations import Import, Module
from fpl.core.errors import CheckError, FplError
from fpl.core.graph import Case, Node
from fpl.core.limits import Limits
from fpl.core.program import Definition, Goal, Program
from fpl.core.source import Source
from fpl.interpreter.closures import case_of
from fpl.interpreter.linker import Linker
from fpl.interpreter.machine import Machine
from fpl.syntax.files import read_source, text_source

LIBRARY = Path(__file__).with_name("lib")
_DEEPEST_IMPORT = 100
# The checks try guards on small calls. One that takes longer than this settles nothing.
_STEPS_PER_GUARD = 500


@dataclass(eq=False)
class Loaded:
    """A file with all that it imports. Only without errors among `diagnostics` is the program whole."""

    module: Module
    path: Path
    scope: Scope
    program: Program
    own_definitions: list[Definition]
    diagnostics: list[Diagnostic]

    @cached_property
    def linker(self) -> Linker:
        return Linker(self.program)

    def goal(self, text: str) -> Goal:
        """Read and check a goal. Raises `CheckError`."""
        from fpl.syntax.reader import read_goal

        return check_goal(read_goal(text_source("<goal>", text)), self.scope)

    def goals(self) -> list[Goal]:
        """The goals that the file itself holds. Raises `CheckError` with the errors of all of them."""
        goals, errors = [], []
        for written in self.module.goals:
            try:
                goals.append(check_goal(written, self.scope))
            except CheckError as fault:
                errors += fault.diagnostics
        if errors:
            raise CheckError(errors)
        return goals

    def advice(self) -> Iterator[Diagnostic]:
        """The warnings and notes that take evaluation to find, for the file's own symbols."""
        from fpl.checks.coverage import advise

        for definition in self.own_definitions:
            yield from advise(definition, self.try_guard)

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

    def translation(self) -> str:
        """The file as FPL. Imported files get their full paths, so the text can be saved anywhere."""
        from fpl.syntax.printer import module_text

        imports = [
            each._replace(name=str(_imported_path(each, self.path).resolve())) if each.is_file else each
            for each in self.module.imports
        ]
        return module_text(replace(self.module, imports=imports))


def load(path: str | os.PathLike[str]) -> Loaded:
    """A program that can be run. Raises `CheckError`."""
    return _without_errors(examine(read_source(Path(path)), Path(path)))


def loads(text: str, name: str = "<text>") -> Loaded:
    """As `load`, for text that is treated as the content of the file `name`."""
    return _without_errors(examine(text_source(name, text), Path(name)))


def check(path: str | os.PathLike[str]) -> list[Diagnostic]:
    """All that there is to say about a file, in the order of its text."""
    try:
        return check_source(read_source(Path(path)), Path(path))
    except CheckError as fault:
        return fault.diagnostics


def check_source(source: Source, path: Path) -> list[Diagnostic]:
    diagnostics: list[Diagnostic] = []
    try:
        loaded = examine(source, path)
        diagnostics += [*loaded.diagnostics, *loaded.advice()]
        if not has_errors(diagnostics):
            loaded.goals()
    except CheckError as fault:
        diagnostics += fault.diagnostics
    return in_source_order(diagnostics)


def examine(source: Source, path: Path) -> Loaded:
    """Read and check as much as can be. Raises `CheckError` only if a file that is needed is not there."""
    loader = _Loader()
    module, scope, own_definitions = loader.add(source, path)
    loaded = Loaded(module, path, scope, loader.program, own_definitions, [])
    overlaps = [report_clash(*clash, loaded.try_guard) for clash in loader.clashes]
    loaded.diagnostics = in_source_order(loader.diagnostics + overlaps)
    return loaded


def _without_errors(loaded: Loaded) -> Loaded:
    if has_errors(loaded.diagnostics):
        raise CheckError(loaded.diagnostics)
    return loaded


def _read(source: Source, path: Path) -> tuple[Module, list[Diagnostic]]:
    """A reader is imported only when it is needed: lark alone doubles the time to start."""
    if path.suffix.lower() == ".rec":
        from fpl.syntax.rec_reader import read_rec

        return read_rec(source, path)
    from fpl.syntax.reader import read_module

    return read_module(source)


def _module_with(name: str) -> str | None:
    declaration = re.compile(rf"^(?:data {re.escape(name)}\b|{re.escape(name)}:)", re.MULTILINE)
    found = (
        each for each in sorted(LIBRARY.glob("*.fpl")) if declaration.search(each.read_text(encoding="utf-8"))
    )
    return next((each.stem for each in found if each.stem != "prelude"), None)


def _imported_path(wanted: Import, importer: Path) -> Path:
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

    def __init__(self) -> None:
        self.program = Program({}, [])
        self.diagnostics: list[Diagnostic] = []
        self.clashes: list[Clash] = []
        self.scopes: dict[str, Scope] = {}
        self.importers: dict[str, Path] = {}

    def add(self, source: Source, path: Path) -> tuple[Module, Scope, list[Definition]]:
        module, faults = _read(source, path)
        self.diagnostics += faults
        identity = os.path.realpath(path)
        self.importers[identity] = path
        prelude = LIBRARY / "prelude.fpl"
        has_prelude = not module.is_rewrite_system and identity != os.path.realpath(prelude)
        scope = Scope(
            self.imports(module, path), self.scope_of(prelude, None) if has_prelude else None, _module_with
        )
        del self.importers[identity]
        known = len(self.program.definitions)
        self.clashes += check_module(module, scope, self.program, self.diagnostics)
        self.scopes[identity] = scope
        return module, scope, list(self.program.definitions.values())[known:]

    def imports(self, module: Module, path: Path) -> list[Scope]:
        """Without all of its imports a module is not checked: most of what was found would be noise."""
        scopes, errors = [], []
        for wanted in module.imports:
            try:
                scopes.append(self.scope_of(_imported_path(wanted, path), wanted))
            except CheckError as fault:
                errors += fault.diagnostics
        if errors:
            del self.importers[os.path.realpath(path)]
            raise CheckError(in_source_order(self.diagnostics + errors))
        return scopes

    def scope_of(self, path: Path, wanted: Import | None) -> Scope:
        source = read_source(path, wanted and wanted.span)
        identity = os.path.realpath(path)
        if wanted and identity in self.importers:
            cycle = [*list(self.importers.values())[list(self.importers).index(identity) :], path]
            message = "the imports form a cycle: " + " imports ".join(each.name for each in cycle)
            raise CheckError(
                [error("import", wanted.span, message, hint="move what they share to a third file")]
            )
        if wanted and len(self.importers) > _DEEPEST_IMPORT:
            raise CheckError(
                [error("import", wanted.span, f"imports may nest at most {_DEEPEST_IMPORT} deep")]
            )
        return self.scopes.get(identity) or self.add(source, path)[1]
