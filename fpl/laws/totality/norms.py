"""The integers that a function's parameters give, and of which a measure is made."""

from collections.abc import Container, Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations, permutations

from fpl.core.builtins import primitive
from fpl.core.flat.graph import Select
from fpl.core.sorts import Constructor, Function
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import CHAR, DECIMAL, INT, Operator, Term, make
from fpl.laws.kernel.theory import mentioned
from fpl.laws.search import linear
from fpl.laws.search.shapes import is_recursive_sort

ZERO, ONE = make(0, (), INT), make(1, (), INT)
_MOST_SUMMED = 4
_MOST_NUMBERS = 24


def norms(parameters: Sequence[Term], tests: Iterable[Term], group: Sequence[Function]) -> list[Term]:
    """The likeliest first. `tests` are those on the way to the function's recursive calls."""
    places = [each for parameter in parameters for each in with_fields(parameter)]
    sizes = [terms.size(each) for each in places if has_size(each)]
    counts = range(2, len(sizes) + 1) if len(sizes) <= _MOST_SUMMED else (2, len(sizes))
    sums = [total(each) for count in counts for each in combinations(sizes, count)]
    integers = [each for each in places if each.sort is INT]
    numbers = [
        *_gaps(tests, group),
        *integers,
        *(_gap(*each) for each in permutations(integers, 2)),
        *(total(each) for each in combinations(integers, 2)),
    ]
    numbers = list(dict.fromkeys(numbers))[:_MOST_NUMBERS]
    magnitudes = [terms.conditional(terms.less(each, ZERO), _gap(each, ZERO), each) for each in integers]
    # One function may test a number, and leave it to the next to count it down.
    lowered = [_gap(ONE, each) for each in numbers if len(group) > 1]
    # A rotation keeps the size of a tree, and lowers that of one branch.
    branches = [
        terms.size(field)
        for place in (places if len(group) == 1 else ())
        for constructor in terms.constructors(place.sort)
        if terms.field_sorts(constructor, place.sort).count(place.sort) > 1
        for field in fields(place, constructor)
        if field.sort is place.sort
    ]
    return list(dict.fromkeys([*sizes, *sums, *numbers, *(lowered or magnitudes), *branches]))


def weights(parameters: Sequence[Term], functions: Iterable[Function]) -> Iterator[Term]:
    """Those of the functions that give an integer, such as `length`, on each parameter that they take."""
    for function in functions:
        *inputs, result = terms.signature(function, len(function.inputs))
        for parameter in parameters if result is INT and len(inputs) == 1 else ():
            if has_size(parameter) and terms.match_sort(inputs[0], parameter.sort, {}):
                yield make(function, [parameter], INT)


def total(parts: Sequence[Term]) -> Term:
    return reduce(lambda left, right: linear.operation(linear.ADD, left, right), parts)


def has_size(term: Term) -> bool:
    """Whether the values of its sort differ in size."""
    return any(each.inputs for each in terms.constructors(term.sort))


def with_fields(term: Term, depth: int = 2) -> list[Term]:
    """A record or a tuple stands for its fields."""
    match terms.constructors(term.sort):
        case [only] if depth and not is_recursive_sort(term.sort):
            return [each for field in fields(term, only) for each in with_fields(field, depth - 1)]
    return [term]


def fields(term: Term, constructor: Constructor) -> list[Term]:
    sorts = terms.field_sorts(constructor, term.sort)
    return [make(Select(constructor, position), [term], sort) for position, sort in enumerate(sorts)]


def _gaps(tests: Iterable[Term], group: Container[Function]) -> Iterator[Term]:
    """How far each comparison is from changing its outcome."""
    for term in terms.subterms(tests):
        if term.head not in (Operator.LESS, Operator.EQUAL) or any(
            each in group for each in mentioned([term])
        ):
            continue
        if term.arguments[0].sort in (INT, DECIMAL, CHAR):
            yield from (_gap(*term.arguments), _gap(*term.arguments[::-1]))


def _gap(low: Term, high: Term) -> Term:
    if low.sort is CHAR:
        low, high = (make(primitive("ord"), [each], INT) for each in (low, high))
    gap = linear.tidied(linear.operation(linear.SUBTRACT, high, low))
    return gap if gap.sort is INT else make(primitive("floor"), [gap], INT)
