"""A clause's body as a sequence of instructions, with cut and negation made explicit.

`( a -> b ; c )` is `Mark(H), Branch([a, Cut(H), b], [c])`: H is the height of the backtrack stack.
Heights and bags of answers are variables like the clause's own, so they are saved in frames the same way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from fpl.core.clauses import Compound, Indicator, Term, Variable, operands, variables
from fpl.prolog.solver.control import CONTROL


class Control(NamedTuple):
    """`mark` and `bag` give `subject` its value; the others use it."""

    action: Literal["mark", "cut", "drop", "bag", "collect", "deliver"]
    subject: Variable
    term: Term = 0


class Branch(NamedTuple):
    """With `tests`, which bind nothing, they choose the branch. Without, `second` is left as a choice."""

    first: list[Instruction]
    second: list[Instruction]
    tests: list[Compound] | None = None


Instruction = Compound | Control | Branch


def mentioned(instructions: Iterable[Instruction]) -> list[Variable]:
    found: list[Variable] = []
    for each in instructions:
        if isinstance(each, Branch):
            found += mentioned([*(each.tests or ()), *each.first, *each.second])
        else:
            found += variables(each) if isinstance(each, Compound) else variables(each.subject, each.term)
    return list(dict.fromkeys(found))


class Flattener:
    """Recurses on the nesting of control constructs, which `is_worth_compiling` bounds."""

    def __init__(self, is_own: Callable[[Indicator], bool], is_test: Callable[[Term], bool]) -> None:
        self.is_own, self.is_test = is_own, is_test

    def body(self, body: Term, height: Variable) -> list[Instruction]:
        return [each for goal in operands(body, ",") for each in self._goal(goal, height)]

    def _goal(self, goal: Term, height: Variable) -> list[Instruction]:
        if not isinstance(goal, Compound):
            return [Compound("call", (goal,), goal.span if isinstance(goal, Variable) else None)]
        if goal.indicator not in CONTROL or self.is_own(goal.indicator):
            return [goal]
        true, fail = Compound("true"), _FAIL
        match goal.name, goal.arguments:
            case "true", _:
                return []
            case "!", _:
                return [Control("cut", height)]
            case ";", (Compound("->" | "*->" as arrow, (condition, then)), otherwise):
                return self._conditional(condition, then, otherwise, height, arrow == "*->")
            case ";", (left, right):
                return [Branch(self.body(left, height), self.body(right, height))]
            case (("->" | "*->"), (condition, then)):
                return self._conditional(condition, then, fail, height, goal.name == "*->")
            case (("\\+" | "not"), (condition,)):
                return self._conditional(condition, fail, true, height)
            case (("once" | "ignore"), (condition,)):
                return self._conditional(condition, true, fail if goal.name == "once" else true, height)
            case "forall", (condition, action):
                counterexample = Compound(",", (condition, Compound("\\+", (action,))))
                return self._conditional(counterexample, fail, true, height)
            case "findall", (template, generator, result):
                bag = Variable("bag")
                search = [*self._opaque(generator), Control("collect", bag, template)]
                return [Control("bag", bag), Branch(search, [Control("deliver", bag, result)])]
        return [goal]

    def _opaque(self, goal: Term) -> list[Instruction]:
        """A cut in the goal is local to it."""
        height = Variable("height")
        body = self.body(goal, height)
        return [Control("mark", height), *body] if height in mentioned(body) else body

    def _conditional(
        self, condition: Term, then: Term, otherwise: Term, height: Variable, is_soft: bool = False
    ) -> list[Instruction]:
        first, second = self.body(then, height), self.body(otherwise, height)
        parts = operands(condition, ",")
        if all(map(self.is_test, parts)):
            return [Branch(first, second, [each for each in parts if isinstance(each, Compound)])]
        before = Variable("height")
        commit = Control("drop" if is_soft else "cut", before)
        return [Control("mark", before), Branch([*self._opaque(condition), commit, *first], second)]


def is_failure(goal: Instruction) -> bool:
    return goal is _FAIL


# Known by identity, as a program may give `fail` a meaning of its own.
_FAIL = Compound("fail")
