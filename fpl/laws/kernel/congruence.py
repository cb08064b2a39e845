"""What follows from some equalities between terms, with no search (Nelson and Oppen, 1980).

Equal arguments give equal results. A class of equal terms may have a *value*: a term with a constructor or
a literal at its top. Two values in one class are a contradiction, unless their constructors are the same.
"""

from __future__ import annotations

from collections.abc import Hashable
from copy import copy
from fractions import Fraction

from fpl.core.builtins import IF, Primitive
from fpl.core.flat.graph import Select
from fpl.laws.kernel.terms import (
    CHAR,
    FALSE,
    TRUE,
    Is,
    Operator,
    Term,
    is_constructor,
    is_literal,
    less,
    make,
)


class Congruence:
    def __init__(self) -> None:
        self.is_contradictory = False
        self.classes: dict[Term, Term] = {}  # each term's representative; arguments come before their term
        self._members: dict[Term, tuple[Term, ...]] = {}
        self._users: dict[Term, tuple[Term, ...]] = {}
        self._values: dict[Term, Term] = {}
        self._shapes: dict[Hashable, Term] = {}
        self._changed: list[Term] = []
        self.add(TRUE)
        self.add(FALSE)

    def copy(self) -> Congruence:
        other = copy(self)
        vars(other).update({name: copy(each) for name, each in vars(self).items()})
        return other

    def assume(self, left: Term, right: Term) -> None:
        self.add(left)
        self.add(right)
        self._merge(left, right)
        while self._changed and not self.is_contradictory:
            self._revisit(self._changed.pop())

    def value(self, term: Term) -> Term | None:
        return self._values.get(self.classes[term])

    def add(self, root: Term) -> None:
        pending = [root]
        while pending:
            if missing := [each for each in pending[-1].arguments if each not in self.classes]:
                pending += missing
            elif (term := pending.pop()) not in self.classes:
                self.classes[term], self._members[term], self._users[term] = term, (term,), ()
                for each in term.arguments:
                    self._users[self.classes[each]] += (term,)
                if is_constructor(term.head) or is_literal(term.head):
                    self._values[term] = term
                self._changed.append(term)

    def _merge(self, first: Term, second: Term) -> None:
        pending = [(first, second)]
        while pending:
            small, large = sorted(
                (self.classes[each] for each in pending.pop()), key=lambda each: len(self._members[each])
            )
            if small is large:
                continue
            one, other = self._values.get(small), self._values.get(large)
            if one and other and one.head != other.head:
                self.is_contradictory = True
                return
            if one and other:
                pending += zip(one.arguments, other.arguments, strict=True)
            elif one:
                self._values[large] = one
                self._changed += (*self._users[large], *self._members[large])
            self._changed += (*self._users[small], *self._members[small])
            self.classes.update(dict.fromkeys(self._members[small], large))
            self._members[large] += self._members.pop(small)
            self._users[large] += self._users.pop(small)

    def _differ(self, first: Term, second: Term) -> bool:
        one, other = self.value(first), self.value(second)
        return bool(one and other and one.head != other.head)

    def _revisit(self, term: Term) -> None:
        head, arguments = term.head, term.arguments
        if not arguments:
            return
        classes = tuple(self.classes[each] for each in arguments)
        shape = head, frozenset(classes) if head is Operator.EQUAL else classes, term.sort
        self._merge(term, self._shapes.setdefault(shape, term))
        first = self.value(arguments[0])
        if head is IF:
            condition, consequent, alternative = arguments
            if first or classes[1] is classes[2]:
                self._merge(term, alternative if first is FALSE else consequent)
            elif self._differ(term, consequent) or self._differ(term, alternative):
                self._merge(condition, FALSE if self._differ(term, consequent) else TRUE)
        elif head is Operator.EQUAL:
            if self.value(term) is TRUE:
                self._merge(*arguments)
            elif classes[0] is classes[1] or self._differ(*arguments):
                self._merge(term, TRUE if classes[0] is classes[1] else FALSE)
        elif head is Operator.LESS and classes[0] is classes[1]:
            self._merge(term, FALSE)
        elif first and isinstance(head, Is):
            self._merge(term, TRUE if first.head is head.constructor else FALSE)
        elif first and isinstance(head, Select) and first.head is head.constructor:
            self._merge(term, first.arguments[head.position])
        elif first and (result := computed(term, [self.value(each) or each for each in arguments])):
            self.add(result)
            self._merge(term, result)


def computed(term: Term, arguments: list[Term]) -> Term | None:
    """The value of a built-in operation on these literals, if it has one, and that is not huge."""
    head = term.head
    numbers: list[int | Fraction] = [each.head for each in arguments if is_literal(each.head)]
    if len(numbers) < len(arguments) or any(
        abs(each.numerator * each.denominator) >> 4000 for each in numbers
    ):
        return None
    if head is Operator.LESS:
        return less(*arguments)
    if not (isinstance(head, Primitive) and head.compute) or (
        head.word.startswith("round") and abs(int(numbers[1])) > 1000
    ):
        return None
    try:
        result = head.compute(*[chr(int(numbers[0]))] if arguments[0].sort is CHAR else numbers)
    except ArithmeticError:
        return None
    return make(ord(result) if isinstance(result, str) else result, (), term.sort)
