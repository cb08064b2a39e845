"""The symbols that lemmas about a formula may use, and the terms about which lemmas are sought."""

from collections.abc import Iterator, Sequence
from itertools import count, product

from fpl.core.builtins import IF, Primitive
from fpl.core.sorts import Constructor, Function
from fpl.laws.discovery.columns import Symbol, symbol_of
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, Term, make
from fpl.laws.search import linear
from fpl.laws.search.functions import Outlines, is_pattern_test
from fpl.laws.search.shapes import instance, is_recursive_sort, is_variable, parts, weight

_MOST_FUNCTIONS = 40
_MOST_INPUTS = 5
_HEAVIEST_SUBJECT = 11


class Vocabulary:
    """`functions` are those that rewriting may leave standing, the nearest to the formula first."""

    def __init__(self, formula: Term, outlines: Outlines) -> None:
        self.outlines = outlines
        self.functions: list[Symbol] = []
        self.bodies: dict[Symbol, Term] = {}
        others: dict[Symbol, None] = {}
        for root in (roots := [formula]):
            for term in parts(root):
                symbol = symbol_of(term)
                if isinstance(term.head, Function) and symbol not in self.bodies:
                    if len(self.bodies) < _MOST_FUNCTIONS and term.head in outlines.admissions:
                        sorts = terms.instance(term.head, *symbol.inputs, symbol.result)
                        roots.append(instance(outlines[term.head].body, {}, sorts))
                        self.bodies[symbol] = roots[-1]
                        self.functions += [symbol] * self._may_stand(term)
                elif isinstance(term.head, Primitive | Constructor) and term.sort is not BOOL:
                    others |= {} if term.head is IF else {symbol: None}
        for sort in dict.fromkeys(each for one in self.functions for each in (*one.inputs, one.result)):
            for constructor in terms.constructors(sort) if sort is not BOOL else ():
                others[Symbol(constructor, tuple(terms.field_sorts(constructor, sort)), sort)] = None
            if linear.is_number(terms.variable("x", sort)):
                zero, one = (make(each, (), sort) for each in (0, 1))
                sums = (linear.operation(each, zero, one) for each in (linear.ADD, linear.SUBTRACT))
                others |= dict.fromkeys(map(symbol_of, (zero, one, *sums)))
        self.others = [each for each in others if len(each.inputs) <= _MOST_INPUTS]

    def _may_stand(self, call: Term) -> bool:
        outline = self.outlines[call.head]
        tests = (each.arguments[0] for each in outline.branching if each.head is IF)
        return 0 < len(call.arguments) <= _MOST_INPUTS and (
            bool(outline.recursions) or any(map(is_pattern_test, tests))
        )

    def below(self, term: Term) -> set[Symbol]:
        """The functions that it calls, and that those call."""
        found: set[Symbol] = set()
        for root in (roots := [term]):
            new = {symbol_of(each) for each in parts(root)} & self.bodies.keys() - found
            found |= new
            roots += [self.bodies[each] for each in new]
        return found

    def patterns(self) -> Iterator[tuple[int, Term]]:
        """Each function on variables, and with one symbol within it. Each with how far-fetched it is."""
        for outer in self.functions:
            plain = on_variables(outer, "x")
            yield 0, plain
            near = self.below(plain)
            for name in plain.arguments:
                for inner in (*self.others, *self.functions):
                    if inner.result is name.sort:
                        is_data = isinstance(inner.head, Constructor)
                        is_near = inner in near or outer in self.below(on_variables(inner, "y"))
                        distance = 0 if is_data and is_recursive_sort(name.sort) else 2 if is_near else 3
                        yield distance, instance(plain, {name: on_variables(inner, "y")})
                for other in plain.arguments[: plain.arguments.index(name)]:
                    if other.sort is name.sort:
                        yield 3, instance(plain, {name: other})


def subjects_within(goal: Term) -> Iterator[Term]:
    """Its calls, with variables in place of some of their parts."""
    names: dict[Term, Term] = {}

    def forms(term: Term, depth: int) -> Sequence[Term]:
        name = names.setdefault(term, terms.variable(f"x{len(names)}", term.sort))
        is_kept = isinstance(term.head, Function | Constructor | int) or linear.is_sum(term)
        if not (depth and is_kept):
            return [name]
        choices = product(*(forms(each, depth - 1)[:4] for each in term.arguments))
        whole = sorted((make(term.head, each, term.sort) for each in choices), key=weight)
        if terms.is_function(term.sort):
            return whole[:1]
        return [name, *(each for each in whole if weight(each) <= _HEAVIEST_SUBJECT)][:12]

    for term in parts(goal):
        if isinstance(term.head, Function) and term.arguments:
            for form in forms(term, 3)[1:]:
                yield _linear(form)
                yield form


def observers(goal: Term) -> list[tuple[Symbol, int]]:
    """The functions through which it looks at the results of others, each with the argument's position."""
    found = {
        (symbol_of(term), position): None
        for term in parts(goal)
        for position, each in enumerate(term.arguments)
        if isinstance(term.head, Function) and each.arguments and each.sort is not term.sort
    }
    return list(found)


def observed(subject: Term, observer: Symbol, position: int) -> Term:
    call = on_variables(observer, "y")
    return instance(call, {call.arguments[position]: subject})


def _linear(term: Term) -> Term:
    """With no variable twice."""
    numbers = count()

    def rebuilt(part: Term) -> Term:
        if is_variable(part):
            return terms.variable(f"x{next(numbers)}", part.sort)
        return make(part.head, [rebuilt(each) for each in part.arguments], part.sort)

    return rebuilt(term)


def on_variables(symbol: Symbol, letter: str) -> Term:
    names = [terms.variable(f"{letter}{place}", each) for place, each in enumerate(symbol.inputs)]
    return make(symbol.head, names, symbol.result)
