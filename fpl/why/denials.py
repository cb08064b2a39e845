"""The reasons for goals that have no answer: how far each clause got, and what it lacked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from fpl.base.diagnostics import counted
from fpl.base.errors import CheckError
from fpl.core.builtins import TRUE
from fpl.core.clauses import Compound, Variable, variables
from fpl.lower.predicates.procedures import (
    INPUT,
    OUTPUT,
    Action,
    Call,
    ForAll,
    Holds,
    Procedure,
    procedures_of,
)
from fpl.why.holding import MOST_CASES, Holding
from fpl.why.proofs import arguments
from fpl.why.reasons import Reason, Room
from fpl.why.search import Proof, State
from fpl.why.source_text import one_line
from fpl.why.values import is_evaluated, known_key, seen, value_text
from fpl.why.watching import WatchedCall
from fpl.why.wording import is_fact

_MOST_ATTEMPTS, _MOST_NEAR_FACTS = 1000, 1000
_SHOWN_NEAR_FACTS, _WIDTH_OF_OTHERS = 5, 80


class Reasons(Holding):
    def in_term(self, procedure: Procedure, call: WatchedCall, room: Room) -> Reason:
        assert procedure.predicate
        inputs, holds = call.arguments, seen(call.term)[0] is TRUE
        if not procedure.predicate.is_lifted:
            text = self.texts.atom(procedure, inputs)
            if room.calls < 0:
                return Reason("goal", text, holds)
            if not holds:
                return self.denied(procedure, inputs, text, room, with_near=True)
            reason = Reason("rule", text, True)
            return self.agenda.add(
                reason, lambda: self.premises(reason, self.prover.proof(procedure, inputs, ()), room)
            )
        starts = list(self.search.starts(procedure, inputs))
        reason = Reason(
            "goal", self.texts.substituted(procedure.span, starts[0].bindings if starts else {}), holds
        )
        if procedure.output_count:
            reason.kind, reason.holds = "for", None
            reason.value = value_text(call.term, call.symbol.outputs[0])
        if room.calls < 0 or not starts:
            return reason
        return self.agenda.add(reason, lambda: self._lifted(starts[0], call, reason, room), True)

    def _lifted(self, start: State, call: WatchedCall, reason: Reason, room: Room) -> list[Reason]:
        """A list's answers are explained as far as they were needed."""
        count, rest = int(bool(reason.holds)), seen(call.term)
        while type(rest) is tuple and len(rest) == 3 and count <= MOST_CASES:
            count, rest = count + 1, seen(rest[2])
        ends = list(islice(self.search.ends([start], True), min(count, MOST_CASES)))
        if reason.kind == "for" and ends:
            cases = [Reason("case", self.case_text(start, each), True) for each in ends]
            for case, end in zip(cases, ends, strict=True):
                case.children = self.conjuncts(end, room)
            return cases + [Reason("note", "and so on, for the other answers")] * (count > MOST_CASES)
        return (
            self.conjuncts(ends[0], room)
            if ends
            else self.furthest(start, start.activation.clause.actions, room)
        )

    def denied(
        self, procedure: Procedure, inputs: Sequence[Any], text: str, room: Room, with_near: bool = False
    ) -> Reason:
        """For a call that has no answer."""
        reason, key = Reason("denial", text, False), known_key(inputs)
        if self.search.is_library(procedure):
            return reason
        identity = (procedure.predicate, _known(procedure), key)
        if self._is_unfitting(procedure, inputs):
            reason.note = "no such fact" if self.texts.is_only_facts(procedure) else "no clause's head fits"
            if with_near:
                self.agenda.add(reason, lambda: self._near(procedure, inputs, [], room), True)
        elif key is not None and identity in room.denied:
            reason.note = "it would need itself"
        elif room.denials <= 0:
            reason.note = "not followed further"
        else:
            below = Room(room.calls, room.denials - 1, (*room.denied, identity))
            self.agenda.add(reason, lambda: self._clauses(procedure, inputs, below), True)
        return reason

    def _is_unfitting(self, procedure: Procedure, inputs: Sequence[Any]) -> bool:
        """Whether there is no clause to go into."""
        return self.texts.is_only_facts(procedure) or not next(self.search.starts(procedure, inputs), None)

    def _clauses(self, procedure: Procedure, inputs: Sequence[Any], room: Room) -> list[Reason]:
        reasons, entered = [], set()
        for start in self.search.starts(procedure, inputs):
            clause = start.activation.clause
            if below := self.furthest(start, clause.actions, room):
                entered.add(clause.span)
                reasons.append(Reason("clause", one_line(clause.span), children=below).at(clause.span))
        if others := [each for each in self.texts.clauses(procedure) if each and each not in entered]:
            what = counted(len(others), "other clause" if reasons else "clause")
            text = one_line(others[0]) if len(others) == 1 else what
            note = "its head does not fit" if len(others) == 1 else "their heads do not fit"
            reasons.append(Reason("clause", text, note=note).at(others[0]))
        return reasons

    def branches(self, part: Procedure, state: State, room: Room) -> list[Reason]:
        found = [self.furthest(state, each.actions, room) for each in part.clauses]
        if len(found) == 1:
            return found[0]
        return [
            below[0]
            if len(below) == 1
            else Reason("clause", self.texts.substituted(clause.span, state.bindings), children=below)
            for clause, below in zip(part.clauses, found, strict=True)
        ]

    def furthest(self, start: State, actions: Sequence[Action], room: Room) -> list[Reason]:
        """For conjuncts that have no answer together. Nothing, if it is only that a head does not fit."""
        attempts: list[State] = []
        choices, reached = [iter([start._replace(last=None)])], 0
        while choices:
            if (state := next(choices[-1], None)) is None:
                choices.pop()
                continue
            assert len(choices) <= len(actions), "the interpreter has found no answer"
            if len(choices) > reached:
                attempts, reached = [], len(choices)
            if len(choices) == reached and len(attempts) <= _MOST_ATTEMPTS:
                attempts.append(state)
            next_one = state.within([actions[len(choices) - 1]])._replace(last=state.last)
            choices.append(self.search.ends([next_one]))
        action, first = actions[reached - 1], attempts[0]
        held = self.conjuncts(first, room, is_aside=True)
        lacking = list(self._lacking(action, first, room, bool(held)))
        if lacking and (others := self._others(action, attempts)):
            if _is_exists(action):
                text = self.texts.substituted(action.span, first.bindings)
                lacking = [Reason("exists", text, False, children=lacking)]
            lacking[0].note = ", ".join(filter(None, [lacking[0].note, others]))
        return [*held, *lacking]

    def _lacking(self, action: Action, state: State, room: Room, has_begun: bool) -> Iterator[Reason]:
        text = self.texts.substituted(action.span, state.bindings)
        near: list[Reason] = []
        if isinstance(action, Call) and action.procedure.predicate:
            procedure, inputs = action.procedure, self.search.inputs(action, state)
            text = self.texts.asked(action, inputs, state.bindings)
            if action.patterns and self.engine.holds(procedure, inputs):
                yield Reason("denial", text, False, note="none of its answers has this form")
            else:
                yield self.denied(procedure, inputs, text, room)
                if not self.search.is_library(procedure) and self._is_unfitting(procedure, inputs):
                    near = self._near(procedure, inputs, self._searched(action, state), room)
        elif isinstance(action, Holds) and action.negated:
            end = next(self.search.part(action.procedure, state, True))
            yield Reason("not", text, False, children=self.conjuncts(end, room))
        elif isinstance(action, Call | Holds):
            below = self.branches(action.procedure, state, room)
            yield from below if _is_exists(action) else [Reason("or", text, False, children=below)]
        elif isinstance(action, ForAll):
            yield Reason("forall", text, False, children=self._counterexample(action, state, room))
        elif self.texts.is_written(action, state.activation) or not action.inputs:
            yield self._failed_test(action, state, room)
        elif has_begun or not _compares_variables(action):
            yield self._left_over(action, state, room)
        yield from near

    def _counterexample(self, action: ForAll, state: State, room: Room) -> list[Reason]:
        case = self.search.counterexample(action, state)
        assert case
        return [*self.conjuncts(case, room, is_aside=True), *self.branches(action.consequent, case, room)]

    def _failed_test(self, action: Action, state: State, room: Room) -> Reason:
        inputs = self.search.inputs(action, state)
        for value in map(self.engine.machine.evaluate, inputs):
            if action.patterns:
                is_relation = type(value) is tuple and value[0].is_bundle
                self.engine.fitted(action.patterns, value[1:] if is_relation else inputs, {})
        return self.test(action, inputs, state, False, room)

    def _left_over(self, action: Action, state: State, room: Room) -> Reason:
        """An argument that is computed or repeated, and differs from what was given for it."""
        reason = self._failed_test(action, state, room)
        sides = action.inputs[0].arguments if isinstance(action.inputs[0], Compound) else action.inputs
        given = (each for each in sides if isinstance(each, Variable) and not self.texts.sort(each))
        if (variable := next(given, None)) and is_evaluated(state.bindings[variable]):
            reason.text += f" = {self.texts.value(variable, state.bindings)}"
        return reason

    def _others(self, action: Action, attempts: list[State]) -> str:
        """The other values with which the clause came as far."""
        names = [each for each in variables(*action.inputs) if self.texts.sort(each)]
        rows = list(
            dict.fromkeys(tuple(self.texts.value(name, each.bindings) for name in names) for each in attempts)
        )
        varying = [place for place in range(len(names)) if len({row[place] for row in rows}) > 1]
        if not varying:
            return ""

        def joined(texts: list[str]) -> str:
            return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"

        others = [joined([row[each] for each in varying]) for row in rows[1:]]
        shown = others[:1]
        while len(shown) < len(others) and len(", ".join(others[: len(shown) + 1])) <= _WIDTH_OF_OTHERS:
            shown.append(others[len(shown)])
        more = "many" if len(attempts) > _MOST_ATTEMPTS else len(others) - len(shown)
        name = joined([names[each].name for each in varying])
        return f"nor with {name} = {', '.join(shown)}" + (f" or {more} more" if more else "")

    def _searched(self, call: Call, state: State) -> list[int]:
        """The inputs that the clause has found for itself, and was not asked about."""
        asked = set(variables(*state.activation.clause.patterns))
        return [place for place, each in enumerate(call.inputs) if not asked.issuperset(variables(each))]

    def _near(
        self, procedure: Procedure, inputs: Sequence[Any], searched: list[int], room: Room
    ) -> list[Reason]:
        """The facts that differ from a missing one only in the `searched` inputs, or else in a single one."""
        singles = [[each] for each in range(len(inputs))]
        for choices in ([searched] if searched else [], singles):
            found = [self._facts(procedure, inputs, each) for each in choices if len(each) < len(inputs)]
            if facts := min(filter(None, found), key=len, default=None):
                wider = facts[0].procedure
                count = f"over {_MOST_NEAR_FACTS}" if len(facts) > _MOST_NEAR_FACTS else len(facts)
                note = "has one fact" if count == 1 else f"has {count} facts"
                text = self.texts.atom(wider, arguments(wider, facts[0].inputs, ()))
                children = [self.proved(each, room) for each in facts[:_SHOWN_NEAR_FACTS]]
                children += [Reason("note", "...")] * (len(facts) > _SHOWN_NEAR_FACTS)
                return [Reason("near", f"but {text} {note}", children=children)]
        return []

    def _facts(self, procedure: Procedure, inputs: Sequence[Any], freed: list[int]) -> list[Proof]:
        assert procedure.predicate
        letters = (OUTPUT if place in freed else INPUT for place in range(len(inputs)))
        mode = "".join(next(letters) if each == INPUT else OUTPUT for each in procedure.mode)
        kept = [each for place, each in enumerate(inputs) if place not in freed]
        try:
            wider = self.engine.compiler.procedure(procedure.predicate, mode)
        except CheckError:  # a fact with a variable in it
            return []
        if wider.kind == "facts":
            facts = (Proof(wider, kept, each) for each in self.engine.answers(wider, kept))
            return list(islice(facts, _MOST_NEAR_FACTS + 1))
        clauses = self.texts.clauses(wider)
        starts = (
            each for each in self.search.starts(wider, kept) if is_fact(clauses[each.activation.clause.span])
        )
        return list(map(self.search.proof, self.search.ends(starts)))


def _known(procedure: Procedure) -> tuple[bool, ...]:
    return tuple(each == INPUT for each in procedure.mode)


def _compares_variables(action: Action) -> bool:
    term = action.inputs[0]
    return isinstance(term, Compound) and all(isinstance(each, Variable) for each in term.arguments)


def _is_exists(action: Action) -> bool:
    """Whether it is a part of a clause that is only a conjunction."""
    is_part = isinstance(action, Call) or (isinstance(action, Holds) and not action.negated)
    return is_part and [(each.predicate, len(each.clauses)) for each in procedures_of(action)] == [(None, 1)]
