"""Finds steps that fuse a conjunction of walks into one predicate.

In `app(A, B, AB), app(AB, C, D)` the variable `AB` is a link: the second atom walks what the first one
has. The strategy defines a predicate by the linked atoms, unfolds the first, unfolds the others where a link
has become known, and folds. It keeps a definition only if that has become recursive, perhaps by way of a
further one. If the second atom looks ahead, as `sorted([X, Y|T])` does, the first is unfolded once
beforehand, and the link is then the `T` of `sorted([X|T])`. Every step goes through `Derivation.after`,
and the numbers of attempts and of unfoldings are bounded.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, count, islice

from fpl.base.diagnostics import Diagnostic, warning
from fpl.base.source import Span
from fpl.core.clauses import (
    Clause,
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    list_term,
    subterms,
    variables,
)
from fpl.core.unification import matcher
from fpl.prolog.unfold_fold.bodies import DerivedClause, Outcome
from fpl.prolog.unfold_fold.rules import Derivation, Refusal
from fpl.prolog.unfold_fold.script import Define, Fold, Unfold

_MOST_ATTEMPTS = 40
_MOST_WRAPPERS = 16
_MOST_UNFOLDINGS = 200
_MOST_CHOICES = 500
_LONGEST_CHAIN = 6
_EXTRA_DEPTH = 4
_LONGEST_CYCLE = 3
_LARGEST_CONTEXT = 7


class Fusion:
    """`span` is where the steps are said to be."""

    def __init__(self, target: Indicator, span: Span) -> None:
        self._target, self._span = target, span
        self._attempts = 0
        self._unproven: list[Indicator] = []  # the definitions under way that are not yet recursive

    def fused(self, start: Derivation) -> Derivation:
        """`start` itself if nothing was found. Raises `Refusal` for a cut or output."""
        rules = _rules(start, self._target)
        if rules:
            start.check_purity(rules[0].head, Unfold(self._target, 1, 1, self._span))
        current = start
        for remaining in reversed(range(len(rules))):
            self._attempts = 0
            number = len(_rules(current, self._target)) - remaining
            opened = self._without_wrappers(current, number)
            fused = self._fused_clause(opened, self._target, number)
            current = (self._peeled(opened, number) or current) if fused is opened else fused
        return current

    def _peeled(self, start: Derivation, number: int) -> Derivation | None:
        """Unfold the first of some linked atoms in the clause itself, whose results F4' lets us fold."""
        rule = _rules(start, self._target)[number - 1]
        for first in dict.fromkeys(group[0] for group in _groups(start, rule)):
            self._attempts = 0
            if current := _safely(start, Unfold(self._target, number, first, self._span)):
                for each in range(number, number + len(current.outcomes[-1].rules)):
                    current = self._fused_clause(current, self._target, each)
                added = list(current.definitions.values())[len(start.definitions) :]
                if any(each.goals[0].indicator == rule.goals[first - 1].indicator for each in added):
                    return current
        return None

    def _without_wrappers(self, current: Derivation, number: int) -> Derivation:
        """Unfold calls such as `sum(L, S)`, where the one clause is `sum(L, S) :- sum(L, 0, S)`."""
        for _ in range(_MOST_WRAPPERS):
            for at, goal in enumerate(_rules(current, self._target)[number - 1].goals, 1):
                rules = _rules(current, goal.indicator)
                if len(rules) == 1 and goal.indicator not in current.behaviour.recursive:
                    head = rules[0].head
                    if variables(head) == list(head.arguments) and any(
                        map(current.behaviour.may_loop, rules[0].goals)
                    ):
                        current = current.after(Unfold(self._target, number, at, self._span))
                        break
            else:
                break
        return current

    def _fused_clause(self, current: Derivation, predicate: Indicator, number: int) -> Derivation:
        while True:
            current = self._folded(current, predicate, number)
            for group in _groups(current, _rules(current, predicate)[number - 1]):
                if self._attempts == _MOST_ATTEMPTS:
                    return current
                self._attempts += 1
                if found := self._attempt(current, predicate, number, group):
                    current = found
                    break
            else:
                return current

    def _attempt(
        self, start: Derivation, predicate: Indicator, number: int, group: tuple[int, ...]
    ) -> Derivation | None:
        names = (f"{self._target.name}_fused{each if each > 1 else ''}" for each in count(1))
        taken = {each.name for each in (*start.behaviour.known, *start.definitions)}
        rule = _rules(start, predicate)[number - 1]
        clause, links = _definition(start, next(each for each in names if each not in taken), rule, group)
        new = clause.head.indicator
        fold = Fold(predicate, number, group, new, self._span)
        try:
            defined = start.after(Define(clause, self._span))
        except Refusal:
            return None
        if not _safely(defined, fold):
            return None
        current = self._driven(defined.after(Unfold(new, 1, 1, self._span)), new, links)
        wanted = [*self._unproven, new]
        is_recursive = _leads_to(current, new, wanted)
        if not (is_recursive or len(wanted) < _LONGEST_CYCLE) or not (found := _safely(current, fold)):
            return None
        outer, self._unproven = self._unproven, [] if is_recursive else wanted
        for each in range(1, len(_rules(found, new)) + 1):
            if is_recursive or not any(one.is_inherited for one in _rules(found, new)[each - 1].body):
                found = self._fused_clause(found, new, each)
        self._unproven = outer
        return found if _leads_to(found, new, wanted) else None

    def _driven(self, current: Derivation, new: Indicator, links: set[tuple[Indicator, int]]) -> Derivation:
        """Unfold each clause of the new predicate until it folds, or no link is known."""
        depths = [0] * len(_rules(current, new))
        deepest = len(current.definitions[new].body) + _EXTRA_DEPTH
        number, unfoldings = 1, 0
        while number <= len(depths) and unfoldings < _MOST_UNFOLDINGS:
            rule = _rules(current, new)[number - 1]
            folded = self._folded(current, new, number)
            is_done = not any(each.is_inherited for each in _rules(folded, new)[number - 1].body)
            if not (folded is not current and is_done) and depths[number - 1] < deepest:
                trials = (
                    _safely(current, Unfold(new, number, at, self._span), may_branch)
                    for at, may_branch in _unfoldable(rule, links)
                )
                if unfolded := next(filter(None, trials), None):
                    depths[number - 1 : number] = [depths[number - 1] + 1] * len(unfolded.outcomes[-1].rules)
                    current, unfoldings = unfolded, unfoldings + 1
                    continue
            current, number = folded, number + 1
        return current

    def _folded(self, current: Derivation, predicate: Indicator, number: int) -> Derivation:
        """Fold for as long as some definition fits. Each fold shortens the body."""
        while True:
            goals = _rules(current, predicate)[number - 1].goals
            trials = (
                _safely(current, Fold(predicate, number, atoms, name, self._span))
                for name, definition in reversed(list(current.definitions.items()))
                for atoms in _instances(definition.variant().goals, goals)
            )
            if not (folded := next(filter(None, trials), None)):
                return current
            current = folded


def _rules(derivation: Derivation, predicate: Indicator) -> tuple[DerivedClause, ...]:
    return derivation.rules(predicate) or ()


def _leads_to(derivation: Derivation, new: Indicator, wanted: Sequence[Indicator]) -> bool:
    """Whether a new predicate calls a wanted one, through clauses with no inherited atom."""
    pending, seen = [new], set[Indicator]()
    while pending:
        for rule in _rules(derivation, pending.pop()):
            if not any(each.is_inherited for each in rule.body):
                called = {each.indicator for each in rule.goals} & derivation.definitions.keys()
                pending += called - seen
                seen |= called
    return not seen.isdisjoint(wanted)


def _safely(current: Derivation, step: Unfold | Fold, may_branch: bool = True) -> Derivation | None:
    """None if the rules refuse the step, or if Prolog would run its result wrongly or much more slowly."""
    with suppress(Refusal):
        result = current.after(step)
        outcome, behaviour = result.outcomes[-1], current.behaviour
        rule = _rules(current, step.predicate)[step.clause - 1]
        if isinstance(step, Unfold):
            # The caller can be asked to bind a variable of the head, by a warning, but not a local one.
            is_safe = all(each in variables(rule.head) for _, each in outcome.disturbed)
            return result if is_safe and (may_branch or len(outcome.rules) <= 1) else None
        first, *later = (rule.goals[at - 1] for at in step.atoms)
        late = {each for goal in outcome.delayed for each in behaviour.may_bind(goal)}
        if outcome.disturbed or (late & set(variables(first)) and any(map(behaviour.is_sensitive, later))):
            return None
        # A test that chooses among clauses must not wait for the recursive call: each would make that call.
        has_branched = any(len(each.rules) > 1 for each in _later_unfoldings(current, step.predicate))
        return None if has_branched and any(not behaviour.may_bind(g) for g in outcome.delayed) else result
    return None


def _later_unfoldings(current: Derivation, predicate: Indicator) -> list[Outcome]:
    return [e for e in current.outcomes if isinstance(e.step, Unfold) and e.step.predicate == predicate][1:]


def _unfoldable(rule: DerivedClause, links: set[tuple[Indicator, int]]) -> Iterator[tuple[int, bool]]:
    """The atoms worth unfolding, inherited ones first, each with whether it may split the clause."""
    waiting = set(variables(*(each.goal for each in rule.body if each.is_inherited)))
    for at, (goal, is_inherited) in sorted(
        enumerate(rule.body, 1), key=lambda each: not each[1].is_inherited
    ):
        known = (place for place, each in enumerate(goal.arguments) if not isinstance(each, Variable))
        if any((goal.indicator, place) in links for place in known) or (
            goal.indicator == ("=", 2) and not waiting.isdisjoint(goal.arguments)
        ):
            yield at, is_inherited


def _instances(patterns: list[Compound], goals: list[Compound]) -> Iterator[tuple[int, ...]]:
    """The numbers of the atoms that match the patterns in order."""
    names = [each.indicator for each in patterns]
    numbers = [at for at, goal in enumerate(goals, 1) if goal.indicator in names]
    for atoms in islice(combinations(numbers, len(patterns)), _MOST_CHOICES):
        if matcher(list_term(patterns), list_term([goals[at - 1] for at in atoms])) is not None:
            yield atoms


def _links(current: Derivation, earlier: Sequence[Compound], atom: Compound) -> set[Term]:
    """The arguments of earlier atoms that this one takes apart, at once or after a few steps."""
    heads = [each.head for each in _rules(current, atom.indicator)]
    return {
        link
        for at, argument in enumerate(atom.arguments)
        if isinstance(link := _end(argument), Variable)
        and any(link in each.arguments for each in earlier)
        and any(not isinstance(head.arguments[at], Variable) for head in heads)
    }


def _end(term: Term) -> Term:
    """The `T` of `[X, Y|T]` or `s(T)`, if that is small; else the term itself."""
    if len(list(islice(subterms(term), _LARGEST_CONTEXT + 1))) <= _LARGEST_CONTEXT:
        while isinstance(term, Compound) and term.arguments:
            term = term.arguments[-1]
    return term


def _generalised(term: Term, links: set[Term], replaced: list[Term]) -> Term:
    """A new variable for all but the way to a link. `_end` bounds the recursion."""
    if _end(term) not in links:
        replaced.append(term)
        return Variable(term.name if isinstance(term, Variable) else "A")
    if not isinstance(term, Compound):
        return term
    *others, last = term.arguments
    parts = [*(_generalised(each, set(), replaced) for each in others), _generalised(last, links, replaced)]
    return Compound(term.name, tuple(parts))


def _groups(current: Derivation, rule: DerivedClause) -> Iterator[tuple[int, ...]]:
    """The numbers of linked atoms of recursive predicates. Longer chains come first."""
    walks = {
        at: goal for at, goal in enumerate(rule.goals, 1) if goal.indicator in current.behaviour.recursive
    }
    for first in walks:
        chain = [first]
        for at, goal in walks.items():
            if (
                at > first
                and len(chain) < _LONGEST_CHAIN
                and _links(current, [walks[n] for n in chain], goal)
            ):
                chain.append(at)
        yield from (tuple(chain[:length]) for length in range(len(chain), 1, -1))
        yield from ((first, at) for at in chain[2:] if _links(current, [walks[first]], walks[at]))


def _definition(
    current: Derivation, name: str, rule: DerivedClause, group: tuple[int, ...]
) -> tuple[Clause, set[tuple[Indicator, int]]]:
    """The most general clause that keeps the links, so that accumulators fold too, and the links' places."""
    atoms = [rule.goals[at - 1] for at in group]
    links = {each for at, atom in enumerate(atoms) for each in _links(current, atoms[:at], atom)}
    generalised: list[Term] = []
    body = [
        Compound(
            atom.name, tuple(_generalised(each, links, generalised) for each in atom.arguments), atom.span
        )
        for atom in atoms
    ]
    outside = [goal for at, goal in enumerate(rule.goals, 1) if at not in group]
    internal = links - set(variables(rule.head, *outside, *generalised))
    head = Compound(name, tuple(each for each in variables(*body) if each not in internal))
    places = {
        (atom.indicator, at)
        for atom in atoms
        for at, each in enumerate(atom.arguments)
        if _end(each) in links
    }
    return Clause(head, joined(body, ",", "true")), places


def termination_warnings(derivation: Derivation) -> Iterator[Diagnostic]:
    """Where a query that ended under left-to-right execution might no longer end.

    Unfolding keeps termination, and so does folding adjacent atoms once the leftmost has been unfolded.
    A goal that always ends may be hoisted. A goal may be delayed if what overtakes it recurs only in step
    with the first atom of its definition, which ran before that goal anyway.
    """
    behaviour, show = derivation.behaviour, derivation.show
    for outcome in derivation.outcomes:
        if isinstance(step := outcome.step, Fold):
            causes = [
                f"`{show(goal)}` now runs before an atom that might have stopped it"
                for goal in outcome.hoisted
                if behaviour.may_loop(goal)
            ]
            if outcome.delayed and not _is_in_step(derivation, step.definition):
                causes.append(
                    f"`{show(outcome.delayed[0])}` now runs after an atom that it might have stopped"
                )
            if causes:
                message = (
                    f"a query of `{step.predicate}` that terminated may no longer terminate: {causes[0]}"
                )
                yield warning("termination", step.span, message)


def _is_in_step(derivation: Derivation, new: Indicator) -> bool:
    behaviour = derivation.behaviour
    pending, seen = [new], {new}
    while pending:
        name = pending.pop()
        first, *later = derivation.definitions[name].goals
        walk = {each.indicator for each in behaviour.reached(first)} & behaviour.recursive
        others = [each for each in later if each.indicator != first.indicator]
        if any(goal.indicator in walk for each in others for goal in behaviour.reached(each)):
            return False
        for goal in (each for rule in _rules(derivation, name) for each in rule.goals):
            if behaviour.may_loop(goal) and goal.indicator not in seen:
                definition = derivation.definitions.get(goal.indicator)
                if definition is None or definition.goals[0].indicator not in walk:
                    return False
                seen.add(goal.indicator)
                pending.append(goal.indicator)
    return True
