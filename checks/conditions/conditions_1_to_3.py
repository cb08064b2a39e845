"""Conditions 1 to 3 (Bellia, Degano and Levi, section 2): in an equation, data flows one way.

f(x) = z <- g(y) = z, h(x) = y        x -> h -> y -> g -> z, so h comes before g
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fpl.base.diagnostics import Diagnostic, Label, error
from fpl.checks.conditions.wiring import Wiring, is_unclear
from fpl.checks.names.scope import Scope
from fpl.core.sorted.modules import SortedEquation, SortedModule
from fpl.core.sorted.terms import Lambda, Occurrence, SortedTerm, Variable, free_occurrences, subterms


def check_conditions_1_to_3(
    module: SortedModule, scope: Scope, diagnostics: list[Diagnostic]
) -> SortedModule:
    def checked(equation: SortedEquation) -> SortedEquation:
        if not equation.is_sound and is_unclear(equation.terms()):
            return equation
        inputs = free_occurrences(equation.patterns)
        wiring = Wiring(equation.invocations, {each.variable: each for each in reversed(inputs)}, scope)
        results = free_occurrences(equation.results)
        faults = [
            *_condition_1(inputs, wiring),
            *_condition_2(wiring),
            *_condition_3_1(equation, wiring, results),
            *_condition_3_2(equation, wiring, results),
        ]
        faults += _condition_1_in_lambdas(equation.terms()) if equation.has_functions else ()
        diagnostics.extend(faults)
        return replace(equation, is_sound=False) if faults or wiring.sourceless else equation

    others = [part for each in module.clauses if each.has_functions for part in each.parts]
    others += (part for each in module.laws for part in each.parts)
    others += (
        (each.term for each in module.goal.invocations) if module.goal and module.goal.has_functions else ()
    )
    diagnostics += _condition_1_in_lambdas(others)
    return module.with_equations(checked)


def _condition_1(inputs: list[Occurrence], wiring: Wiring) -> Iterator[Diagnostic]:
    """A variable occurs at most once in the header's inputs, and at most once in the invocations' outputs."""
    for each in inputs:
        if (first := wiring.inputs[each.variable]) is not each:
            name = each.variable.name
            message = f"`{name}` occurs twice in the header's inputs"
            hint = f"patterns cannot ask for equal values: write `{name}'` here, with the guard"
            hint += f" `{name} == {name}'`"
            yield error("condition-1", each.span, message, Label(first.span, "first here"), hint=hint)
    yield from wiring.repeated_outputs("condition-1")


def _condition_1_in_lambdas(terms: Sequence[SortedTerm]) -> Iterator[Diagnostic]:
    """A lambda's parameters are the inputs of an equation."""
    for function in (each for each in subterms(terms) if isinstance(each, Lambda)):
        seen: dict[Variable, Occurrence] = {}
        for each in free_occurrences(function.parts[:-1]):
            if (first := seen.setdefault(each.variable, each)) is not each:
                message = f"`{each.variable.name}` occurs twice in the function's parameters"
                hint = "give each its own name, and compare them with `==`"
                yield error("condition-1", each.span, message, Label(first.span, "first here"), hint=hint)


def _condition_2(wiring: Wiring) -> Iterator[Diagnostic]:
    """No invocation outputs an input of the header."""
    for invocation, outputs in wiring.outputs.items():
        for each in outputs:
            if first := wiring.inputs.get(each.variable):
                wiring.faulty.add(invocation)
                message = f"`{each.variable.name}` is an input of the header, so no invocation can output it"
                hint = wiring.reversal_hint(invocation) or wiring.renaming_hint(each)
                yield error(
                    "condition-2", each.span, message, Label(first.span, "it is an input here"), hint=hint
                )


def _condition_3_1(
    equation: SortedEquation, wiring: Wiring, results: list[Occurrence]
) -> Iterator[Diagnostic]:
    """What is read has a source: not through a cycle and, for a guard, not in the right part."""
    what_it_is_not = "neither an input of the header nor an output of an invocation"
    yield from wiring.missing_sources(results, "condition-3.1", what_it_is_not)
    for guard in equation.guards if equation.right_part else ():
        for each in wiring.reads[guard]:
            source = wiring.sources.get(each.variable)
            if source is not None and source not in equation.guards:
                message = (
                    f"this guard reads `{each.variable.name}`, which is not computed until the guards hold"
                )
                label = Label(source.span, "this is in the right part")
                hint = f"move `{source.span.excerpt(40)}` before `<-`"
                yield error("condition-3.1", each.span, message, label, hint=hint)
    yield from wiring.cycles("condition-3.1")


def _condition_3_2(
    equation: SortedEquation, wiring: Wiring, results: list[Occurrence]
) -> Iterator[Diagnostic]:
    """Each invocation of the right part outputs something that is read."""
    read = wiring.read_by(equation.invocations) | {wiring.sources.get(each.variable) for each in results}
    for invocation in equation.right_part:
        if invocation in read or invocation in wiring.faulty:
            continue
        if outputs := wiring.outputs[invocation]:
            names = ", ".join(f"`{each.variable.name}`" for each in outputs)
            message = f"nothing reads {names}, so this invocation would never be evaluated"
            hint = "use its output, or delete it; if it is a test, make it a guard by moving it before `<-`"
        else:
            message = "this invocation outputs no variable, so in the right part it would never be evaluated"
            hint = f"a test is a guard, and goes before `<-`: `header, {invocation.span.excerpt(40)} <- ...`"
        yield error("condition-3.2", invocation.span, message, hint=hint)
