"""Clauses as moded compilation takes them.

A clause's functors are plain names. A vocabulary says which symbol each stands for, so that clauses
from several files can be compiled together whatever those files hide from each other.

The goals are `true`, `fail`, `,`, `;`, `->`, `\\+`, `!`, `=`, `all(Variables, A -> B)`,
`exist(Variables, G)`, calls of predicates, and those that are named below.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.builtins import CONS, FALSE, NIL, TRUE, Primitive, primitive
from fpl.core.clauses import ClauseProgram, Compound, Indicator, Term, Variable, subterms
from fpl.core.flat.graph import Graph, Node, Numeral, Operation, Rational
from fpl.core.flat.store import WrittenFacts
from fpl.core.literals import decimal, literal_text, rational_text
from fpl.core.sorted.terms import Occurrence
from fpl.core.sorts import Constructor, Function, Predicate, PredicateKind

TEST = "$test"  # $test(T): the BOOL term T is true
INVOKE = "$invoke"  # $invoke(r(Inputs...), Outputs...): a relation's outputs are these
EVALUATE = "$evaluate"  # $evaluate(T, V): the new variable V is T, which is evaluated now
COLLECT = "$collect"  # $collect(T, G, V): the new variable V is the list of T for each answer of G
UNBOUND = "$unbound"  # $unbound(T): T is a variable that nothing has given yet
BOUND = "$bound"  # $bound(T): it is not
KNOWN = "$known"  # $known(T): holds, but only in the modes in which T is known
CUT_IF = "$cut_if"  # $cut_if(T): a cut, if the BOOL term T is true
ABANDON = "$abandon"  # $abandon(T): what the branch has yet to give is T, for an answer that nobody will read

_CONTROL = frozenset(("true", "fail", "all", "exist"))


class Answers(NamedTuple):
    """The function from all but the last argument of a predicate to the list of its answers for the last."""

    predicate: Predicate


# A `str` is a character. A `Predicate` in a term is a test: the BOOL function of all its arguments.
Meaning = Constructor | Function | Primitive | Numeral | Rational | str | Predicate | Answers


class Vocabulary:
    def __init__(self) -> None:
        self.program = ClauseProgram()
        self.meanings: dict[str, Meaning] = {}
        self.predicates: dict[Indicator, Predicate] = {}
        # The predicates that call themselves at other sorts than they are declared with.
        self.polymorphically_recursive: set[Predicate] = set()
        self.written_facts: dict[Predicate, WrittenFacts] = {}
        # Where each variable is written in an FPL clause. Only explanations read it.
        self.occurrences: dict[Variable, list[Occurrence]] = {}
        self._names: dict[Meaning, str] = {}
        for symbol in (NIL, CONS, TRUE, FALSE, primitive("equal")):  # procedures use no others of their own
            self.name(symbol)

    def copy(self) -> Vocabulary:
        """One to which new predicates can be added. It shares the clauses of those that it has."""
        other = Vocabulary()
        other.program.predicates |= self.program.predicates
        other.meanings |= self.meanings
        other.predicates |= self.predicates
        other.polymorphically_recursive |= self.polymorphically_recursive
        other.written_facts |= self.written_facts
        other.occurrences |= self.occurrences
        other._names |= self._names
        return other

    def kind(self, predicate: Predicate) -> PredicateKind:
        return "facts" if predicate in self.written_facts else predicate.kind

    def name(self, meaning: Meaning) -> str:
        """The symbol's own name, with a number if another has that already."""
        name = self._names.get(meaning)
        if name is None:
            name = stem = _written(meaning)
            if name in self.meanings or (isinstance(meaning, Predicate) and name in _CONTROL):
                name = f"{stem}#{len(self.meanings)}"
            self._names[meaning], self.meanings[name] = name, meaning
            if isinstance(meaning, Predicate):
                self.predicates[Indicator(name, len(meaning.inputs))] = meaning
        return name

    def term(self, meaning: Meaning, *arguments: Term, span: Span | None = None) -> Compound:
        return Compound(self.name(meaning), arguments, span)

    def indicator(self, predicate: Predicate) -> Indicator:
        return Indicator(self.name(predicate), len(predicate.inputs))

    def node(
        self,
        term: Term,
        graph: Graph,
        given: Mapping[Variable, Node],
        operation: Callable[[Meaning], Operation],
    ) -> Node:
        """A term as a flat node. `operation` says what stands there for each symbol."""
        made: list[Node] = []
        for part in reversed(list(subterms(term))):
            if isinstance(part, Compound):
                made.append(
                    graph.applied(operation(self.meanings[part.name]), *[made.pop() for _ in part.arguments])
                )
            else:
                made.append(given[part] if isinstance(part, Variable) else graph.node(int(part)))
        return made[0]

    def is_call(self, term: Term) -> bool:
        """Whether a term has to be computed, and so cannot be a pattern."""
        meaning = self.meanings[term.name] if isinstance(term, Compound) else ""
        return bool(meaning.code) if isinstance(meaning, Constructor) else not isinstance(meaning, str)


def _written(meaning: Meaning) -> str:
    if isinstance(meaning, str):
        return literal_text(meaning)
    if isinstance(meaning, Rational):
        return rational_text(meaning.numerator, meaning.denominator)
    if isinstance(meaning, Numeral):
        return decimal(meaning.count)
    return meaning.predicate.name + " answers" if isinstance(meaning, Answers) else meaning.name
