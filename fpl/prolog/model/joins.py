"""The body of a function-free rule as a join over indexed relations, for `perfect_model`.

A row holds the constants of a rule and then the values of its variables, in the order in which they are
bound. For `edge(X, Y), \\+ edge(Y, X)`, one stage extends the empty row by each edge, and the next keeps
the rows for which an index of `edge` has nothing under `(Y, X)`. The order of the literals does not
matter: a test waits for its variables.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError, EvalError
from fpl.core.clauses import (
    Compound,
    Indicator,
    Term,
    Variable,
    arguments_of,
    functor,
    substituted,
    subterms,
    variables,
)
from fpl.prolog.solver.arithmetic import COMPARISONS, evaluate
from fpl.prolog.solver.conversion import ground_value, sketch
from fpl.prolog.solver.faults import Refused, Thrown, explanation
from fpl.prolog.solver.values import Value, compare

Row = tuple[int, ...]
Stage = Callable[[Row], Iterable[Row]]

ARITHMETIC = {Indicator(name, 2) for name in (*COMPARISONS, "is")}
_ORDERS = {
    **{"=": operator.eq, "==": operator.eq, "\\=": operator.ne, "\\==": operator.ne, "dif": operator.ne},
    **{"@<": operator.lt, "@>": operator.gt, "@=<": operator.le, "@>=": operator.ge},
}
TYPES = {"atom": (str,), "integer": (int,), "float": (float,), "number": (int, float)}
TESTS = ARITHMETIC | {Indicator(name, 2) for name in _ORDERS} | {Indicator(name, 1) for name in TYPES}


@dataclass(eq=False)
class Negation:
    """Holds if none of the conjunctions does. `shared` are its variables that also occur outside it."""

    source: Compound
    shared: list[Variable]
    alternatives: list[list["Compound | Negation"]]


Literal = Compound | Negation


class Numbering:
    """Numbers the constants, so that rows hash quickly, and `1` stays apart from `1.0`."""

    def __init__(self) -> None:
        self.terms: list[Term] = []
        self.values: list[Value] = []
        self._numbers: dict[object, int] = {}

    def number(self, term: Term) -> int:
        number = self._numbers.setdefault(functor(term), len(self.terms))
        if number == len(self.terms):
            self.terms.append(term)
            self.values.append(ground_value(term))
        return number


def picker(places: Sequence[int]) -> Callable[[Row], Row]:
    if len(places) > 1:
        return operator.itemgetter(*places)
    return operator.itemgetter(slice(places[0], places[0] + 1) if places else slice(0))


class Relation:
    """A set of rows, with an index for each set of known columns that a join has asked for."""

    def __init__(self) -> None:
        self.rows: set[Row] = set()
        self._indexes: dict[tuple[int, ...], dict[Row, list[Row]]] = {}

    def index(self, columns: tuple[int, ...]) -> dict[Row, list[Row]]:
        """It stays up to date."""
        if columns not in self._indexes:
            self._indexes[columns] = {}
            self._enter(columns, self.rows)
        return self._indexes[columns]

    def add(self, new_rows: set[Row]) -> None:
        self.rows |= new_rows
        for columns in self._indexes:
            self._enter(columns, new_rows)

    def replace(self, rows: set[Row]) -> None:
        self.rows.clear()
        for index in self._indexes.values():
            index.clear()
        self.add(rows)

    def _enter(self, columns: tuple[int, ...], rows: set[Row]) -> None:
        index, key = self._indexes[columns], picker(columns)
        for row in rows:
            index.setdefault(key(row), []).append(row)


def unsafe(variable: Variable, user: Compound, where: str) -> CheckError:
    span = (user.span if where != "the head" else None) or variable.span or user.span
    assert span is not None
    message = f"the variable `{variable.name}` of {where} is not bound by a positive atom of the body"
    hint = "add an atom that gives its possible values"
    return CheckError([error("unsafe", span, message, hint=hint)])


@dataclass(eq=False)
class Join:
    """`tick` is called for each row that is looked at. `slots` are the places of variables in a row."""

    relations: Mapping[Indicator, Relation]
    constants: Numbering
    tick: Callable[[], None]
    slots: dict[Variable, int] = field(default_factory=dict)
    width: int = 0
    stages: list[Stage] = field(default_factory=list)

    def rows(self, start: Row = ()) -> Iterator[Row]:
        stages, tick = self.stages, self.tick
        pending = [iter((start,))]
        while pending:
            is_complete = len(pending) > len(stages)
            for row in pending[-1]:
                tick()
                if not is_complete:
                    pending.append(iter(stages[len(pending) - 1](row)))
                    break
                yield row
            else:
                pending.pop()

    def places(self, terms: Sequence[Term]) -> list[int]:
        """Where these constants and bound variables are. A stage adds the constants to the row."""
        added = tuple(self.constants.number(each) for each in terms if not isinstance(each, Variable))
        fresh = iter(range(self.width, self.width + len(added)))
        if added:
            self.stages.append(lambda row: (row + added,))
            self.width += len(added)
        return [self.slots[each] if isinstance(each, Variable) else next(fresh) for each in terms]

    def add_body(self, literals: Sequence[Literal]) -> None:
        """Raises `CheckError` for a test whose variables nothing binds."""
        remaining = list(literals)
        while remaining:
            literal = self._next(remaining)
            remaining.remove(literal)
            if isinstance(literal, Negation):
                self._add_negation(literal)
            elif literal.indicator in self.relations:
                self.add_atom(literal, self.relations[literal.indicator])
            else:
                self._add_test(literal)

    def _next(self, remaining: list[Literal]) -> Literal:
        """A test that is ready, or else the atom with most known arguments."""
        atoms: list[Compound] = []
        for literal in remaining:
            if isinstance(literal, Compound) and literal.indicator in self.relations:
                atoms.append(literal)
            # Arithmetic stays behind the atoms to its left, which may keep it from an error.
            elif not self._awaited(literal) and not (atoms and _has_arithmetic(literal)):
                return literal
        if atoms:
            return max(atoms, key=lambda atom: sum(not self._unbound(each) for each in atom.arguments))
        first = remaining[0]
        source = first.source if isinstance(first, Negation) else first
        where = "this negation" if isinstance(first, Negation) else f"this `{source.name}`"
        raise unsafe(self._awaited(first)[0], source, where)

    def _unbound(self, *terms: Term) -> list[Variable]:
        return [each for each in variables(*terms) if each not in self.slots]

    def _awaited(self, test: Literal) -> list[Variable]:
        if isinstance(test, Negation):
            return self._unbound(*test.shared)
        if test.name == "=":
            return min(map(self._unbound, test.arguments), key=len)
        return self._unbound(*test.arguments[test.name == "is" :])

    def add_atom(self, atom: Compound, relation: Relation) -> None:
        known = tuple(at for at, each in enumerate(atom.arguments) if not self._unbound(each))
        key = picker(self.places([atom.arguments[at] for at in known]))
        if len(known) == len(atom.arguments):
            self.stages.append(lambda row: (row,) if key(row) in relation.rows else ())
            return
        index = relation.index(known)
        self.stages.append(lambda row: map(row.__add__, index.get(key(row), ())))
        for at, each in enumerate(atom.arguments):
            if isinstance(each, Variable) and at not in known:
                self._bind(each, self.width + at)
        self.width += len(atom.arguments)

    def _bind(self, variable: Variable, place: int) -> None:
        earlier = self.slots.setdefault(variable, place)
        if earlier != place:
            self.stages.append(lambda row: (row,) if row[earlier] == row[place] else ())

    def _add_negation(self, negation: Negation) -> None:
        joins = []
        for literals in negation.alternatives:
            joins.append(Join(self.relations, self.constants, self.tick, dict(self.slots), self.width))
            joins[-1].add_body(literals)
        self.stages.append(lambda row: () if any(True for each in joins for _ in each.rows(row)) else (row,))

    def _add_test(self, test: Compound) -> None:
        values = self.constants.values
        if test.indicator in ARITHMETIC:
            self._add_arithmetic(test)
        elif test.name in TYPES:
            (place,) = self.places(test.arguments)
            self.stages.append(lambda row: (row,) if type(values[row[place]]) in TYPES[test.name] else ())
        elif unbound := self._unbound(test):
            self._bind(unbound[0], *self.places([each for each in test.arguments if each is not unbound[0]]))
        else:
            (left, right), holds = self.places(test.arguments), _ORDERS[test.name]
            self.stages.append(
                lambda row: (row,) if holds(compare(values[row[left]], values[row[right]]), 0) else ()
            )

    def _add_arithmetic(self, test: Compound) -> None:
        target, right = test.arguments[0], self._expression(test.arguments[1], test)
        if test.name != "is":
            left, holds = self._expression(target, test), COMPARISONS[test.name][1]
            self.stages.append(lambda row: (row,) if holds(left(row), right(row)) else ())
            return
        number = self.constants.number
        if isinstance(target, Variable):
            self.stages.append(lambda row: ((*row, number(right(row))),))
            self._bind(target, self.width)
            self.width += 1
        else:
            self.stages.append(lambda row: (row,) if functor(right(row)) == functor(target) else ())

    def _expression(self, term: Term, test: Compound) -> Callable[[Row], Value]:
        slots, terms = {each: self.slots[each] for each in variables(term)}, self.constants.terms

        def value(row: Row) -> Value:
            instance = terms[row[slots[term]]] if isinstance(term, Variable) else term
            if not isinstance(instance, Compound):
                return instance
            try:
                return evaluate(
                    ground_value(substituted(term, {v: terms[row[at]] for v, at in slots.items()}))
                )
            except Refused as refused:
                raise EvalError(refused.ball, test.span) from None
            except Thrown as thrown:
                raise EvalError(explanation(thrown.ball, _culprit), test.span) from None

        return value


def _culprit(value: Value) -> str:
    """Arithmetic blames only a constant or an indicator."""
    leaves = [each for each in subterms(sketch(value, {})) if not arguments_of(each)]
    return "/".join(str(getattr(each, "name", each)) for each in leaves)


def _has_arithmetic(literal: Literal) -> bool:
    source = literal.source if isinstance(literal, Negation) else literal
    return any(isinstance(each, Compound) and each.indicator in ARITHMETIC for each in subterms(source))
