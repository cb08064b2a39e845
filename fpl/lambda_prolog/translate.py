r"""The three compilations of Cervesato, "An improved proof-theoretic compilation of logic programs":
figures 3, 5 and 8. With the mode `(len i o)`, the clause `len [H|T] (s N) :- len T N` becomes

    lc0   Λ alpha\ sigma H T N\ len [H|T] (s N) = alpha, len T N
    lc1   pi x1 x2\ len x1 x2 :- sigma H T N\ x1 = [H|T], x2 = s N, len T N
    lc2   pi x1 x2\ len x1 x2 :- sigma H T N\ x1 =: [H|T], (sigma z\ len T z, z =: N), x2 := s N

The paper's simplifications drop `true`, and equations between two variables, such as `z =: N`.
"""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Literal

from fpl.base.source import Span
from fpl.core.clauses import (
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    operands,
    span_of,
    substituted,
    subterms,
)
from fpl.core.clauses import variables as variables_of
from fpl.lambda_prolog.formulas import CONNECTIVES, Rule, Walk, atom, is_flexible, listed_goals, rules, walked
from fpl.lambda_prolog.terms import ASSIGN, CALL, EQUALS, GOAL_BINDER, MATCH, opened, quantified

Form = Literal["lc0", "lc1", "lc2"]


@dataclass(frozen=True)
class Translator:
    """In lc2, only the predicates in `functional` return their outputs at the end: see `modes.py`.

    Its methods raise `CheckError` for data in the place of a formula.
    """

    form: Form
    modes: Mapping[Indicator, str]
    functional: Set[Indicator] = frozenset()
    simplify: bool = True

    def clause(self, rule: Rule) -> Term:
        return walked(self._clause(rule))

    def goal(self, goal: Term, span: Span) -> Term:
        return walked(self._goal(goal, span, set()))

    def _clause(self, rule: Rule) -> Walk[Term]:
        head = rule.head
        unused = set(rule.variables) - set(variables_of(*self._read_first(head)))
        body: list[Term] = []
        for premise in rule.premises:
            body += operands((yield self._goal(premise, rule.span, unused)), ",")
        if self.form == "lc0":
            alpha = Variable("alpha")
            residual = self._conjunction([Compound(EQUALS, (head, alpha), rule.span), *body])
            return quantified(GOAL_BINDER, [alpha], quantified("sigma", rule.variables, residual))
        registers = [Variable(f"x{number + 1}") for number in range(len(head.arguments))]
        before, after, renamed = self._head(rule, registers)
        ending = [Compound("true")] if self.form == "lc2" else []
        residual = self._conjunction([Compound("true"), *before, *body, *after, *ending])
        remaining = [each for each in rule.variables if each not in renamed]
        residual = quantified("sigma", remaining, substituted(residual, renamed) if renamed else residual)
        conclusion = Compound(head.name, tuple(registers), rule.span)
        return quantified("pi", registers, Compound(":-", (conclusion, residual)))

    def _operators(self, head: Compound) -> list[str]:
        mode = self.modes.get(head.indicator) if self.form == "lc2" else None
        output = ASSIGN if head.indicator in self.functional else EQUALS
        return [MATCH if each == "i" else output for each in mode] if mode else [EQUALS] * len(head.arguments)

    def _read_first(self, head: Compound) -> list[Term]:
        return [
            each for each, how in zip(head.arguments, self._operators(head), strict=True) if how != ASSIGN
        ]

    def _head(
        self, rule: Rule, registers: list[Variable]
    ) -> tuple[list[Term], list[Term], dict[Variable, Term]]:
        """The equations before and after the body, and the variables that a register stands for."""
        before: list[Term] = []
        after: list[Term] = []
        renamed: dict[Variable, Term] = {}
        unused = set(rule.variables)
        equations = zip(self._operators(rule.head), registers, rule.head.arguments, strict=True)
        for operator, register, argument in sorted(equations, key=lambda each: each[0] == ASSIGN):
            if self.simplify and isinstance(argument, Variable) and argument in unused:
                renamed[argument] = register
            else:
                equation = Compound(operator, (register, argument), rule.span)
                (after if operator == ASSIGN else before).append(equation)
            unused.difference_update(variables_of(argument))
        return before, after, renamed

    def _goal(self, goal: Term, around: Span, unused: set[Variable]) -> Walk[Term]:
        """`unused` holds the clause's own variables that nothing has yet mentioned."""
        span = span_of(goal) or around
        parts, goal = [], listed_goals(goal)
        match goal:
            case Compound(",", (_, _)):
                for each in operands(goal, ","):
                    parts += operands((yield self._goal(each, span, unused)), ",")
                return self._conjunction(parts)
            case Compound("pi" | "sigma" as quantifier, (function,)):
                variable, body = opened(function)
                return quantified(quantifier, [variable], (yield self._goal(body, span, unused)))
            case Compound("=>", (hypothesis, body)) if (assumed := rules(hypothesis, span)) is not None:
                if unused:
                    unused.difference_update(variables_of(hypothesis))
                for rule in assumed:
                    parts.append((yield self._clause(rule)))
                conclusion = yield self._goal(body, span, unused)
                return Compound("=>", (joined(parts, ",", "true"), conclusion), span)
            case Compound(name, arguments) if name != "=>" and goal.indicator in CONNECTIVES:
                for each in arguments:
                    parts.append((yield self._goal(each, span, unused)))
                return Compound(name, tuple(parts), span)
        if is_flexible(goal) or (isinstance(goal, Compound) and goal.indicator == ("=>", 2)):
            compiled: Term = Compound(CALL, (goal,), span)
        else:
            compiled = self._atomic_goal(atom(goal, "goal", span), span, unused)
        unused.difference_update(variables_of(goal))
        return compiled

    def _atomic_goal(self, goal: Compound, span: Span, unused: set[Variable]) -> Term:
        arguments, results, matches = list(goal.arguments), [], []
        if ASSIGN in (operators := self._operators(goal)):
            uses = Counter(each for each in subterms(goal) if isinstance(each, Variable))
            for index, argument in enumerate(goal.arguments):
                is_new = isinstance(argument, Variable) and argument in unused and uses[argument] == 1
                if operators[index] == ASSIGN and not (self.simplify and is_new):
                    results.append(Variable("z"))
                    arguments[index] = results[-1]
                    matches.append(Compound(MATCH, (results[-1], argument), span))
        call = Compound(goal.name, tuple(arguments), span)
        if not results:
            return call
        return quantified("sigma", results, self._conjunction([call, *matches, Compound("true")]))

    def _conjunction(self, parts: Sequence[Term]) -> Term:
        if self.simplify:
            parts = [
                each for each in parts if not (isinstance(each, Compound) and each.indicator == ("true", 0))
            ]
        return joined(parts, ",", "true")
