"""Mode inference: puts the conjuncts of each clause in an order in which each has what it needs.

Conjuncts run from the left, but one that needs a variable waits for the conjunct that gives it.

    only_in(e, s, t) :- not mem(e, t), mem(e, s)       with s and t known, runs  mem(e, s), not mem(e, t)

A call is taken to work in its mode until that is found impossible. Then its callers are ordered again.
The impossible modes only grow, so this ends, and recursion needs no special care.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.builtins import primitive
from fpl.core.clauses import (
    Clause,
    Compound,
    Term,
    Variable,
    list_items,
    operands,
    span_of,
    subterms,
    variables,
)
from fpl.core.sorts import Predicate
from fpl.lower.predicates import vocabulary as goals
from fpl.lower.predicates.branches import branches_of, reachable_clauses
from fpl.lower.predicates.dataflow import (
    Moment,
    Variables,
    free_variables,
    linear_patterns,
    mode_of,
    with_equalities,
)
from fpl.lower.predicates.join_order import promote_known_call
from fpl.lower.predicates.mode_errors import Stuck
from fpl.lower.predicates.procedures import (
    IGNORED,
    INPUT,
    OUTPUT,
    Action,
    Call,
    Collect,
    Cut,
    Evaluate,
    Fail,
    ForAll,
    Holds,
    Invoke,
    Match,
    ModedClause,
    Procedure,
)
from fpl.lower.predicates.specialisation import Specialiser, distributed, postpone_alias
from fpl.lower.predicates.vocabulary import Answers, Vocabulary


class Ordered(NamedTuple):
    """The actions for a conjunct, and equalities that its patterns could not hold, which are still to run."""

    actions: list[Action]
    left_over: Sequence[Term] = ()


class Modes:
    """The procedures of one vocabulary's predicates. With `keeps_order` nothing waits, as in Prolog."""

    def __init__(self, vocabulary: Vocabulary, keeps_order: bool) -> None:
        self.vocabulary = vocabulary
        self.keeps_order = keeps_order
        self.specialiser = Specialiser(vocabulary)
        self.procedures: dict[tuple[Predicate, str], Procedure] = {}
        self.impossible: dict[Procedure, Stuck] = {}
        self.callers: dict[Procedure, dict[Procedure, None]] = {}
        self.pending: dict[Procedure, None] = {}
        self.current: Procedure | None = None

    def infer(self, predicate: Predicate, mode: str) -> Procedure | Stuck:
        """The procedure, with all that it calls ordered too, or why there is none."""
        self.current = None
        root = self.procedure(predicate, mode)
        self.settle()
        return self.impossible.get(root, root)

    def attempt(self, goal: Compound, moment: Moment, is_last_resort: bool) -> Ordered | None:
        """What a conjunct would do if it were the next, with the modes of all its calls settled."""
        while True:
            self.current = None
            try:
                ordered = self.goal(goal, moment, is_last_resort)
            except Stuck:
                return None
            if not self.pending:
                return ordered
            self.settle()

    def settle(self) -> None:
        while self.pending:
            self.current = procedure = self.pending.popitem()[0]
            assert procedure.predicate is not None
            clauses = self.vocabulary.program.predicates.get(
                self.vocabulary.indicator(procedure.predicate), []
            )
            try:
                procedure.clauses = reachable_clauses(
                    (each.body, self.clause(each, procedure)) for each in clauses
                )
            except Stuck as stuck:
                self.impossible[procedure] = stuck.with_traceback(None)
                self.pending |= {
                    each: None for each in self.callers[procedure] if each not in self.impossible
                }

    def procedure(self, predicate: Predicate, mode: str) -> Procedure:
        procedure = self.procedures.get((predicate, mode))
        if procedure is None:
            procedure = self.procedures[predicate, mode] = Procedure(
                predicate.name, mode, predicate.span, predicate, predicate.inputs
            )
            procedure.kind = self.vocabulary.kind(predicate)
            may_repeat = OUTPUT in mode or predicate in self.vocabulary.written_facts
            procedure.is_single = not (procedure.is_stored and may_repeat)
            self.pending[procedure], self.callers[procedure] = None, {}
        if self.current:
            self.callers.setdefault(procedure, {})[self.current] = None
        return procedure

    def callee(self, predicate: Predicate, mode: str, unknown: Sequence[Variable], span: Span) -> Procedure:
        procedure = self.procedure(predicate, mode)
        if procedure in self.impossible:
            raise Stuck(span, unknown, cause=self.impossible[procedure])
        return procedure

    # Clauses and conjunctions

    def clause(self, clause: Clause, procedure: Procedure) -> ModedClause:
        span = clause.span or procedure.span
        arguments = list(zip(clause.head.arguments, procedure.mode, strict=True))
        patterns, left_over = linear_patterns(
            self.vocabulary, [term for term, letter in arguments if letter == INPUT], set(), span
        )
        results = [term for term, letter in arguments if letter == OUTPUT]
        body = with_equalities(self.vocabulary, clause.body, left_over)
        return self.branch(patterns, body, results, set(variables(*patterns)), span)

    def branch(
        self,
        patterns: Sequence[Term],
        body: Sequence[Term],
        results: Sequence[Term],
        known: Variables,
        span: Span,
    ) -> ModedClause:
        known = set(known)
        actions = self.conjunction(body, Moment(known, set(variables(*results)), span))
        if actions and isinstance(actions[-1], Fail):
            return ModedClause(patterns, actions, (), span)
        if missing := [each for each in variables(*results) if each not in known]:
            raise Stuck(span, missing, is_result=True)
        self.read(results, Moment(known, set(), span))
        return ModedClause(patterns, actions, results, span)

    def conjunction(self, conjuncts: Sequence[Term], outer: Moment) -> list[Action]:
        """The actions in their order. What they bind is added to `outer.known`."""
        pending = [part for each in conjuncts for part in operands(each, ",")]
        mentions: dict[int, Variables] = {}
        actions: list[Action] = []
        while pending and not (actions and isinstance(actions[-1], Fail)):
            if self.keeps_order and postpone_alias(pending, outer):
                mentions.clear()
                continue
            if self.current and self.current.is_stored:
                promote_known_call(pending, outer.known, self.vocabulary)
            mentions = {id(each): mentions.get(id(each)) or set(variables(each)) for each in pending}
            faults = []
            for index, is_last_resort in self.candidates(len(pending)):
                goal = pending[index]
                assert isinstance(goal, Compound)
                live = outer.live.union(
                    *(mentions[id(each)] for each in pending[:index] + pending[index + 1 :])
                )
                try:
                    ordered = self.goal(
                        goal, Moment(outer.known, live, goal.span or outer.span), is_last_resort
                    )
                    break
                except Stuck as stuck:
                    faults.append(stuck)
            else:
                if self.keeps_order and (whole := distributed(pending)):
                    pending, mentions = [whole], {}
                    continue
                raise faults[0]
            pending[index : index + 1] = ordered.left_over
            actions += ordered.actions
            outer.known.update(
                variables(*(pattern for action in ordered.actions for pattern in action.patterns))
            )
        return actions

    def candidates(self, count: int) -> Iterator[tuple[int, bool]]:
        """`p(n - 1, r)` waits for `n`. Only if nothing else can run does `p` give that argument instead."""
        for is_last_resort in (False, True):
            yield from ((index, is_last_resort) for index in range(1 if self.keeps_order else count))

    # Terms

    def read(self, terms: Sequence[Term], moment: Moment) -> None:
        """These terms are computed now: their variables must be known, and their goals must have modes."""
        if missing := [each for each in variables(*terms) if each not in moment.known]:
            raise Stuck(moment.span, missing)
        for term in subterms(*terms):
            if isinstance(term, Compound):
                match self.vocabulary.meanings[term.name]:
                    case Predicate() as predicate:
                        self.callee(predicate, INPUT * len(term.arguments), (), term.span or moment.span)
                    case Answers(predicate):
                        self.callee(
                            predicate, INPUT * len(term.arguments) + OUTPUT, (), term.span or moment.span
                        )

    def outputs(
        self, terms: Sequence[Term], moment: Moment, is_last_resort: bool
    ) -> tuple[list[Term], list[Term]]:
        if not is_last_resort:
            self.read([each for each in subterms(*terms) if self.vocabulary.is_call(each)], moment)
        return linear_patterns(self.vocabulary, terms, moment.known, moment.span)

    # Goals

    def goal(self, goal: Compound, moment: Moment, is_last_resort: bool) -> Ordered:
        """The actions of one conjunct, if it can run now. Raises `Stuck` if it cannot."""
        known, _, span = moment
        if predicate := self.vocabulary.predicates.get(goal.indicator):
            return self.call(predicate, goal.arguments, moment, is_last_resort)
        match goal.name, goal.arguments:
            case "true", ():
                return Ordered([])
            case "fail", ():
                return Ordered([Fail((), (), span)])
            case "=", (left, right):
                return self.equality(left, right, moment, is_last_resort)
            case "!" | goals.CUT_IF | goals.TEST, inputs:
                self.read(inputs, moment)
                return Ordered([(Match if goal.name == goals.TEST else Cut)(inputs, (), span)])
            case goals.EVALUATE, (term, variable):
                self.read([term], moment)
                return Ordered([Evaluate([term], [variable], span)])
            case goals.KNOWN, needed:
                self.read(needed, moment)
                return Ordered([])
            case goals.INVOKE, (call, *outputs):
                self.read([call], moment)
                patterns, left_over = self.outputs(outputs, moment, is_last_resort)
                return Ordered([Invoke([call], patterns, span)], left_over)
            case goals.UNBOUND | goals.BOUND, (term,):
                is_unbound = isinstance(term, Variable) and term not in known
                return Ordered([] if is_unbound == (goal.name == goals.UNBOUND) else [Fail((), (), span)])
            case goals.ABANDON, (filler,):
                wanted = sorted(moment.live - known, key=lambda each: each.name)
                return Ordered([Match([filler], [each], span) for each in wanted])
            case goals.COLLECT, (template, body, variable):
                each = self.part("each", [[body]], variables(template, body), [template], moment)
                return Ordered([Collect(each.inputs, [variable], span, each.procedure)])
            case "\\+", (body,):
                if not self.keeps_order:
                    self.read(free_variables(body), moment)
                return Ordered([self.holds("not", body, moment, negated=True)])
            case "exist", (_, body) if not self.keeps_order and known.issuperset(free_variables(goal)):
                return Ordered([self.holds("exists", body, moment, negated=False)])
            case "exist", (_, body):
                return Ordered([self.alternatives(body, moment)])
            case "all", (quantified, Compound("->", (antecedent, consequent))):
                self.read(free_variables(goal), moment)
                return Ordered(
                    [self.for_all(variables(*list_items(quantified)[0]), antecedent, consequent, moment)]
                )
        return Ordered([self.alternatives(goal, moment)])

    def call(
        self, predicate: Predicate, arguments: Sequence[Term], moment: Moment, is_last_resort: bool
    ) -> Ordered:
        if self.keeps_order:
            predicate, arguments = self.specialiser.call(predicate, arguments, moment.known, moment.span)
        mode = mode_of(arguments, moment)
        if (
            self.vocabulary.kind(predicate) != "clauses"
        ):  # rows that differ only where nothing is read are answers too
            mode = mode.replace(IGNORED, OUTPUT)
        inputs, outputs = (
            [term for term, each in zip(arguments, mode, strict=True) if each == wanted]
            for wanted in (INPUT, OUTPUT)
        )
        self.read(inputs, moment)
        patterns, left_over = self.outputs(outputs, moment, is_last_resort)
        unknown = [each for each in variables(*arguments) if each not in moment.known]
        return Ordered(
            [Call(inputs, patterns, moment.span, self.callee(predicate, mode, unknown, moment.span))],
            left_over,
        )

    def equality(self, left: Term, right: Term, moment: Moment, is_last_resort: bool) -> Ordered:
        """Data flows from the side that is known."""
        known, live, span = moment
        sides = ((left, right), (right, left))
        for term, other in sides:
            if known.issuperset(variables(term)):
                self.read([term], moment)
                is_data = not any(
                    isinstance(each, Variable) or self.vocabulary.is_call(each) for each in subterms(other)
                )
                if self.vocabulary.is_call(other) or (known.issuperset(variables(other)) and not is_data):
                    self.read([other], moment)
                    return Ordered(
                        [Match([self.vocabulary.term(primitive("equal"), left, right, span=span)], (), span)]
                    )
                patterns, left_over = self.outputs([other], moment, is_last_resort)
                return Ordered([Match([term], patterns, span)], left_over)
        for term, other in sides:
            is_dead = isinstance(term, Variable) and term not in live and term not in variables(other)
            if is_dead and not any(map(self.vocabulary.is_call, subterms(other))):
                return Ordered([])
        if (
            isinstance(left, Compound)
            and isinstance(right, Compound)
            and not any(map(self.vocabulary.is_call, (left, right)))
        ):
            if left.name != right.name:
                return Ordered([Fail((), (), span)])
            return Ordered(
                [], [Compound("=", pair, span) for pair in zip(left.arguments, right.arguments, strict=True)]
            )
        raise Stuck(span, [each for each in variables(left, right) if each not in known])

    # Parts of a clause that become procedures of their own

    def part(
        self,
        name: str,
        bodies: Sequence[Sequence[Term]],
        mentioned: Sequence[Variable],
        results: Sequence[Term],
        moment: Moment,
    ) -> Call:
        inputs = [each for each in mentioned if each in moment.known]
        procedure = Procedure(name, INPUT * len(inputs) + OUTPUT * len(results), moment.span)
        spans = [(span_of(body[0]) if len(bodies) > 1 else None) or moment.span for body in bodies]
        procedure.clauses = reachable_clauses(
            (body[0], self.branch(inputs, body, results, set(inputs), span))
            for body, span in zip(bodies, spans, strict=True)
        )
        return Call(inputs, results, moment.span, procedure)

    def holds(self, name: str, body: Term, moment: Moment, negated: bool) -> Holds:
        call = self.part(name, branches_of(body), variables(body), [], moment)
        return Holds(call.inputs, (), moment.span, call.procedure, negated)

    def alternatives(self, goal: Term, moment: Moment) -> Call:
        mentioned = variables(goal)
        results = [each for each in mentioned if each in moment.live and each not in moment.known]
        return self.part("or", branches_of(goal), mentioned, results, moment)

    def for_all(
        self, quantified: list[Variable], antecedent: Term, consequent: Term, moment: Moment
    ) -> ForAll:
        wanted = variables(consequent)
        given = [
            each
            for each in dict.fromkeys([*variables(antecedent), *quantified])
            if each in quantified and each in wanted
        ]
        generator = self.part("forall", branches_of(antecedent), variables(antecedent), given, moment)
        shared = [each for each in wanted if each in moment.known]
        inside = moment._replace(known={*given, *shared}, span=span_of(consequent) or moment.span)
        continuation = self.part("then", branches_of(consequent), [*given, *shared], [], inside).procedure
        return ForAll([*generator.inputs, *shared], (), moment.span, generator, continuation, shared)
