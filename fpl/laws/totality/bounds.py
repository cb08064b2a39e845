"""Guesses how large a function's result can be, which a recursion through that function needs to know."""

from collections.abc import Iterator
from itertools import combinations

from fpl.core.sorts import Function
from fpl.laws.exploration.testing import Tests
from fpl.laws.kernel import definitions, terms
from fpl.laws.kernel.terms import INT, Term, less, make, negation
from fpl.laws.search import linear
from fpl.laws.totality.norms import has_size, total, with_fields


def size_bound(function: Function, tests: Tests) -> Term | None:
    """The tightest that survives the tests, for the result or for each of its fields."""
    parameters = definitions.parameters(tests.theory.program[function])
    call = make(function, parameters, terms.signature(function, len(parameters))[-1])
    sizes = [terms.size(each) for each in parameters if has_size(each) or isinstance(each.sort.head, str)]

    def guesses(result: Term) -> Iterator[Term]:
        for count in range(1, min(len(sizes), 3) + 1):
            for slack in range(1 - count, 3):
                for chosen in combinations(sizes, count):
                    most = linear.tidied(total([*chosen, make(slack, (), INT)]))
                    yield negation(less(most, terms.size(result)))

    found = (
        next(filter(tests.survives, guesses(each)), None) for each in with_fields(call) if has_size(each)
    )
    bounds = [each for each in found if each]
    return terms.conjunction(bounds) if bounds else None
