"""Which names a statement has as variables. That must be known before its calls can be resolved."""

from collections.abc import Iterator, Sequence

from fpl.checks.names.scope import Scope
from fpl.core.sorts import Constructor
from fpl.core.surface.terms import Abstraction, Application, ListTerm, Logical, Record, Term, children


def pattern_variables(patterns: Sequence[Term], scope: Scope) -> Iterator[Application]:
    """From the left. What is under a call is not a pattern."""
    pending = list(reversed(patterns))
    while pending:
        term = pending.pop()
        if scope.is_variable(term):
            yield term
        elif _is_data(term, scope):
            pending += reversed(children(term))


def _is_data(term: Term, scope: Scope) -> bool:
    if isinstance(term, Application):
        return isinstance(scope.symbols.meanings.get(term.name), Constructor) or term.name.isdecimal()
    return isinstance(term, ListTerm | Record) or (isinstance(term, Logical) and term.operator == ",")


def bound_names(patterns: Sequence[Term], others: Sequence[Term], scope: Scope) -> dict[str, bool]:
    """Each name that stands bare outside a lambda's parameters, and whether a pattern binds it.

    The right side of an `=` in a first-order goal counts as a pattern.
    """
    names: dict[str, bool] = {}
    patterns, pending = list(patterns), [*patterns, *others]
    while pending:
        term = pending.pop()
        if type(term) is Application:
            pending += term.arguments
            if not term.arguments and scope.is_variable(term):
                names[term.name] = False
        else:
            pending += [term.body] if type(term) is Abstraction else children(term)
            if type(term) is Logical and term.operator in ("=", "relation"):
                patterns += term.parts[1:]
    return names | dict.fromkeys((each.name for each in pattern_variables(patterns, scope)), True)
