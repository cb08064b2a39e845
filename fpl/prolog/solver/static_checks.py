"""What can be said of a program's predicates without running it."""

from collections.abc import Iterator

from fpl.base.diagnostics import Diagnostic, error
from fpl.core.clauses import ClauseProgram, Compound, Indicator, Term
from fpl.prolog.solver.control import RESERVED
from fpl.prolog.solver.procedures import Database
from fpl.prolog.solver.refusals import missing_diagnostic

# The arguments that are goals, each with the number of arguments that its call adds.
_GOALS: dict[tuple[str, int], dict[int, int]] = {
    **{(name, 2): {0: 0, 1: 0} for name in (",", ";", "->", "*->", "forall")},
    **{(name, 1): {0: 0} for name in ("\\+", "not", "once", "ignore", "time", "assertion")},
    **{(name, 2): {1: 0} for name in ("^", "all", "exist")},
    **{(name, 3): {1: 0} for name in ("findall", "bagof", "setof", "aggregate_all")},
    **{(name, arity): {0: arity - 1} for name in ("call", "maplist", "foldl") for arity in range(1, 9)},
    **{(name, 3): {0: 1} for name in ("include", "exclude")},
    **{(name, 3): {0: 2} for name in ("convlist", "map_list_to_pairs")},
    ("partition", 4): {0: 1},
    ("predsort", 3): {0: 3},
    ("catch", 3): {0: 0, 2: 0},
}


def redefinitions(program: ClauseProgram) -> Iterator[Diagnostic]:
    for indicator, clauses in program.predicates.items():
        span = clauses[0].head.span or clauses[0].span if clauses else None
        if indicator in RESERVED and span:
            yield error("reserved", span, f"`{indicator}` is a control construct, and cannot be defined")


def unknown_calls(database: Database) -> Iterator[Diagnostic]:
    """The goals that would be errors if they were reached."""
    known = dict.fromkeys(database.known())
    pending: list[tuple[Term, int]] = [(each.body, 0) for each in database.program.clauses()]
    while pending:
        goal, added = pending.pop()
        if not isinstance(goal, Compound) or goal.indicator == (":", 2):
            continue
        indicator = Indicator(goal.name, len(goal.arguments) + added)
        if indicator in _GOALS and indicator not in database.program.predicates:
            inner = _GOALS[indicator].items()
            pending += [(goal.arguments[at], more) for at, more in inner if at < len(goal.arguments)]
        elif indicator not in known and goal.span:
            yield missing_diagnostic(indicator, goal.span, known)
