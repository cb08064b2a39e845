"""Theorems, in the forms in which search uses them: as rewrite rules, as bounds, and as facts on triggers."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, starmap
from typing import NamedTuple

from fpl.core.builtins import IF
from fpl.laws.kernel.proofs import Theorem
from fpl.laws.kernel.terms import BOOL, TRUE, Head, LogicSort, Operator, SortBindings, Term, size
from fpl.laws.kernel.theory import Theory
from fpl.laws.search import linear
from fpl.laws.search.functions import Outlines
from fpl.laws.search.shapes import (
    Literal,
    Values,
    all_parts,
    is_call,
    is_equation,
    is_value,
    is_variable,
    literals,
    match,
    parts,
    stated,
    truth,
    variables_of,
    weight,
)

_MOST_CLAUSES = 40


class Rule(NamedTuple):
    """By `theorem`, `left` equals `right` where the conditions hold.

    One that `is_ordered` could go on for ever, so it is used only where it makes a term come earlier.
    It is not used on instances of `rest`, which is the form of `left` that it leads to.
    """

    theorem: Term
    conditions: Sequence[Literal]
    left: Term
    right: Term
    is_ordered: bool = False
    rest: Term | None = None
    is_solved: bool = False  # the theorem has the equation in another form


class Clause(NamedTuple):
    """A part of `theorem`. An instance is of use where each term of one of the `triggers` occurs."""

    theorem: Term
    conditions: Sequence[Literal]
    conclusion: Literal
    triggers: Sequence[Sequence[Term]]


Match = tuple[Rule, Values, SortBindings]


def _clauses(formula: Term, given: tuple[Literal, ...] = ()) -> Iterator[tuple[Sequence[Literal], Literal]]:
    for part, holds in literals(formula, True):
        if part.head is IF:
            test, *branches = part.arguments
            for passes, branch in zip((True, False), branches, strict=True):
                more = (*given, *literals(test, passes))
                yield from _clauses(stated(branch, holds), more)
        else:
            yield given, (part, holds)


def clauses_of(theorem: Term) -> list[Clause]:
    found = starmap(_turned, islice(_clauses(theorem), _MOST_CLAUSES))
    return [Clause(theorem, given, literal, _triggers(given, literal[0])) for given, literal in found]


def _turned(conditions: Sequence[Literal], conclusion: Literal) -> tuple[Sequence[Literal], Literal]:
    """So that it concludes something of a call, if it can."""
    heaviest = max(
        conditions, key=lambda each: weight(each[0]) * bool(outer_calls(each[0])), default=conclusion
    )
    if outer_calls(conclusion[0]) or not outer_calls(heaviest[0]) or heaviest[0].head is IF:
        return conditions, conclusion
    others = [each for each in conditions if each is not heaviest]
    return [*others, (conclusion[0], not conclusion[1])], (heaviest[0], not heaviest[1])


def is_opaque(term: Term) -> bool:
    """Whether only a lemma can say more of it."""
    return is_call(term) or term.head is Operator.SIZE or term.head is Operator.APPLY


@lru_cache(1 << 12)
def outer_calls(term: Term) -> Sequence[Term]:
    if is_opaque(term):
        return [term]
    return list(dict.fromkeys(each for part in term.arguments for each in outer_calls(part)))


class Rules:
    """`pending` has theorems that the kernel is shown only when a proof uses them."""

    def __init__(self, theory: Theory) -> None:
        self.theory, self.outlines = theory, Outlines(theory)
        self.pending: dict[Term, Theorem] = {}
        self.clauses: list[Clause] = []
        self.bounds: dict[Head, list[tuple[Term, Clause]]] = {}
        self.by_size: dict[tuple[Head, LogicSort], tuple[Term, Term]] = {}  # a theorem, and its comparison
        self._rules: dict[Head, list[Rule]] = {}
        self._matches: dict[Term, tuple[int, list[Match]]] = {}

    def matches(self, term: Term) -> Sequence[Match]:
        if not (rules := self._rules.get(term.head)):
            return ()
        tried, found = self._matches.get(term) or (0, [])
        if tried < len(rules):
            for rule in rules[tried:]:
                values, sorts = Values(), SortBindings()
                if match(rule.left, term, values, sorts) and not (
                    rule.rest and match(rule.rest, term, {}, {})
                ):
                    found.insert(
                        len(found) if rule.conditions or rule.is_ordered else 0, (rule, values, sorts)
                    )
            self._matches[term] = len(rules), found
        return found

    def add(self, theorem: Term) -> None:
        """The theorem is in normal form."""
        for one, other in (theorem.arguments, theorem.arguments[::-1]) if is_equation(theorem) else ():
            is_plain = one.head in (Operator.EQUAL, Operator.LESS) and all(map(is_variable, one.arguments))
            if is_plain and one.head is other.head and set(other.arguments) == set(map(size, one.arguments)):
                if one.head is Operator.EQUAL or other.arguments[0] is size(one.arguments[0]):
                    self.by_size[one.head, one.arguments[0].sort] = theorem, one
                return
        for clause in clauses_of(theorem):
            _, conditions, (atom, holds), _ = clause
            rules = list(self._oriented(theorem, conditions, atom, holds))
            for rule in rules:
                is_solved = linear.is_number(rule.left) and {rule.left, rule.right} != set(atom.arguments)
                self._rules.setdefault(rule.left.head, []).append(rule._replace(is_solved=is_solved))
            self.clauses.append(clause)
            is_bound = atom.head is Operator.LESS or (is_equation(atom) and holds and not rules)
            if is_bound and atom.arguments[0].sort is not BOOL:
                needed = set(variables_of(atom))
                for each in linear.unknowns_of([atom]):
                    if is_opaque(each) and needed <= parts(each).keys():
                        self.bounds.setdefault(each.head, []).append((each, clause))

    def _oriented(
        self, theorem: Term, conditions: Sequence[Literal], atom: Term, holds: bool
    ) -> Iterator[Rule]:
        if not (is_equation(atom) and holds):
            if not is_variable(atom):
                yield Rule(theorem, conditions, atom, truth(holds))
            for only, is_met in conditions if is_call(atom) and len(conditions) == 1 else ():
                covers = set(variables_of(atom)) <= parts(only).keys()
                if is_call(only) and covers and weight(only) >= weight(atom):
                    yield Rule(theorem, [(atom, not holds)], only, truth(not is_met))
            return
        bound = all_parts(each for each, _ in conditions)
        options = [
            (left, right)
            for left, right in _solutions(atom)
            if not (is_variable(left) or is_value(left) or left.head is IF or left in parts(right))
            and all(each in parts(left) or each in bound for each in variables_of(right))
        ]
        for left, right in options:
            inner = [each for each in parts(right) if match(left, each, {}, {})]
            if len(inner) == 1 and inner[0] is not right and _fixes_arguments(left, inner[0]):
                yield Rule(theorem, conditions, left, right, rest=inner[0])
                return
        for left, right in options:
            if self.outlines.is_above(left, right) or right.head is Operator.LESS or is_equation(right):
                yield Rule(theorem, conditions, left, right)
                return
        for left, right in options:
            yield Rule(theorem, conditions, left, right, is_ordered=True)
            if match(left, right, {}, {}):
                return
        if not options and not all(map(is_variable, atom.arguments)):
            yield Rule(theorem, conditions, atom, TRUE)


def _fixes_arguments(call: Term, special: Term) -> bool:
    match(call, special, values := Values(), {})
    return all(name is value or not variables_of(value) for name, value in values.items())


def _solutions(equation: Term) -> list[tuple[Term, Term]]:
    left, right = equation.arguments
    if not linear.is_number(left):
        return [(left, right), (right, left)]
    calls = [each for each in linear.difference(equation) if each and not is_variable(each)]
    return [(each, value) for each in calls if (value := linear.solved(equation, each))]


def _triggers(conditions: Sequence[Literal], atom: Term) -> list[Sequence[Term]]:
    atoms = [atom, *(each for each, _ in conditions)]
    needed = set(filter(is_variable, all_parts(atoms)))
    calls = list(dict.fromkeys(call for each in atoms for call in outer_calls(each)))
    if single := [each for each in calls if needed <= parts(each).keys()]:
        return [[each] for each in single]
    found: list[Sequence[Term]] = []
    for start in range(min(len(calls), 3)):
        chosen: list[Term] = []
        for each in (*calls[start:], *calls[:start]):
            if not set(variables_of(each)) <= all_parts(chosen).keys():
                chosen.append(each)
        if needed <= all_parts(chosen).keys() and set(chosen) not in map(set, found):
            found.append(chosen)
    return found
