"""The reasons for goals that hold."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from fpl.core.clauses import Compound, Variable, variables
from fpl.core.sorts import Function
from fpl.lower.predicates.procedures import Action, Call, ForAll, Holds, Procedure
from fpl.why.calls import CallReasons, Wording
from fpl.why.engine import Engine
from fpl.why.proofs import Prover, arguments
from fpl.why.reasons import UNEXPLAINED, Agenda, Reason, Room
from fpl.why.search import Activation, Proof, Search, State, Use, in_order
from fpl.why.source_text import one_line
from fpl.why.values import mirror, value_text
from fpl.why.watching import Frame, WatchedCall, Watcher
from fpl.why.wording import Texts, is_fact

MOST_CASES = 20


class Holding(ABC):
    """Under a `not`, a goal that holds rests on one that does not. A subclass explains those."""

    def __init__(self, engine: Engine, depth: int) -> None:
        self.engine, self.agenda, self.room = engine, Agenda(depth), Room.for_depth(depth)
        self.search, self.texts, self.watcher = Search(engine), Texts(engine), Watcher(engine)
        self.prover = Prover(self.search)
        self.calls = CallReasons(engine, self.agenda, self.room, self.in_term)
        self._reasons: dict[Proof, Reason] = {}

    @abstractmethod
    def in_term(self, procedure: Procedure, call: WatchedCall, room: Room) -> Reason:
        """For a goal that stands in a term."""

    @abstractmethod
    def branches(self, part: Procedure, state: State, room: Room) -> list[Reason]:
        """Why a part of a clause has no answer."""

    def proved(self, proof: Proof, room: Room) -> Reason:
        if proof not in self._reasons:
            reason = self._reasons[proof] = Reason("rule", "", True)
            self.agenda.add(reason, lambda: self.premises(reason, proof, room))
        return self._reasons[proof]

    def premises(self, reason: Reason, proof: Proof, room: Room) -> list[Reason]:
        """The reason is given the proof's text and place."""
        reason.text = self.texts.proved(proof)
        procedure, clause = proof.procedure, proof.clause
        if procedure.kind == "facts":
            reason.kind = "fact"
            reason.file, reason.line = self.texts.origin(proof) or (None, None)
            reason.note = "" if reason.file else "a given fact"
        elif self.search.is_library(procedure):
            reason.kind = "library"
        elif clause is None:
            reason.note = "computed lazily: its proof may have no end"
        elif is_fact(self.texts.clauses(procedure)[clause.span]):
            reason.at(clause.span).kind = "fact"
        else:
            end = State(None, proof.bindings or {}, proof.last, Activation(procedure, proof.inputs, clause))
            reason.at(clause.span)
            return self.conjuncts(end, room)
        return []

    def conjuncts(self, end: State, room: Room, is_aside: bool = False) -> list[Reason]:
        """For those that held on the way to a state."""
        return [reason for use in in_order(end.last) for reason in self._used(use, end, room, is_aside)]

    def _used(self, use: Use, end: State, room: Room, is_aside: bool) -> Iterator[Reason]:
        action = use.action
        if isinstance(action, Call) and action.procedure.predicate:
            yield self._called(action, use, room, is_aside)
        elif isinstance(action, Holds) and not action.negated:
            yield from self.conjuncts(end._replace(last=use.inner), room, is_aside)
        elif isinstance(action, Call):
            inner = self.conjuncts(end._replace(last=use.inner), room, is_aside)
            text = self.texts.substituted(action.span, end.bindings)
            is_choice = len(action.procedure.clauses) > 1
            yield from [Reason("or", text, True, children=inner, is_aside=is_aside)] if is_choice else inner
        elif isinstance(action, Holds):
            reason = Reason("not", self.texts.substituted(action.span, end.bindings), True, is_aside=True)
            yield self.agenda.add(reason, lambda: self.branches(action.procedure, end, room), True)
        elif isinstance(action, ForAll):
            reason = Reason(
                "forall", self.texts.substituted(action.span, end.bindings), True, is_aside=is_aside
            )
            yield self.agenda.add(reason, lambda: self._cases(action, end, reason, room), True)
        elif self.texts.is_written(action, end.activation):
            yield self.test(action, use.inputs, end, True, room, is_aside)

    def _called(self, call: Call, use: Use, room: Room, is_aside: bool) -> Reason:
        """An aside's proof is not looked for while there is anything better to do."""
        computed = {
            term.span.excerpt(): value_text(value)
            for term, value in zip(call.inputs, use.inputs, strict=True)
            if isinstance(term, Compound) and term.span and term.arguments
            if isinstance(self.engine.vocabulary.meanings[term.name], Function)
        }
        if not (is_aside or computed):
            return self.proved(self.prover.proof_of(use), room)
        text = self.texts.atom(call.procedure, arguments(call.procedure, use.inputs, use.outputs))
        reason = Reason("rule", text, True, values=computed, is_aside=is_aside)

        def children() -> list[Reason]:
            if is_aside and not self.prover.is_worth_proving(use):
                return [Reason("note", UNEXPLAINED)]
            return self.premises(reason, self.prover.proof_of(use), room)

        return self.agenda.add(reason, children, is_aside)

    def _cases(self, action: ForAll, state: State, reason: Reason, room: Room) -> list[Reason]:
        cases = list(islice(self.search.part(action.antecedent.procedure, state, True), MOST_CASES + 1))
        reason.note = "" if cases else "there is no such case"
        reasons = []
        for case in cases[:MOST_CASES]:
            end = next(self.search.part(action.consequent, case, True))
            below = [*self.conjuncts(case, room, True), *self.conjuncts(end, room)]
            reasons.append(Reason("case", self.case_text(state, case), True, children=below))
        return reasons + [Reason("note", "and so on, for the other cases")] * (len(cases) > MOST_CASES)

    def case_text(self, before: State, case: State) -> str:
        names = [each for each in case.bindings if each not in before.bindings and self.texts.sort(each)]
        values = [
            f"{each.name} = {self.texts.value(each, case.bindings)}" for each in names if each.name != "_"
        ]
        return f"for {', '.join(values) or 'this case'}"

    def test(
        self,
        action: Action,
        inputs: Sequence[Any],
        state: State,
        holds: bool,
        room: Room,
        is_aside: bool = False,
    ) -> Reason:
        """Its term is evaluated again, watched, as far as `inputs` has it."""
        reason = Reason("test", one_line(action.span), holds, is_aside=is_aside)
        if not action.inputs:
            return reason
        root, known, places, steps = self.engine.template(action.inputs[0])
        terms = {node: state.bindings[each] for node, each in known.items()}
        frame = Frame(self.watcher, terms, places, room.calls)
        named: dict[Any, Variable] = {node: each for node, each in known.items() if self.texts.sort(each)}
        sorts = {each.name: sort for each in named.values() if (sort := self.texts.sort(each))}
        wording = Wording(frame, {node: each.name for node, each in named.items()}, places, sorts, set())
        given = (each for each in variables(*action.patterns) if holds and self.texts.sort(each))
        results = {each.name: self.texts.value(each, state.bindings) for each in given if each.name != "_"}

        def children() -> list[Reason]:
            mirror([frame.term(root)], inputs, self.engine.machine)
            reason.values = results | self.calls.values([root], wording)
            return self.calls.below([root], wording, is_condition=True)

        if any(isinstance(each.operation, Function) for each in steps):
            reason.values = results | {
                each.name: self.texts.value(each, state.bindings) for each in named.values()
            }
            return self.agenda.add(reason, children, True)
        reason.children = children()
        return reason
