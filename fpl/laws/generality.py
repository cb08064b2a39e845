"""Puts sort variables back where a law's open sorts were taken as `INT`, so that it serves at any sort."""

from itertools import count

from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Use
from fpl.laws.kernel.terms import INT, LogicSort, SortBindings, Term, Variable, sort_of


def most_general(formula: Term) -> Use:
    """The more general formula, and how the given one is an instance of it."""
    numbers, bindings = count(), SortBindings()

    def known(sort: LogicSort) -> LogicSort:
        if isinstance(sort.head, str):
            return known(bindings[sort.head]) if sort.head in bindings else sort
        return sort_of(sort.head, *map(known, sort.arguments))

    def unify(first: LogicSort, second: LogicSort) -> None:
        first, second = known(first), known(second)
        if first is second:
            return
        if isinstance(first.head, str):
            bindings[first.head] = second
        elif isinstance(second.head, str):
            bindings[second.head] = first
        else:
            for pair in zip(first.arguments, second.arguments, strict=True):
                unify(*pair)

    def opened(sort: LogicSort) -> LogicSort:
        return (
            sort_of(f"?{next(numbers)}") if sort is INT else sort_of(sort.head, *map(opened, sort.arguments))
        )

    sorts: dict[Term, LogicSort] = {}
    for term in terms.subterms([formula]):
        sorts[term] = term.sort if terms.is_literal(term.head) else opened(term.sort)
        if not (terms.is_literal(term.head) or isinstance(term.head, Variable)):
            parts = (*term.arguments, term)
            given = terms.instance(term.head, *(each.sort for each in parts))
            fresh = {name: opened(each) for name, each in given.items()}
            for general, part in zip(terms.signature(term.head, len(term.arguments)), parts, strict=True):
                unify(terms.substitute_sort(general, fresh), sorts[part])

    names: dict[str, LogicSort] = {}

    def named(sort: LogicSort) -> LogicSort:
        if isinstance(sort.head, str):
            return names.setdefault(sort.head, sort_of(f"a{len(names)}"))
        return sort_of(sort.head, *map(named, sort.arguments))

    widest = terms.transformed(
        formula, lambda term, parts: terms.make(term.head, parts, named(known(sorts[term])))
    )
    return Use(widest, {}, {f"a{each}": INT for each in range(len(names))})
