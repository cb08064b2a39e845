"""A misspelt constant in a pattern is a variable, and matches everything. This finds the likely ones."""

from collections import Counter
from collections.abc import Iterable

from fpl.checks.scope import Scope
from fpl.checks.sorts import Sorted
from fpl.core.diagnostics import Diagnostic, warning
from fpl.core.equations import Equation, WrittenClause
from fpl.core.sorts import Sort
from fpl.core.terms import Application, subterms


def find_typos(equation: Equation, sorts: Sorted, scope: Scope) -> list[Diagnostic]:
    """Warn of each unused variable that is one slip away from a constant of its own sort."""
    formulas = (*equation.guards, *equation.right_part)
    patterns = [*equation.patterns, *(term for each in formulas for term in each.outputs)]
    reads = [*equation.results, *(term for each in formulas for term in each.inputs)]
    bound = [term for term in subterms(patterns) if scope.is_variable(term) and term.name[0] != "_"]
    uses = Counter(term.name for term in subterms(reads) if scope.is_variable(term))
    return _near_misses((each for each in bound if not uses[each.name]), sorts)


def find_clause_typos(clause: WrittenClause, sorts: Sorted, scope: Scope) -> list[Diagnostic]:
    """The same for the variables that occur only once in a clause."""
    terms = [*clause.head.arguments, *([clause.body] if clause.body else [])]
    variables = [term for term in subterms(terms) if scope.is_variable(term) and term.name[0] != "_"]
    uses = Counter(each.name for each in variables)
    return _near_misses((each for each in variables if uses[each.name] == 1), sorts)


def _near_misses(unused: Iterable[Application], sorts: Sorted) -> list[Diagnostic]:
    warnings = []
    for variable in unused:
        sort = sorts.variables.get(variable.name)
        if not isinstance(sort, Sort):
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
