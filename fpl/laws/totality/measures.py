"""Turns size-change graphs into a lexicographic measure, as Ben-Amram and Codish do (2008).

Each place of the measure has a norm for each function, which no call raises and some lower. Those calls are
then settled. Where the calls that are left have no cycle through all functions, a place ranks the functions.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from fpl.base.components import components
from fpl.core.sorts import Function
from fpl.laws.kernel import definitions
from fpl.laws.kernel.terms import INT, Term, make
from fpl.laws.kernel.theory import Theory
from fpl.laws.totality.calls import RecursiveCall, recursive_calls
from fpl.laws.totality.changes import Change, Changes, Standard
from fpl.laws.totality.norms import ZERO, norms, weights

Choice = dict[Function, Term]
_MOST_CHOICES = 300


class Measured(NamedTuple):
    """`doubts` has the calls that arithmetic and patterns alone do not show to lower their measure."""

    measures: dict[Function, list[Term]]
    doubts: list[RecursiveCall]


def measured(
    theory: Theory, group: Sequence[Function], changes: Changes, scales: Sequence[Function] = ()
) -> Measured:
    """The `scales` are functions of the program, which are tried as norms before any other."""
    calls = [call for each in group for call in recursive_calls(theory, each, group)]
    candidates: dict[Function, list[Term]] = {}
    for function in group if calls else ():
        parameters = definitions.parameters(theory.program[function])
        tests = [test for call in calls if call.caller is function for test in call.path]
        candidates[function] = [*weights(parameters, scales), *norms(parameters, tests, group)]
    places: list[Choice] = []
    doubts: list[RecursiveCall] = []
    while calls:
        ranks = _ranks(group, calls)
        if any(ranks[each.caller] != ranks[each.callee] for each in calls):
            places.append({each: make(rank, (), INT) for each, rank in ranks.items()})
            calls = [each for each in calls if ranks[each.caller] == ranks[each.callee]]
            continue
        cycle = [each for each in calls if ranks[each.caller] == ranks[calls[0].caller]]
        choice, kept, is_sure = _Level(cycle, candidates, changes).best()
        places += [choice] if choice else []
        doubts += [each for each in cycle if each not in kept and not is_sure]
        calls = [each for each in calls if each in kept or each not in cycle]
    return Measured({each: [place.get(each, ZERO) for place in places] for each in group}, doubts)


def _ranks(group: Sequence[Function], calls: Sequence[RecursiveCall]) -> dict[Function, int]:
    """A call lowers the rank, unless it is on a cycle."""
    cycles = components({each: [call.callee for call in calls if call.caller is each] for each in group})
    return {each: rank for rank, cycle in enumerate(cycles) for each in cycle}


class _Level:
    """The search for one place of the measure, for calls that are all on cycles through each other."""

    def __init__(
        self, calls: Sequence[RecursiveCall], candidates: Mapping[Function, Sequence[Term]], changes: Changes
    ) -> None:
        self.calls, self.candidates, self.changes = calls, candidates, changes
        self.functions = [calls[0].caller]
        for function in self.functions:
            callees = dict.fromkeys(each.callee for each in calls if each.caller is function)
            self.functions += [each for each in callees if each not in self.functions]

    def best(self) -> tuple[Choice, list[RecursiveCall], bool]:
        """The norms, the calls that are left to later places, and whether the others surely lower these."""
        attempts = [*((each, False) for each in Standard), (Standard.WHILE_POSITIVE, True)]
        for standard, may_rise in attempts:
            best: tuple[int, Choice, list[RecursiveCall]] = 0, {}, []
            for choice in islice(self._choices({}, standard, may_rise), _MOST_CHOICES):
                found = [self._change(each, choice, standard) for each in self.calls]
                kept = [each for each, one in zip(self.calls, found, strict=True) if one is Change.STAYS]
                if Change.RISES not in found and not self._has_cycle(kept):
                    return choice, kept, standard is Standard.SURE
                if found.count(Change.FALLS) > best[0]:
                    best = found.count(Change.FALLS), choice, kept
            if best[0]:
                return best[1], best[2], standard is Standard.SURE
        return {}, [], False

    def _has_cycle(self, calls: Sequence[RecursiveCall]) -> bool:
        ranks = _ranks(self.functions, calls)
        return any(ranks[each.caller] == ranks[each.callee] for each in calls)

    def _choices(self, chosen: Choice, standard: Standard, may_rise: bool) -> Iterator[Choice]:
        if len(chosen) == len(self.functions):
            yield chosen
            return
        function = self.functions[len(chosen)]
        calls = [
            each
            for each in self.calls
            if function in (each.caller, each.callee) and {each.caller, each.callee} <= {*chosen, function}
        ]
        for norm in self.candidates[function] or [ZERO]:
            choice = chosen | {function: norm}
            if may_rise or all(self._change(each, choice, standard) is not Change.RISES for each in calls):
                yield from self._choices(choice, standard, may_rise)

    def _change(self, call: RecursiveCall, choice: Choice, standard: Standard) -> Change:
        return self.changes.of(call, choice[call.caller], choice[call.callee], standard)
