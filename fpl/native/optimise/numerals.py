"""Counted runs: equations that only take a successor off some arguments, so that many steps are one.

    less(s(x), s(y)) = less(x, y)         less(x, y) = less(x - n, y - n), where n = min(x, y)
    add(s(x), y) = add(x, s(y))           add(x, y) = add(0, y + x)
    plus(s(x), y) = s(plus(x, y))         plus(x, y) = plus(0, y) + x

Each holds for numerals that are all there, which are counts in a word. So it evaluates nothing.
"""

from dataclasses import dataclass

from fpl.core.flat.graph import Argument, Select
from fpl.core.sorts import Constructor
from fpl.native.optimise.expressions import Call, Choose, Expression, Procedure


@dataclass(frozen=True, slots=True)
class Run:
    """At each step `call` lowers some arguments by one, and raises others, or the result if it `adds`."""

    call: Expression
    lowered: frozenset[int]
    raised: frozenset[int]
    adds: bool

    def length(self, arguments: list[str]) -> str:
        """C for the steps that can be skipped, as a multiple of `ONE_MORE`."""
        first, *others = (arguments[place] for place in sorted(self.lowered))
        for each in others:
            first = f"lesser({first}, {each})"
        tests = (f"is_count({arguments[place]})" for place in sorted(self.lowered | self.raised))
        return f"likely({' && '.join(tests)}) ? {first} & -ONE_MORE : 0"

    def after(self, length: str, arguments: list[str]) -> list[str]:
        signs = dict.fromkeys(self.lowered, "-") | dict.fromkeys(self.raised, "+")
        return [f"{each} {signs[at]} {length}" if at in signs else each for at, each in enumerate(arguments)]


def counted_run(procedure: Procedure) -> Run | None:
    """What a definition does when every numeral that it looks at is a successor, if that is a run."""
    result = procedure.body
    lowered: set[int] = set()
    while isinstance(choose := result.operator, Choose):
        subject, *branches = result.operands
        if not (isinstance(subject.operator, Argument) and subject.family and subject.family.counting):
            return None
        lowered.add(subject.operator.position)
        result = branches[choose.branch_for(subject.family.counting[1])]
    call = result.operands[0] if _is_successor(result) else result
    if not (lowered and isinstance(call.operator, Call) and call.operator.symbol is procedure.symbol):
        return None
    raised = set()
    for place, (argument, passed) in enumerate(zip(procedure.pool.arguments, call.operands, strict=True)):
        if place in lowered:
            if not (isinstance(passed.operator, Select) and passed.operands[0] is argument):
                return None
        elif _is_successor(passed) and passed.operands[0] is argument:
            raised.add(place)
        elif passed is not argument:
            return None
    return Run(call, frozenset(lowered), frozenset(raised), adds=call is not result)


def _is_successor(expression: Expression) -> bool:
    return isinstance(operator := expression.operator, Constructor) and operator.family.counting is not None
