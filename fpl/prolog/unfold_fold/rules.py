"""Definition, unfolding and folding, with their conditions (Seki, 1988, definitions 2.1 to 2.8 and 3.2).

    define  r(X, Y) :- p(X, Y), q(X, Y).              both atoms are inherited
    unfold  r(X, Y) :- eq(X, Y), p(X, Y), q(X, Y).    only q(X, Y) is
    fold    r(X, Y) :- eq(X, Y), r(X, Y).             allowed by F4, refused by F4'

A definition may come at any time: it counts as if it had been in the initial program.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from fpl.base.diagnostics import Label, counted, error
from fpl.base.errors import CheckError
from fpl.base.limits import Limits
from fpl.core.clauses import (
    Clause,
    ClauseProgram,
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    list_term,
    substituted,
    variables,
)
from fpl.core.unification import matcher, unifier
from fpl.prolog.first_order.formulas import TRUE, alternatives
from fpl.prolog.model.stratification import calls, strata
from fpl.prolog.unfold_fold.behaviour import NEGATIONS, Behaviour
from fpl.prolog.unfold_fold.bodies import BodyLiteral, DerivedClause, Outcome, arranged, bound_early, rule_of
from fpl.prolog.unfold_fold.script import Define, Fold, Transformation, Unfold, malformed


class Refusal(CheckError):
    """A step is well formed, but breaks a condition. The diagnostic's code is the condition's name."""


@dataclass(frozen=True, eq=False)
class Derivation:
    """A transformation sequence. A step gives a new one, so a search can go back."""

    initial: ClauseProgram
    behaviour: Behaviour
    is_modified: bool  # F4' and I4, in place of F4
    show: Callable[[Term], str]
    limits: Limits
    definitions: Mapping[Indicator, DerivedClause]
    changed: Mapping[Indicator, tuple[DerivedClause, ...]]
    outcomes: tuple[Outcome, ...] = ()

    @staticmethod
    def start(
        program: ClauseProgram,
        library: ClauseProgram,
        rules: str,
        show: Callable[[Term], str],
        limits: Limits,
    ) -> "Derivation":
        """`rules` is `seki` or `tamaki-sato`. Raises `CheckError` if the program is not stratified."""
        strata(program)
        return Derivation(program, Behaviour(program, library), rules == "seki", show, limits, {}, {})

    @property
    def program(self) -> ClauseProgram:
        changed = {name: [each.clause for each in rules] for name, rules in self.changed.items()}
        return ClauseProgram(self.initial.predicates | changed, self.initial.operators)

    @property
    def folds(self) -> int:
        return sum(isinstance(each.step, Fold) for each in self.outcomes)

    def rules(self, predicate: Indicator) -> tuple[DerivedClause, ...] | None:
        if predicate in self.changed:
            return self.changed[predicate]
        clauses = self.initial.predicates.get(predicate, self.behaviour.borrowed.get(predicate))
        return None if clauses is None else tuple(map(rule_of, clauses))

    def after(self, step: Transformation) -> "Derivation":
        """Raises `Refusal`, a plain `CheckError` if the step names what is not there, and `LimitError`."""
        self.limits.check_time()
        if len(self.outcomes) == self.limits.steps:
            raise self.limits.out_of_steps()
        if isinstance(step, Define):
            return self._defined(step)
        rules = self.rules(step.predicate)
        if rules is None or step.predicate in self.behaviour.borrowed:
            raise malformed(step.span, f"the program does not define `{step.predicate}`")
        if step.clause > len(rules):
            raise malformed(step.span, f"`{step.predicate}` has {counted(len(rules), 'clause')} at this step")
        rule = rules[step.clause - 1]
        if (step.atom if isinstance(step, Unfold) else max(step.atoms)) > len(rule.body):
            message = f"clause {step.clause} of `{step.predicate}` has {counted(len(rule.body), 'atom')}"
            raise malformed(step.span, f"{message} in its body at this step")
        self.check_purity(rule.head, step)
        outcome = self._unfolded(rule, step) if isinstance(step, Unfold) else self._folded(rule, step)
        rules = (*rules[: step.clause - 1], *outcome.rules, *rules[step.clause :])
        return replace(
            self, changed={**self.changed, step.predicate: rules}, outcomes=(*self.outcomes, outcome)
        )

    def check_purity(self, goal: Term, step: Transformation) -> None:
        if found := self.behaviour.impurity(goal):
            culprit, what = found
            labels = [Label(culprit.span, "here")] if culprit.span else []
            message = f"`{self.show(goal)}` depends on a clause with {what}"
            raise Refusal([error("impure", step.span, message, *labels)])

    def _defined(self, step: Define) -> "Derivation":
        name, body = step.clause.head.indicator, step.clause.body
        if name in self.definitions:
            raise _refusal("I3", step, f"the new predicate `{name}` must have exactly one clause")
        if name in self.behaviour.known - self.behaviour.hidable or name.name == "call":
            raise _refusal("I1", step, f"`{name}` is not new: the program or the system defines it")
        for clause in (*self.initial.clauses(), *(each.clause for each in self.definitions.values())):
            for goal, _ in calls(clause.body, self.initial):
                if goal.indicator == name:
                    message = f"a clause of `{clause.head.indicator}` has the new atom `{self.show(goal)}`"
                    raise _refusal("I2", step, message)
        for goal, _ in calls(body, self.initial):
            if goal.indicator == name or goal.indicator in self.definitions:
                raise _refusal("I2", step, f"the body of a definition has the new atom `{self.show(goal)}`")
            if self.is_modified and goal.indicator in NEGATIONS:
                raise _refusal("I4", step, f"a definition has the negative literal `{self.show(goal)}`")
        self.check_purity(body, step)
        rule = rule_of(step.clause, is_inherited=True).variant()
        return replace(
            self,
            behaviour=self.behaviour.with_definition(rule.clause),
            definitions={**self.definitions, name: rule},
            changed={**self.changed, name: (rule,)},
            outcomes=(*self.outcomes, Outcome(step, (rule,))),
        )

    def _unfolding_rules(self, atom: Compound, step: Unfold) -> Sequence[DerivedClause]:
        if (rules := self.rules(atom.indicator)) is not None:
            return rules
        if atom.indicator == ("=", 2):
            same = Variable("X")
            return [DerivedClause(Compound("=", (same, same)), ())]
        if atom.indicator == TRUE.indicator:
            return [DerivedClause(TRUE, ())]
        if len(branches := alternatives(atom)) > 1:
            return [rule_of(Clause(atom, each)) for each in branches]
        what = "is a negative literal" if atom.indicator in NEGATIONS else "has no clauses in the program"
        raise _refusal("unfold", step, f"`{self.show(atom)}` {what}, so it cannot be unfolded")

    def _unfolded(self, rule: DerivedClause, step: Unfold) -> Outcome:
        before, atom, after = rule.body[: step.atom - 1], rule.goals[step.atom - 1], rule.body[step.atom :]
        tests = [each.goal for each in before if self.behaviour.is_sensitive(each.goal)]
        results, disturbed = [], []
        for unfolding in map(DerivedClause.variant, self._unfolding_rules(atom, step)):
            if (values := unifier(atom, unfolding.head)) is not None:
                body = (*before, *map(BodyLiteral, unfolding.goals), *after)
                results.append(DerivedClause(rule.head, body, True).instance(values).variant())
                early = bound_early(rule, values) if tests else set()
                disturbed += [(test, each) for test in tests for each in variables(test) if each in early]
        return Outcome(step, tuple(results), disturbed=tuple(disturbed))

    def _folded(self, rule: DerivedClause, step: Fold) -> Outcome:
        if step.definition not in self.definitions:
            raise _refusal("fold", step, f"`{step.definition}` is not a new predicate: no `define` made it")
        # F3 needs no test: by I3, no other clause of P_new has this predicate in its head.
        definition = self.definitions[step.definition].variant()
        folded = [rule.body[at - 1] for at in step.atoms]
        others = [rule.head, *(goal for at, goal in enumerate(rule.goals, 1) if at not in step.atoms)]
        fault = None
        for values in self._matchers(definition.goals, [each.goal for each in folded]):
            if (message := self._breach_of_f2(definition, values, others)) is None:
                break
            fault = fault or _refusal("F2", step, message)
        else:
            atoms, body = joined((each.goal for each in folded), ",", "true"), definition.clause.body
            raise fault or _refusal("F1", step, f"`{self.show(atoms)}` is no instance of `{self.show(body)}`")
        if step.predicate in self.definitions:
            inherited = [each.goal for each in folded if each.is_inherited]
            if self.is_modified and inherited:
                message = f"the atom `{self.show(inherited[0])}` is inherited from the initial program"
                raise _refusal("F4'", step, message, "unfold it first")
            if not self.is_modified and not rule.is_unfolded:
                message = f"the clause of the new atom `{self.show(rule.head)}` has never been unfolded"
                raise _refusal("F4", step, message, "unfold one of its atoms first")
        return arranged(self.behaviour, rule, step, definition.instance(values).head)

    def _matchers(self, patterns: list[Compound], atoms: list[Compound]) -> Iterator[dict[Variable, Term]]:
        """Each θ of F1. The atoms are a multiset; the order given is tried first."""
        pending: list[list[Compound]] = [[]] if len(patterns) == len(atoms) else []
        while pending:
            self.limits.check_time()
            chosen = pending.pop()
            values = matcher(list_term(patterns[: len(chosen)]), list_term(chosen))
            if values is not None and len(chosen) == len(atoms):
                yield values
            elif values is not None:
                pending += [[*chosen, each] for each in reversed(atoms) if each not in chosen]

    def _breach_of_f2(
        self, definition: DerivedClause, values: dict[Variable, Term], others: list[Compound]
    ) -> str | None:
        """The paper leaves out the new atom Bθ, but `d(X) :- q(X, Y)` must not fold `q(Z, Z)`."""
        external = set(variables(definition.head))
        images: dict[Term, Variable] = {}
        for internal in (each for each in variables(*definition.goals) if each not in external):
            image = values[internal]
            atom = next(each for each in definition.goals if internal in variables(each))
            start = f"the internal variable `{internal.name}` stands for `{self.show(image)}`"
            start += f" in `{self.show(substituted(atom, values))}`"
            if not isinstance(image, Variable):
                return f"{start}, which is not a variable"
            if images.setdefault(image, internal) is not internal:
                return f"{start}, and so does `{images[image].name}`"
            for other in (*others, definition.instance(values).head):
                if image in variables(other):
                    return f"{start}, which also occurs in `{self.show(other)}`"
        return None


def _refusal(condition: str, step: Transformation, message: str, hint: str | None = None) -> Refusal:
    return Refusal([error(condition, step.span, message, hint=hint)])
