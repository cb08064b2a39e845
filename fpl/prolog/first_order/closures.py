"""Closure predicates: case 1 of step 3 in section 4.2, without multiplying out.

The paper's conjunction has a factor `∀v (x ≠ s) ∨ ∃v (x = s ∧ G)` for each clause. Where consecutive
clauses' input patterns `s` are the same or exclude each other, only n + 1 of the 2^n products can hold: one
for each pattern and one for none. Such a run is a *block*, and becomes a predicate that Prolog can index.
The closure predicate calls its blocks in turn.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.clauses import Indicator, Term, Variable, shape, substituted, variables
from fpl.core.unification import clash
from fpl.prolog.first_order.equality import disequation, together
from fpl.prolog.first_order.formulas import FAIL, TRUE, call, conditional, conjunction
from fpl.prolog.first_order.output import GeneratedClauses

_MOST_OPEN_PATTERNS = 16
_MOST_DISEQUATIONS = 3


class Mode(NamedTuple):
    """A mode pattern: the places of the inputs, and of the outputs that are read. Others are dropped."""

    predicate: Indicator
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]

    def __str__(self) -> str:
        places = range(self.predicate.arity)
        signs = ["+" if n in self.inputs else "-" if n in self.outputs else "_" for n in places]
        return f"{self.predicate.name}({', '.join(signs)})" if signs else self.predicate.name


class Factor(NamedTuple):
    """One clause's input pattern, and the goal to prove where it matches."""

    patterns: list[Term]
    goal: Term


@dataclass(slots=True)
class _Block:
    groups: dict[object, list[Factor]] = field(default_factory=dict)
    open_patterns: list[list[Term]] = field(default_factory=list)

    def take(self, factor: Factor) -> bool:
        key = shape(factor.patterns)
        if key not in self.groups:
            is_open = bool(variables(*factor.patterns))
            if is_open and len(self.open_patterns) == _MOST_OPEN_PATTERNS:
                return False
            rivals = (group[0].patterns for group in self.groups.values()) if is_open else self.open_patterns
            if not all(clash(factor.patterns, rival) for rival in rivals):
                return False
            if is_open:
                self.open_patterns.append(factor.patterns)
        self.groups.setdefault(key, []).append(factor)
        return True


def define_closure(
    output: GeneratedClauses,
    name: str,
    mode: Mode,
    factors: Sequence[Factor],
    continuation: Variable,
    guarded: bool,
    span: Span | None,
) -> None:
    source = mode.predicate.name
    inputs = [Variable("In" if len(mode.inputs) == 1 else f"In{n + 1}") for n in mode.inputs]
    known = set(inputs)

    def add(predicate: str, arguments: Sequence[Term], body: Term) -> None:
        output.add(call(predicate, *arguments, continuation, span=span), body, span)

    def group_goal(group: list[Factor], patterns: Sequence[Term]) -> Term:
        shared = variables(*patterns)
        goals = [
            substituted(each.goal, dict(zip(variables(*each.patterns), shared, strict=True)))
            for each in group
        ]
        return output.sequence(goals, [*shared, continuation], source, span)

    def outside(table: list[list[Term]]) -> Term:
        """The inputs are none of many ground patterns."""
        keys = output.name(source, "input", f"The inputs for which {mode} has clauses.")
        for patterns in table:
            output.add(call(keys, *patterns), TRUE, span)
        absent = call("\\+", call(keys, *inputs))
        if not guarded:
            return absent
        witness = Variable("Unbound")
        unsafe = call("$differ", witness, TRUE, witness, span=span)
        return conditional(absent, TRUE, conditional(call("ground", together(inputs)), FAIL, unsafe))

    def define_block(predicate: str, block: _Block) -> None:
        patterns = [group[0].patterns for group in block.groups.values()]
        if not _matches_all(patterns[0]):
            table = [each for each in patterns if not variables(*each)]
            is_tabled = len(table) > _MOST_DISEQUATIONS
            listed = block.open_patterns if is_tabled else patterns
            goals = [disequation(inputs, each, known, guarded, span) for each in listed]
            add(predicate, inputs, conjunction(*goals, outside(table) if is_tabled else TRUE))
        for each, group in zip(patterns, block.groups.values(), strict=True):
            add(predicate, each, group_goal(group, each))

    def block_goal(block: _Block) -> Term:
        first = next(iter(block.groups.values()))
        if _matches_all(first[0].patterns):
            return group_goal(first, inputs)
        predicate = output.name(name, "case", f"Some clauses of {mode}, for {name}.")
        define_block(predicate, block)
        return call(predicate, *inputs, continuation, span=span)

    blocks: list[_Block] = []
    for factor in factors:
        if not blocks or not blocks[-1].take(factor):
            blocks.append(_Block())
            blocks[-1].take(factor)
    if len(blocks) == 1:
        define_block(name, blocks[0])
    else:
        goals = [block_goal(each) for each in blocks]
        add(name, inputs, output.sequence(goals, [*inputs, continuation], source, span))


def _matches_all(patterns: Sequence[Term]) -> bool:
    return all(isinstance(each, Variable) for each in patterns) and len(set(patterns)) == len(patterns)
