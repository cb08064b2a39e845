"""The sorts of laws, and the equations by which a law is tried.

    law between: a < b -> a + 1 <= b        premise(a, b) = a < b
                                            claim(a, b) = a + 1 <= b

Loading a file checks only sorts. The equations are made when the law is wanted.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, Label, error, warning
from fpl.base.errors import CheckError
from fpl.base.source import Span
from fpl.checks.lint.typos import resembles
from fpl.checks.names.binding import Binding, bind
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.goal_sorts import GoalChecker
from fpl.checks.sorts.unification import Unknown, resolved, unify
from fpl.core.builtins import BOOL, INT, Primitive
from fpl.core.sorts import AnySort, Function, Sort, SortVariable
from fpl.core.surface.modules import Equation, WrittenLaw
from fpl.core.surface.terms import Application, Logical, Term, children


class Law(NamedTuple):
    """A sort that nothing settles is `INT`. `sides` has the operands of a claim that is an `==`.

    `occurrences` are those of `variables`, from the left.
    """

    name: str
    span: Span
    variables: dict[str, AnySort]
    occurrences: list[Application]
    premise: Term | None
    claim: Term
    sides: list[tuple[Term, AnySort]]

    def equation(self, term: Term, sort: AnySort) -> tuple[Function, Equation]:
        """A function from the law's variables to one of its parts."""
        patterns = [Application(name, (), self.span) for name in self.variables]
        return (
            Function(self.name, tuple(self.variables.values()), (sort,), self.span),
            Equation(self.name, patterns, [_as_term(term)], False, (), False, (), self.span, term.span),
        )


def is_bare_goal(term: Term) -> bool:
    """Whether it is a goal that cannot stand where a `BOOL` term does."""
    return isinstance(term, Logical) and term.operator in (",", ";", "=", "relation")


def check_laws(written: Sequence[WrittenLaw], scope: Scope, diagnostics: list[Diagnostic]) -> list[Law]:
    """The laws that are well sorted."""
    laws = []
    places: dict[str, Span] = {}
    for each in written:
        first = places.setdefault(each.name, each.span)
        if first != each.span:
            message = f"there are two laws named `{each.name}`"
            diagnostics.append(error("duplicate", each.span, message, Label(first, "first here")))
        try:
            if law := _check_law(each, scope, diagnostics):
                laws.append(law)
        except CheckError as fault:
            diagnostics += fault.diagnostics
    return laws


def _check_law(written: WrittenLaw, scope: Scope, diagnostics: list[Diagnostic]) -> Law | None:
    premise, claim = None, written.claim
    if isinstance(claim, Logical) and claim.operator == "->":
        premise, claim = claim.parts
    terms = [_as_term(each) for each in (premise, claim) if each]
    binding = bind(terms, None, scope, set(_free_names(terms, scope)))
    checker = GoalChecker(scope, diagnostics, binding)
    sides: Sequence[Term] = ()
    if isinstance(claim, Application) and claim.name == "==" and isinstance(scope.symbol("==", 2), Primitive):
        sides = claim.arguments
        terms.pop()
    side_sort = Unknown()
    checker.check_all([*terms, *sides], [BOOL] * len(terms) + [side_sort] * len(sides))
    for blank in _unbound_blanks(binding):
        checker.report(error("syntax", blank.span, "a law's variables need names", hint="replace `_` by one"))
    if not checker.finish().is_sound:
        return None
    occurrences = sorted(
        (
            term
            for term, variable in binding.variables.items()
            if isinstance(term, Application) and binding.outer.get(term.name) is variable
        ),
        key=lambda each: each.span.start,
    )
    variables = {each.name: _settled(checker.variables[each.name]) for each in occurrences}
    sorted_sides = [(each, _settled(side_sort)) for each in sides]
    law = Law(written.name, written.span, variables, occurrences, premise, claim, sorted_sides)
    diagnostics += [*_typos(law), *checker.local_singletons()]
    return law


def _as_term(term: Term) -> Term:
    if not is_bare_goal(term):
        return term
    return Application("not", [Application("not", [term], term.span)], term.span)


def _free_names(terms: Sequence[Term], scope: Scope) -> Iterator[str]:
    """Those outside every quantifier of theirs and every `for`. Unlike in a clause, `not` binds none."""
    pending: list[tuple[Term, frozenset[str]]] = [(each, frozenset()) for each in terms]
    while pending:
        term, bound = pending.pop()
        if isinstance(term, Logical) and term.operator == "for":
            continue
        if isinstance(term, Logical) and term.operator in ("forall", "exists"):
            bound |= {each.name for each in term.parts[:-1] if isinstance(each, Application)}
        if scope.is_variable(term) and term.name not in bound:
            yield term.name
        pending += [(each, bound) for each in children(term)]


def _unbound_blanks(binding: Binding) -> list[Term]:
    local = {variable for each in binding.locals.values() for variable in each}
    return [term for term, each in binding.variables.items() if each.name == "_" and each not in local]


def _settled(sort: AnySort) -> AnySort:
    unknowns: dict[SortVariable, SortVariable] = {}
    resolved(sort, lambda each: unknowns.setdefault(each, each))
    for unknown in unknowns:
        unify(unknown, INT)
    return resolved(sort)


def _typos(law: Law) -> Iterator[Diagnostic]:
    for name, variable in {each.name: each for each in reversed(law.occurrences)}.items():
        sort = law.variables[name]
        for constant in sort.family.constructors if isinstance(sort, Sort) else ():
            if not constant.inputs and resembles(name.lower(), constant.name.lower()):
                message = f"`{name}` is a variable, so the law is claimed for all its values"
                hint = f"did you mean the constant `{constant.name}`? If not, rename it"
                yield warning("typo", variable.span, message, hint=hint)
                break
