"""A misspelt name is a new variable, which matches everything. This finds the likely ones."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator

from fpl.base.diagnostics import Diagnostic, closest, warning
from fpl.base.source import Span
from fpl.checks.names.binding import Binding
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.checker import Sorted
from fpl.core.clauses import Variable
from fpl.core.sorts import AnySort, Sort
from fpl.core.surface.modules import Equation
from fpl.core.surface.terms import subterms


def find_typos(equation: Equation, sorts: Sorted, scope: Scope) -> list[Diagnostic]:
    """Warn of each unused variable that is one slip away from a constant of its own sort."""
    formulas = (*equation.guards, *equation.right_part)
    patterns = [*equation.patterns, *(term for each in formulas for term in each.outputs)]
    reads = [*equation.results, *(term for each in formulas for term in each.inputs)]
    bound = [term for term in subterms(patterns) if scope.is_variable(term) and term.name[0] != "_"]
    uses = Counter(term.name for term in subterms(reads) if scope.is_variable(term))
    unused = (each for each in bound if not uses[each.name])
    return list(
        filter(None, (_near_miss(each.name, each.span, sorts.variables.get(each.name)) for each in unused))
    )


def find_singletons(
    binding: Binding, sort_of: Callable[[Variable], AnySort], exempt: Collection[Variable] = ()
) -> Iterator[Diagnostic]:
    """Warn of each variable of a clause or first-order goal that occurs once. A quantifier names one too."""
    uses = Counter(binding.variables.values())
    uses.update(binding.quantified)
    names = {each.name for each in uses}
    for variable, count in uses.items():
        name, span = variable.name, variable.span
        if count > 1 or name[0] == "_" or variable in exempt or span is None:
            continue
        if typo := _near_miss(name, span, sort_of(variable)):
            yield typo
            continue
        message = f"`{name}` is a variable that occurs only once, so it matches any value"
        hint = f"if any value is meant, write `_` or `_{name}`"
        constants = _constants(sort_of(variable))
        if variable in binding.quantified:
            message, hint = f"`{name}` is quantified, but never used", "leave it out"
        elif any(each.name == name and each is not variable for each in uses):
            message += f": each `not` and `for` has its own `{name}`"
        if meant := _abbreviated(name, constants) or closest(name, constants):
            hint = f"did you mean the constant `{meant}`? If not, write `_`"
        elif meant := closest(name, sorted(names)):
            hint = f"did you mean `{meant}`? If not, write `_`"
        yield warning("singleton", span, message, hint=hint)


def _constants(sort: AnySort | None) -> list[str]:
    return (
        [each.name for each in sort.family.constructors if not each.inputs] if isinstance(sort, Sort) else []
    )


def _abbreviated(name: str, constants: Iterable[str]) -> str | None:
    return next((each for each in constants if len(name) > 2 and each.startswith(name.lower())), None)


def _near_miss(name: str, span: Span, sort: AnySort | None) -> Diagnostic | None:
    for constant in _constants(sort):
        if resembles(name.lower(), constant.lower()):
            message = f"`{name}` is a variable, so it matches any value, and it is never used"
            return warning(
                "typo", span, message, hint=f"did you mean the constant `{constant}`? If not, write `_`"
            )
    return None


def resembles(first: str, second: str) -> bool:
    """Equal or, unless both are short, equal but for one letter or one swap of neighbours."""
    if min(len(first), len(second)) < 2 or max(len(first), len(second)) < 3:
        return first == second and len(first) > 1
    while first and second and first[0] == second[0]:
        first, second = first[1:], second[1:]
    swapped = first[1:2] + first[:1] + first[2:]
    return second in (first[1:], swapped) or second[1:] in (first, first[1:])
