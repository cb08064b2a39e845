"""The symbols that lemmas about a formula may use, and the terms about which lemmas are sought."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, islice, product

from fpl.core.builtins import IF, Primitive
from fpl.core.sorts import Constructor, Function
from fpl.laws.discovery.columns import Symbol, symbol_of
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, Term, make
from fpl.laws.search import linear
from fpl.laws.search.functions import Outlines, is_pattern_test
from fpl.laws.search.shapes import instance, is_recursive_sort, is_variable, parts, renamed, weight

_MOST_FUNCTIONS = 40
_MOST_INPUTS = 5
_HEAVIEST_SUBJECT = 11


class Vocabulary:
    """`functions` are those that rewriting may leave standing, the nearest to the formula first.

    `shape` is the formula's normal form. `observations` has each function as that would look at it.
    """

    def __init__(self, formula: Term, shape: Term, outlines: Outlines) -> None:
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
        self._callees = {
            symbol: set(map(symbol_of, parts(body))) & self.bodies.keys()
            for symbol, body in self.bodies.items()
        }
        self._reach = {each: self._reached(each) for each in self.bodies}
        self._observers = {
            (symbol_of(term), position): None
            for term in parts(shape)
            for position, each in enumerate(term.arguments)
            if isinstance(term.head, Function) and each.arguments and each.sort is not term.sort
        }
        self.observations = [
            one for each in self.functions for one in self.observed(_on_variables(each, "x"))
        ]

    def _may_stand(self, call: Term) -> bool:
        outline = self.outlines[call.head]
        tests = (each.arguments[0] for each in outline.branching if each.head is IF)
        return 0 < len(call.arguments) <= _MOST_INPUTS and (
            bool(outline.recursions) or any(map(is_pattern_test, tests))
        )

    def below(self, term: Term) -> set[Symbol]:
        """The functions that it calls, and that those call."""
        return {each for part in parts(term) for each in self._reach.get(symbol_of(part), ())}

    def _reached(self, start: Symbol) -> set[Symbol]:
        found = {start}
        for each in (pending := [start]):
            pending += (new := self._callees[each] - found)
            found |= new
        return found

    def observed(self, subject: Term) -> Iterator[Term]:
        """It, within each function through which the formula looks at results of its sort."""
        for observer, position in self._observers:
            if observer.inputs[position] is subject.sort:
                call = _on_variables(observer, "y")
                yield renamed(instance(call, {call.arguments[position]: subject}))[0]

    def patterns(self) -> Iterator[tuple[int, Term]]:
        """Each function on variables, and with one symbol within it. Each with how far-fetched it is."""
        for outer in self.functions:
            plain = _on_variables(outer, "x")
            yield 0, plain
            for name in plain.arguments:
                for inner in (*self.others, *self.functions):
                    if inner.result is name.sort:
                        is_data = isinstance(inner.head, Constructor)
                        is_near = inner in self._reach[outer] or outer in self._reach.get(inner, ())
                        distance = 0 if is_data and is_recursive_sort(name.sort) else 2 if is_near else 3
                        yield distance, instance(plain, {name: _on_variables(inner, "y")})
                for other in plain.arguments[: plain.arguments.index(name)]:
                    if other.sort is name.sort:
                        yield 3, instance(plain, {name: other})


def subjects_within(goal: Term) -> Iterator[Term]:
    """Its calls, with variables in place of some of their parts."""
    names: dict[Term, Term] = {}

    @cache
    def forms(term: Term, depth: int) -> Sequence[Term]:
        name = names.setdefault(term, terms.variable(f"x{len(names)}", term.sort))
        is_kept = isinstance(term.head, Function | Constructor | int) or linear.is_sum(term)
        if not (depth and is_kept):
            return [name]
        choices = islice(product(*(forms(each, depth - 1)[:4] for each in term.arguments)), 64)
        whole = sorted((make(term.head, each, term.sort) for each in choices), key=weight)
        if terms.is_function(term.sort):
            return whole[:1]
        return [name, *(each for each in whole if weight(each) <= _HEAVIEST_SUBJECT)][:12]

    for term in parts(goal):
        if isinstance(term.head, Function) and term.arguments:
            for form in forms(term, 3)[1:]:
                yield _linear(form)
                yield form


def _linear(term: Term) -> Term:
    """With no variable twice."""
    numbers = count()

    def rebuilt(part: Term) -> Term:
        if is_variable(part):
            return terms.variable(f"x{next(numbers)}", part.sort)
        return make(part.head, [rebuilt(each) for each in part.arguments], part.sort)

    return rebuilt(term)


def _on_variables(symbol: Symbol, letter: str) -> Term:
    names = [terms.variable(f"{letter}{place}", each) for place, each in enumerate(symbol.inputs)]
    return make(symbol.head, names, symbol.result)
