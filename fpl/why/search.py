"""Runs the moded clauses that the engines' equations were made from, and keeps how each answer came about.

The order is the engines' own, so the first answer is too. Tests, facts, tables, the library, and calls that
only have to hold are left to the interpreter. Their proofs are looked for afterwards, if they are wanted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from fpl.base.folding import preorder, reached
from fpl.core.builtins import TRUE
from fpl.core.sorts import Predicate
from fpl.lower.predicates.procedures import (
    Action,
    Call,
    Fail,
    ForAll,
    Holds,
    Invoke,
    Match,
    ModedClause,
    Procedure,
    is_same,
    procedures_of,
)
from fpl.why.engine import Bindings, Engine, is_in_library


@dataclass(eq=False, repr=False, slots=True)
class Use:
    """A conjunct that held, after the `earlier` ones. A disjunction or `exists` has the last `inner` one."""

    action: Action
    earlier: Use | None
    inputs: Sequence[Any] = ()
    outputs: Sequence[Any] = ()
    proof: Proof | Relay | None = None
    inner: Use | None = None


@dataclass(eq=False, repr=False, slots=True)
class Proof:
    """An answer of a call. Without a `clause` it is a stored fact, or the interpreter's word for it."""

    procedure: Procedure
    inputs: Sequence[Any]
    outputs: Sequence[Any]
    clause: ModedClause | None = None
    bindings: Bindings | None = None
    last: Use | None = None

    def calls(self) -> list[Use]:
        """Those of predicates, in any disjunction or `exists` too."""
        uses = preorder(in_order(self.last), lambda use: in_order(use.inner))
        return [each for each in uses if isinstance(each.action, Call) and each.action.procedure.predicate]


def in_order(last: Use | None) -> list[Use]:
    uses = []
    while last:
        uses.append(last)
        last = last.earlier
    return uses[::-1]


class _Commit(NamedTuple):
    """Give up the choices above this height."""

    height: int


class _Close(NamedTuple):
    """The end of a disjunction or an `exists`."""

    action: Action
    earlier: Use | None


Todo = tuple[Action | _Commit | _Close, "Todo"] | None
# The clauses whose last call's answers are their own, the innermost first: each at that call.
Relays = tuple["State", "Relays"] | None


class Activation(NamedTuple):
    """A clause at work. Its answers go to the `caller`, which is at the call, by way of the `relays`."""

    procedure: Procedure
    inputs: Sequence[Any]
    clause: ModedClause
    caller: State | None = None
    relays: Relays = None


class State(NamedTuple):
    todo: Todo
    bindings: Bindings
    last: Use | None
    activation: Activation

    def within(self, actions: Sequence[Action]) -> State:
        """At the start of these actions, and with nothing to do after them."""
        procedure, inputs, clause, *_ = self.activation
        return State(_before(actions, None), self.bindings, None, Activation(procedure, inputs, clause))

    @property
    def call(self) -> Call:
        assert self.todo and isinstance(self.todo[0], Call)
        return self.todo[0]


class Relay(NamedTuple):
    """A proof that is put together only if it is wanted, so that answers need not climb a recursion."""

    innermost: Proof
    relays: Relays

    def proof(self) -> Proof:
        proof, relays = self
        while relays:
            state, relays = relays
            use = Use(state.call, state.last, proof.inputs, proof.outputs, proof)
            bindings: Any = state.bindings | dict(zip(state.call.patterns, proof.outputs, strict=True))
            procedure, inputs, clause, *_ = state.activation
            proof = Proof(procedure, inputs, proof.outputs, clause, bindings, use)
        return proof


def _before(actions: Sequence[Action], todo: Todo) -> Todo:
    for action in reversed(actions):
        todo = action, todo
    return todo


def _predicates_under(procedure: Procedure) -> set[Predicate | None]:
    def callees(caller: Procedure) -> Iterator[Procedure]:
        return (each for action in caller.actions() for each in procedures_of(action))

    return {each.predicate for each in reached([procedure], callees)}


class Search:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._predicates_under = cache(_predicates_under)
        self.is_library = cache(lambda procedure: is_in_library(procedure.span))

    def leads_to(self, callee: Procedure, caller: Procedure) -> bool:
        return callee.kind != "facts" and caller.predicate in self._predicates_under(callee)

    def starts(
        self, procedure: Procedure, inputs: Sequence[Any], caller: State | None = None, relays: Relays = None
    ) -> Iterator[State]:
        """One for each clause whose head fits."""
        for clause in procedure.clauses:
            if (bindings := self.engine.fitted(clause.patterns, inputs, {})) is not None:
                activation = Activation(procedure, inputs, clause, caller, relays)
                yield State(_before(clause.actions, None), bindings, None, activation)

    def proof(self, end: State) -> Proof:
        procedure, inputs, clause, *_ = end.activation
        outputs = [self.engine.term(each, end.bindings) for each in clause.results]
        return Proof(procedure, inputs, outputs, clause, end.bindings, end.last)

    def inputs(self, action: Action, state: State) -> list[Any]:
        return [self.engine.term(each, state.bindings) for each in action.inputs]

    def answered(
        self, state: State, inputs: Sequence[Any], outputs: Sequence[Any], proof: Proof | Relay | None = None
    ) -> State | None:
        """The state after its next action, if these outputs fit that."""
        assert state.todo
        action, rest = state.todo
        assert isinstance(action, Action)
        if (bindings := self.engine.fitted(action.patterns, outputs, state.bindings)) is None:
            return None
        return State(rest, bindings, Use(action, state.last, inputs, outputs, proof), state.activation)

    def ends(
        self,
        starts: Iterable[State],
        descends: bool = False,
        pauses: Callable[[Procedure], bool] | None = None,
    ) -> Iterator[State]:
        """The states that have nothing left to do, or are at the call of a procedure at which it `pauses`.

        Unless it `descends`, the interpreter answers every call.
        """
        choices = [iter(starts)]
        state: State | None = None
        while state or choices:
            self.engine.tick()
            if state is None:
                if (state := next(choices[-1], None)) is None:
                    choices.pop()
                continue
            todo, bindings, last, activation = state
            if todo is None:
                if caller := activation.caller:
                    state = self._returned(state, caller)
                else:
                    yield state
                    state = None
                continue
            item, rest = todo
            if isinstance(item, _Commit):
                del choices[item.height :]
                state = State(rest, bindings, last, activation)
            elif isinstance(item, _Close):
                state = State(rest, bindings, Use(item.action, item.earlier, inner=last), activation)
            elif isinstance(item, Call) and item.procedure.predicate:
                if pauses and pauses(item.procedure):
                    yield state
                else:
                    choices.append(self._called(item, rest, state, descends, len(choices)))
                state = None
            elif isinstance(item, Call) or (isinstance(item, Holds) and not item.negated):
                # In a table, a later branch may have the shallower proof.
                if not (item.patterns or (pauses and (isinstance(item, Call) or pauses(item.procedure)))):
                    rest = _Commit(len(choices)), rest
                rest = _Close(item, last), rest
                branches = [_before(each.actions, rest) for each in item.procedure.clauses]
                choices.append(iter([State(each, bindings, None, activation) for each in branches]))
                state = None
            else:
                state = self._tested(item, state)

    def part(self, procedure: Procedure, state: State, descends: bool = False) -> Iterator[State]:
        """The ways in which a part of a clause holds, such as what is under a `not`."""
        return self.ends((state.within(each.actions) for each in procedure.clauses), descends)

    def counterexample(self, action: ForAll, state: State) -> State | None:
        cases = self.part(action.antecedent.procedure, state)
        return next((each for each in cases if not next(self.part(action.consequent, each), None)), None)

    def _tested(self, action: Action, state: State) -> State | None:
        evaluate = self.engine.machine.evaluate
        if isinstance(action, Holds):
            return None if next(self.part(action.procedure, state), None) else self.answered(state, (), ())
        if isinstance(action, ForAll):
            return None if self.counterexample(action, state) else self.answered(state, (), ())
        if isinstance(action, Fail):
            return None
        inputs = self.inputs(action, state)
        if isinstance(action, Invoke):
            return self.answered(state, inputs, evaluate(inputs[0])[1:])
        assert isinstance(action, Match), "the other actions are Prolog's, or a table's steps"
        if action.patterns:
            return self.answered(state, inputs, inputs)
        return self.answered(state, inputs, ()) if evaluate(inputs[0])[0] is TRUE else None

    def _called(self, call: Call, rest: Todo, state: State, descends: bool, height: int) -> Iterator[State]:
        callee, inputs, activation = call.procedure, self.inputs(call, state), state.activation
        may_descend = descends and not (callee.is_stored or self.is_library(callee))
        is_searched = call.patterns and not callee.is_total
        if not (may_descend and (is_searched or self.leads_to(callee, activation.procedure))):
            found = (self.answered(state, inputs, each) for each in self.engine.answers(callee, inputs))
            return filter(None, found)
        if not call.patterns:
            return self.starts(callee, inputs, state._replace(todo=(call, (_Commit(height), rest))))
        if rest is None and activation.caller and is_same(call.patterns, activation.clause.results):
            return self.starts(callee, inputs, activation.caller, (state, activation.relays))
        return self.starts(callee, inputs, state)

    def _returned(self, end: State, caller: State) -> State | None:
        proof, relays = self.proof(end), end.activation.relays
        return self.answered(caller, proof.inputs, proof.outputs, Relay(proof, relays) if relays else proof)
