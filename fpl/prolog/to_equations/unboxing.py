"""Gives the sort `INT` to the places in a Prolog program that only ever hold integers.

A place is a variable of a clause, an argument of a procedure or a field of a constructor. In moded clauses
values flow one way between places. One that integers reach, and nothing else does, needs no `int(...)`.

    count(N) :- M is N - 1, count(M)       count(N), value(N) - 1 = V, count(int(V))
                                           count(N), N - 1 = M, count(M)              if no caller gives more
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from fpl.base.folding import reached
from fpl.core.builtins import INT, Primitive
from fpl.core.clauses import Compound, Term, Variable, rebuilt, subterms
from fpl.core.sorts import Constructor
from fpl.lower.predicates.procedures import (
    INPUT,
    OUTPUT,
    Action,
    Call,
    Collect,
    Evaluate,
    ForAll,
    Holds,
    Match,
    ModedClause,
    Procedure,
    procedures_of,
)
from fpl.lower.predicates.vocabulary import Vocabulary
from fpl.prolog.to_equations.term_sort import CELL, NUMBER, VALUE, Field

Place = Hashable
# Where values come from, and where those go that are only computed with.
_INTEGERS, _OTHERS, _NOWHERE = "integers", "others", "nowhere"


class Unboxing:
    """The flow from some entries, whose outputs stay terms.

    If it `is_query`, their inputs are integers. Otherwise they are any terms, with anything in their fields.
    """

    def __init__(self, vocabulary: Vocabulary, entries: Sequence[Procedure], is_query: bool) -> None:
        self.vocabulary = vocabulary
        self.flows: dict[Place, set[Place]] = {}
        self.fields: set[Field] = set()
        self.procedures = list(dict.fromkeys(entries))
        seen = set(entries)
        for procedure in self.procedures:
            for clause in procedure.clauses:
                self.note_flows(clause, procedure)
            for callee in (each for action in procedure.actions() for each in procedures_of(action)):
                if callee not in seen:
                    seen.add(callee)
                    self.procedures.append(callee)
        for entry in entries:
            self.flow(_INTEGERS if is_query else _OTHERS, *_arguments(entry, INPUT))
            self.flow(_OTHERS, *_arguments(entry, OUTPUT))
        self.flow(_OTHERS, _NOWHERE, Field(CELL, 1), *(() if is_query else self.fields))
        self.integers = self.reached(_INTEGERS) - self.reached(_OTHERS)

    @property
    def integer_fields(self) -> set[Field]:
        return {each for each in self.integers if isinstance(each, Field)}

    def rewrite(self) -> None:
        """Change the procedures in place. The constructors must have `integer_fields` as `INT` by now."""
        for procedure in self.procedures:
            procedure.clauses = [self.clause(each, procedure) for each in procedure.clauses]
            places = {letter: iter(_arguments(procedure, letter)) for letter in set(procedure.mode)}
            procedure.sorts = [
                INT if next(places[letter]) in self.integers else sort
                for letter, sort in zip(procedure.mode, procedure.sorts, strict=False)
            ]

    # The flow

    def flow(self, source: Place, *targets: Place) -> None:
        self.flows.setdefault(source, set()).update(targets)

    def reached(self, source: Place) -> set[Place]:
        return reached(self.flows.get(source, ()), lambda place: self.flows.get(place, ()))

    def note_flows(self, clause: ModedClause, procedure: Procedure) -> None:
        def give(terms: Sequence[Term], places: Sequence[Place]) -> None:
            for term, place in self.placed(terms, places):
                source = _INTEGERS if _is_boxed(term) else _OTHERS
                self.flow((id(clause), term) if isinstance(term, Variable) else source, place)

        def take(patterns: Sequence[Term], places: Sequence[Place]) -> None:
            for pattern, place in self.placed(patterns, places):
                if isinstance(pattern, Variable):
                    self.flow(place, (id(clause), pattern))
                elif not _is_boxed(pattern):
                    self.flow(_OTHERS, place)

        take(clause.patterns, _arguments(procedure, INPUT))
        give(clause.results, _arguments(procedure, OUTPUT))
        for action in (part for each in clause.actions for part in _parts(each)):
            inputs, outputs = _places(action)
            give(action.inputs, inputs)
            take(action.patterns, outputs)
            if isinstance(action, Collect):  # its answers become the items of a list
                (answer,) = _arguments(action.procedure, OUTPUT)
                self.flow(answer, Field(CELL, 0))
                self.flow(Field(CELL, 0), answer)
                self.fields.add(Field(CELL, 0))

    def placed(self, terms: Sequence[Term], places: Sequence[Place]) -> Iterator[tuple[Term, Place]]:
        """The terms with their places, and their parts with the fields that hold them."""
        yield from zip(terms, places, strict=False)
        for term in subterms(*terms):
            if isinstance(term, Compound) and term.name != NUMBER and not self.vocabulary.is_call(term):
                fields = _fields(term)
                self.fields.update(fields)
                yield from zip(term.arguments, fields, strict=True)

    # Rewriting

    def clause(self, clause: ModedClause, procedure: Procedure) -> ModedClause:
        def changed(term: Term) -> Term:
            if not isinstance(term, Compound):
                return Compound(NUMBER, (term,)) if (id(clause), term) in self.integers else term
            meaning = self.vocabulary.meanings[term.name]
            if isinstance(meaning, Constructor):
                return replace(term, arguments=tuple(map(self.fitted, term.arguments, _fields(term))))
            compares = isinstance(meaning, Primitive) and meaning.outcomes
            if (compares or term.name == VALUE) and all(map(_is_boxed, term.arguments)):
                numbers = tuple(map(_number, term.arguments))
                return replace(term, arguments=numbers) if compares else numbers[0]
            return term

        def fitted(terms: Sequence[Term], places: Sequence[Place]) -> list[Term]:
            return [self.fitted(rebuilt(each, changed), at) for each, at in zip(terms, places, strict=False)]

        actions: list[Action] = []
        for action in clause.actions:
            ends_an_is = isinstance(action, Match) and _is_boxed(action.inputs[0])
            # A `forall` has only variables, which agree with the places that they alone supply.
            if not isinstance(action, ForAll):
                inputs, outputs = _places(action)
                action = replace(
                    action, inputs=fitted(action.inputs, inputs), patterns=fitted(action.patterns, outputs)
                )
            if ends_an_is and actions and _renames(actions[-1], action):
                actions[-1].patterns = action.patterns
            else:
                actions.append(action)
        patterns = fitted(clause.patterns, _arguments(procedure, INPUT))
        return ModedClause(
            patterns, actions, fitted(clause.results, _arguments(procedure, OUTPUT)), clause.span
        )

    def fitted(self, term: Term, place: Place) -> Term:
        return _number(term) if place in self.integers else term


def _arguments(procedure: Procedure, letter: str) -> list[Place]:
    return [(procedure, letter, index) for index in range(procedure.mode.count(letter))]


def _fields(term: Compound) -> list[Field]:
    return [Field(term.name, index) for index in range(len(term.arguments))]


def _parts(action: Action) -> list[Action]:
    if not isinstance(action, ForAll):
        return [action]
    given = [*action.antecedent.patterns, *action.shared]
    return [action.antecedent, Call(given, (), action.span, action.consequent)]


def _places(action: Action) -> tuple[Sequence[Place], Sequence[Place]]:
    """Where an action's inputs go, and where what it matches comes from."""
    if isinstance(action, Call | Holds | Collect):
        outputs = _arguments(action.procedure, OUTPUT) if isinstance(action, Call) else [_OTHERS]
        return _arguments(action.procedure, INPUT), outputs
    return ([action], [action]) if isinstance(action, Match) else ([_NOWHERE], [_OTHERS])


def _is_boxed(term: Term) -> bool:
    return isinstance(term, Compound) and term.name == NUMBER


def _number(term: Term) -> Term:
    """A term that is not plainly an integer is one that no value ever reaches."""
    return (
        term.arguments[0] if isinstance(term, Compound) and term.name == NUMBER else Compound(VALUE, (term,))
    )


def _renames(first: Action, second: Action) -> bool:
    """Whether the second action only names what the first computes, as an `is` has nothing to box."""
    return (
        isinstance(first, Evaluate)
        and isinstance(second, Match)
        and second.inputs[0] is first.patterns[0]
        and len(second.patterns) == 1
        and isinstance(second.patterns[0], Variable)
    )
