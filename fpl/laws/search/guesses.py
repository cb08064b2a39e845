"""Lemmas that the sorts and the form of a function suggest. Most are false, and tests sort those out."""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations, product

from fpl.core.sorts import Constructor, Function
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    LogicSort,
    SortBindings,
    Term,
    conditional,
    equal,
    less,
    make,
    negation,
    size,
)
from fpl.laws.search import linear
from fpl.laws.search.functions import Outlines
from fpl.laws.search.shapes import (
    Values,
    instance,
    is_call,
    is_equation,
    is_recursive_sort,
    match,
    parts,
    variables_of,
)

Join = Callable[[Term, Term], Term]
_MOST_CALLS = 24
_MOST_INTERPOLATED = 4  # arguments


def is_numeral(sort: LogicSort) -> bool:
    """Whether it is the natural numbers: a constant, and then a successor."""
    return [terms.field_sorts(each, sort) for each in terms.constructors(sort)] == [[], [sort]]


class Guesses:
    """About the recursive functions that a formula is built on. `normal` evaluates a term.

    Guesses come in lists, of each of which one is enough. Those that others need come first.
    """

    def __init__(self, formula: Term, outlines: Outlines, normal: Callable[[Term], Term]) -> None:
        self.outlines, self.normal = outlines, normal
        found: dict[Term, None] = {}
        seen: set[tuple[object, ...]] = set()
        for root in (roots := [formula]):
            for term in parts(root):
                if isinstance(term.head, terms.Defined) and term.head.function in outlines.admissions:
                    function = term.head.function
                    bindings = terms.instance(term.head, *(each.sort for each in term.arguments), BOOL)
                    result = terms.substitute_sort(
                        terms.signature(function, len(term.arguments))[-1], bindings
                    )
                    roots.append(make(function, term.arguments, result))
                if not (isinstance(term.head, Function) and term.head in outlines.admissions):
                    continue
                outline, sorts = outlines[term.head], (*(each.sort for each in term.arguments), term.sort)
                if outline.recursions and len(found) < _MOST_CALLS:
                    found[_general(term)] = None
                if (term.head, *sorts) not in seen and len(seen) < 4 * _MOST_CALLS:
                    seen.add((term.head, *sorts))
                    roots.append(instance(outline.body, {}, terms.instance(term.head, *sorts)))
        self.calls = sorted(found, key=lambda each: outlines[each.head].precedence[2])

    def arithmetic(self) -> Iterator[Sequence[Term]]:
        """That a function is one that arithmetic knows, or has a bound."""
        for sort in dict.fromkeys(each.sort for call in self.calls for each in (call, *call.arguments)):
            if is_numeral(sort):
                x, y = terms.variable("x", sort), terms.variable("y", sort)
                yield [less(make(0, (), INT), size(x))]
                yield from ([equal(each(x, y), each(size(x), size(y)))] for each in (equal, less))
        for call in self.calls:
            yield from self._as_arithmetic(call)

    def algebra(self) -> Iterator[Sequence[Term]]:
        for call in self.calls:
            yield from self._algebra(call)
        for call in self.calls:
            yield from self._without_accumulator(call)
            yield from self._distributions(call)

    def continuations(self, claim: Term) -> Iterator[Sequence[Term]]:
        """A loop that ends with some result from an empty state goes on with it from any state.

        So `run(code(e), []) == [value(e)]` suggests `run(code(e) ++ rest, s) == run(rest, [value(e) | s])`.
        """
        for call, result in (claim.arguments, claim.arguments[::-1]) if is_equation(claim) else ():
            if not (isinstance(call.head, Function) and call.head in self.outlines.admissions):
                continue
            for (place, work), (position, start) in permutations(enumerate(call.arguments), 2):
                if not (is_call(work) and is_recursive_sort(work.sort) and constants(work.sort)):
                    continue
                rest, state = terms.variable("rest", work.sort), terms.variable("state", start.sort)
                arguments, end, values = list(call.arguments), constants(work.sort)[0], Values()
                arguments[place], arguments[position] = rest, state
                general = make(call.head, arguments, call.sort)
                if not match(self.normal(instance(general, {rest: end})), result, values, None):
                    continue
                if state not in values or start not in parts(values[state]):
                    continue
                after = instance(general, {state: instance(values[state], {start: state})})
                longer = [instance(work, {end: rest}), *(each(work, rest) for each in self._joins(work.sort))]
                befores = [instance(general, {rest: each}) for each in longer if rest in parts(each)]
                yield [equal(each, after) for each in befores]
                if call.head not in self.outlines.theory.total:
                    yield [equal(_defined(each), _defined(after)) for each in befores]

    def _as_arithmetic(self, call: Term) -> Iterator[Sequence[Term]]:
        arguments = call.arguments
        if call.sort is BOOL and len(arguments) == 2 and arguments[0].sort is arguments[1].sort:
            orders = [equal(*arguments), less(*arguments), less(*arguments[::-1])]
            yield [equal(call, each) for each in (*orders, *map(negation, orders))]
        if linear.is_number(call) and not self.outlines[call.head].accumulators:
            yield [negation(less(call, make(each, (), call.sort))) for each in (1, 0)]
        is_closed = is_numeral(call.sort) and all(each.sort is call.sort for each in arguments)
        if is_closed and len(arguments) <= _MOST_INTERPOLATED:
            options = [self._interpolated(call)]
            if len(arguments) == 2:
                x, y = map(size, arguments)
                one = make(1, (), INT)
                gap = linear.operation(linear.ADD, linear.operation(linear.SUBTRACT, x, y), one)
                options += [conditional(less(x, y), *each) for each in ((x, y), (y, x), (one, gap))]
            yield [equal(size(call), each) for each in options]

    def _interpolated(self, call: Term) -> Term:
        """The polynomial in the sizes of the arguments that gives the call's size at zeros and ones."""
        zero, successor = terms.constructors(call.sort)
        digits = [first := make(zero, (), call.sort), make(successor, [first], call.sort)]
        total = make(0, (), INT)
        for point in product((0, 1), repeat=len(call.arguments)):
            value = self.normal(size(make(call.head, [digits[each] for each in point], call.sort)))
            for digit, argument in zip(point, call.arguments, strict=True):
                ends = (size(argument), make(1, (), INT)) if digit else (make(2, (), INT), size(argument))
                value = linear.operation(linear.MULTIPLY, value, linear.operation(linear.SUBTRACT, *ends))
            total = linear.operation(linear.ADD, total, value)
        return linear.tidied(total)

    def _algebra(self, call: Term) -> Iterator[Sequence[Term]]:
        if not _is_operator(call) or linear.is_number(call):
            return
        join, (x, y, z) = _joining(call), (terms.variable(each, call.sort) for each in "xyz")
        for unit in constants(call.sort)[:1]:
            yield [equal(join(x, unit), each) for each in (x, unit)]
        if is_numeral(call.sort):
            successor = terms.constructors(call.sort)[1]
            yield [equal(join(x, make(successor, [y], x.sort)), make(successor, [join(x, y)], x.sort))]
        yield [equal(join(join(x, y), z), join(x, join(y, z)))]
        yield [equal(join(x, y), join(y, x))]
        yield [equal(join(x, join(y, z)), join(y, join(x, z)))]

    def _joins(self, sort: LogicSort) -> list[Join]:
        if sort is BOOL:
            return [lambda x, y: conditional(x, y, FALSE), lambda x, y: conditional(x, TRUE, y)]
        if sort in (INT, terms.DECIMAL):
            return [
                lambda x, y: linear.operation(linear.ADD, x, y),
                lambda x, y: linear.operation(linear.MULTIPLY, x, y),
            ]
        found = []
        for function in self.outlines.admissions if is_recursive_sort(sort) else ():
            sorts, bindings = terms.signature(function, len(function.inputs)), SortBindings()
            if len(sorts) == 3 and all(terms.match_sort(each, sort, bindings) for each in sorts):
                found += [function] * bool(self.outlines[function].recursions)
        found.sort(key=lambda each: self.outlines[each].precedence)
        return [_joining(make(each, [terms.variable("x", sort)] * 2, sort)) for each in found[:4]]

    def _without_accumulator(self, call: Term) -> Iterator[Sequence[Term]]:
        """The call has a constant for its accumulator, and that is joined to the result."""
        for position in self.outlines[call.head].accumulators:
            if (total := call.arguments[position]).sort is call.sort:
                plain = [instance(call, {total: each}) for each in constants(call.sort)]
                pairs = [pair for each in plain for pair in ((each, total), (total, each))]
                options = [join(*pair) for join in self._joins(call.sort) for pair in pairs]
                yield [equal(call, each) for each in options if each.head != call.head]

    def _distributions(self, call: Term) -> Iterator[Sequence[Term]]:
        """What the function makes of two things joined, from what it makes of each."""
        outline = self.outlines[call.head]
        measured = {each for one in outline.measure for each in variables_of(one)}
        for parameter, whole in zip(outline.parameters, call.arguments, strict=True):
            if parameter not in measured or not is_recursive_sort(whole.sort):
                continue
            other = terms.variable("y", whole.sort)
            second = instance(call, {whole: other})
            options = [
                join(*pair) for join in self._joins(call.sort) for pair in ((call, second), (second, call))
            ]
            for total in call.arguments:
                if total.sort is call.sort and total is not whole:
                    options += [instance(second, {total: call}), instance(call, {total: second})]
            for operator in self.calls:
                is_simpler = self.outlines[operator.head].precedence[0] <= outline.precedence[0]
                if _is_operator(operator) and operator.sort is whole.sort and operator.head != call.head:
                    joined = instance(call, {whole: _joining(operator)(whole, other)})
                    yield [
                        *(
                            equal(joined, each)
                            for each in options
                            if is_simpler or not is_numeral(whole.sort)
                        ),
                        *self._at_joint(call, whole, _joining(operator), other),
                    ]

    def _at_joint(self, call: Term, front: Term, join: Join, back: Term) -> Iterator[Term]:
        """For two lists with an item between them: it may move to the front, or belong to both."""
        sort = front.sort
        ends = constants(sort)[:1]
        for link in terms.constructors(sort) if ends else ():
            if len(sorts := terms.field_sorts(link, sort)) == 2 and sorts[0] is not sort is sorts[1]:
                item = terms.variable("item", sorts[0])
                rest, last = (make(link, (item, each), sort) for each in (back, *ends))
                whole, moved, first, second = (
                    instance(call, {front: each})
                    for each in (
                        join(front, rest),
                        make(link, (item, join(front, back)), sort),
                        join(front, last),
                        rest,
                    )
                )
                yield from [equal(whole, moved)] * (call.sort is not sort)
                yield from (equal(whole, each(first, second)) for each in self._joins(call.sort)[:1])


def _general(call: Term) -> Term:
    """With a variable for each argument, and for all that a function given to it has captured."""

    def general(term: Term, name: str) -> Term:
        if terms.is_function(term.sort) and type(term.head) is Constructor:
            captured = [general(each, f"{name}_{place}") for place, each in enumerate(term.arguments)]
            return make(term.head, captured, term.sort)
        return terms.variable(name, term.sort)

    return make(
        call.head, [general(each, f"x{place}") for place, each in enumerate(call.arguments)], call.sort
    )


def _defined(call: Term) -> Term:
    assert isinstance(call.head, Function)
    return make(terms.Defined(call.head), call.arguments, BOOL)


def _is_operator(call: Term) -> bool:
    return len(call.arguments) == 2 and all(each.sort is call.sort for each in call.arguments)


def _joining(call: Term) -> Join:
    return lambda x, y: make(call.head, (x, y), call.sort)


def constants(sort: LogicSort) -> list[Term]:
    if sort in (INT, terms.DECIMAL):
        return [make(0, (), sort), make(1, (), sort)]
    found = [make(each, (), sort) for each in terms.constructors(sort) if not each.inputs]
    return [*found, make(terms.constructors(sort)[1], found, sort)] if is_numeral(sort) else found
