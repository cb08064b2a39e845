"""Evaluates a term on all values up to a size at once, as Rosette does (Torlak and Bodik, 2014).

Where a test depends on unknowns, both branches are evaluated, and their values are merged. So data stays out
of the circuit: a value of a data sort has, for each constructor that it may have, a condition and fields.
"""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from fpl.core.builtins import IF, Primitive
from fpl.core.flat.graph import Select
from fpl.core.sorts import Constructor, Function
from fpl.laws.kernel import definitions, terms
from fpl.laws.kernel.terms import BOOL, CHAR, DECIMAL, TRUE, Is, LogicSort, Operator, Term
from fpl.laws.kernel.theory import Theory
from fpl.laws.refutation.circuits import Circuit, Scalar

Symbolic = Any  # a `Scalar`, a `Union`, or None where there is never a value
Cases = dict[Constructor | None, tuple[Scalar, tuple[Symbolic, ...]]]


class Union:
    """Exactly one of the conditions holds. The constructor None is for a constant function."""

    __slots__ = ("cases",)

    def __init__(self, cases: Cases) -> None:
        self.cases = cases


class Result(NamedTuple):
    """`is_cut`: the recursion went deeper than was followed."""

    value: Symbolic
    fails: Scalar = False
    is_cut: Scalar = False


class SymbolicEvaluator:
    """Raises `OverflowError` after `work` steps."""

    def __init__(self, theory: Theory, work: int) -> None:
        self.theory, self.work = theory, work
        self.circuit = Circuit()
        self.is_whole = True  # whether no value has been left out
        # An unknown value has the first constructor whose selector is true.
        self.selectors: dict[Union | None, list[tuple[Scalar, Constructor]]] = {}
        self._unions: dict[Hashable, Union] = {}
        self._known: dict[Hashable, Any] = {}
        self._parameters: dict[Function, list[Term]] = {}

    def unknown(self, sort: LogicSort, size: float) -> Symbolic:
        """Any value with up to about so many constructors of its own sort."""
        circuit = self.circuit
        self._spend()
        if terms.is_function(sort):
            self.is_whole = False
            return self._union({None: (True, (self.unknown(sort.arguments[-1], size / 2),))})
        if sort is BOOL or not terms.constructors(sort):
            name = circuit.unknown("B" if sort is BOOL else "R" if sort is DECIMAL else "I")
            if sort is CHAR:
                circuit.require(circuit.is_character(name))
            return name
        shapes = {each: terms.field_sorts(each, sort) for each in terms.constructors(sort)}
        branching = max(
            sum(sort in terms.sorts_within(each) for each in fields) for fields in shapes.values()
        )
        shared: dict[tuple[LogicSort, int], Symbolic] = {}  # constructors exclude each other
        whole, selectors = None, list[tuple[Scalar, Constructor]]()
        for constructor, fields in reversed(shapes.items()):
            if size < 1 and any(sort in terms.sorts_within(each) for each in fields):
                self.is_whole = False
                continue
            keys = [(each, fields[:position].count(each)) for position, each in enumerate(fields)]
            for field, number in keys:
                if (field, number) not in shared:
                    is_own = sort in terms.sorts_within(field)
                    share = (size - 1) / branching**0.7 if is_own else 1 + size**0.5 if branching else size
                    shared[field, number] = self.unknown(field, share)
            if all(shared[each] is not None for each in keys):
                one = self._union({constructor: (True, tuple(shared[each] for each in keys))})
                selector = circuit.unknown("B") if whole else True
                whole = self._merged(selector, one, whole)
                selectors.insert(0, (selector, constructor))
        self.selectors[whole] = selectors
        return whole

    def evaluate(self, term: Term, known: dict[Term, Result], depth: int, is_unsure: bool = False) -> Result:
        """`known` has the variables. `depth` bounds the calls that are made after a test of unknowns."""
        if (result := known.get(term)) is not None:
            return result
        self._spend()
        circuit = self.circuit
        if term.head is IF:
            test = self.evaluate(term.arguments[0], known, depth, is_unsure)
            if type(test.value) is str:
                one = self.evaluate(term.arguments[1], known, depth, True)
                other = self.evaluate(term.arguments[2], known, depth, True)
                result = self._chosen(test.value, one, other)
            elif test.value is not None:
                result = self.evaluate(term.arguments[1 if test.value else 2], known, depth, is_unsure)
            parts = [test]
        else:
            parts = [self.evaluate(each, known, depth, is_unsure) for each in term.arguments]
            if None not in (values := tuple([each.value for each in parts])):
                result = self._operation(term, values, depth - is_unsure)
        result = result or Result(None)
        for _, fails, is_cut in parts:
            if fails or is_cut:
                result = Result(
                    result.value, circuit.either(fails, result.fails), circuit.either(is_cut, result.is_cut)
                )
        known[term] = result
        return result

    def _operation(self, term: Term, values: tuple[Symbolic, ...], depth: int) -> Result:
        match head := term.head:
            case Function():
                return self._call(head, values, depth)
            case Is(constructor) if term.arguments[0].sort is BOOL:
                return Result(self.circuit.equal(values[0], constructor is TRUE.head))
            case Is(constructor):
                return Result(values[0].cases.get(constructor, (False,))[0])
            case Select(constructor, position):
                case = values[0].cases.get(constructor)
                return Result(case and case[1][position])
            case Constructor():
                return Result(term is TRUE if term.sort is BOOL else self._union({head: (True, values)}))
            case int() | Fraction():
                return Result(head)
            case Primitive():
                return Result(*self.circuit.computed(head, values))
            case Operator.EQUAL:
                return Result(self._equal(*values))
            case Operator.LESS:
                return Result(self._less(*values))
            case Operator.AFTER:
                return Result(values[1])
            case Operator.APPLY:
                whole = None
                for closure, (test, held) in values[0].cases.items():
                    deeper = depth - (test is not True)
                    one = self._call(closure.code, (*held, *values[1:]), deeper) if closure else Result(*held)
                    whole = self._chosen(test, one, whole) if whole else one
                return whole or Result(None)
        return Result(None, True)

    def _call(self, function: Function, values: tuple[Symbolic, ...], depth: int) -> Result:
        key = function, values, tuple(map(type, values))
        result: Result | None = self._known.get(key) or self._known.get((key, depth))
        if result is None:
            if depth < 0 or function not in self.theory.program:
                self.is_whole = False
                return Result(None, False, True)
            if function not in self._parameters:
                self._parameters[function] = definitions.parameters(self.theory.program[function])
            known = dict(zip(self._parameters[function], map(Result, values), strict=True))
            result = self.evaluate(self.theory.source(function), known, depth)
            self._known[(key, depth) if result.is_cut else key] = result
        return result

    def _chosen(self, test: Scalar, one: Result, other: Result) -> Result:
        choice = self.circuit.choice
        value = self._merged(test, one.value, other.value)
        return Result(value, choice(test, one.fails, other.fails), choice(test, one.is_cut, other.is_cut))

    def _merged(self, test: Scalar, one: Symbolic, other: Symbolic) -> Symbolic:
        if one is None or other is None or one is other:
            return other if one is None else one
        if type(one) is not Union:
            return self.circuit.choice(test, one, other)
        if (key := (test, one, other)) not in self._known:
            self._spend()
            cases: Cases = {}
            for each in one.cases | other.cases:
                (first, left), (second, right) = (side.cases.get(each, (False, ())) for side in (one, other))
                fields = tuple([self._merged(test, *pair) for pair in zip(left, right, strict=False)])
                cases[each] = self.circuit.choice(test, first, second), fields or left or right
            self._known[key] = self._union(cases)
        return self._known[key]

    def _union(self, cases: Cases) -> Union:
        key = tuple([(*each, *map(type, each[1][1])) for each in cases.items()])
        return self._unions.get(key) or self._unions.setdefault(key, Union(cases))

    def _equal(self, left: Symbolic, right: Symbolic) -> Scalar:
        circuit = self.circuit
        if type(left) is not Union:
            return circuit.equal(left, right)
        if left is right:
            return True
        if (key := (Operator.EQUAL, left, right)) not in self._known:
            self._spend()
            whole: Scalar = False
            for constructor, (test, fields) in left.cases.items():
                if other := right.cases.get(constructor):
                    same = [self._equal(*each) for each in zip(fields, other[1], strict=True)]
                    whole = circuit.choice(test, reduce(circuit.both, same, other[0]), whole)
            self._known[key] = whole
        result: Scalar = self._known[key]
        return result

    def _less(self, left: Symbolic, right: Symbolic) -> Scalar:
        circuit = self.circuit
        if type(left) is not Union:
            return circuit.less(left, right)
        if (key := (Operator.LESS, left, right)) not in self._known:
            self._spend()
            whole: Scalar = False
            for first, (test, fields) in left.cases.items():
                for second, (other_test, others) in right.cases.items():
                    is_less: Scalar = bool(first and second and first.rank < second.rank)
                    for pair in list(zip(fields, others, strict=True))[::-1] if first is second else ():
                        is_less = circuit.choice(self._equal(*pair), is_less, self._less(*pair))
                    whole = circuit.choice(circuit.both(test, other_test), is_less, whole)
            self._known[key] = whole
        result: Scalar = self._known[key]
        return result

    def _spend(self) -> None:
        self.work -= 1
        if self.work < 0:
            raise OverflowError
        if not self.work & 0xFFF:
            self.theory.check_limits()
