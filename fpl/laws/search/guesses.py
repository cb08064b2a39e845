"""Lemmas that the form of a function suggests. Most are false, and tests sort those out."""

from collections.abc import Iterator

from fpl.core.sorts import Function
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, SortBindings, Term, equal, less, make, negation
from fpl.laws.search import linear
from fpl.laws.search.functions import Outlines
from fpl.laws.search.shapes import instance, is_recursive_sort, parts, variables_of


def calls_within(formula: Term, outlines: Outlines) -> list[Term]:
    """Calls of recursive functions: its own, and one of each function that those are built on."""
    found: dict[Term, None] = {}
    seen: set[Function] = set()
    for root in (roots := [formula]):
        for term in parts(root):
            if isinstance(term.head, Function) and term.head in outlines.admissions:
                if outlines[term.head].recursions and term not in outlines[term.head].recursions:
                    found[term] = None
                if term.head not in seen:
                    seen.add(term.head)
                    roots.append(outlines[term.head].body)
    return list(found)[::-1]


def guesses(call: Term, outlines: Outlines) -> Iterator[list[Term]]:
    """Lists of formulas, of each of which one is enough."""
    arguments = [
        each
        if terms.is_function(each.sort) and not variables_of(each)
        else terms.variable(f"x{place}", each.sort)
        for place, each in enumerate(call.arguments)
    ]
    general = make(call.head, arguments, call.sort)
    if call.sort is BOOL and len(arguments) == 2 and arguments[0].sort is arguments[1].sort:
        left, right = arguments
        orders = [equal(left, right), less(left, right), less(right, left)]
        yield [equal(general, each) for each in (*orders, *map(negation, orders))]
    for position in outlines[call.head].accumulators:
        if (total := arguments[position]).sort is call.sort:
            yield [
                equal(general, each) for each in _apart(general, total, call.arguments[position], outlines)
            ]
    if linear.is_number(call) and not outlines[call.head].accumulators:
        yield [negation(less(general, make(each, (), call.sort))) for each in (1, 0)]


def _apart(call: Term, total: Term, start: Term, outlines: Outlines) -> Iterator[Term]:
    """The call with a constant for its accumulator, and the accumulator joined to the result."""
    sort = call.sort
    if linear.is_number(call):
        for kind, unit in ((linear.ADD, 0), (linear.MULTIPLY, 1)):
            yield linear.operation(kind, total, instance(call, {total: make(unit, (), sort)}))
    elif is_recursive_sort(sort):
        units = [make(each, (), sort) for each in terms.constructors(sort) if not each.inputs]
        for function in outlines.admissions:
            sorts, bindings = terms.signature(function, len(function.inputs)), SortBindings()
            if len(sorts) == 3 and all(terms.match_sort(each, sort, bindings) for each in sorts):
                for unit in (
                    (*units, *[start] * (not variables_of(start))) if function is not call.head else ()
                ):
                    plain = instance(call, {total: unit})
                    yield from (make(function, each, sort) for each in ((plain, total), (total, plain)))
