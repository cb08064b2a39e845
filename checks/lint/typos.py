"""A misspelt name is a new variable, which matches everything. This finds the likely ones."""

from collections import Counter
from collections.abc import Iterator, Sequence

from fpl.base.diagnostics import Diagnostic, closest, warning
from fpl.core.sorted.modules import SortedEquation, SortedLaw, SortedModule
from fpl.core.sorted.terms import (
    FirstOrder,
    Lambda,
    Occurrence,
    SortedTerm,
    Variable,
    free_occurrences,
    subterms,
)
from fpl.core.sorts import Sort


def find_typos(module: SortedModule) -> Iterator[Diagnostic]:
    for equation in () if module.is_rewrite_system else module.all_equations():
        yield from _unused_near_misses(equation)
        yield from _near_misses_of_lambdas(equation.terms()) if equation.has_functions else ()
        yield from _singletons(equation.terms()) if equation.has_goals and equation.is_sound else ()
    for clause in (each for each in module.clauses if not each.is_plain_fact):
        yield from _singletons(clause.parts, minds_free_variables=True) if clause.is_sound else ()
        yield from _near_misses_of_lambdas(clause.parts) if clause.has_functions else ()
    for law in module.laws:
        yield from _near_misses_of_lambdas(law.parts)
        yield from [*_near_misses_of_law(law), *_singletons(law.parts)] if law.is_sound else ()
    if module.goal and module.goal.has_goals and module.goal.is_sound:
        yield from _singletons([each.term for each in module.goal.invocations])


def _unused_near_misses(equation: SortedEquation) -> Iterator[Diagnostic]:
    """The paper leaves variables unused freely, so only one that is nearly a constant is suspect."""
    bound = free_occurrences(
        [*equation.patterns, *(term for each in equation.invocations for term in each.outputs)]
    )
    if suspects := [
        each.variable for each in bound if each.variable.name[0] != "_" and _near_miss(each.variable)
    ]:
        reads = free_occurrences([*equation.results, *(each.term for each in equation.invocations)])
        yield from (_typo(each) for each in suspects if all(read.variable is not each for read in reads))


def _near_misses_of_lambdas(terms: Sequence[SortedTerm]) -> Iterator[Diagnostic]:
    """A lambda's parameters are held to the rule for an equation's. An update has none that were written."""
    parts = list(subterms(terms))
    counts = Counter(each.variable for each in parts if isinstance(each, Occurrence))
    for function in (each for each in parts if isinstance(each, Lambda) and not each.written):
        unused = (each for each in function.variables if counts[each] == 1 and each.name[0] != "_")
        yield from map(_typo, filter(_near_miss, unused))


def _near_misses_of_law(law: SortedLaw) -> Iterator[Diagnostic]:
    for variable in law.variables:
        if constant := _near_miss(variable):
            message = f"`{variable.name}` is a variable, so the law is claimed for all its values"
            hint = f"did you mean the constant `{constant}`? If not, rename it"
            yield warning("typo", variable.span, message, hint=hint)


def _singletons(terms: Sequence[SortedTerm], minds_free_variables: bool = False) -> Iterator[Diagnostic]:
    """The variables of a clause or first-order goal that occur once. A quantifier's list counts as once."""
    parts = list(subterms(terms))
    goals = [each for each in parts if isinstance(each, FirstOrder)]
    local = {variable for each in goals for variable in each.variables}
    quantified = [
        variable for each in goals if each.operator in ("forall", "exists") for variable in each.variables
    ]
    parameters = {variable for each in parts if isinstance(each, Lambda) for variable in each.variables}
    counts = Counter([*(each.variable for each in parts if isinstance(each, Occurrence)), *quantified])
    for variable, count in counts.items():
        name = variable.name
        is_minded = variable in local or (minds_free_variables and variable not in parameters)
        if count > 1 or name[0] == "_" or not is_minded:
            continue
        if variable in quantified:
            yield warning(
                "singleton", variable.span, f"`{name}` is quantified, but never used", hint="leave it out"
            )
        else:
            yield _typo(variable) if _near_miss(variable) else _singleton(variable, list(counts))


def _singleton(variable: Variable, neighbours: Sequence[Variable]) -> Diagnostic:
    name, constants = variable.name, _constants(variable)
    names = [each.name for each in neighbours if each is not variable]
    message = f"`{name}` is a variable that occurs only once, so it matches any value"
    message += f": each `not` and `for` has its own `{name}`" * (name in names)
    hint = f"if any value is meant, write `_` or `_{name}`"
    longer = (each for each in constants if len(name) > 2 and each.startswith(name.lower()))
    if meant := next(longer, None) or closest(name, constants):
        hint = f"did you mean the constant `{meant}`? If not, write `_`"
    elif meant := closest(name, names):
        hint = f"did you mean `{meant}`? If not, write `_`"
    return warning("singleton", variable.span, message, hint=hint)


def _typo(variable: Variable) -> Diagnostic:
    message = f"`{variable.name}` is a variable, so it matches any value, and it is never used"
    hint = f"did you mean the constant `{_near_miss(variable)}`? If not, write `_`"
    return warning("typo", variable.span, message, hint=hint)


def _constants(variable: Variable) -> list[str]:
    sort = variable.sort
    return (
        [each.name for each in sort.family.constructors if not each.inputs] if isinstance(sort, Sort) else []
    )


def _near_miss(variable: Variable) -> str | None:
    """A constant of the variable's own sort that is one slip away."""
    name = variable.name.lower()
    return next((each for each in _constants(variable) if _resembles(name, each.lower())), None)


def _resembles(first: str, second: str) -> bool:
    """Equal or, unless both are short, equal but for one letter or one swap of neighbours."""
    if min(len(first), len(second)) < 2 or max(len(first), len(second)) < 3:
        return first == second and len(first) > 1
    while first and second and first[0] == second[0]:
        first, second = first[1:], second[1:]
    swapped = first[1:2] + first[:1] + first[2:]
    return second in (first[1:], swapped) or second[1:] in (first, first[1:])
