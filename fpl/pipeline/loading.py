"""From source text to a checked program: read each file, follow its imports, and run the passes."""

import os
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

from fpl.base.diagnostics import Diagnostic, closest, error, has_errors, in_source_order
from fpl.base.errors import CheckError
from fpl.base.files import read_source, text_source
from fpl.base.source import Source
from fpl.checks.names.scope import Scope
from fpl.core.builtins import IN_LIBRARY, TUPLES
from fpl.core.flat.program import Program
from fpl.core.sorted.modules import SortedLaw
from fpl.core.surface.modules import Import, Module
from fpl.pipeline.loaded import Extension, Loaded
from fpl.pipeline.passes import Compiled, Stages, run_passes

LIBRARY = Path(__file__).parent.with_name("lib")
DEEPEST_IMPORT = 100


def load(path: str | os.PathLike[str]) -> Loaded:
    """An FPL or REC program that can be run. Raises `CheckError`."""
    return _without_errors(examine(read_source(Path(path)), Path(path)))


def loads(text: str, name: str = "<text>", imported: Mapping[str, str] = {}) -> Loaded:
    """As `load`, for text that is treated as the content of the file `name`. See `Loaded.imported`."""
    return _without_errors(examine(text_source(name, text), Path(name), imported))


def check_source(source: Source, path: Path, imported: Mapping[str, str] = {}) -> list[Diagnostic]:
    diagnostics: list[Diagnostic] = []
    try:
        loaded = examine(source, path, imported)
        diagnostics += [*loaded.diagnostics, *loaded.advice()]
        if not has_errors(diagnostics):
            for law in loaded.laws:
                try:
                    Extension(loaded).law_parts(law)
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
    module, stages = loader.add(source, path, module)
    diagnostics = in_source_order(loader.diagnostics)
    return Loaded(module, path, stages, diagnostics, loader.imported, loader.laws)


def _without_errors(loaded: Loaded) -> Loaded:
    if has_errors(loaded.diagnostics):
        raise CheckError(loaded.diagnostics)
    return loaded


def read_any(source: Source, path: Path) -> tuple[Module, list[Diagnostic]]:
    """A reader is imported only when it is needed, to start sooner."""
    if path.suffix.lower() == ".rec":
        from fpl.syntax.rec.reader import read_rec

        return read_rec(source, path)
    from fpl.syntax.reader import read_module

    module, faults = read_module(source)
    if os.path.realpath(path.parent) == os.path.realpath(LIBRARY):
        module.standard_name = path.stem
    return module, faults


@lru_cache
def _read_standard(text: str, path: Path) -> tuple[Module, list[Diagnostic]]:
    """No pass changes a surface tree, so all the programs of a process can share the library's."""
    return read_any(Source(str(path), text), path)


def outer_scope(imports: Sequence[tuple[Import, Scope]], prelude: Scope | None) -> Scope:
    """What a file sees before its own declarations."""
    scope = Scope(_module_with)
    if prelude:
        scope.importing(prelude, is_prelude=True)
    for wanted, imported in imports:
        scope.importing(imported, wanted.qualifier)
    return scope


def _module_with(name: str) -> str | None:
    if built_in := [
        module for module, symbols in IN_LIBRARY.items() for each in symbols if each.name == name
    ]:
        return built_in[0]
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
        self.compiled = Compiled(Program({}, [each.family for each in TUPLES.values()]))
        self.diagnostics: list[Diagnostic] = []
        self.scopes: dict[str, Scope] = {}
        self.importers: dict[str, Path] = {}
        self.laws: list[SortedLaw] = []  # of the imported files

    def add(self, source: Source, path: Path, given: Module | None = None) -> tuple[Module, Stages]:
        if self.importers and path.parent == LIBRARY:
            module, faults = _read_standard(source.text, path)
        else:
            module, faults = (given, []) if given else read_any(source, path)
        self.diagnostics += faults
        identity = os.path.realpath(path)
        self.importers[identity] = path
        prelude = LIBRARY / "prelude.fpl"
        has_prelude = not module.is_rewrite_system and identity != os.path.realpath(prelude)
        imports, missing = self.imports(module, path)
        scope = outer_scope(imports, self.scope_of(prelude, None) if has_prelude else None)
        del self.importers[identity]
        earlier = [*self.diagnostics, *missing]
        if missing and self.importers:
            raise CheckError(earlier)
        stages = run_passes(module, scope, self.compiled, self.diagnostics)
        self.compiled = stages.compiled
        # Where something may have needed what is missing, most of what is found is noise.
        if missing and any(each.code == "undeclared" for each in self.diagnostics):
            raise CheckError(in_source_order(earlier))
        self.diagnostics += missing
        self.scopes[identity] = stages.scope
        self.laws += (each for each in stages.inferred.laws if each.is_sound and self.importers)
        return module, stages

    def imports(self, module: Module, path: Path) -> tuple[list[tuple[Import, Scope]], list[Diagnostic]]:
        """Those that can be read, and the errors of the others."""
        scopes, errors = [], []
        for wanted in module.imports:
            try:
                scopes.append((wanted, self.scope_of(imported_path(wanted, path), wanted)))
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
        return self.scopes.get(identity) or self.add(source, path)[1].scope
