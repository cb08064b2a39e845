"""Goals as first order formulas: every quantifier explicit, and with variables of its own.

A formula is still a term, so that substitution works on it. Within a quantifier, `\\+ p(X, _)` becomes
`ALL([Y], p(X, Y), fail)`.
"""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError
from fpl.base.source import Span
from fpl.core.clauses import (
    EMPTY_LIST,
    Clause,
    ClauseProgram,
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    list_items,
    list_term,
    operands,
    substituted,
    subterms,
    variables,
)
from fpl.core.unification import renamed, renaming

# No atom that was read from a text has a lone surrogate.
ALL = Indicator("\ud800all", 3)
EXIST = Indicator("\ud800exist", 2)
TRUE = Compound("true")
FAIL = Compound("fail")

CONTROL = {(",", 2), (";", 2), ("->", 2), ("*->", 2), ("\\+", 1)}
# Where the built-ins that take goals have them.
GOAL_ARGUMENTS: Mapping[tuple[str, int], tuple[int, ...]] = {
    **dict.fromkeys([(",", 2), (";", 2), ("->", 2), ("*->", 2), ("forall", 2)], (0, 1)),
    **dict.fromkeys([("\\+", 1), ("not", 1), ("call", 1), ("once", 1), ("ignore", 1)], (0,)),
    **dict.fromkeys([("findall", 3), ("findall", 4), ("bagof", 3), ("setof", 3), ("^", 2)], (1,)),
    ("aggregate_all", 3): (1,),
    ("catch", 3): (0, 2),
    ALL: (1, 2),
    EXIST: (1,),
}


def refusal(span: Span | None, message: str, hint: str, code: str = "mode") -> CheckError:
    assert span is not None, message
    return CheckError([error(code, span, message, hint=hint)])


def call(name: str, *arguments: Term, span: Span | None = None) -> Compound:
    return Compound(name, arguments, span)


def parts(term: Term, name: str, arity: int) -> tuple[Term, ...]:
    """The arguments, if the term has this functor; else none."""
    return term.arguments if isinstance(term, Compound) and term.indicator == (name, arity) else ()


def is_atom(term: Term, name: str) -> bool:
    return isinstance(term, Compound) and term.name == name and not term.arguments


def conjunction(*goals: Term) -> Term:
    """Simplified: `true` is left out, and so is what follows `fail`."""
    kept: list[Term] = []
    for goal in (each for whole in goals for each in operands(whole, ",")):
        if not is_atom(goal, "true"):
            kept.append(goal)
        if is_atom(goal, "fail"):
            break
    return joined(kept, ",", "true")


def conditional(condition: Term, then: Term, otherwise: Term) -> Term:
    if is_atom(then, "fail") and is_atom(otherwise, "true"):
        return call("\\+", condition)
    return call(";", call("->", condition, then), otherwise)


def conditional_parts(goal: Term) -> tuple[Term, ...]:
    """The condition and both branches of an if-then-else; else none."""
    if either := parts(goal, ";", 2):
        return (*arrow, either[1]) if (arrow := parts(either[0], "->", 2)) else ()
    return (*arrow, FAIL) if (arrow := parts(goal, "->", 2)) else ()


def alternatives(goal: Term) -> list[Term]:
    """The branches of a disjunction. An if-then-else is one branch."""
    branches = []
    while (either := parts(goal, ";", 2)) and not conditional_parts(goal):
        branches.append(either[0])
        goal = either[1]
    return [*branches, goal]


def universal(bound: Iterable[Variable], antecedent: Term, consequent: Term, span: Span | None) -> Compound:
    return call(ALL.name, list_term(list(bound)), antecedent, consequent, span=span)


def existential(bound: list[Variable], goal: Term) -> Term:
    return call(EXIST.name, list_term(bound), goal) if bound else goal


def conjuncts(*formulas: Term) -> list[Compound]:
    """The parts of an antecedent. Its existential variables are universal in the implication."""
    found = []
    pending = list(reversed(formulas))
    while pending:
        formula = pending.pop()
        if inner := parts(formula, ",", 2) or parts(formula, *EXIST)[1:]:
            pending += reversed(inner)
        elif not is_atom(formula, "true"):
            found.append(formula if isinstance(formula, Compound) else call("call", formula))
    return found


def free_variables(*formulas: Term) -> list[Variable]:
    binders = (parts(each, *ALL) or parts(each, *EXIST) for each in subterms(*formulas))
    bound = set(variables(*(binder[0] for binder in binders if binder)))
    return [each for each in variables(*formulas) if each not in bound]


def clause_of(head: Compound, body: Term) -> Clause:
    """A clause that shares no variable with any other."""
    copy, body = parts(renamed(call(":-", head, body)), ":-", 2)
    assert isinstance(copy, Compound)
    return Clause(copy, body, head.span)


def subgoals(goal: Term, defined: Container[Indicator]) -> Iterator[Compound]:
    """A goal and all the goals within it."""
    pending = [goal]
    while pending:
        part = pending.pop()
        if isinstance(part, Compound):
            yield part
            if part.indicator not in defined:
                pending += [part.arguments[place] for place in GOAL_ARGUMENTS.get(part.indicator, ())]


def _is_quantifier(goal: Compound, defined: Container[Indicator]) -> bool:
    return goal.indicator in (("all", 2), ("exist", 2), ALL, EXIST) and goal.indicator not in defined


def is_quantified(goal: Term, defined: Container[Indicator]) -> bool:
    return any(_is_quantifier(each, defined) for each in subgoals(goal, defined))


def has_quantifiers(program: ClauseProgram, query: Term | None = None) -> bool:
    """Whether there is anything to compile. A program's own `all/2` or `exist/2` is no quantifier."""
    goals = [clause.body for clause in program.clauses()] + ([] if query is None else [query])
    return any(is_quantified(goal, program.predicates) for goal in goals)


def formula_of(clause: Clause, defined: Container[Indicator], is_logical: bool) -> Term:
    """The body as a formula. Outside quantifiers, negation stays Prolog's unless `is_logical`."""

    def inner_goals(goal: Compound) -> tuple[int, ...]:
        return () if goal.indicator in defined else GOAL_ARGUMENTS.get(goal.indicator, ())

    def apart(goal: Term, scope: Mapping[Variable, Term]) -> Term:
        if not isinstance(goal, Compound):
            return call("call", substituted(goal, scope), span=clause.span)
        if goal.indicator == (",", 2):
            return joined([apart(each, scope) for each in operands(goal, ",")], ",", "true")
        if not _is_quantifier(goal, defined):
            places = inner_goals(goal)
            if goal.name in ("call", "bagof", "setof", "^"):  # one more `call` would hide a `^`
                places = tuple(each for each in places if isinstance(goal.arguments[each], Compound))
            arguments = [
                apart(each, scope) if place in places else substituted(each, scope)
                for place, each in enumerate(goal.arguments)
            ]
            return call(goal.name, *arguments, span=goal.span or clause.span)
        bound = renaming(_bound_variables(goal))
        body = apart(goal.arguments[1], {**scope, **bound})
        if goal.name == "exist":
            return call(EXIST.name, list_term(list(bound.values())), body, span=goal.span)
        if parts(body, ";", 2) and conditional_parts(body):
            hint = "`;` binds more loosely than `->`: write all(Vars, (A -> (B ; C)))"
            raise refusal(goal.span, "`all` needs an implication, not an if-then-else", hint, "syntax")
        inherited: list[Variable] = []
        while inner := parts(body, *ALL):
            inherited, body = inherited + variables(inner[0]), call("->", *inner[1:])
        negated = parts(body, "\\+", 1)
        antecedent, consequent = parts(body, "->", 2) or ((*negated, FAIL) if negated else (TRUE, body))
        return universal([*bound.values(), *inherited], antecedent, consequent, goal.span or clause.span)

    def confined(*goals: Term) -> list[Variable]:
        """The variables that occur nowhere else in the clause."""
        here = Counter(each for each in subterms(*goals) if isinstance(each, Variable))
        return [each for each, count in here.items() if count == occurrences[each]]

    def implication(goal: Compound) -> Term:
        antecedent, consequent = (scoped(each, True, True) for each in goal.arguments)
        local = set(confined(goal))
        bound = [each for each in free_variables(antecedent) if each in local]
        chosen = [each for each in free_variables(consequent) if each in local and each not in bound]
        return universal(bound, antecedent, existential(chosen, consequent), goal.span)

    def scoped(goal: Term, inside: bool, is_formula: bool = False, is_branch: bool = False) -> Term:
        """In a formula, `A -> B` is an implication unless it is a branch of an if-then-else."""
        if not isinstance(goal, Compound):  # a goal that is known only at run time
            return goal
        if goal.indicator == (",", 2):
            return joined([scoped(each, inside, is_formula) for each in operands(goal, ",")], ",", "true")
        if is_formula and not is_branch and goal.indicator == ("->", 2):
            return implication(goal)
        places = inner_goals(goal)
        is_negation = bool(places) and goal.name in ("\\+", "not")
        is_negation = is_negation and (inside or is_quantified(goal, defined))
        within = is_negation or goal.indicator == ALL or (inside and goal.indicator in (*CONTROL, EXIST))
        is_formula = goal.indicator in (ALL, EXIST) or (
            is_formula and (is_negation or goal.indicator in CONTROL)
        )
        is_choice = goal.indicator == (";", 2) and bool(conditional_parts(goal))
        arguments = [
            scoped(each, within, is_formula, is_choice) if n in places else each
            for n, each in enumerate(goal.arguments)
        ]
        result = call(goal.name, *arguments, span=goal.span)
        if not inside and not is_negation:
            return result
        if is_negation or (branches := conditional_parts(goal)):
            local = confined(goal) if is_negation else confined(*branches[:2])
        elif places and goal.indicator not in (*CONTROL, ALL, EXIST):
            local = confined(*goal.arguments[: max(places) + 1])
        else:
            local = [] if places else [v for v in confined(goal) if v.name[:1] == "_" and occurrences[v] == 1]
        free = set(free_variables(result)) if local else set()
        local = [each for each in local if each in free]
        if is_negation:
            return universal(local, arguments[0], FAIL, goal.span)
        if goal.indicator == ("\\=", 2):
            return universal(local, call("=", *arguments, span=goal.span), FAIL, goal.span)
        if either := conditional_parts(goal) and parts(result, ";", 2):  # its `->` is no goal of its own
            while inner := parts(either[0], *EXIST):
                local, either = local + variables(inner[0]), (inner[1], either[1])
            result = call(";", *either, span=goal.span)
        return existential(local, result)

    body = apart(clause.body, {})
    occurrences = Counter(each for each in subterms(clause.head, body) if isinstance(each, Variable))
    return scoped(body, is_logical)


def _bound_variables(quantifier: Compound) -> list[Variable]:
    first = quantifier.arguments[0]
    items, end = ([first], Compound(EMPTY_LIST)) if isinstance(first, Variable) else list_items(first)
    if not is_atom(end, EMPTY_LIST) or not all(isinstance(each, Variable) for each in items):
        message = f"the first argument of `{quantifier.name}` must be a list of variables"
        raise refusal(quantifier.span, message, f"write {quantifier.name}([X, Y], ...)", "syntax")
    return variables(*items)
