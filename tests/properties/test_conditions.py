"""Each of the seven conditions, broken in a random program or goal, is reported where it was broken."""

from dataclasses import replace
from random import Random

import pytest
from support import diagnose, load

from fpl.base.errors import CheckError
from properties import seeds
from properties.generator import generate
from properties.trees import (
    Goal,
    Invocation,
    call,
    construct,
    equation_text,
    inputs_of,
    literal,
    outputs_of,
    substituted,
    variable,
    variables,
)

NEW, OTHER = variable("new"), variable("other")


def named(names):
    return [name for name in names if name != "_"]


def giving(term, pattern):
    return Invocation((term,), (pattern,))


def guarded(equation, *guards):
    return replace(equation, guards=equation.guards + guards)


def computing(equation, *invocations):
    return replace(equation, right_part=equation.right_part + invocations)


def reading(equation, term):
    """The equation, with its first result made to read the term."""
    first, *rest = equation.results
    return replace(equation, results=(call("if", call("==", term, term), first, first), *rest))


def merged(equation, names):
    """Each way to give two of these variables one name."""
    return [substituted(equation, {a: variable(b)}) for a in named(names) for b in named(names) if a < b]


def break_1(equation):
    outputs = outputs_of(equation.guards + equation.right_part)
    return merged(equation, variables(equation.patterns)) + merged(equation, outputs)


def break_2(equation):
    inputs = named(variables(equation.patterns))
    outputs = named(outputs_of(equation.guards + equation.right_part))
    return [substituted(equation, {output: variable(name)}) for output in outputs for name in inputs]


def break_3_1(equation):
    late = [variable(name) for name in named(outputs_of(equation.right_part))]
    ways = [guarded(equation, Invocation((call("==", each, each),))) for each in (NEW, *late)]
    ways.append(guarded(equation, giving(NEW, OTHER), giving(OTHER, NEW)))
    if equation.results:
        ways += [reading(equation, NEW), reading(computing(equation, giving(NEW, NEW)), NEW)]
    return ways


def break_3_2(equation):
    return [computing(equation, giving(literal(1), each)) for each in (NEW, variable("_"), literal(1))]


def errors_at(program, symbol, equation):
    """The codes of the errors on that equation's line."""
    lines = program.text.splitlines()
    declaration = next(number for number, line in enumerate(lines, 1) if line.startswith(f"{symbol.name}:"))
    place = next(number for number, each in enumerate(symbol.equations, 1) if each is equation)
    assert lines[declaration + place - 1] == equation_text(symbol, equation)
    found = [each for each in diagnose(program.text) if each.severity == "error"]
    return {each.code for each in found if str(each).startswith(f"test.fpl:{declaration + place}:")}


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize(
    ("code", "ways"), [("1", break_1), ("2", break_2), ("3.1", break_3_1), ("3.2", break_3_2)]
)
def test_a_fault_of_data_flow_in_an_equation(code, ways, seed):
    program = generate(seed, symbols=5, goals_per_symbol=0)
    choices = [
        (symbol, place, broken)
        for symbol in program.symbols
        for place, equation in enumerate(symbol.equations)
        for broken in ways(equation)
    ]
    for symbol, place, broken in Random(seed).sample(choices, min(1, len(choices))):
        symbol.equations[place] = broken
        assert f"condition-{code}" in errors_at(program, symbol, broken)


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("code", ["4", "5"])
def test_an_equation_that_accepts_every_call_overlaps(code, seed):
    """One more equation that accepts everything comes first, in case no other accepts anything."""
    program = generate(seed, symbols=5, goals_per_symbol=0)
    symbol = Random(seed).choice(program.symbols)
    patterns = tuple(variable(f"v{number}") for number in range(len(symbol.inputs)))
    results = tuple(call("missing", literal(1)) for _ in symbol.outputs)
    guards = (giving(call("abs", literal(1)), NEW),) if code == "5" else ()
    general = replace(symbol.equations[0], patterns=patterns, results=results, guards=guards, right_part=())
    if code == "5":
        symbol.equations = [guarded(each, Invocation((construct("true"),))) for each in symbol.equations]
    symbol.equations = [replace(general), *symbol.equations, general]
    assert errors_at(program, symbol, general) == {f"condition-{code}"}


def break_6(invocations):
    return [(*invocations, each) for each in invocations] + merged(invocations, outputs_of(invocations))


def break_7_1(invocations):
    sources = [each for each in invocations if set(outputs_of([each])) & set(inputs_of(invocations))]
    ways = [tuple(each for each in invocations if each is not source) for source in sources]
    return [*ways, (*invocations, giving(NEW, OTHER)), (giving(NEW, OTHER), *invocations, giving(OTHER, NEW))]


def break_7_2(invocations):
    return [(*invocations, giving(literal(1), literal(1))), (Invocation((construct("true"),)), *invocations)]


@pytest.mark.parametrize("seed", seeds(5))
def test_a_fault_of_data_flow_in_a_goal(seed):
    program = generate(seed)
    loaded = load(program.text)
    for goal in program.goals:
        for code, ways in [("6", break_6), ("7.1", break_7_1), ("7.2", break_7_2)] * bool(goal.invocations):
            broken = Goal({}, None, Random(seed).choice(ways(goal.invocations)))
            with pytest.raises(CheckError) as raised:
                loaded.goal(broken.text)
            assert f"condition-{code}" in {each.code for each in raised.value.diagnostics}, broken.text
