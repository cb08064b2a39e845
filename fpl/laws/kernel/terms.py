"""The terms of the logic. Each is well sorted, and is made once, so equal terms are one object.

In the logic every term has a finite value. Where the program would fail or loop, that value is not
specified, and `Defined` says where that is. A formula is a term of the sort `BOOL`, and is claimed
for all values of its variables and all sorts in place of its sort variables.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import cache, lru_cache, reduce
from typing import TypeGuard
from weakref import WeakValueDictionary

from fpl.core import builtins
from fpl.core.builtins import IF, Primitive
from fpl.core.flat.graph import Select
from fpl.core.literals import is_character
from fpl.core.sorts import AnySort, Constructor, Function, SortFamily, SortVariable


class Refusal(Exception):
    """The kernel does not accept a term, a definition or a proof."""


@dataclass(frozen=True, slots=True, eq=False)
class LogicSort:
    """A family and its arguments, or a variable with a name. Like a term, it is made once."""

    head: SortFamily | str
    arguments: tuple[LogicSort, ...]


@cache
def sort_of(head: SortFamily | str, *arguments: LogicSort) -> LogicSort:
    if len(arguments) != (len(head.parameters) if isinstance(head, SortFamily) else 0):
        raise Refusal("a sort has the wrong number of arguments")
    return LogicSort(head, arguments)


INT, DECIMAL, CHAR, BOOL = (
    sort_of(each.family) for each in (builtins.INT, builtins.DECIMAL, builtins.CHAR, builtins.BOOL)
)
SortBindings = dict[str, LogicSort]


@dataclass(frozen=True, slots=True)
class Variable:
    name: str


@dataclass(frozen=True, slots=True)
class Is:
    """Whether its argument has this constructor."""

    constructor: Constructor


@dataclass(frozen=True, slots=True)
class Defined:
    """Whether the program's function has a value on these arguments, which then is the logic's."""

    function: Function


class Operator(Enum):
    EQUAL = "=="
    LESS = "<"  # the language's order
    SIZE = "size"  # how many constructors a value has
    APPLY = "apply"  # every function that is a value is total
    UNDEFINED = "undefined"
    AFTER = "after"  # its second argument, once the first has been evaluated


# A literal `CHAR` is its code. A constructor that has `code` is a function as a value, and is not data.
Head = Variable | int | Fraction | Constructor | Function | Primitive | Select | Is | Defined | Operator


@dataclass(frozen=True, slots=True, eq=False, weakref_slot=True)
class Term:
    """Only `make` may make one."""

    head: Head
    arguments: tuple[Term, ...]
    sort: LogicSort


_MOST_BITS = 10_000  # Python refuses to write the digits of a much larger number
_TERMS: WeakValueDictionary[tuple[Head, tuple[Term, ...], LogicSort], Term] = WeakValueDictionary()


def make(head: Head, arguments: Iterable[Term], sort: LogicSort) -> Term:
    key = head, (arguments := tuple(arguments)), sort
    if (term := _TERMS.get(key)) is None:
        if type(head) is int and sort is DECIMAL:
            head = Fraction(head)
        if isinstance(head, Variable | int | Fraction):
            fits = isinstance(head, Variable) or (sort is DECIMAL if type(head) is not int else sort is INT)
            if arguments or not (fits or (sort is CHAR and type(head) is int and is_character(head))):
                raise Refusal("a variable or a literal is ill sorted")
            if is_literal(head) and (abs(head.numerator) | head.denominator) >> _MOST_BITS:
                raise Refusal("a number is too large")
            check_sort(sort)
        else:
            instance(head, *(each.sort for each in arguments), sort)
        term = _TERMS[key] = Term(head, arguments, sort)
    return term


# Sorts


@cache
def bundle(size: int) -> Constructor:
    """What holds the outputs of every relation that has so many."""
    parameters = tuple(SortVariable(f"a{each}") for each in range(size))
    return SortFamily(f"OUT{size}", parameters).add_constructor(f"out{size}", *parameters)


def declared_sorts(sorts: Iterable[AnySort]) -> list[LogicSort]:
    """Variables are named in the order in which they first occur."""
    names: dict[SortVariable, str] = {}

    def convert(sort: AnySort) -> LogicSort:
        if isinstance(sort, SortVariable):
            return sort_of(names.setdefault(sort, f"a{len(names)}"))
        return sort_of(sort.family, *map(convert, sort.arguments))

    return list(map(convert, sorts))


@cache
def signature(head: Head, arity: int) -> list[LogicSort]:
    """The most general sorts of the arguments, and then of the result."""
    first, second = sort_of("a0"), sort_of("a1")
    match head:
        case Constructor(inputs=inputs, result=result) | Primitive(inputs=inputs, result=result):
            return declared_sorts([*inputs, result])
        case Function(inputs=inputs, outputs=outputs):
            sorts, count = declared_sorts([*inputs, *outputs]), len(inputs)
            return (
                [*sorts[:count], sort_of(bundle(len(outputs)).family, *sorts[count:])]
                if head.bundle
                else sorts
            )
        case Defined(function):
            return [*signature(function, arity)[:-1], BOOL]
        case Is(constructor) if not constructor.code:
            return [signature(constructor, 0)[-1], BOOL]
        case Select(constructor, position) if not constructor.code and 0 <= position < len(
            constructor.inputs
        ):
            return [signature(constructor, 0)[each] for each in (-1, position)]
        case Operator.APPLY if arity > 1:
            return signature(builtins.apply_symbol(arity - 1), arity)
        case Operator.EQUAL | Operator.LESS:
            return [first, first, BOOL]
        case Operator.SIZE:
            return [first, INT]
        case Operator.UNDEFINED:
            return [first]
        case Operator.AFTER:
            return [first, second, second]
    raise Refusal("this symbol has no sorts")


@lru_cache(1 << 16)
def instance(head: Head, *sorts: LogicSort) -> SortBindings:
    """What the variables of a signature stand for, given the sorts of the arguments and of the result."""
    general, bindings = signature(head, len(sorts) - 1), SortBindings()
    if len(general) != len(sorts) or not all(
        match_sort(*each, bindings) for each in zip(general, sorts, strict=True)
    ):
        raise Refusal("a term is ill sorted")
    check_sort(sorts[-1])
    return bindings


def match_sort(general: LogicSort, special: LogicSort, bindings: SortBindings) -> bool:
    if isinstance(general.head, str):
        return bindings.setdefault(general.head, special) is special
    pairs = zip(general.arguments, special.arguments, strict=True)
    return general.head is special.head and all(match_sort(*each, bindings) for each in pairs)


def substitute_sort(sort: LogicSort, bindings: Mapping[str, LogicSort]) -> LogicSort:
    if isinstance(sort.head, str):
        return bindings.get(sort.head, sort)
    return sort_of(sort.head, *(substitute_sort(each, bindings) for each in sort.arguments))


def constructors(sort: LogicSort) -> Sequence[Constructor]:
    return () if isinstance(sort.head, str) else sort.head.constructors


@cache
def field_sorts(constructor: Constructor, sort: LogicSort) -> list[LogicSort]:
    *fields, result = signature(constructor, len(constructor.inputs))
    if not match_sort(result, sort, bindings := SortBindings()):
        raise Refusal("a constructor is not of its sort")
    return [substitute_sort(each, bindings) for each in fields]


def is_function(sort: LogicSort) -> bool:
    return isinstance(sort.head, SortFamily) and sort.head.is_function


@cache
def sorts_within(sort: LogicSort) -> frozenset[LogicSort]:
    """It, and the sorts of all that its values can hold, take or give."""
    seen = {sort}
    for each in (pending := [sort]):
        parts = [*each.arguments, *(part for one in constructors(each) for part in field_sorts(one, each))]
        pending += (new := set(parts) - seen)
        seen |= new
        if len(seen) > 200:
            raise Refusal("a sort is made of ever larger sorts")
    return frozenset(seen)


@cache
def check_sort(sort: LogicSort) -> None:
    """The logic is sound only for sorts that have a finite value, and that are sets.

    A sort that holds functions on itself is no set: such a function can be applied to itself, and loop.
    """
    within, inhabited = sorts_within(sort), set[LogicSort]()
    if any(each in sorts_within(part) for each in filter(is_function, within) for part in each.arguments):
        raise Refusal("a sort is recursive through a function")
    while new := {
        each
        for each in within - inhabited
        if not constructors(each)
        or any(inhabited.issuperset(field_sorts(one, each)) for one in constructors(each))
    }:
        inhabited |= new
    if inhabited != within:
        raise Refusal("a sort has no finite value")


# Terms

TRUE, FALSE = make(builtins.TRUE, (), BOOL), make(builtins.FALSE, (), BOOL)


def variable(name: str, sort: LogicSort) -> Term:
    return make(Variable(name), (), sort)


def is_constructor(head: Head) -> TypeGuard[Constructor]:
    return type(head) is Constructor and not head.code


def is_literal(head: Head) -> TypeGuard[int | Fraction]:
    return type(head) is int or type(head) is Fraction


def conditional(condition: Term, consequent: Term, alternative: Term) -> Term:
    if condition is TRUE or consequent is alternative:
        return consequent
    if condition is FALSE:
        return alternative
    if consequent is TRUE and alternative is FALSE:
        return condition
    return make(IF, (condition, consequent, alternative), consequent.sort)


def negation(formula: Term) -> Term:
    return conditional(formula, FALSE, TRUE)


def conjunction(formulas: Iterable[Term]) -> Term:
    return reduce(lambda rest, each: conditional(each, rest, FALSE), reversed(dict.fromkeys(formulas)), TRUE)


def implication(premise: Term, conclusion: Term) -> Term:
    return conditional(premise, conclusion, TRUE)


def equal(left: Term, right: Term) -> Term:
    if is_literal(left.head) and is_literal(right.head) and left.sort is right.sort:
        return TRUE if left is right else FALSE
    return make(Operator.EQUAL, (left, right), BOOL)


def less(left: Term, right: Term) -> Term:
    if is_literal(left.head) and is_literal(right.head) and left.sort is right.sort:
        return TRUE if left.head < right.head else FALSE
    return make(Operator.LESS, (left, right), BOOL)


def size(term: Term) -> Term:
    return make(Operator.SIZE, (term,), INT)


def subterms(terms: Iterable[Term]) -> Iterator[Term]:
    """Each once, and after its arguments."""
    done: set[Term] = set()
    pending = [(each, False) for each in terms][::-1]
    while pending:
        term, is_ready = pending.pop()
        if is_ready:
            yield term
        elif term not in done:
            done.add(term)
            pending += [(term, True), *((each, False) for each in reversed(term.arguments))]


def variables(terms: Iterable[Term]) -> list[Term]:
    return [each for each in subterms(terms) if type(each.head) is Variable]


def transformed(root: Term, change: Callable[[Term, list[Term]], Term]) -> Term:
    """`change` is given each part, and what has become of its arguments."""
    done: dict[Term, Term] = {}
    for term in subterms([root]):
        done[term] = change(term, [done[each] for each in term.arguments])
    return done[root]


def substituted(root: Term, values: Mapping[Term, Term], sorts: Mapping[str, LogicSort] = {}) -> Term:
    """An instance: with `values` in place of variables, and `sorts` in place of sort variables."""
    for name, value in values.items():
        if type(name.head) is not Variable or value.sort is not substitute_sort(name.sort, sorts):
            raise Refusal("a substitution is ill sorted")
    return transformed(
        root,
        lambda term, parts: (
            values.get(term)
            or make(term.head, parts, substitute_sort(term.sort, sorts) if sorts else term.sort)
        ),
    )
