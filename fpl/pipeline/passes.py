"""The one list of passes. A file goes through it, and so does a goal or a query."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from fpl.base.diagnostics import Diagnostic
from fpl.base.errors import FplError
from fpl.base.limits import Limits
from fpl.checks.conditions.conditions_1_to_3 import check_conditions_1_to_3
from fpl.checks.conditions.conditions_4_and_5 import build_match_trees, report_clash
from fpl.checks.conditions.conditions_6_and_7 import check_conditions_6_and_7
from fpl.checks.conditions.stratification import check_stratification
from fpl.checks.conditions.witnesses import Evaluator
from fpl.checks.lint.typos import find_typos
from fpl.checks.matching.flattening import flatten
from fpl.checks.names.declarations import declare
from fpl.checks.names.scope import Scope
from fpl.checks.names.statements import resolve
from fpl.checks.sorts.inference import infer_sorts
from fpl.checks.sorts.signatures import missing_declarations
from fpl.core.flat.graph import Case, Node
from fpl.core.flat.program import FlatModule, Program
from fpl.core.sorted.modules import SortedModule
from fpl.core.surface.modules import Module
from fpl.interpreter.closures import case_of
from fpl.interpreter.eval import Machine
from fpl.interpreter.linker import Linker
from fpl.lower.lowering import lower

if TYPE_CHECKING:
    from fpl.lower.predicates.compiler import ModedCompiler

# The checks try guards on small calls. One that takes longer than this settles nothing.
_STEPS_PER_GUARD = 500


class Compiled(NamedTuple):
    """All that has been through the passes: definitions, and clauses that may yet be wanted in a new mode."""

    program: Program
    predicates: ModedCompiler | None = None


class Stages(NamedTuple):
    """What the passes made of one module. `compiled` has it together with all that came before."""

    scope: Scope
    resolved: SortedModule
    inferred: SortedModule
    flat: FlatModule
    compiled: Compiled


def run_passes(module: Module, outer: Scope, before: Compiled, diagnostics: list[Diagnostic]) -> Stages:
    """Each pass gives a new value, and changes nothing but `diagnostics`. None stops at an error."""
    declared = declare(module, outer, diagnostics)
    resolved = resolve(declared, diagnostics)
    inferred = infer_sorts(resolved, diagnostics)
    diagnostics += missing_declarations(declared)
    checked = check_conditions_1_to_3(inferred, declared.scope, diagnostics)
    checked = check_conditions_6_and_7(checked, declared.scope, diagnostics)
    diagnostics += check_stratification(checked)
    flat, compiled = run_core_passes(checked, before, diagnostics)
    diagnostics += find_typos(inferred)
    return Stages(declared.scope, resolved, inferred, flat, compiled)


def run_core_passes(
    module: SortedModule, before: Compiled, diagnostics: list[Diagnostic]
) -> tuple[FlatModule, Compiled]:
    """The later passes, at which equations that were not written, such as those of a law, come in."""
    lowered, predicates = lower(module, before.program, before.predicates, diagnostics)
    flat = flatten(lowered, diagnostics)
    flat, clashes = build_match_trees(flat, diagnostics)
    program = before.program.with_module(flat)
    diagnostics += (report_clash(*each, guard_evaluator(program)) for each in clashes)
    return flat, Compiled(program, predicates)


def guard_evaluator(program: Program) -> Evaluator:
    return partial(_try_guard, Linker(program))


def _try_guard(linker: Linker, node: Node) -> Case | None:
    try:
        (term,) = linker.terms([node], {})
        case: Case = case_of(Machine(Limits(_STEPS_PER_GUARD, seconds=0.2)).evaluate(term))
    except FplError:
        return None
    return case
