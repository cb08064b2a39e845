r"""The scope of `_`. As in Elpi it stands for any term at its place, so it is bound as tightly as can be.

    pi x\ p x _        is   pi x\ sigma Y\ p x Y
    h _ => g           is   (pi Y\ h Y) => g
    p (lam x\ _).      is   p (lam x\ F x).

The last holds in heads and equations only. Another abstraction may be a predicate, applied to any term.
"""

from fpl.core.clauses import LIST_CELL, Compound, Term, Variable, subterms
from fpl.lambda_prolog.formulas import Walk, walked
from fpl.lambda_prolog.terms import ABSTRACTION, applied, quantified

# Whether each argument of a connective is a goal, or else a clause.
_IN_GOAL = {
    **dict.fromkeys([(",", 2), (";", 2), (LIST_CELL, 2)], (True, True)),
    ("=>", 2): (False, True),
    ("not", 1): (True,),
    ("if", 3): (True, True, True),
}
_IN_CLAUSE = {
    **dict.fromkeys([(",", 2), (LIST_CELL, 2)], (False, False)),
    ("=>", 2): (True, False),
    (":-", 2): (False, True),
}


def scoped(formula: Term, *, is_goal: bool) -> Term:
    if not any(map(_is_discard, subterms(formula))):
        return formula
    return walked(_formula(formula, is_goal, False))


def _is_discard(term: Term) -> bool:
    return isinstance(term, Variable) and term.name == "_"


def _formula(formula: Term, is_goal: bool, is_nested: bool) -> Walk[Term]:
    """Unless it `is_nested` in a universal goal or an assumption, the clause's own scope will do."""
    match formula:
        case Compound("pi" | "sigma" as name, (Compound("\\", (variable, body)) as function,)):
            body = yield _formula(body, is_goal, is_nested or (is_goal and name == "pi"))
            return Compound(name, (Compound(ABSTRACTION, (variable, body), function.span),), formula.span)
        case Compound(name, arguments):
            if roles := (_IN_GOAL if is_goal else _IN_CLAUSE).get(formula.indicator):
                parts = []
                for each, role in zip(arguments, roles, strict=True):
                    parts.append((yield _formula(each, role, is_nested or (is_goal and not role))))
                return Compound(name, tuple(parts), formula.span)
            found: list[Variable] = []
            atom: Term = yield _raised(formula, [], not is_goal or name == "=", found)
            return quantified("sigma" if is_goal else "pi", found if is_nested else (), atom)
    return formula


def _raised(term: Term, binders: list[Term], may_depend: bool, found: list[Variable]) -> Walk[Term]:
    if isinstance(term, Variable) and _is_discard(term):
        found.append(term)
        return applied(term, binders, term.span) if may_depend and binders else term
    if not isinstance(term, Compound) or not term.arguments:
        return term
    parts = list(term.arguments[:1]) if term.name == ABSTRACTION else []
    binders += parts
    for each in term.arguments[len(parts) :]:
        parts.append((yield _raised(each, binders, may_depend, found)))
    if term.name == ABSTRACTION:
        binders.pop()
    return Compound(term.name, tuple(parts), term.span)
