"""A misspelt constant in a pattern is a variable, and matches everything. This finds the likely ones."""

from collections import Counter

from fpl.checks.scope import Scope
from fpl.checks.sorts import Sorted
from fpl.core.diagnostics import Diagnostic, warning
from fpl.core.equations import Equation
from fpl.core.sorts import Sort
from fpl.core.terms import subterms


def find_typos(equation: Equation, sorts: Sorted, scope: Scope) -> list[Diagnostic]:
    """Warn of each unused variable that is one slip away from a constant of its own sort."""
    formulas = (*equation.guards, *equation.right_part)
    patterns = [*equation.patterns, *(term for each in formulas for term in each.outputs)]
    reads = [*equation.results, *(term for each in formulas for term in each.inputs)]
    bound = [term for term in subterms(patterns) if scope.is_variable(term) and term.name[0] != "_"]
    uses = Counter(term.name for term in subterms(reads) if scope.is_variable(term))
    warnings = []
    for variable in bound:
        sort = sorts.variables.get(variable.name)
        if uses[variable.name] or not isinstance(sort, Sort):
            continue
        for constant in sort.family.constructors:
            if not constant.inputs and resembles(variable.name.lower(), constant.name.lower()):
                message = f"`{variable.name}` is a variable, so it matches any value, and it is never used"
                hint = f"did you mean the constant `{constant.name}`? If not, write `_`"
                warnings.append(warning("typo", variable.span, message, hint=hint))
                break
    return warnings


def resembles(first: str, second: str) -> bool:
    """Equal or, unless both are short, equal but for one letter or one swap of neighbours."""
    if min(len(first), len(second)) < 2 or max(len(first), len(second)) < 3:
        return first == second and len(first) > 1
    while first and second and first[0] == second[0]:
        first, second = first[1:], second[1:]
    swapped = first[1:2] + first[:1] + first[2:]
    return second in (first[1:], swapped) or second[1:] in (first, first[1:])
