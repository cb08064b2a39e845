"""The lowering passes in their order. Most programs need none of them, and never load their code."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fpl.base.diagnostics import Diagnostic
from fpl.core.sorted.modules import SortedModule

if TYPE_CHECKING:
    from fpl.lower.predicates.compiler import ModedCompiler


def lower(
    module: SortedModule, predicates: ModedCompiler | None, diagnostics: list[Diagnostic]
) -> tuple[SortedModule, ModedCompiler | None]:
    """The module in the core language, and the `predicates` of its imports together with its own."""
    statements = [*module.all_equations(), module.goal]
    if module.clauses or any(each and each.has_goals for each in statements):
        from fpl.lower.predicates.lowering import lower_predicates

        module, predicates = lower_predicates(module, predicates, diagnostics)
    return module, predicates
