"""Which occurrences of a name in a first-order goal are one variable, and where each is quantified.

A variable that no quantifier binds belongs to its clause, or to the outermost `not` or `[... for ...]`
that has it outside any inner one. So a name in two negations, and nowhere around them, is two variables.
A `_` is local to the nearest construct.

    p(x) :- not q(x, y), not r(y)        is read as   p(x) :- not exists y (q(x, y)), not exists y (r(y))
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError
from fpl.checks.names.scope import Scope
from fpl.core.builtins import NOT
from fpl.core.clauses import Variable
from fpl.core.sorts import Predicate
from fpl.core.surface.terms import Application, Logical, Term, children

DEEPEST_GOAL = 60


class Binding(NamedTuple):
    """`locals` has the variables that are quantified at a term. Those of a consequent are under that term.

    `outer` has the variables of the clause or equation itself, by name, and `quantified` those that a
    quantifier names.
    """

    variables: dict[Term, Variable]
    locals: dict[Term, list[Variable]]
    outer: dict[str, Variable]
    quantified: list[Variable]


class _Place(NamedTuple):
    """`path` holds the constructs around a term, the outermost first."""

    is_goal: bool
    quantified: Mapping[str, Variable]
    path: tuple[Term, ...]
    depth: int


def is_negation(term: Term, scope: Scope) -> bool:
    return (
        isinstance(term, Application)
        and term.name == "not"
        and scope.symbol("not", 1) is NOT
        and bool(term.arguments)
    )


def is_goal_term(term: Term, scope: Scope) -> bool:
    """Whether a term, where a value is wanted, is a goal: a quantifier, a `for`, or a predicate's call."""
    if not isinstance(term, Application):
        return isinstance(term, Logical)
    if is_negation(term, scope):
        inner = term.arguments[0]
        return len(term.arguments) > 1 or (
            isinstance(inner, Logical) and inner.operator in (",", ";", "=", "relation")
        )
    return isinstance(scope.symbol(term.name, len(term.arguments)), Predicate) and not scope.is_variable(term)


def bind(terms: Sequence[Term], goal: Term | None, scope: Scope, given: Collection[str] = ()) -> Binding:
    """The variables of some terms and a goal. `given` names those that an equation's patterns bind."""
    binding = Binding({}, {}, {}, [])
    occurrences: dict[str, list[tuple[Application, tuple[Term, ...]]]] = {}
    pending = [
        (each, _Place(each is goal, {}, (), 0)) for each in reversed([*terms, *([goal] if goal else [])])
    ]
    while pending:
        term, place = pending.pop()
        if not scope.is_variable(term):
            pending += reversed(_parts(term, place, scope, binding))
        elif term.name in place.quantified:
            binding.variables[term] = place.quantified[term.name]
        elif term.name == "_":
            binding.variables[term] = Variable("_", term.span)
            if place.path:
                binding.locals.setdefault(place.path[-1], []).append(binding.variables[term])
        else:
            occurrences.setdefault(term.name, []).append((term, () if term.name in given else place.path))
    for name, found in occurrences.items():
        for owner, group in _by_owner(found, scope).items():
            variable = Variable(name, group[0].span)
            binding.variables.update(dict.fromkeys(group, variable))
            if owner:
                binding.locals.setdefault(owner[-1], []).append(variable)
            else:
                binding.outer[name] = variable
    return binding


def _by_owner(
    found: list[tuple[Application, tuple[Term, ...]]], scope: Scope
) -> dict[tuple[Term, ...], list[Application]]:
    """The occurrences of a name, by the chain of `not`s and `for`s in which each variable is at home."""

    def encloses(term: Term) -> bool:
        return is_negation(term, scope) or (isinstance(term, Logical) and term.operator == "for")

    chains = [tuple(filter(encloses, path)) for _, path in found]
    homes = set(chains)
    groups: dict[tuple[Term, ...], list[Application]] = {}
    for (occurrence, _), chain in zip(found, chains, strict=True):
        owner = next(chain[:length] for length in range(len(chain) + 1) if chain[:length] in homes)
        groups.setdefault(owner, []).append(occurrence)
    return groups


def _parts(term: Term, place: _Place, scope: Scope, binding: Binding) -> list[tuple[Term, _Place]]:
    parts = children(term)
    is_logical = isinstance(term, Logical) or (place.is_goal and is_negation(term, scope))
    if not (is_logical or (not place.is_goal and is_goal_term(term, scope))):
        return [(each, place._replace(is_goal=False)) for each in parts]
    if place.depth == DEEPEST_GOAL:
        raise CheckError([error("limit", term.span, f"goals may nest at most {DEEPEST_GOAL} deep")])
    here = place._replace(is_goal=True, depth=place.depth + 1)
    within = here._replace(path=(*place.path, term))
    if not isinstance(term, Logical):
        return [(each, within._replace(is_goal=is_negation(term, scope))) for each in parts]
    if term.operator in ("forall", "exists"):
        *names, body = parts
        new = {each.name: Variable(each.name, each.span) for each in names if isinstance(each, Application)}
        binding.locals.setdefault(term, []).extend(new.values())
        binding.quantified.extend(new.values())
        within = within._replace(quantified={**place.quantified, **new})
        if isinstance(body, Logical) and body.operator == "->":
            return [(body.parts[0], within), (body.parts[1], within._replace(path=(*within.path, body)))]
        return [(body, within)]
    if term.operator == "for":
        return [(parts[0], within._replace(is_goal=False)), (parts[1], within)]
    if term.operator == "relation":
        parts = [*children(parts[0]), *parts[1:]]
    return [(each, here._replace(is_goal=term.operator not in ("=", "relation"))) for each in parts]
