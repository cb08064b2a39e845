"""Rules that are tried in order, and how they are written as FPL equations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fpl.base.folding import fold
from fpl.base.source import Span
from fpl.core.builtins import CONS, IF, NIL
from fpl.core.clauses import Compound, Term, Variable, items_or_arguments, substituted, subterms, variables
from fpl.core.flat.graph import Numeral
from fpl.core.literals import decimal
from fpl.core.sorts import Function, Predicate
from fpl.core.surface import terms
from fpl.core.surface.modules import Equation, Formula
from fpl.lower.predicates.procedures import Evaluate, Invoke, Match, Step, are_variables
from fpl.lower.predicates.vocabulary import Answers, Vocabulary

_LARGEST_INLINED_TERM = 3


class Rule(NamedTuple):
    """Guards and right part are of the steps `Match`, `Evaluate` and `Invoke`."""

    patterns: Sequence[Term]
    guards: Sequence[Step]
    results: Sequence[Term]
    span: Span
    right_part: Sequence[Step] = ()

    @property
    def is_sure(self) -> bool:
        """Whether its guards only name values."""
        return all(step.patterns and are_variables(step.patterns) for step in self.guards)


# The function for a goal that stands in a term.
Entry = Callable[[Predicate | Answers], Function]


def equations(
    function: Function, rules: Sequence[Rule], vocabulary: Vocabulary, entry: Entry
) -> list[Equation]:
    """A rule is marked `otherwise` unless its first pattern tells it from all above."""
    written: list[Equation] = []
    firsts: set[object] = set()
    for rule in rules:
        first = rule.patterns[0] if rule.patterns else None
        key = first.name if isinstance(first, Compound) else None if isinstance(first, Variable) else first
        is_apart = not written or (key is not None and key not in firsts and None not in firsts)
        firsts.add(key)
        written.append(_Writer(vocabulary, entry, _tidied(rule, vocabulary)).equation(function, not is_apart))
    return written


def _tidied(rule: Rule, vocabulary: Vocabulary) -> Rule:
    """Put small data in place of the variables that name it, and drop a right part that nothing reads."""
    values: dict[Variable, Term] = {}
    guards: list[Step] = []
    for step in rule.guards:
        inputs = [substituted(each, values) for each in step.inputs] if values else step.inputs
        parts = list(subterms(*inputs))
        is_small = len(parts) <= _LARGEST_INLINED_TERM and not any(map(vocabulary.is_call, parts))
        if isinstance(step, Match) and is_small and step.patterns and isinstance(step.patterns[0], Variable):
            values[step.patterns[0]] = inputs[0]
        else:
            guards.append(type(step)(inputs, step.patterns, step.span))
    # A guard that another guard reads is lazy. A second guard on its variable makes it strict.
    for step in [each for each in guards if isinstance(each, Evaluate)]:
        if any(step.patterns[0] in variables(*each.inputs) for each in guards):
            guards.insert(guards.index(step) + 1, Match(step.patterns, [Variable("_")], step.span))
    results = [substituted(each, values) for each in rule.results] if values else rule.results
    needed = set(variables(*results))
    right_part: list[Step] = []
    for step in reversed(rule.right_part):
        if needed.intersection(step.patterns):
            right_part.insert(0, step)
            needed.update(variables(*step.inputs))
    return Rule(rule.patterns, guards, results, rule.span, right_part)


class _Writer:
    def __init__(self, vocabulary: Vocabulary, entry: Entry, rule: Rule) -> None:
        self.vocabulary = vocabulary
        self.entry = entry
        self.rule = rule
        steps = [*rule.guards, *rule.right_part]
        every = [
            *rule.patterns,
            *rule.results,
            *(term for step in steps for term in (*step.inputs, *step.patterns)),
        ]
        self.uses = Counter(each for each in subterms(*every) if isinstance(each, Variable))
        self.names: dict[Variable, str] = {}
        self.taken = {"true", "false"}
        # Where a relation that is called within a term gets its invocation.
        self.formulas: list[Formula] = []

    def equation(self, function: Function, otherwise: bool) -> Equation:
        rule, span = self.rule, self.rule.span
        patterns = [self.term(each, span) for each in rule.patterns]
        guards = self.invocations(rule.guards)
        right_part = self.invocations(rule.right_part)
        results = [self.term(each, span) for each in rule.results]
        return Equation(
            function.name, patterns, results, bool(function.bundle), guards, otherwise, right_part, span, span
        )

    def invocations(self, steps: Sequence[Step]) -> list[Formula]:
        self.formulas = []
        for step in steps:
            (source,), span = step.inputs, step.span
            patterns = [self.term(each, span) for each in step.patterns]
            if isinstance(step, Invoke) and isinstance(source, Compound):
                self.invoke(source, [self.term(each, span) for each in source.arguments], patterns, span)
            else:
                self.formulas.append(Formula(None, [self.term(source, span)], patterns, span))
        return self.formulas

    def invoke(
        self, call: Compound, inputs: Sequence[terms.Term], outputs: Sequence[terms.Term], span: Span
    ) -> None:
        relation = self.vocabulary.meanings[call.name]
        assert isinstance(relation, Function)
        self.formulas.append(Formula(relation.name, inputs, outputs, span, relation))

    def name(self, variable: Variable) -> str:
        if self.uses[variable] == 1:
            return "_"
        if variable not in self.names:
            stem = variable.name.lstrip("_") or "other"
            stem = stem if stem[0].isalpha() else "v" + stem
            count = 0
            while stem + _mark(count) in self.taken:
                count += 1
            self.names[variable] = stem + _mark(count)
            self.taken.add(self.names[variable])
        return self.names[variable]

    def term(self, root: Term, default: Span) -> terms.Term:
        def written(term: Term, parts: list[terms.Term]) -> terms.Term:
            if isinstance(term, Variable):
                return terms.Application(self.name(term), (), default)
            if isinstance(term, Compound):
                return self.compound(term, parts, term.span or default)
            return terms.Number(int(term), default)

        return fold(root, items_or_arguments, written)

    def compound(self, term: Compound, parts: list[terms.Term], span: Span) -> terms.Term:
        meaning = self.vocabulary.meanings[term.name]
        if meaning is CONS or meaning is NIL:
            return _list(parts, span)
        if isinstance(meaning, str):
            return terms.Quoted(meaning, True, span)
        if meaning is IF:
            return terms.Conditional(parts[0], parts[1], parts[2], span)
        if isinstance(meaning, Numeral):
            return terms.Number(meaning.count, span)
        if isinstance(meaning, Predicate | Answers):
            meaning = self.entry(meaning)
        if isinstance(meaning, Function) and meaning.bundle:
            answers = Variable("answers")
            self.invoke(term, parts, [self.term(answers, span)], span)
            return self.term(answers, span)
        return terms.Resolved(meaning.name, parts, span, meaning)


def _mark(count: int) -> str:
    return "'" * count if count < 3 else f"_{decimal(count)}"


def _list(parts: list[terms.Term], span: Span) -> terms.Term:
    """The items, then the tail."""
    tail = parts.pop() if parts else None
    if isinstance(tail, terms.ListTerm) and not tail.items:
        tail = None
        characters = [each.text for each in parts if isinstance(each, terms.Quoted) and each.is_character]
        if len(characters) == len(parts):
            return terms.Quoted("".join(characters), False, span)
    return terms.ListTerm(parts, tail, span)
