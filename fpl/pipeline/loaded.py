"""A program that has been loaded, and the goals, laws and modes that extend it without changing it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fpl.base.diagnostics import Diagnostic, has_errors, in_source_order
from fpl.base.errors import CheckError
from fpl.base.files import text_source
from fpl.checks.sorts.errors import unprintable
from fpl.core.builtins import Primitive
from fpl.core.flat.program import Definition, Goal, Output, Program
from fpl.core.sorted.modules import SortedLaw, SortedModule
from fpl.core.sorted.terms import Call, free_occurrences
from fpl.core.sorts import Function, Predicate, holds_functions
from fpl.core.surface.modules import Formula, Module
from fpl.interpreter.linker import Linker
from fpl.pipeline.passes import Compiled, Stages, guard_evaluator, run_core_passes, run_passes

if TYPE_CHECKING:
    from fpl.lower.predicates.compiler import ModedCompiler
    from fpl.lower.predicates.vocabulary import Answers


class Loaded:
    """A file with all that it imports. Only without errors among `diagnostics` is the program whole.

    `imported` has the text of each imported file by its path. Given those, a load reads none of them.
    """

    def __init__(
        self,
        module: Module,
        path: Path,
        stages: Stages,
        diagnostics: list[Diagnostic],
        imported: Mapping[str, str],
        imported_laws: Sequence[SortedLaw] = (),
    ) -> None:
        self.module, self.path, self.stages = module, path, stages
        self.diagnostics, self.imported, self.imported_laws = diagnostics, imported, imported_laws
        self.scope = stages.scope
        self.laws = [each for each in stages.inferred.laws if each.is_sound]
        definitions = stages.compiled.program.definitions
        self.own_definitions = [
            definitions[each] for each in stages.inferred.equations if each in definitions
        ]
        # A file with goals of its own is seldom given others.
        entries = [] if module.own_goals else [each.symbol for each in self.own_definitions]
        self.program = replace(stages.compiled.program, entries=entries)
        self.linker = Linker(self.program)
        # The program with the modes of its own predicates that goals have needed, so that each is made once.
        self.remembered = stages.compiled._replace(program=self.program)

    def goal(self, text: str) -> Goal:
        """Read and check a goal. Raises `CheckError`."""
        from fpl.syntax.reader import read_goal

        return self._checked_goal(read_goal(text_source("<goal>", text)))

    def outputs(self, text: str) -> Sequence[Output]:
        """Those of a goal that is not to be run, so they may be functions. Raises `CheckError`."""
        from fpl.syntax.reader import read_goal

        source = text_source("<goal>", text)
        goal = Extension(self).add(Module(source, goal=read_goal(source))).flat.goal
        assert goal
        return goal.outputs

    def goals(self) -> list[Goal]:
        """The goals that the file itself holds. Raises `CheckError` with the errors of all of them."""
        from fpl.checks.matching.plain_goals import PlainGoals

        goals, errors = [], []
        plain = PlainGoals(self.scope)
        for written in self.module.own_goals:
            try:
                goals.append(plain.goal(written) or self._checked_goal([written.read()]))
            except CheckError as fault:
                errors += fault.diagnostics
        if errors:
            raise CheckError(errors)
        return goals

    def _checked_goal(self, formulas: Sequence[Formula]) -> Goal:
        extension = Extension(self)
        stages = extension.add(Module(formulas[0].span.source, goal=formulas))
        assert stages.flat.goal and stages.inferred.goal
        for output in (each for each in stages.flat.goal.outputs if holds_functions(each.sort)):
            terms = [part for each in stages.inferred.goal.invocations for part in each.parts]
            named = (each for each in free_occurrences(terms) if each.variable.name == output.name)
            raise CheckError([unprintable(next(named, terms[0]).span, output.sort, bool(output.name))])
        if not (stages.inferred.goal.has_goals or stages.inferred.goal.has_functions):
            return stages.flat.goal
        return stages.flat.goal._replace(program=extension.program, warnings=extension.warnings)

    def own_predicates(self) -> list[Predicate]:
        symbols = self.scope.symbols
        return [
            each
            for name, each in symbols.meanings.items()
            if isinstance(each, Predicate) and symbols.is_own(name)
        ]

    def advice(self) -> Iterator[Diagnostic]:
        """The warnings and notes that take evaluation or compilation to find, for the file's own symbols."""
        from fpl.checks.lint.coverage import advise, advise_on_lambda
        from fpl.checks.lint.recursion import find_endless_recursion

        yield from find_endless_recursion(self.stages.inferred)
        evaluate = guard_evaluator(self.program)
        for definition in self.own_definitions:
            if not definition.symbol.is_extern:
                yield from advise(definition, evaluate)
        for closure in self.program.closures:
            code = self.program.definitions.get(closure.code) if closure.code else None
            if code and code.symbol.written and code.symbol.span.source is self.module.source:
                yield from advise_on_lambda(closure, code, evaluate)
        if not has_errors(self.diagnostics):
            # No mode of such a predicate can be compiled, but the solver may still run it.
            faults: list[Diagnostic] = []
            Extension(self).tests(self.own_predicates(), faults)
            yield from (each._replace(severity="warning") for each in faults)

    def sources(self) -> dict[str, str]:
        """The text of each file that has equations or clauses, by its name."""
        spans = [each.span for each in self.program.definitions]
        if predicates := self.remembered.predicates:
            spans += [each.span for each in predicates.vocabulary.predicates.values()]
        sources = {self.module.source, *(each.source for each in spans)}
        return {each.name: each.text for each in sorted(sources, key=lambda each: each.name)}


class Extension:
    """What one goal, query or law adds to a loaded program. Its methods raise `CheckError`.

    When it is dropped, all that stays is the code for any new mode of the program's own predicates.
    """

    def __init__(self, loaded: Loaded, compiler: ModedCompiler | None = None) -> None:
        """A `compiler` that is given takes the place of the program's."""
        self.loaded = loaded
        self._start = self._compiled = loaded.remembered
        self._compiler = compiler
        self.program = replace(self._start.program, shared=self._start.program)
        self.warnings: list[Diagnostic] = []

    @property
    def compiler(self) -> ModedCompiler:
        """This extension's own. Ask it only questions: the methods below add to the program."""
        from fpl.lower.predicates.compiler import ModedCompiler

        known = self._compiled.predicates
        self._compiler = self._compiler or (known.copy() if known else ModedCompiler())
        return self._compiler

    def add(self, module: Module) -> Stages:
        diagnostics: list[Diagnostic] = []
        stages = run_passes(module, self.loaded.scope, self._compiled, diagnostics)
        self._accept(stages.compiled, diagnostics)
        return stages

    def add_sorted(self, module: SortedModule) -> None:
        diagnostics: list[Diagnostic] = []
        self._accept(run_core_passes(module, self._compiled, diagnostics)[1], diagnostics)

    def law_parts(self, law: SortedLaw) -> list[Definition]:
        """Functions of the law's variables: its parts, then the sides of an `==`."""
        claim = law.claim
        is_equality = (
            isinstance(claim, Call) and isinstance(claim.symbol, Primitive) and claim.symbol.name == "=="
        )
        sides = claim.parts if isinstance(claim, Call) and is_equality else []
        equations = {each.symbol: [each] for each in map(law.equation, [*law.parts, *sides])}
        self.add_sorted(SortedModule(equations=equations))
        return [self.program.definitions[each] for each in equations]

    def function(self, goal: Predicate | Answers) -> Function:
        """The one for a goal that stands in a term."""
        return self._defined([self.compiler.entry(goal)])[0]

    def answers(self, predicate: Predicate, mode: str) -> Function:
        return self._defined([self.compiler.list_entry(predicate, mode)])[0]

    def modes(self, wanted: Sequence[tuple[Predicate, str]]) -> list[Function]:
        return self._defined([self.compiler.natural_entry(*each) for each in wanted])

    def tests(self, predicates: Sequence[Predicate], faults: list[Diagnostic]) -> list[Function]:
        """The `BOOL` function of each predicate. `faults` gets why one has none."""
        functions = []
        for predicate in predicates:
            try:
                functions.append(self.compiler.entry(predicate))
            except CheckError as fault:
                faults += fault.diagnostics
        return self._defined(functions)

    def _defined(self, functions: list[Function]) -> list[Function]:
        if not all(each in self._compiled.program.definitions for each in functions):
            from fpl.lower.predicates.lowering import generated

            self._compiled = self._compiled._replace(predicates=self.compiler)
            self.add_sorted(generated(self.compiler))
        return functions

    def _accept(self, compiled: Compiled, diagnostics: list[Diagnostic]) -> None:
        if has_errors(diagnostics):
            raise CheckError(each for each in in_source_order(diagnostics) if each.severity == "error")
        if compiled.predicates is not self._compiled.predicates:
            self._compiler = compiled.predicates
        self._compiled = compiled
        self.program = replace(compiled.program, shared=self._start.program)
        self.warnings += diagnostics
        program, known = self._start
        if known and compiled.predicates and compiled.predicates is not known:
            kept = compiled.predicates.copy(known.vocabulary)
            if len(kept.provenances) > len(known.provenances):
                definitions = program.definitions | {
                    each: compiled.program.definitions[each] for each in kept.provenances
                }
                families = [*program.families, *(each.family for each in kept.functions.tuples.values())]
                program = Program(definitions, list(dict.fromkeys(families)), program.entries, program)
                self.loaded.remembered = Compiled(program, kept)
