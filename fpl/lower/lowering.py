"""The lowering passes in their order. Most programs need none of them, and never load their code."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fpl.base.diagnostics import Diagnostic
from fpl.core.flat.program import Program
from fpl.core.sorted.modules import SortedModule

if TYPE_CHECKING:
    from fpl.lower.predicates.compiler import ModedCompiler


def lower(
    module: SortedModule, before: Program, predicates: ModedCompiler | None, diagnostics: list[Diagnostic]
) -> tuple[SortedModule, ModedCompiler | None]:
    """The module in the core language, and the `predicates` of its imports together with its own."""
    if any(each.fields and len(each.constructors) > 1 for each in module.families):
        from fpl.lower.records import lower_fields

        module = lower_fields(module)
    if any(each and each.has_functions for each in [*module.all_equations(), *module.clauses, module.goal]):
        from fpl.lower.lambdas import lower_lambdas

        module = lower_lambdas(module, before.closures)
    if module.clauses or any(each and each.has_goals for each in [*module.all_equations(), module.goal]):
        from fpl.lower.predicates.lowering import lower_predicates

        module, predicates = lower_predicates(module, predicates, diagnostics)
    return module, predicates
