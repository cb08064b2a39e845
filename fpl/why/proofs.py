"""Finds the proof of an answer that the interpreter has given."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from typing import Any

from fpl.base.errors import CheckError
from fpl.base.folding import fold_shared
from fpl.lower.predicates.procedures import IGNORED, INPUT, OUTPUT, Call, Procedure
from fpl.why.search import Proof, Relay, Search, State, Use
from fpl.why.values import is_whole, mirror, whole_key

# So many steps may go into measuring the proofs of what a table calls outside its recursion.
_MEASURING_STEPS, _DEEPEST_MEASURING = 30_000, 20
# After so many steps with all arguments known, a table is searched in the mode of its call as well.
_HEAD_START = 100_000
_STEPS_FOR_ASIDES = 200_000
# The proof of a lazy relation's answer has no end if its input has none.
_MOST_LAZY_CALLS, _LARGEST_FINITE_INPUT = 1000, 200_000


def arguments(procedure: Procedure, inputs: Sequence[Any], outputs: Sequence[Any]) -> list[Any]:
    """In the order of the declaration, with `None` for one that is not known."""
    sources = {INPUT: iter(inputs), OUTPUT: iter(outputs), IGNORED: iter(())}
    return [next(sources[letter], None) for letter in procedure.mode]


class Prover:
    def __init__(self, search: Search) -> None:
        self.search, self.engine = search, search.engine
        self.heights: dict[Proof, int] = {}
        self._of_tables: dict[Hashable, Proof] = {}
        self._steps_for_asides = _STEPS_FOR_ASIDES
        self._measuring_steps = self._measuring_depth = 0

    def proof_of(self, use: Use) -> Proof:
        if isinstance(use.proof, Relay):
            use.proof = use.proof.proof()
        elif use.proof is None:
            assert isinstance(use.action, Call)
            use.proof = self.proof(use.action.procedure, use.inputs, use.outputs)
        return use.proof

    def is_worth_proving(self, use: Use) -> bool:
        """For an aside. All those together get only so many steps for searching tables."""
        assert isinstance(use.action, Call)
        answer, before = Proof(use.action.procedure, use.inputs, use.outputs), self.engine.steps
        if use.proof or answer.procedure.kind != "table" or (key := self.key(answer)) in self._of_tables:
            return True
        if proof := self._shallowest(answer, min(self._steps_for_asides, _STEPS_FOR_ASIDES // 4)):
            self._of_tables[key] = proof
        self._steps_for_asides -= self.engine.steps - before
        return proof is not None

    def proof(self, procedure: Procedure, inputs: Sequence[Any], outputs: Sequence[Any]) -> Proof:
        """Of an answer with these outputs, as far as they are evaluated."""
        given = Proof(procedure, inputs, outputs)
        if procedure.kind == "facts" or self.search.is_library(procedure):
            return given
        if procedure.kind == "table":
            if (key := self.key(given)) not in self._of_tables:
                self._of_tables[key] = self._shallowest(given, math.inf) or given
            return self._of_tables[key]
        calls = count()
        is_lazy = procedure.is_total and bool(outputs) and not is_whole(inputs, _LARGEST_FINITE_INPUT)
        pauses = (lambda _: next(calls) > _MOST_LAZY_CALLS) if is_lazy else None
        for end in self.search.ends(self.search.starts(procedure, inputs), True, pauses):
            if end.todo:
                return given
            if mirror((proof := self.search.proof(end)).outputs, outputs, self.engine.machine):
                return proof
        assert procedure.is_total, "the interpreter has found this answer"
        return given

    def key(self, proof: Proof) -> Hashable:
        """The same for one answer, whichever mode it was found in."""
        values = arguments(proof.procedure, proof.inputs, proof.outputs)
        known = whole_key([each for each in values if each is not None], self.engine.machine)
        return proof.procedure.predicate, proof.procedure.mode.replace(OUTPUT, INPUT), known

    def least_height(self, proof: Proof) -> int:
        """As far as its premises have been measured."""
        return 1 + max(
            (self.heights.get(each.proof, 1) if type(each.proof) is Proof else 1 for each in proof.calls()),
            default=0,
        )

    def height(self, proof: Proof) -> int:
        if self._measuring_steps > _MEASURING_STEPS or self._measuring_depth > _DEEPEST_MEASURING:
            return self.least_height(proof)
        before, spent = self.engine.steps, self._measuring_steps
        self._measuring_depth += 1
        try:
            return fold_shared(
                proof,
                lambda each: list(map(self.proof_of, each.calls())),
                lambda _, below: 1 + max(below, default=0),
                self.heights,
            )
        finally:
            self._measuring_depth -= 1
            self._measuring_steps = spent + self.engine.steps - before

    def _shallowest(self, answer: Proof, most_steps: float) -> Proof | None:
        """Knowing all arguments mostly narrows the search. But only the call's own mode is sure to end."""
        procedure, inputs = answer.procedure, answer.inputs
        assert procedure.predicate
        goal = self.key(answer)
        searches = [_Derivations(self, procedure).towards(procedure, inputs, goal)]
        with suppress(CheckError):
            ground = self.engine.compiler.procedure(procedure.predicate, INPUT * len(procedure.mode))
            values = arguments(procedure, inputs, answer.outputs)
            searches += [_Derivations(self, ground).towards(ground, values, goal)] * (ground is not procedure)
        spent = [_HEAD_START, 0][: len(searches)]
        last_step = self.engine.steps + most_steps
        while self.engine.steps < last_step:
            turn, before = spent.index(min(spent)), self.engine.steps
            if proof := next(searches[turn]):
                return proof
            spent[turn] += self.engine.steps - before + 1
        return None


@dataclass(slots=True)
class _Demand:
    """A call: the outputs and proof of each answer, and the clauses that wait for those."""

    answers: dict[Hashable, tuple[Sequence[Any], Proof]] = field(default_factory=dict)
    waiting: list[tuple[_Demand, State, Sequence[Any]]] = field(default_factory=list)


class _Derivations:
    """Derives what one call of a table demands, the lowest proof first (Knuth, 1977).

    An answer keeps the first proof that it gets, which rests only on earlier ones, so none is circular.
    """

    def __init__(self, prover: Prover, table: Procedure) -> None:
        self.prover, self.search, self.table = prover, prover.search, table
        self.demands: dict[Hashable, _Demand] = {}
        self.proofs: dict[Hashable, Proof] = {}
        self.ready: list[tuple[_Demand, Iterator[State]]] = []
        self.candidates: list[tuple[int, int, int, _Demand, Hashable, Proof]] = []
        self.serial = count()

    def towards(self, procedure: Procedure, inputs: Sequence[Any], goal: Hashable) -> Iterator[Proof | None]:
        """Gives `None` for each turn of work, and then the proof."""
        self.demand(procedure, inputs)
        while goal not in self.proofs:
            assert self.ready or self.candidates, "the interpreter has found this answer"
            (self.go_on if self.ready else self.accept)()
            yield None
        yield self.proofs[goal]

    def is_recursive(self, callee: Procedure) -> bool:
        return self.search.leads_to(callee, self.table)

    def demand(self, procedure: Procedure, inputs: Sequence[Any]) -> _Demand:
        key = (procedure, whole_key(inputs, self.search.engine.machine))
        self.search.engine.steps += sum(len(each) for each in key[1] if isinstance(each, tuple)) // 8
        if key not in self.demands:
            self.demands[key] = _Demand()
            self.ready.append((self.demands[key], self.search.starts(procedure, inputs)))
        return self.demands[key]

    def go_on(self) -> None:
        owner, states = self.ready.pop()
        for state in self.search.ends(states, True, self.is_recursive):
            if state.todo:
                inputs = self.search.inputs(state.call, state)
                demand = self.demand(state.call.procedure, inputs)
                demand.waiting.append((owner, state, inputs))
                for outputs, proof in demand.answers.values():
                    self.resume(owner, state, inputs, outputs, proof)
            elif (key := self.prover.key(proof := self.search.proof(state))) not in owner.answers:
                self.offer(self.prover.least_height(proof), owner, key, proof)

    def offer(self, height: int, owner: _Demand, key: Hashable, proof: Proof) -> None:
        """Of proofs as low, that by the earliest clause is taken."""
        assert proof.clause
        heappush(self.candidates, (height, proof.clause.span.start, next(self.serial), owner, key, proof))

    def accept(self) -> None:
        height, _, _, owner, key, found = heappop(self.candidates)
        if key in owner.answers:
            return
        if key not in self.proofs:
            if (measured := self.prover.height(found)) > height:
                return self.offer(measured, owner, key, found)
            self.proofs[key], self.prover.heights[found] = found, measured
        owner.answers[key] = found.outputs, self.proofs[key]
        for caller, state, inputs in owner.waiting:
            self.resume(caller, state, inputs, *owner.answers[key])

    def resume(
        self, owner: _Demand, state: State, inputs: Sequence[Any], outputs: Sequence[Any], proof: Proof
    ) -> None:
        if after := self.search.answered(state, inputs, outputs, proof):
            self.ready.append((owner, iter([after])))
