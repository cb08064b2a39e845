"""Clauses whose atoms know if they are inherited, and the order that a step gives to those atoms."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from fpl.core.clauses import (
    Clause,
    Compound,
    Term,
    Variable,
    joined,
    operands,
    substituted,
    variables,
)
from fpl.prolog.first_order.formulas import is_atom
from fpl.prolog.model.joins import ARITHMETIC
from fpl.prolog.unfold_fold.behaviour import Behaviour
from fpl.prolog.unfold_fold.script import Fold, Transformation


class BodyLiteral(NamedTuple):
    goal: Compound
    is_inherited: bool = False


class DerivedClause(NamedTuple):
    """A clause of the current program. `is_unfolded` tells whether an unfolding led to it."""

    head: Compound
    body: tuple[BodyLiteral, ...]
    is_unfolded: bool = False

    @property
    def goals(self) -> list[Compound]:
        return [each.goal for each in self.body]

    @property
    def clause(self) -> Clause:
        return Clause(self.head, joined(self.goals, ",", "true"))

    def instance(self, values: Mapping[Variable, Term]) -> "DerivedClause":
        def applied(atom: Compound) -> Compound:
            return Compound(atom.name, tuple(substituted(each, values) for each in atom.arguments), atom.span)

        body = tuple(BodyLiteral(applied(goal), is_inherited) for goal, is_inherited in self.body)
        return DerivedClause(applied(self.head), body, self.is_unfolded)

    def variant(self) -> "DerivedClause":
        """With fresh variables, whose names differ so that a message can tell them apart."""
        fresh: dict[Variable, Term] = {}
        taken: set[str] = set()
        uses: Counter[str] = Counter()
        for each in variables(self.head, *self.goals):
            name, stem = each.name, each.name.rstrip("0123456789")
            while name in taken:
                uses[stem] += 1
                name = f"{stem}{uses[stem]}"
            taken.add(name)
            fresh[each] = Variable(name, each.span)
        return self.instance(fresh)


def rule_of(clause: Clause, is_inherited: bool = False) -> DerivedClause:
    goals = [] if is_atom(clause.body, "true") else operands(clause.body, ",")
    atoms = [each if isinstance(each, Compound) else Compound("call", (each,), clause.span) for each in goals]
    return DerivedClause(clause.head, tuple(BodyLiteral(each, is_inherited) for each in atoms))


class Outcome(NamedTuple):
    """A step, the clauses that it made, and how it changed Prolog's order of work.

    `hoisted` goals now run before atoms that they followed, and `delayed` ones after atoms that they
    preceded. `disturbed` goals may find a variable bound that was not, or the reverse.
    """

    step: Transformation
    rules: tuple[DerivedClause, ...]
    hoisted: tuple[Compound, ...] = ()
    delayed: tuple[Compound, ...] = ()
    disturbed: tuple[tuple[Compound, Variable], ...] = ()


def arranged(behaviour: Behaviour, rule: DerivedClause, step: Fold, new_atom: Compound) -> Outcome:
    """A goal among the folded atoms precedes the new atom, unless it uses what they first bind.

    Another call of the first atom's predicate, as on the other branch of a tree, stays behind it too.
    """
    first, last = min(step.atoms), max(step.atoms)
    hoisted: list[BodyLiteral] = []
    delayed: list[BodyLiteral] = []
    passed: list[Compound] = []
    disturbed: list[tuple[Compound, Variable]] = []
    given = {each for goal in rule.goals[: first - 1] for each in behaviour.may_bind(goal)}
    numbers = variables(*(each for each in rule.goals[: first - 1] if each.indicator in ARITHMETIC))
    awaited: set[Variable] = set()
    walk = rule.goals[first - 1].indicator
    for at, literal in enumerate(rule.body[first - 1 : last], first):
        goal, bound = literal.goal, behaviour.may_bind(literal.goal)
        # A built-in needs its values, and an earlier goal that mentions one need not have bound it.
        needed = set(variables(goal)) - (set(numbers) if any(behaviour.built_ins(goal)) else given)
        if at in step.atoms:
            late = {each for other in delayed for each in behaviour.may_bind(other.goal)}
            disturbed += [(goal, each) for each in variables(goal) if each in late]
        elif awaited.isdisjoint(needed) and not (goal.indicator == walk and walk in behaviour.recursive):
            hoisted.append(literal)
            tests = filter(behaviour.is_sensitive, passed)
            disturbed += [(test, each) for test in tests for each in variables(test) if each in bound]
            if behaviour.is_sensitive(goal):
                late = {each for other in passed for each in behaviour.may_bind(other)}
                disturbed += [(goal, each) for each in variables(goal) if each in late]
            continue
        else:
            delayed.append(literal)
        passed.append(goal)
        awaited |= bound
    body = (*rule.body[: first - 1], *hoisted, BodyLiteral(new_atom), *delayed, *rule.body[last:])
    moved = [tuple(each.goal for each in literals) for literals in (hoisted, delayed)]
    return Outcome(step, (rule._replace(body=body).variant(),), moved[0], moved[1], tuple(disturbed))


def bound_early(rule: DerivedClause, values: dict[Variable, Term]) -> set[Variable]:
    """The variables that a unifier binds, joins to another, or newly lays open to the caller."""
    images = {each: values.get(each, each) for each in variables(rule.head, *rule.goals)}
    uses = Counter(images.values())
    external = set(variables(rule.head))
    exposed = set(variables(*(images[each] for each in external)))
    return {
        each
        for each, image in images.items()
        if not isinstance(image, Variable) or uses[image] > 1 or (image in exposed and each not in external)
    }
