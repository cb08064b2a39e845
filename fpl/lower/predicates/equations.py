"""Drafts of equations, which are tried in order, and how they become equations of the sorted tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

from fpl.base.folding import fold
from fpl.base.source import Span
from fpl.core.builtins import CONS, NIL
from fpl.core.clauses import Compound, Term, Variable, items_or_arguments, substituted, subterms, variables
from fpl.core.flat.graph import Numeral, Rational
from fpl.core.sorted import terms
from fpl.core.sorted.modules import Invocation, SortedEquation
from fpl.core.sorted.terms import SortedTerm
from fpl.core.sorts import Function, Predicate
from fpl.lower.predicates.procedures import Action, Evaluate, Invoke, Match, are_variables
from fpl.lower.predicates.vocabulary import Answers, Vocabulary

_LARGEST_INLINED_TERM = 3


class Draft(NamedTuple):
    """Guards and right part are of the actions `Match`, `Evaluate` and `Invoke`."""

    patterns: Sequence[Term]
    guards: Sequence[Action]
    results: Sequence[Term]
    span: Span
    right_part: Sequence[Action] = ()

    @property
    def is_sure(self) -> bool:
        """Whether its guards only name values."""
        return all(action.patterns and are_variables(action.patterns) for action in self.guards)


# The function for a goal that stands in a term.
Entry = Callable[[Predicate | Answers], Function]


def equations(
    function: Function, drafts: Sequence[Draft], vocabulary: Vocabulary, entry: Entry
) -> list[SortedEquation]:
    """A draft is marked `otherwise` unless its first pattern tells it from all above."""
    written: list[SortedEquation] = []
    firsts: set[object] = set()
    for draft in drafts:
        first = draft.patterns[0] if draft.patterns else None
        key = first.name if isinstance(first, Compound) else None if isinstance(first, Variable) else first
        is_apart = not written or (key is not None and key not in firsts and None not in firsts)
        firsts.add(key)
        written.append(
            _Writer(vocabulary, entry, _tidied(draft, vocabulary)).equation(function, not is_apart)
        )
    return written


def _tidied(draft: Draft, vocabulary: Vocabulary) -> Draft:
    """Put small data in place of the variables that name it, and drop a right part that nothing reads."""
    values: dict[Variable, Term] = {}
    guards: list[Action] = []
    for action in draft.guards:
        inputs = [substituted(each, values) for each in action.inputs] if values else action.inputs
        parts = list(subterms(*inputs))
        is_small = len(parts) <= _LARGEST_INLINED_TERM and not any(map(vocabulary.is_call, parts))
        if (
            isinstance(action, Match)
            and is_small
            and action.patterns
            and isinstance(action.patterns[0], Variable)
        ):
            values[action.patterns[0]] = inputs[0]
        else:
            guards.append(type(action)(inputs, action.patterns, action.span))
    # A guard that another guard reads is lazy. A second guard on its variable makes it strict.
    for action in [each for each in guards if isinstance(each, Evaluate)]:
        if any(action.patterns[0] in variables(*each.inputs) for each in guards):
            guards.insert(guards.index(action) + 1, Match(action.patterns, [Variable("_")], action.span))
    results = [substituted(each, values) for each in draft.results] if values else draft.results
    needed = set(variables(*results))
    right_part: list[Action] = []
    for action in reversed(draft.right_part):
        if needed.intersection(action.patterns):
            right_part.insert(0, action)
            needed.update(variables(*action.inputs))
    return Draft(draft.patterns, guards, results, draft.span, right_part)


class _Writer:
    def __init__(self, vocabulary: Vocabulary, entry: Entry, draft: Draft) -> None:
        self.vocabulary = vocabulary
        self.entry = entry
        self.draft = draft
        actions = [*draft.guards, *draft.right_part]
        every = [
            *draft.patterns,
            *draft.results,
            *(term for each in actions for term in (*each.inputs, *each.patterns)),
        ]
        self.uses = Counter(each for each in subterms(*every) if isinstance(each, Variable))
        self.variables: dict[Variable, terms.Variable] = {}
        self.taken = {"true", "false"}
        # Where a relation that is called within a term gets its invocation.
        self.invocations: list[Invocation] = []

    def equation(self, function: Function, otherwise: bool) -> SortedEquation:
        draft, span = self.draft, self.draft.span
        patterns = [self.term(each, span) for each in draft.patterns]
        guards = self.invoked(draft.guards)
        right_part = self.invoked(draft.right_part)
        results = [self.term(each, span) for each in draft.results]
        return SortedEquation(function, patterns, results, span, guards, right_part, otherwise)

    def invoked(self, actions: Sequence[Action]) -> list[Invocation]:
        self.invocations = []
        for action in actions:
            (source,), span = action.inputs, action.span
            patterns = [self.term(each, span) for each in action.patterns]
            if isinstance(action, Invoke) and isinstance(source, Compound):
                self.invoke(source, [self.term(each, span) for each in source.arguments], patterns, span)
            else:
                self.invocations.append(Invocation([self.term(source, span), *patterns], False, span))
        return self.invocations

    def invoke(self, call: Compound, inputs: list[SortedTerm], outputs: list[SortedTerm], span: Span) -> None:
        relation = self.vocabulary.meanings[call.name]
        assert isinstance(relation, Function)
        self.invocations.append(Invocation([terms.Call(relation, inputs, span), *outputs], True, span))

    def occurrence(self, variable: Variable, span: Span) -> SortedTerm:
        if variable not in self.variables:
            self.variables[variable] = terms.Variable(self.name(variable), span)
        return terms.Occurrence(self.variables[variable], span)

    def name(self, variable: Variable) -> str:
        if self.uses[variable] == 1:
            return "_"
        stem = variable.name.lstrip("_") or "other"
        stem = stem if stem[0].isalpha() else "v" + stem
        name = next(name for number in count() if (name := stem + _mark(number)) not in self.taken)
        self.taken.add(name)
        return name

    def term(self, root: Term, default: Span) -> SortedTerm:
        def written(term: Term, parts: list[SortedTerm]) -> SortedTerm:
            if isinstance(term, Variable):
                return self.occurrence(term, default)
            if isinstance(term, Compound):
                return self.compound(term, parts, term.span or default)
            return terms.Literal(int(term), default)

        return fold(root, items_or_arguments, written)

    def compound(self, term: Compound, parts: list[SortedTerm], span: Span) -> SortedTerm:
        meaning = self.vocabulary.meanings[term.name]
        if meaning is CONS or meaning is NIL:
            return _list(parts, span)
        if isinstance(meaning, str | Numeral | Rational):
            return terms.Literal(meaning, span)
        if isinstance(meaning, Predicate | Answers):
            meaning = self.entry(meaning)
        if isinstance(meaning, Function) and meaning.bundle:
            answers = Variable("answers")
            self.invoke(term, parts, [self.occurrence(answers, span)], span)
            return self.occurrence(answers, span)
        return terms.Call(meaning, parts, span)


def _mark(number: int) -> str:
    return "'" * number if number < 3 else f"_{number}"


def _list(parts: list[SortedTerm], span: Span) -> SortedTerm:
    """The items, then the tail."""
    if not (parts and isinstance(parts[-1], terms.Items) and not parts[-1].parts):
        return terms.Items(parts, bool(parts), span)
    parts.pop()
    characters = [
        each.value for each in parts if isinstance(each, terms.Literal) and isinstance(each.value, str)
    ]
    return (
        terms.Text("".join(characters), span)
        if len(characters) == len(parts)
        else terms.Items(parts, False, span)
    )
