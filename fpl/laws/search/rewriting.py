"""Brings terms to normal form, and logs the steps from which the kernel can tell that they are equal.

The kernel's congruence closure finds again any rewriting by logged instances. Whatever else is done
here, such as tidying a sum, is logged as a `Have`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from fpl.core.builtins import IF, Primitive
from fpl.core.flat.graph import Select
from fpl.core.sorts import Function
from fpl.laws.kernel import terms
from fpl.laws.kernel.congruence import computed
from fpl.laws.kernel.proofs import Cases, Have, Induct, Proof, Step, Theorem, Unfold, Use
from fpl.laws.kernel.terms import (
    BOOL,
    FALSE,
    TRUE,
    Defined,
    Is,
    Operator,
    SortBindings,
    Term,
    Variable,
    equal,
    is_constructor,
    make,
)
from fpl.laws.search import linear
from fpl.laws.search.budget import Budget
from fpl.laws.search.functions import Outline, is_pattern_test
from fpl.laws.search.rules import Rules
from fpl.laws.search.shapes import (
    Literal,
    Values,
    instance,
    is_value,
    match,
    order,
    parts,
    stated,
    truth,
    variables_of,
    without_negations,
)

# Steps in order. A list within it stands for its own steps, and may be shared.
Log: TypeAlias = list["Step | Log"]

_DEEPEST_CONDITION = 3
_DEEPEST_RULE = 30
# How often calls that take no data apart are unfolded within each other, with and without variables.
_DEEPEST_OPEN_CALL, _DEEPEST_CLOSED_CALL = 2, 400


def steps_of(log: Log, seen: set[object]) -> Iterator[Step]:
    """Without those that have been `seen`, to which they are added."""
    pending = [iter(log)]
    while pending:
        if (entry := next(pending[-1], None)) is None:
            pending.pop()
        elif (key := _identity(entry)) not in seen:
            seen.add(key)
            if isinstance(entry, list):
                pending.append(iter(entry))
            else:
                yield entry


def _identity(entry: Step | Log) -> object:
    if isinstance(entry, Use):
        return entry.theorem, *entry.values.items(), *entry.sorts.items()
    if isinstance(entry, Induct):
        return Induct, *entry.values.items()
    return id(entry) if isinstance(entry, list) else (type(entry), entry[0])


def _by_cases(test: Term) -> Proof:
    return Proof(cases=Cases(test, [((), Proof()), ((), Proof())]))


class Rewriter:
    """For one set of facts. `known` gives the value of some terms, and `comparisons` are for arithmetic.

    More facts can change a result only if they are about a term in `memo`, or if `has_compared` and they
    are comparisons, or if `has_searched`.
    """

    def __init__(
        self, rules: Rules, budget: Budget, known: Mapping[Term, Term], comparisons: tuple[Literal, ...] = ()
    ) -> None:
        self.rules, self.budget, self.known, self.comparisons = rules, budget, known, comparisons
        self.log: Log = []
        self.memo: dict[Term, tuple[Term, Log | None]] = {}
        self._blockers: dict[Term, Sequence[Term]] = {}
        self.has_compared = self.has_searched = False
        self._conditions = self._rules = self._calls = 0

    def normal(self, term: Term) -> Term:
        log = self.log
        if found := self.memo.get(term):
            if found[1]:
                log.append(found[1])
            return found[0]
        self.budget.spend()
        start = len(log)
        self.memo[term] = term, None  # which ends any circle
        if term.head is IF:
            test = self.normal(term.arguments[0])
            if test is TRUE or test is FALSE:
                result = self.normal(term.arguments[1 if test is TRUE else 2])
            else:
                result = self._choice(test, self.normal(term.arguments[1]), self.normal(term.arguments[2]))
        elif (arguments := tuple([self.normal(each) for each in term.arguments])) != term.arguments:
            result = self.normal(make(term.head, arguments, term.sort))
        elif value := self.known.get(term):
            result = self.normal(value)
        else:
            result = term if type(term.head) is Variable else self._reduced(term)
        if result is term:
            del log[start:]
        else:
            if len(log) > start + 1 or (len(log) > start and not isinstance(log[-1], list)):
                log[start:] = [log[start:]]
            steps = log[-1] if len(log) > start else None
            self.memo[term] = result, steps if isinstance(steps, list) else None
        return result

    def _choice(self, test: Term, consequent: Term, alternative: Term) -> Term:
        if consequent is alternative:
            return consequent
        whole = make(IF, (test, consequent, alternative), consequent.sort)
        atom, holds = without_negations(test, True)
        simpler = terms.conditional(atom, *(consequent, alternative)[:: 1 if holds else -1])
        if (
            atom.head is Operator.EQUAL
            and holds
            and consequent is FALSE
            and alternative.head is Operator.LESS
        ):
            simpler = alternative if set(atom.arguments) == set(alternative.arguments) else simpler
        if simpler is not whole:
            self.log.append(Have(equal(whole, simpler), _by_cases(atom)))
        return simpler

    def _reduced(self, term: Term) -> Term:
        """Its arguments are normal."""
        head, arguments = term.head, term.arguments
        result = None
        if type(head) is Function or type(head) is Defined:
            result = self._unfolded(term)
        elif not arguments or is_constructor(head):
            return term
        elif type(head) is Is:
            if is_constructor(arguments[0].head):
                return truth(arguments[0].head is head.constructor)
        elif type(head) is Select:
            if arguments[0].head is head.constructor:
                return arguments[0].arguments[head.position]
        elif head is Operator.EQUAL or head is Operator.LESS:
            return self._compared(term)
        elif type(head) is Primitive:
            result = computed(term, list(arguments)) or (self._tidied(term) if linear.is_sum(term) else None)
        else:
            result = self._by_definition(term)
        return result or self._by_rules(term) or term

    def _by_definition(self, term: Term) -> Term | None:
        if (body := self.rules.theory.unfolded(term)) is None:
            return None
        self.log.append(Unfold(term))
        return self.normal(body)

    # Comparisons

    def _tidied(self, term: Term) -> Term | None:
        if (tidy := linear.tidied(term)) is term:
            return None
        self.note_identity(term, tidy)
        return self.normal(tidy)

    def note_identity(self, left: Term, right: Term) -> None:
        """Of arithmetic. Z3 is surer of one with products when it sees nothing else."""
        identity = equal(left, right)
        if any(map(linear.is_product, parts(identity))):
            self.rules.pending.setdefault(identity, Theorem(identity, Proof()))
            self.log.append(Use(identity, {}))
        else:
            self.log.append(Have(identity, Proof()))

    def _compared(self, term: Term) -> Term:
        left, right = term.arguments
        is_equation = term.head is Operator.EQUAL
        if left is right:
            return truth(is_equation)
        if is_value(left) and is_value(right):
            return self._by_definition(term) or (FALSE if is_equation else terms.less(left, right))
        if linear.is_number(left):
            if result := self._tidied(term):
                return result
        elif is_equation:
            if order(left) < order(right):
                return self.normal(equal(right, left))
            if left.sort is BOOL and is_value(right):
                self.log.append(Have(equal(term, result := stated(left, right is TRUE)), _by_cases(left)))
                return self.normal(result)
            if path := _constructors_down_to(right, left):
                self.log.append(
                    Have(terms.negation(term), Proof([Unfold(terms.size(each)) for each in path]))
                )
                return FALSE
        if result := self._by_rules(term):
            return result
        if left.sort is BOOL:
            return term
        self.has_compared = True
        start = len(self.log)
        facts = self.with_bounds(self.comparisons, term)
        if facts or linear.is_number(left):
            self.budget.spend(2 + len(facts))
            if (holds := linear.decided(term, facts)) is not None:
                self.log.append(Have(stated(term, holds), Proof()))
                return truth(holds)
        del self.log[start:]
        return term

    def with_bounds(self, facts: tuple[Literal, ...], *others: Term) -> tuple[Literal, ...]:
        """The comparisons, and what theorems say of the unknowns in them and in the others."""
        if not self.rules.bounds or self._conditions >= _DEEPEST_CONDITION:
            return facts
        found, seen = dict.fromkeys(facts), set[Term]()
        for _ in range(3):
            for unknown in linear.unknowns_of([*others, *(each for each, _ in found)]):
                for trigger, clause in () if unknown in seen else self.rules.bounds.get(unknown.head, ()):
                    values, sorts = Values(), SortBindings()
                    if match(trigger, unknown, values, sorts) and self._meets(
                        clause.conditions, values, sorts
                    ):
                        atom, holds = clause.conclusion
                        self.log.append(Use(clause.theorem, values, sorts))
                        self._conditions += 1
                        sides = [self.normal(instance(each, values, sorts)) for each in atom.arguments]
                        self._conditions -= 1
                        found[make(atom.head, sides, BOOL), holds] = None
                seen.add(unknown)
        return tuple(found)

    # Theorems

    def _by_rules(self, term: Term) -> Term | None:
        if self._rules >= _DEEPEST_RULE:
            return None
        for rule, values, sorts in self.rules.matches(term):
            start = len(self.log)
            if not rule.conditions or self._meets(
                rule.conditions, values := dict(values), sorts := dict(sorts)
            ):
                result = instance(rule.right, values, sorts)
                if not rule.is_ordered or order(result) < order(term):
                    self.log.append(Use(rule.theorem, values, sorts))
                    if rule.is_solved:
                        self.log.append(Have(equal(term, result), Proof()))
                    self._rules += 1
                    result = self.normal(result)
                    self._rules -= 1
                    return result
            del self.log[start:]
        return None

    def _meets(self, conditions: Sequence[Literal], values: Values, sorts: SortBindings) -> bool:
        """Variables that have no value yet get one from a fact."""
        if not conditions:
            return True
        if self._conditions >= _DEEPEST_CONDITION:
            return False
        (condition, holds), *rest = conditions
        if all(each in values for each in variables_of(condition)):
            self._conditions += 1
            is_met = self.normal(instance(condition, values, sorts)) is truth(holds)
            self._conditions -= 1
            return is_met and self._meets(rest, values, sorts)
        self.has_searched = True
        for fact, value in self.known.items():
            if value is truth(holds) and fact.head == condition.head:
                more, more_sorts = dict(values), dict(sorts)
                if match(condition, fact, more, more_sorts) and self._meets(rest, more, more_sorts):
                    values.update(more)
                    sorts.update(more_sorts)
                    return True
        return False

    # Definitions

    def waits_for(self, call: Term) -> Sequence[Term]:
        """The terms of which more must be known before the call can be unfolded."""
        self._unfolded(call)
        return self._blockers.get(call, ())

    def _unfolded(self, call: Term) -> Term | None:
        """Only if its patterns are decided, and what is left cannot be unfolded for ever."""
        head = call.head
        if type(head) is Defined and head.function in self.rules.theory.total:
            return self._by_definition(call)
        if (head.function if type(head) is Defined else head) not in self.rules.theory.admitted:
            return None
        outline, start = self.rules.outlines[head], len(self.log)
        sorts = terms.instance(head, *[each.sort for each in call.arguments], call.sort)
        body = _Body(self, outline, dict(zip(outline.parameters, call.arguments, strict=True)), sorts)
        self.log.append(Unfold(call))
        blockers = body.blockers(outline.body, ())
        deepest = _DEEPEST_OPEN_CALL if body.may_go_on and variables_of(call) else _DEEPEST_CLOSED_CALL
        if blockers or (body.may_go_on and self._calls >= deepest):
            self._blockers[call] = blockers
            del self.log[start:]
            return None
        self._calls += body.may_go_on
        result = body.value(outline.body)
        self._calls -= body.may_go_on
        return result


class _Body:
    """A function's body at one call. Only the branches that can be taken are built."""

    def __init__(self, rewriter: Rewriter, outline: Outline, values: Values, sorts: SortBindings) -> None:
        self.rewriter, self.outline, self.values, self.sorts = rewriter, outline, values, sorts
        self.may_go_on = False
        self._seen: set[tuple[Term, bool]] = set()

    def value(self, term: Term) -> Term:
        if found := self.values.get(term):
            return found
        if term.head is IF and (test := self.value(term.arguments[0])) in (TRUE, FALSE):
            result = self.value(term.arguments[1 if test is TRUE else 2])
        else:
            arguments = [self.value(each) for each in term.arguments]
            sort = terms.substitute_sort(term.sort, self.sorts) if self.sorts else term.sort
            result = self.rewriter.normal(make(term.head, arguments, sort))
        self.values[term] = result
        return result

    def blockers(self, term: Term, undecided: tuple[Term, ...]) -> Sequence[Term]:
        outline = self.outline
        if term not in outline.branching or (term, not undecided) in self._seen:
            return ()
        self._seen.add((term, not undecided))
        if term.head is not IF:
            if outline.recursions.get(term) is False:
                self.may_go_on = True
                if undecided:
                    return undecided[:1]
            return self._first_blockers(term.arguments, undecided)
        test, *branches = term.arguments
        if found := self.blockers(test, undecided):
            return found
        if test in outline.recurring and self.may_go_on:
            return self._first_blockers(branches, undecided)
        if (outcome := self.value(test)) is TRUE or outcome is FALSE:
            return self.blockers(branches[outcome is FALSE], undecided)
        if is_pattern_test(test):
            subject = self.value(test.arguments[0])
            return (*undecided[:1], subject) if outline.recursions else (subject,)
        return self._first_blockers(branches, (*undecided, outcome))

    def _first_blockers(self, roots: Iterable[Term], undecided: tuple[Term, ...]) -> Sequence[Term]:
        return next(filter(None, (self.blockers(each, undecided) for each in roots)), ())


def _constructors_down_to(part: Term, whole: Term) -> list[Term] | None:
    if whole is part:
        return []
    for each in whole.arguments if is_constructor(whole.head) else ():
        if (path := _constructors_down_to(part, each)) is not None:
            return [whole, *path]
    return None
