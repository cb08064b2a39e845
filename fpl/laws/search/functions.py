"""What search needs to know of the admitted functions: how they recur, and which is built on which."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fpl.core.builtins import IF
from fpl.core.flat.graph import Select
from fpl.core.sorts import Function
from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Admission
from fpl.laws.kernel.terms import Defined, Head, Is, Operator, Term
from fpl.laws.kernel.theory import Theory, mentioned
from fpl.laws.search.shapes import is_recursive_sort, is_variable, parts, variables_of


class Outline(NamedTuple):
    """Of a function, or of its `Defined`.

    `recursions` has each recursive call of the body, and whether it takes some data apart.
    `branching` has the parts of the body that hold a test or a recursive call, and `recurring` the latter.
    `accumulators` are the positions of parameters that change in the recursion, and are never tested.
    """

    parameters: Sequence[Term]
    body: Term
    measure: Sequence[Term]
    recursions: Mapping[Term, bool]
    branching: frozenset[Term]
    recurring: frozenset[Term]
    accumulators: Sequence[int]
    precedence: tuple[int, ...]
    looks_ahead: bool  # it tests the constructor of a field


def selected_from(term: Term) -> Term:
    while type(term.head) is Select:
        term = term.arguments[0]
    return term


def is_pattern_test(test: Term) -> bool:
    return type(test.head) is Is and is_variable(selected_from(test.arguments[0]))


class Outlines(dict[Head, Outline]):
    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.admissions: dict[Function, tuple[int, Admission]] = {}

    def __missing__(self, head: Head) -> Outline:
        function = head.function if isinstance(head, Defined) else head
        assert isinstance(function, Function)
        admitted, (place, admission) = self.theory.admitted[function], self.admissions[function]
        body, group = admitted.body if head is function else admitted.definedness, admission.measures
        heads = set(group) if head is function else set(map(Defined, group))
        measure = group[function]
        is_structural = all(terms.constructors(each.sort) for one in measure for each in variables_of(one))
        has_patterns = any(
            is_pattern_test(each) and is_recursive_sort(each.arguments[0].sort) for each in parts(body)
        )
        recursions: dict[Term, bool] = {}
        branching: set[Term] = set()
        recurring: set[Term] = set()
        for term in terms.subterms([body]):
            if term.head in heads:
                passes_on = term.head != head and all(map(is_variable, term.arguments))
                recursions[term] = any(map(_is_field, term.arguments)) or (
                    is_structural and (has_patterns or passes_on)
                )
            if term in recursions or not recurring.isdisjoint(term.arguments):
                recurring.add(term)
            if term in recurring or term.head is IF or not branching.isdisjoint(term.arguments):
                branching.add(term)
        tests = [each.arguments[0] for each in branching if each.head is IF]
        tested = {each for test in tests if test not in recurring for each in variables_of(test)}
        accumulators = [
            position
            for position, parameter in enumerate(admitted.parameters)
            if parameter not in tested
            and any(
                call.head == head
                and call.arguments[position] is not parameter
                and parameter in parts(call.arguments[position])
                for call in recursions
            )
        ]
        below = [self[each].precedence[0] for each in mentioned([admitted.body]) if each not in group]
        height = max(below, default=0) + 1 + 2 * bool(accumulators) + (head is not function)
        sorts = len(set(terms.signature(function, len(admitted.parameters))))
        self[head] = Outline(
            admitted.parameters,
            body,
            measure,
            recursions,
            frozenset(branching),
            frozenset(recurring),
            accumulators,
            (height, sorts, place, list(group).index(function)),
            any(type(each.head) is Is and _is_field(each.arguments[0]) for each in parts(body)),
        )
        return self[head]

    def is_above(self, left: Term, right: Term) -> bool:
        """The lexicographic path order. Rewriting downwards in it ends, and leads to simpler functions."""
        if is_variable(left) or left is right:
            return False
        if right in parts(left):
            return True
        if is_variable(right):
            return False
        mine, theirs = self._precedence(left), self._precedence(right)
        is_first = mine > theirs
        if left.head == right.head:
            pairs = zip(left.arguments, right.arguments, strict=False)
            is_first = next((self.is_above(*each) for each in pairs if each[0] is not each[1]), False)
        if is_first and all(self.is_above(left, each) for each in right.arguments):
            return True
        return any(self.is_above(each, right) for each in left.arguments)

    def _precedence(self, term: Term) -> tuple[int, ...]:
        head = term.head
        if isinstance(head, Function | Defined):
            is_admitted = (head.function if isinstance(head, Defined) else head) in self.admissions
            return self[head].precedence if is_admitted else (1,)
        if head is Operator.SIZE or head is Operator.APPLY or type(head) is Select:
            return 0, 3
        return 0, (1 if terms.is_constructor(head) else 2) if term.arguments else 0


def _is_field(term: Term) -> bool:
    return type(term.head) is Select and is_recursive_sort(term.sort) and is_variable(selected_from(term))
