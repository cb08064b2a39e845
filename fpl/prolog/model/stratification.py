"""Stratification (definition 3.1 of Seki, 1988): no predicate depends on itself through a negation.

`alone(X) :- node(X), \\+ reach(a, X)` puts `reach/2` in a stratum before that of `alone/1`. The strata
here are the finest possible: each is one set of mutually recursive predicates.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from itertools import pairwise

from fpl.base.components import components
from fpl.base.diagnostics import Diagnostic, Label, error
from fpl.base.errors import CheckError
from fpl.core.clauses import ClauseProgram, Compound, Indicator, Term, span_of

# For each argument of a connective, whether the whole may hold because that argument fails.
CONNECTIVES: Mapping[tuple[str, int], tuple[bool, ...]] = {
    **{(name, 2): (False, False) for name in (",", ";", "|")},
    **{(name, 2): (True, False) for name in ("->", "*->")},
    **{(name, 1): (True,) for name in ("\\+", "not")},
    ("forall", 2): (True, True),
}
# For each predicate, those that it calls, each with one such call.
Graph = dict[Indicator, dict[Indicator, Compound]]


def calls(body: Term, program: ClauseProgram) -> Iterator[tuple[Compound, bool]]:
    """Each goal of a body, connectives too, and whether it is under a negation. A variable is `call/1`."""
    pending = [(body, False)]
    while pending:
        goal, is_negative = pending.pop()
        if not isinstance(goal, Compound):
            goal = Compound("call", (goal,), span_of(goal))
        yield goal, is_negative
        if goal.indicator in CONNECTIVES and goal.indicator not in program.predicates:
            signs = [is_negative or each for each in CONNECTIVES[goal.indicator]]
            pending += reversed(list(zip(goal.arguments, signs, strict=True)))


def call_graph(program: ClauseProgram) -> Graph:
    graph: Graph = {each: {} for each in program.predicates}
    for clause in program.clauses():
        for goal, _ in calls(clause.body, program):
            if goal.indicator in graph:
                graph[clause.head.indicator].setdefault(goal.indicator, goal)
    return graph


def strata(program: ClauseProgram) -> list[list[Indicator]]:
    """From the lowest up. The `CheckError` has a cycle for each stratum that negates one of its own."""
    graph = call_graph(program)
    found = components(graph)
    levels = {predicate: level for level, stratum in enumerate(found) for predicate in stratum}
    faults: dict[int, Diagnostic] = {}
    for clause in program.clauses():
        level = levels[clause.head.indicator]
        for goal, is_negative in calls(clause.body, program):
            if is_negative and levels.get(goal.indicator) == level and level not in faults:
                faults[level] = _cycle_error(graph, clause.head.indicator, goal)
    if faults:
        raise CheckError(faults.values())
    return found


def _cycle_error(graph: Graph, head: Indicator, negated: Compound) -> Diagnostic:
    """Names a shortest way back from the negated atom to the head."""
    callers = {negated.indicator: head}
    pending = deque([negated.indicator])
    while head not in callers:
        caller = pending.popleft()
        for callee in graph[caller]:
            if callee not in callers:
                callers[callee] = caller
                pending.append(callee)
    cycle = [head]
    while cycle[-1] != negated.indicator:
        cycle.append(callers[cycle[-1]])
    cycle.reverse()
    labels = [
        Label(span, f"`{caller}` calls `{callee}`")
        for caller, callee in pairwise(cycle[:9])
        if (span := graph[caller][callee].span)
    ]
    message = f"the program is not stratified: {head} -> \\+ {' -> '.join(map(str, cycle))}"
    assert negated.span is not None
    hint = "a predicate must not depend on itself through a negation"
    return error("stratification", negated.span, message, *labels, hint=hint)
