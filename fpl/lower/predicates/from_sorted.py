"""Turns sorted clauses and goals into clauses over a vocabulary.

A goal that stands in a term is lifted: it becomes the one clause of a new predicate, whose arguments are
the variables that it reads from outside.

    evens(l) = [y for mem(y, l), y mod 2 == 0]          evens_for(l, y) :- mem(y, l), y mod 2 == 0
"""

from collections.abc import Sequence
from typing import assert_never

from fpl.base.folding import fold
from fpl.checks.sorts.unification import generalised
from fpl.core import clauses
from fpl.core.builtins import NEGATE
from fpl.core.clauses import Clause, Compound, joined, list_term, span_of
from fpl.core.flat.graph import Numeral
from fpl.core.sorted.modules import SortedClause
from fpl.core.sorted.terms import (
    Call,
    Faulty,
    FirstOrder,
    Items,
    Lambda,
    Literal,
    Occurrence,
    SortedTerm,
    Text,
    Variable,
    free_occurrences,
    is_relation_call,
    parts_of,
    subterms,
)
from fpl.core.sorts import Predicate, sort_shape
from fpl.lower.predicates.vocabulary import INVOKE, TEST, Answers, Vocabulary

# A longer numeral is compared with, not matched.
_LONGEST_SPELLED_NUMERAL = 64


class Converter:
    """For the terms of one clause, equation or goal. `stem` names the predicates that are lifted from it.

    `lifted` has the predicates lifted so far by their shape: equal goals must be one call, for condition 5.
    """

    def __init__(self, vocabulary: Vocabulary, stem: str, lifted: dict[object, Predicate]) -> None:
        self.vocabulary = vocabulary
        self.stem = stem if stem.isidentifier() else "goal"
        self.lifted = lifted
        self.variables: dict[Variable, clauses.Variable] = {}

    def add_clause(self, clause: SortedClause) -> None:
        head, body = clause.head, clause.parts[1:]
        assert isinstance(head.symbol, Predicate)
        declared = sort_shape(head.symbol.inputs)
        for call in subterms(body):
            is_recursive = isinstance(call, Call) and call.symbol is head.symbol
            if is_recursive and sort_shape([each.sort for each in parts_of(call)]) != declared:
                self.vocabulary.polymorphically_recursive.add(head.symbol)
        atom = self.term(head)
        assert isinstance(atom, Compound)
        self.vocabulary.program.add(Clause(atom, joined(map(self.goal, body), ",", "true"), clause.span))

    def variable(self, variable: Variable) -> clauses.Variable:
        if variable not in self.variables:
            self.variables[variable] = clauses.Variable(variable.name, variable.span)
        return self.variables[variable]

    def term(self, root: SortedTerm) -> clauses.Term:
        return fold(root, lambda term: () if isinstance(term, FirstOrder) else parts_of(term), self.combine)

    def combine(self, term: SortedTerm, parts: list[clauses.Term]) -> clauses.Term:
        make = self.vocabulary.term
        match term:
            case Occurrence(variable):
                self.vocabulary.occurrences.setdefault(self.variable(variable), []).append(term)
                return self.variable(variable)
            case Call(symbol):
                if symbol is NEGATE and isinstance(parts[0], int):
                    return -parts[0]
                return make(symbol, *parts, span=term.span)
            case Literal(value):
                if not isinstance(value, Numeral) or value.count > _LONGEST_SPELLED_NUMERAL:
                    return value if isinstance(value, int) else make(value)
                numeral = make(value.zero)
                for _ in range(value.count):
                    numeral = make(value.successor, numeral)
                return numeral
            case Text(text):
                return list_term([make(each) for each in text])
            case Items(has_tail=has_tail):
                return list_term(parts[:-1], parts[-1]) if has_tail else list_term(parts)
            case FirstOrder():
                meaning, arguments = self.lift(term)
                return make(meaning, *map(self.term, arguments), span=term.span)
            case Lambda() | Faulty():
                raise AssertionError("it has been lowered, or is not sound")
        assert_never(term)

    def goal(self, goal: SortedTerm) -> clauses.Term:
        if isinstance(goal, FirstOrder):
            whole = self.formula(goal)
        else:
            is_atom = isinstance(goal, Call) and isinstance(goal.symbol, Predicate)
            whole = self.term(goal) if is_atom else Compound(TEST, (self.term(goal),))
        assert isinstance(whole, Compound)
        whole.span = goal.span
        return whole

    def formula(self, goal: FirstOrder) -> clauses.Term:
        parts = goal.parts
        match goal.operator:
            case "," | ";":
                return joined(map(self.goal, parts), goal.operator, "true")
            case "=":
                return Compound(INVOKE if is_relation_call(parts[0]) else "=", tuple(map(self.term, parts)))
            case "exists":
                return self.quantified("exist", goal, self.goal(parts[0]))
            case "forall":
                return self.quantified("all", goal, Compound("->", tuple(map(self.goal, parts))))
            case "not":
                body = joined(map(self.goal, parts), ",", "true")
                return Compound("\\+", (self.quantified("exist", goal, body) if goal.variables else body,))
            case "for":
                raise AssertionError("a list is not a goal")
        assert_never(goal.operator)

    def quantified(self, quantifier: str, goal: FirstOrder, body: clauses.Term) -> Compound:
        return Compound(
            quantifier, (list_term(list(map(self.variable, goal.variables))), body), span_of(body)
        )

    def lift(self, goal: FirstOrder) -> tuple[Predicate | Answers, Sequence[SortedTerm]]:
        """What a goal in a term is a call of, and the call's arguments."""
        read = {each.variable: each for each in free_occurrences([goal])}
        head: list[SortedTerm] = list(read.values())
        if goal.operator == "for":
            return Answers(self.predicate(goal, [*head, goal.parts[0]], goal.parts[1])), head
        return self.predicate(goal, head, goal.parts[0] if goal.operator == "exists" else goal), head

    def predicate(self, origin: FirstOrder, arguments: Sequence[SortedTerm], goal: SortedTerm) -> Predicate:
        head, body = list(map(self.term, arguments)), self.goal(goal)
        sorts = generalised([each.sort for each in arguments])
        suffix = origin.operator if origin.operator in ("for", "forall", "exists") else "holds"
        key = (suffix, clauses.shape([*head, body]), sort_shape(sorts))
        if key not in self.lifted:
            self.lifted[key] = Predicate(f"{self.stem}_{suffix}", tuple(sorts), origin.span, is_lifted=True)
            self.vocabulary.program.add(
                Clause(self.vocabulary.term(self.lifted[key], *head), body, origin.span)
            )
        return self.lifted[key]
