"""Well-modedness (Cervesato, section 4): given ground inputs, a clause passes ground inputs to each of
its goals, from the left, and ends with ground outputs. An assumed clause is checked where it is assumed.

lc2 hides a caller's outputs from the clause that it calls. That keeps the answers only if inputs are
ground and nothing looks at how far a term is known, as a cut does. `functional` finds where that is so.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from fpl.base.diagnostics import Diagnostic, error, warning
from fpl.base.folding import reached
from fpl.base.source import Span
from fpl.core.clauses import Compound, Indicator, Term, Variable, operands, span_of, subterms
from fpl.lambda_prolog.formulas import (
    COMPARISONS,
    Rule,
    Walk,
    is_built_in,
    is_flexible,
    listed_goals,
    rules,
    walked,
)
from fpl.lambda_prolog.terms import ABSTRACTION, APPLICATION, free_variables, opened

_QUERY = Indicator("?-", 0)
_Graph = defaultdict[Indicator, set[Indicator]]


class ModeAnalysis:
    """`diagnostics` are about the clauses of predicates that have a declared mode."""

    def __init__(self, modes: Mapping[Indicator, str], program: Sequence[Rule]) -> None:
        self.modes = modes
        self.diagnostics: list[Diagnostic] = []
        self.calls: list[Compound] = []
        self.defined: set[Indicator] = set()
        self.used_as_data: set[str] = set()
        self._universal: set[Variable] = set()
        self._unsure: set[Indicator] = set()
        self._impure: set[Indicator] = set()
        self._callers: _Graph = defaultdict(set)
        self._passes_variables_to: _Graph = defaultdict(set)
        self._assumes: _Graph = defaultdict(set)
        for rule in program:
            walked(self._clause(rule, set()))

    def add_query(self, goal: Term, span: Span) -> None:
        walked(self._goal(goal, set(), _QUERY, span))

    def functional(self) -> set[Indicator]:
        escaping = {each for each in {*self.modes, *self.defined} if each.name in self.used_as_data}
        unsure = self._unsure | escaping
        while True:
            ill_called = reached(
                reached(unsure, self._callers.__getitem__), self._passes_variables_to.__getitem__
            )
            # An assumption's variables are ground only if the clause that makes it was called well.
            assumed = {each for owner in ill_called for each in self._assumes[owner]}
            if assumed <= unsure:
                return set(self.modes) - ill_called - reached(self._impure, self._callers.__getitem__)
            unsure |= assumed

    def _split(self, atom: Compound) -> tuple[list[Term], list[Term]]:
        """Its inputs and outputs. With no mode, it has neither."""
        pairs = list(zip(self.modes.get(atom.indicator, ""), atom.arguments, strict=False))
        return [term for how, term in pairs if how == "i"], [term for how, term in pairs if how == "o"]

    def _clause(self, rule: Rule, ground: set[Variable]) -> Walk[None]:
        owner, (inputs, outputs) = rule.head.indicator, self._split(rule.head)
        self.defined.add(owner)
        self._note_data(rule.head.arguments)
        if owner.arity and owner not in self.modes:
            self._unsure.add(owner)
        self._learn(inputs, ground, owner)
        for premise in rule.premises:
            yield self._goal(premise, ground, owner, rule.span)
        self._need(outputs, ground, owner, rule.span, f"in an output of `{owner.name}`, when the clause ends")

    def _goal(self, goal: Term, ground: set[Variable], owner: Indicator, span: Span) -> Walk[None]:
        """Adds to `ground` what is ground once the goal has succeeded."""
        span, goal = span_of(goal) or span, listed_goals(goal)
        match goal:
            case Compound(",", (_, _)):
                for each in operands(goal, ","):
                    yield self._goal(each, ground, owner, span)
            case Compound(";", (first, second)):
                yield self._either([first], second, ground, owner, span)
            case Compound("if", (condition, first, second)):
                self._impure.add(owner)
                yield self._either([condition, first], second, ground, owner, span)
            case Compound("not", (body,)):
                self._impure.add(owner)
                yield self._goal(body, set(ground), owner, span)
            case Compound("pi" | "sigma" as quantifier, (function,)):
                variable, body = opened(function)
                if quantifier == "pi":
                    self._universal.add(variable)
                yield self._goal(body, ground, owner, span)
            case Compound("=>", (hypothesis, body)) if (assumed := rules(hypothesis, span)) is not None:
                for rule in assumed:
                    if self._unknown([rule.head, *rule.premises], ground | set(rule.variables)):
                        self._impure |= {owner, rule.head.indicator}
                    if self._unknown([rule.head, *rule.premises], set(rule.variables)):
                        self._assumes[owner].add(rule.head.indicator)
                    yield self._clause(rule, set(ground))
                yield self._goal(body, ground, owner, span)
            case Compound(name) if name != "=>" and not is_flexible(goal):
                self._atom(goal, ground, owner, span)
            case _:
                self._note_data([goal])
                self._trust([goal], ground, owner, span, "this goal is not known until it is run")

    def _either(
        self, first: list[Term], second: Term, ground: set[Variable], owner: Indicator, span: Span
    ) -> Walk[None]:
        other = set(ground)
        for each in first:
            yield self._goal(each, ground, owner, span)
        yield self._goal(second, other, owner, span)
        if _fails(first[-1]):
            ground.clear()
            ground |= other
        elif not _fails(second):
            ground &= other

    def _atom(self, goal: Compound, ground: set[Variable], owner: Indicator, span: Span) -> None:
        name, arguments = goal.name, goal.arguments
        self._note_data(arguments)
        where = f"in an input of `{name}`, when that is called"
        if not is_built_in(name, len(arguments)):
            self.calls.append(goal)
            self._callers[goal.indicator].add(owner)
            inputs, outputs = self._split(goal)
            if free_variables(*inputs):
                self._passes_variables_to[owner].add(goal.indicator)
            if arguments and goal.indicator not in self.modes:
                self._trust(arguments, ground, owner, span, f"`{name}` has no mode")
            self._need(inputs, ground, owner, span, where)
            self._learn(outputs, ground, owner)
        elif name == "=":
            if all(self._unknown([each], ground) for each in arguments):
                self._impure.add(owner)
            else:
                self._learn(arguments, ground, owner)
        elif name == "is" or name in COMPARISONS:
            self._need(arguments[name == "is" :], ground, owner, span, where)
            self._learn(arguments, ground, owner)
        elif name in ("!", "print", "=="):
            self._impure.add(owner)
        elif _fails(goal):
            ground.add(_UNREACHED)

    def _unknown(self, terms: Iterable[Term], ground: set[Variable]) -> list[Variable]:
        if _UNREACHED in ground:
            return []
        return [each for each in free_variables(*terms) if each not in ground and each not in self._universal]

    def _need(
        self, terms: Sequence[Term], ground: set[Variable], owner: Indicator, span: Span, where: str
    ) -> None:
        for variable in self._unknown(terms, ground):
            self._unsure.add(owner)
            ground.add(variable)
            if owner in self.modes:
                hint = f"the mode is `({' '.join([owner.name, *self.modes[owner]])})`"
                message = f"`{variable.name}` may not be ground {where}"
                self.diagnostics.append(error("mode", span, message, hint=hint))

    def _trust(
        self, terms: Sequence[Term], ground: set[Variable], owner: Indicator, span: Span, why: str
    ) -> None:
        self._unsure.add(owner)
        if unknown := self._unknown(terms, ground):
            ground.update(unknown)
            if self.modes.get(owner):
                message = f"the mode of `{owner.name}` cannot be verified: {why}"
                self.diagnostics.append(warning("mode", span, message))

    def _learn(self, terms: Sequence[Term], ground: set[Variable], owner: Indicator) -> None:
        """The terms are matched with ground ones, which settles variables in the pattern fragment."""
        pending, bound = list(terms), set()
        while pending:
            term = pending.pop()
            if isinstance(term, Variable):
                ground.add(term)
            elif isinstance(term, Compound) and term.name == APPLICATION:
                function, *arguments = term.arguments
                if function in bound or function in self._universal:
                    pending += arguments
                elif all(each in bound or each in self._universal for each in arguments):
                    pending.append(function)
                else:
                    self._impure.add(owner)
            elif isinstance(term, Compound):
                if term.name == ABSTRACTION:
                    bound.add(term.arguments[0])
                pending += term.arguments

    def _note_data(self, terms: Sequence[Term]) -> None:
        self.used_as_data.update(each.name for each in subterms(*terms) if isinstance(each, Compound))


# Among the ground variables after `fail`, where nothing more is needed.
_UNREACHED = Variable("unreached")


def _fails(goal: Term) -> bool:
    last = operands(goal, ",")[-1]
    return isinstance(last, Compound) and last.indicator in (("fail", 0), ("false", 0))
