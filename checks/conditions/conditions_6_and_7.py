"""Conditions 6 and 7 (Bellia, Degano and Levi, section 2): in a goal too, data flows one way."""

from collections.abc import Iterator
from dataclasses import replace

from fpl.base.diagnostics import Diagnostic, error
from fpl.checks.conditions.wiring import Wiring, is_unclear
from fpl.checks.names.scope import Scope
from fpl.core.sorted.modules import SortedModule
from fpl.core.sorted.terms import free_occurrences


def check_conditions_6_and_7(
    module: SortedModule, scope: Scope, diagnostics: list[Diagnostic]
) -> SortedModule:
    goal = module.goal
    if goal is None or (
        not goal.is_sound and is_unclear([part for each in goal.invocations for part in each.parts])
    ):
        return module
    wiring = Wiring([] if goal.is_term else goal.invocations, {}, scope)
    if goal.is_term:  # it is closed, which is all that 7.1 can ask of it
        read = free_occurrences([goal.invocations[0].term])
        faults = list(wiring.missing_sources(read, "condition-7.1", "not a declared constant"))
    else:
        faults = [*_condition_6(wiring), *_condition_7_1(wiring), *_condition_7_2(wiring)]
    diagnostics += faults
    return replace(module, goal=goal._replace(is_sound=False)) if faults or wiring.sourceless else module


def _condition_6(wiring: Wiring) -> Iterator[Diagnostic]:
    """A variable occurs at most once in the invocations' outputs."""
    return wiring.repeated_outputs("condition-6")


def _condition_7_1(wiring: Wiring) -> Iterator[Diagnostic]:
    """What is read is the output of another invocation, and not through a cycle."""
    yield from wiring.missing_sources([], "condition-7.1", "not the output of any invocation of the goal")
    yield from wiring.cycles("condition-7.1")


def _condition_7_2(wiring: Wiring) -> Iterator[Diagnostic]:
    """Each invocation outputs a variable."""
    for invocation, outputs in wiring.outputs.items():
        if not outputs:
            message = f"`{invocation.span.excerpt()}` has no output variable, so nothing would ever need it"
            hint = "give it an output variable"
            if not invocation.is_relational:
                term = invocation.term.span.excerpt(40)
                hint = f"ask for its value with `{term} = v`, or compare with `==` in a goal that is one term"
            yield error("condition-7.2", invocation.span, message, hint=hint)
