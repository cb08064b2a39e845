"""Tries formulas of the logic on seeded cases. Once a case meets premises, cases near it are tried."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from random import Random
from typing import NamedTuple

from fpl.core.builtins import IF
from fpl.laws.exploration.evaluation import USUAL_FUEL, Evaluator, Value
from fpl.laws.exploration.generation import Generator
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import FALSE, TRUE, Operator, Term, Variable
from fpl.laws.kernel.theory import Theory, mentioned

_SCALES = (1, 2, 3, 2, 4, 3, 5, 4, 6, 8)
_MOST_KEPT = 40


class Outcome(NamedTuple):
    """`passed` counts the different cases that met the premises, and in which the conclusion was true."""

    counter_example: dict[Term, Value] | None
    passed: int


class Tests:
    """The outcome for a formula is always the same, whatever was tried before."""

    def __init__(self, theory: Theory) -> None:
        self.theory, self.evaluator = theory, Evaluator(theory)
        self._outcomes: dict[tuple[Term, int], Outcome] = {}

    def survives(self, formula: Term, cases: int = 60) -> bool:
        """Whether no case was found in which it is false."""
        return self.outcome(formula, cases).counter_example is None

    def outcome(self, formula: Term, cases: int = 60) -> Outcome:
        """Stops when so many cases have passed, or when several times as many have been tried."""
        if (formula, cases) not in self._outcomes:
            variables, passed, found = terms.variables([formula]), 0, None
            most_work = self.evaluator.work + cases * 1000
            for _, (values, verdict) in zip(range(cases * 6), self.trials(formula, variables), strict=False):
                passed += verdict is True
                if verdict is False:
                    found = dict(zip(variables, values, strict=True))
                if verdict is False or passed == cases or self.evaluator.work > most_work:
                    break
            self._outcomes[formula, cases] = Outcome(found, passed)
        return self._outcomes[formula, cases]

    def trials(
        self,
        formula: Term,
        variables: Sequence[Term],
        scales: Sequence[int] = _SCALES,
        fuel: int = USUAL_FUEL,
    ) -> Iterator[tuple[Sequence[Value], bool | None]]:
        """Cases without end, each with the conclusion's value if the case is new and meets the premises."""
        evaluator, generator = self.evaluator, Generator(Random(0), self.landmarks(formula))
        premises, conclusion = clause_of(formula)
        *tests, code = (evaluator.compiled(each, variables) for each in (*premises, conclusion))
        sorts = [each.sort for each in variables]
        if not variables:
            yield (), evaluator.run(evaluator.compiled(formula, ()), (), fuel)
            return
        solved = [
            (variables.index(one), evaluator.compiled(other, variables))
            for premise in premises
            if premise.head is Operator.EQUAL
            for one, other in (premise.arguments, premise.arguments[::-1])
            if type(one.head) is Variable and one not in terms.variables([other])
        ]
        kept: list[Sequence[Value]] = []
        seen: set[str] = set()
        best = turn = 0
        while True:
            turn += 1
            scale = scales[turn % len(scales)]
            if kept and generator.below(4):
                values = list(generator.changed(kept[generator.below(len(kept))], sorts, min(scale, 4)))
            else:
                values = [generator.value(each, scale) for each in sorts]
            for position, solution in solved:
                if (value := evaluator.run(solution, values, fuel)) is not None:
                    values[position] = value
            met = 0
            while met < len(tests) and evaluator.run(tests[met], values, fuel):
                met += 1
            if (tests and not met) or met < best or (text := repr(values)) in seen:
                yield values, None
                continue
            if len(seen) < 100_000:
                seen.add(text)
            if tests and len(text) < 150 * max(scales):
                kept = [*kept[-_MOST_KEPT:], values] if met == best else [values]
            best = met
            yield values, evaluator.run(code, values, fuel) if met == len(tests) else None

    def landmarks(self, formula: Term) -> list[int | Fraction]:
        """The literals in it and in all that it calls, but for those that are drawn anyway."""
        roots, functions = [formula], dict[object, None]()
        for root in roots:
            for function in mentioned([root]):
                if function not in functions and function in self.theory.program:
                    functions[function] = None
                    roots.append(self.theory.source(function))
        heads = (each.head for each in terms.subterms(roots))
        return sorted({each for each in heads if terms.is_literal(each) and each not in (-1, 0, 1, 2)})


def clause_of(formula: Term) -> tuple[list[Term], Term]:
    """Its premises, and its conclusion."""
    premises: list[Term] = []
    while formula.head is IF and TRUE in formula.arguments[1:]:
        test, consequent, alternative = formula.arguments
        if consequent is FALSE:
            break
        premises += conjuncts(test) if alternative is TRUE else [terms.negation(test)]
        formula = consequent if alternative is TRUE else alternative
    return premises, formula


def conjuncts(formula: Term) -> list[Term]:
    if formula.head is IF and formula.arguments[2] is FALSE:
        return [*conjuncts(formula.arguments[0]), *conjuncts(formula.arguments[1])]
    return [formula]
