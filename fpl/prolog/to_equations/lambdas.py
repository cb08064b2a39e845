"""Lambdas as closures. Each call makes a copy, so a variable that only lambdas have is not the clause's.

maplist([X, Y]>>(Y is X + N), Xs, Ys)       has a closure whose one variable is N
"""

from collections.abc import Iterator, Sequence

from fpl.base.folding import preorder
from fpl.core.clauses import (
    EMPTY_LIST,
    Clause,
    Compound,
    Term,
    Variable,
    arguments_of,
    joined,
    list_items,
    rebuilt,
    substituted,
    variables,
)


class _Own(Compound):
    """Stands for a lambda's own variable until the lambda is called. Its name ends in the variable's."""

    __slots__ = ()


def is_own_variable(term: Term) -> bool:
    return isinstance(term, _Own)


def is_lambda(term: Term) -> bool:
    if not (isinstance(term, Compound) and term.indicator == (">>", 2)):
        return False
    end = list_items(term.arguments[0])[1]
    return isinstance(end, Compound) and end.indicator == (EMPTY_LIST, 0)


def with_closed_lambdas(clause: Clause, numbers: Iterator[int]) -> Term:
    """The body, with no variable left that only lambdas have.

    `numbers` never repeat, since one clause's lambda may come to stand inside another's.
    """
    shared = {*variables(clause.head), *_outside_lambdas(clause.body)}
    own = [each for each in variables(clause.body) if each not in shared]
    marks: dict[Variable, Term] = {each: _Own(f"${next(numbers)} {each.name}") for each in own}
    return substituted(clause.body, marks) if own else clause.body


def applied_lambda(closure: Compound, arguments: Sequence[Term]) -> Term:
    """The goal for one call. It is the solver's only if the closure's variables are known."""
    names = (each.name for each in _outside_lambdas(*closure.arguments) if isinstance(each, _Own))
    fresh = {name: Variable(name.split()[1]) for name in names}
    copy = rebuilt(closure, lambda part: fresh.get(part.name, part) if isinstance(part, _Own) else part)
    header, body = arguments_of(copy)
    parameters = list_items(header)[0]
    if len(parameters) > len(arguments):
        return Compound("fail")
    equalities = [Compound("=", pair) for pair in zip(parameters, arguments, strict=False)]
    return joined([*equalities, Compound("call", (body, *arguments[len(parameters) :]))], ",", "true")


def _outside_lambdas(*terms: Term) -> Iterator[Term]:
    parts = preorder(terms, lambda term: () if is_lambda(term) else arguments_of(term))
    return (each for each in parts if not is_lambda(each))
