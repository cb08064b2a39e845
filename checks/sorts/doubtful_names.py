"""When a name that could be a variable means the symbol that it hides. `None`: the sort must be known first.

A program that has no functions as values keeps every such name as a variable, and every call as declared.
"""

from fpl.checks.sorts.unification import Unknown
from fpl.core.builtins import is_function
from fpl.core.sorted.terms import Variable, is_relation
from fpl.core.sorts import AnySort, Constructor, Sort


def is_doubtful(variable: Variable) -> bool:
    """A variable can hide a constant only if the library gained that after its first release."""
    return variable.hides is not None and (variable.given != "by a pattern" or not variable.hides.inputs)


def means_symbol(variable: Variable, wanted: AnySort, is_used_as_variable: bool) -> bool | None:
    """For the name alone, where the sort `wanted` is asked for."""
    symbol, is_unknown = variable.hides, isinstance(wanted, Unknown)
    assert symbol
    if symbol.inputs and is_function(wanted):
        return True
    if is_used_as_variable:
        return False
    if variable.given == "never":
        return not symbol.inputs or (is_unknown and not is_relation(symbol))
    if is_unknown:
        return None
    if symbol.inputs or not isinstance(symbol, Constructor):
        return False
    return isinstance(wanted, Sort) and wanted.family is symbol.family


def means_declared_call(variable: Variable, arity: int, sort: AnySort) -> bool | None:
    """For the name with arguments. `sort` is the variable's."""
    symbol = variable.hides
    if symbol is None or len(symbol.inputs) != arity or is_relation(symbol):
        return False
    if variable.given != "by a pattern":
        return True
    return None if isinstance(sort, Unknown) else not is_function(sort)
