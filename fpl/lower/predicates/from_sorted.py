"""Turns sort-checked goals into clauses over a vocabulary.

A goal that stands in a term is lifted: it becomes the one clause of a new predicate, whose arguments are
the variables that it reads from outside.

    evens(l) = [y for mem(y, l), y mod 2 == 0]          evens_for(l, y) :- mem(y, l), y mod 2 == 0
"""

from collections.abc import Sequence
from typing import NamedTuple

from fpl.base.folding import fold
from fpl.checks.names.binding import is_goal_term, is_negation
from fpl.checks.sorts.goal_sorts import GoalChecker
from fpl.checks.sorts.unification import generalised
from fpl.core import clauses
from fpl.core.builtins import IF, NEGATE
from fpl.core.clauses import Clause, Compound, Variable, joined, list_term, span_of
from fpl.core.flat.graph import Numeral
from fpl.core.notation import applied, tree_text
from fpl.core.sorts import AnySort, Predicate, Sort
from fpl.core.surface.terms import (
    Application,
    Conditional,
    ListTerm,
    Logical,
    Number,
    Quoted,
    Term,
    children,
    subterms,
)
from fpl.lower.predicates.vocabulary import INVOKE, TEST, Answers, Vocabulary

# A longer numeral is compared with, not matched.
_LONGEST_SPELLED_NUMERAL = 64


class Lifted(NamedTuple):
    """A goal in a term is a call of `meaning` on these of the terms that were written."""

    meaning: Predicate | Answers
    arguments: Sequence[Term]


class Converter:
    """For the terms of one clause, equation or goal. `stem` names the predicates that are lifted from it.

    `known` has the predicates lifted so far by their shape: equal goals must be one call, for condition 5.
    """

    def __init__(
        self, checker: GoalChecker, vocabulary: Vocabulary, stem: str, known: dict[object, Predicate]
    ) -> None:
        self.checker = checker
        self.binding = checker.binding
        self.vocabulary = vocabulary
        self.stem = stem if stem.isidentifier() else "goal"
        self.known = known

    def term(self, root: Term) -> clauses.Term:
        def parts_of(term: Term) -> Sequence[Term]:
            return () if is_goal_term(term, self.checker.scope) else children(term)

        def converted(term: Term, parts: list[clauses.Term]) -> clauses.Term:
            if parts or not is_goal_term(term, self.checker.scope):
                return self.combine(term, parts)
            meaning, arguments = self.lift(term)
            return self.vocabulary.term(meaning, *map(self.term, arguments), span=term.span)

        return fold(root, parts_of, converted)

    def combine(self, term: Term, parts: list[clauses.Term]) -> clauses.Term:
        make, meaning = self.vocabulary.term, self.checker.meanings.get(term)
        if isinstance(meaning, Numeral) and meaning.count <= _LONGEST_SPELLED_NUMERAL:
            numeral = make(meaning.zero)
            for _ in range(meaning.count):
                numeral = make(meaning.successor, numeral)
            return numeral
        if meaning is NEGATE and isinstance(parts[0], int):
            return -parts[0]
        match term:
            case _ if meaning:
                return make(meaning, *parts, span=term.span)
            case Number(value):
                return value
            case Quoted(text, is_character):
                return make(text) if is_character else list_term([make(each) for each in text])
            case ListTerm(_, tail):
                return list_term(parts[:-1], parts[-1]) if tail else list_term(parts)
            case Conditional():
                return make(IF, *parts, span=term.span)
        return self.binding.variables[term]

    def goal(self, goal: Term) -> clauses.Term:
        span = goal.span
        match goal:
            case Logical("," | ";" as operator, parts):
                whole = joined(map(self.goal, parts), operator, "true")
            case Logical("=", parts):
                whole = Compound("=", tuple(map(self.term, parts)))
            case Logical("exists", parts):
                whole = self.quantified("exist", goal, self.goal(parts[-1]))
            case Logical("forall", [*_, Logical(parts=[antecedent, consequent]) as body]):
                implication = Compound(
                    "->", (self.goal(antecedent), self.closed(body, self.goal(consequent)))
                )
                whole = self.quantified("all", goal, implication)
            case Logical("relation", parts):
                call = self.combine(parts[0], [self.term(each) for each in children(parts[0])])
                whole = Compound(INVOKE, (call, *map(self.term, parts[1:])))
            case Application(arguments=arguments) if is_negation(goal, self.checker.scope):
                whole = Compound("\\+", (self.closed(goal, joined(map(self.goal, arguments), ",", "true")),))
            case Application(arguments=arguments) if is_goal_term(goal, self.checker.scope):
                whole = self.closed(goal, self.combine(goal, [self.term(each) for each in arguments]))
            case _:
                whole = Compound(TEST, (self.term(goal),))
        assert isinstance(whole, Compound)
        whole.span = span
        return whole

    def quantified(self, quantifier: str, home: Term, body: clauses.Term) -> Compound:
        return Compound(quantifier, (list_term(self.binding.locals.get(home, [])), body), span_of(body))

    def closed(self, home: Term, body: clauses.Term) -> clauses.Term:
        return self.quantified("exist", home, body) if home in self.binding.locals else body

    def lift(self, term: Term) -> Lifted:
        predicate = self.checker.meanings.get(term)
        if isinstance(predicate, Predicate) and term not in self.binding.locals:
            return Lifted(predicate, children(term))
        parts = list(subterms([term]))
        inner = {variable for each in parts for variable in self.binding.locals.get(each, ())}
        read: dict[Variable, Term] = {}
        for each in parts:
            if (variable := self.binding.variables.get(each)) and variable not in inner:
                read.setdefault(variable, each)
        head: list[clauses.Term] = list(read)
        sorts = [self.checker.sort_of(each) for each in read]
        if isinstance(term, Logical) and term.operator == "for":
            head.append(self.term(term.parts[0]))
            lifted = self.predicate(
                term, "for", head, [*sorts, self.checker.element_sorts[term]], self.goal(term.parts[1])
            )
            return Lifted(Answers(lifted), list(read.values()))
        suffix = term.operator if isinstance(term, Logical) else "holds"
        body = self.goal(term)
        if isinstance(body, Compound) and body.indicator == ("exist", 2):
            body = body.arguments[1]
        return Lifted(self.predicate(term, suffix, head, sorts, body), list(read.values()))

    def predicate(
        self, origin: Term, suffix: str, head: list[clauses.Term], sorts: list[AnySort], body: clauses.Term
    ) -> Predicate:
        sorts = generalised(sorts)
        shape = clauses.shape([*head, body])
        key = (suffix, shape, tuple(tree_text(each, _identity, width=None) for each in sorts))
        if key not in self.known:
            self.known[key] = Predicate(f"{self.stem}_{suffix}", tuple(sorts), origin.span, is_lifted=True)
            self.vocabulary.program.add(
                Clause(self.vocabulary.term(self.known[key], *head), body, origin.span)
            )
        return self.known[key]


def _identity(sort: AnySort) -> Sequence[str | AnySort]:
    """Two sorts of one name, from different files, are not the same."""
    return applied(str(id(sort.family)), sort.arguments) if isinstance(sort, Sort) else [sort.name]
