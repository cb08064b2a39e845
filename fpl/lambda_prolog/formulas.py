r"""Clauses with one head each: section 5 of Cervesato, "An improved proof-theoretic compilation of
logic programs". Conjunction is distributed over `pi` and `=>`, and a clause for `true` is dropped.

    pi x\ q x => (p1 x, (r x => p2 x))     gives     pi x\ p1 x :- q x     and     pi x\ p2 x :- q x, r x

Nested premises are tried from the outside in, as in Elpi. The paper's rules take the innermost first.
"""

from collections.abc import Generator
from typing import Any, NamedTuple, TypeVar

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError
from fpl.base.source import Span
from fpl.core.clauses import EMPTY_LIST, LIST_CELL, Compound, Term, Variable, span_of
from fpl.lambda_prolog.terms import (
    ABSTRACTION,
    APPLICATION,
    STRING,
    LambdaProgram,
    free_variables,
    opened,
)

CONNECTIVES = frozenset([(",", 2), (";", 2), ("=>", 2), ("pi", 1), ("sigma", 1), ("not", 1), ("if", 3)])
COMPARISONS = frozenset(kind + sign for kind in ("", "i", "r", "s") for sign in ("<", ">", "=<", ">="))
_PRIMITIVES = frozenset(
    [("!", 0), ("true", 0), ("fail", 0), ("false", 0), ("=", 2), ("==", 2), ("is", 2)]
    + [(each, 2) for each in COMPARISONS]
)

Result = TypeVar("Result")
# A recursive function written as a generator: it yields each of its own calls, and is sent the result.
Walk = Generator[Any, Any, Result]


def walked(walk: Walk[Result]) -> Result:
    stack: list[Walk[Any]] = [walk]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as stop:
            stack.pop()
            result = stop.value
    return result  # type: ignore[no-any-return]


class Rule(NamedTuple):
    """For all `variables`, `head` holds if the `premises` do. They are tried from the left."""

    variables: tuple[Variable, ...]
    head: Compound
    premises: tuple[Term, ...]
    span: Span


def is_built_in(name: str, arity: int) -> bool:
    return name == "print" or (name, arity) in CONNECTIVES or (name, arity) in _PRIMITIVES


def is_flexible(formula: Term) -> bool:
    return isinstance(formula, Variable) or (isinstance(formula, Compound) and formula.name == APPLICATION)


def listed_goals(goal: Term) -> Term:
    """A list in the place of a goal is the conjunction of its items."""
    if isinstance(goal, Compound) and goal.indicator in ((LIST_CELL, 2), (EMPTY_LIST, 0)):
        return Compound("," if goal.arguments else "true", goal.arguments, goal.span)
    return goal


def atom(formula: Term, role: str, around: Span) -> Compound:
    """Raises `CheckError` for data in the place of a formula."""
    if isinstance(formula, Compound):
        kinds = {ABSTRACTION: "an abstraction", STRING: "a string", ":-": "a clause"}
        is_list = formula.name == EMPTY_LIST or formula.indicator == (LIST_CELL, 2)
        kind = "a list" if is_list else kinds.get(formula.name)
        if kind is None:
            return formula
    else:
        kind = "a number"
    raise CheckError([error(role, span_of(formula) or around, f"{kind} cannot be a {role}")])


def rules(formula: Term, around: Span, variables: tuple[Variable, ...] = ()) -> list[Rule] | None:
    """None if a head is not yet known. Raises `CheckError`."""
    found = []
    pending: list[tuple[Term, tuple[Variable, ...], tuple[Term, ...]]] = [(formula, variables, ())]
    while pending:
        formula, variables, premises = pending.pop()
        match formula:
            case Compound("true" | "[]", ()):
                pass
            case Compound("," | "[|]", (first, second)):
                pending += [(second, variables, premises), (first, variables, premises)]
            case Compound(":-", (conclusion, premise)) | Compound("=>", (premise, conclusion)):
                pending.append((conclusion, variables, (*premises, premise)))
            case Compound("pi", (function,)):
                variable, body = opened(function)
                pending.append((body, (*variables, variable), premises))
            case _ if is_flexible(formula):
                return None
            case _:
                head = atom(formula, "head", around)
                if is_built_in(*head.indicator):
                    message = f"`{head.name}` is built in, and cannot be a head"
                    raise CheckError([error("head", head.span or around, message)])
                found.append(Rule(variables, head, premises, head.span or around))
    return found


def program_rules(program: LambdaProgram) -> list[Rule]:
    """Raises `CheckError`, with the faults of all clauses."""
    found, faults = [], []
    for formula, span in program.formulas:
        try:
            own = rules(formula, span, tuple(free_variables(formula)))
            if own is None:
                raise CheckError([error("head", span, "the head of a clause must begin with a constant")])
            found += own
        except CheckError as fault:
            faults += fault.diagnostics
    if faults:
        raise CheckError(faults)
    return found
