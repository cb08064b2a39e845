"""The fixed-point semantics and the interpreter agree on random programs."""

from random import Random

import pytest
from properties import seeds
from properties.generator import generate
from support import evaluate, load

from fpl.base.errors import EvalError, LimitError
from fpl.base.limits import Limits
from fpl.interpreter.model.atoms import term_text
from fpl.interpreter.model.domains import domain_for
from fpl.interpreter.model.fixed_point import least_fixed_point
from fpl.interpreter.model.partial_terms import UNDEFINED

# The two ways to have no value. Either may stand for `_`.
HAZARDS = """
loops: -> a
loops = loops
fails: BOOL -> a
fails(true) = fails(false)
"""


def call_text(symbol, inputs, random):
    """The call, with something that loops or fails for each `_`."""

    def text(term):
        if term is UNDEFINED:
            return random.choice(["loops", "fails(true)"])
        if not term.fields:
            return term.case.name if hasattr(term.case, "name") else term_text(term, None)
        parts = list(map(text, term.fields))
        return (
            "[{} | {}]".format(*parts) if term.case.name == "[|]" else f"{term.case.name}({', '.join(parts)})"
        )

    arguments = ", ".join(map(text, inputs))
    if symbol.bundle:
        return f"{symbol.name}(in: {arguments}; out: "
    return f"{symbol.name}({arguments})" if inputs else symbol.name


def goals(symbol, call):
    """For each output, an invocation with `{}` in place of that output's pattern."""
    if not symbol.bundle:
        return [call + " = {}"]
    places = range(len(symbol.outputs))
    return [call + ", ".join("{}" if each == place else "_" for each in places) + ")" for place in places]


def interpreted(loaded, goal, steps, seconds=100):
    try:
        return evaluate(loaded, goal, steps=steps, seconds=seconds)
    except (EvalError, LimitError):
        return None


def check_sound(loaded, symbol, inputs, value, random):
    """Each output, with its `_`s, is a pattern that the interpreter's output must fit."""
    outputs = value.fields if symbol.bundle else [value]
    call = call_text(symbol, inputs, random)
    for goal, output, sort in zip(goals(symbol, call), outputs, symbol.outputs, strict=True):
        if output is not UNDEFINED:
            fitting = f"{goal.replace('{}', '_v')}, both(_v, true) = both({term_text(output, sort)}, fits)"
            assert interpreted(loaded, fitting, 200_000) == "fits = true", fitting


def prepared(text):
    """The loaded program, and its generated symbols: `f0`, `f1` and so on."""
    loaded = load(text + HAZARDS + "data BOTH(a) = both(a, BOOL)\n")
    return loaded, [each.symbol for each in loaded.own_definitions if each.symbol.name[1:].isdigit()]


@pytest.mark.parametrize("seed", seeds(5))
def test_every_atom_is_true_of_the_interpreter(seed):
    """On programs that use the whole language, and soon leave the domain."""
    random = Random(seed)
    loaded, symbols = prepared(generate(seed, symbols=8, goals_per_symbol=0).text + "\n")
    for symbol in symbols:
        domain = domain_for(loaded.program, [], 2)
        if domain.count_calls(symbol) > 400:
            continue
        domain = domain_for(loaded.program, [symbol], 2)
        interpretation = least_fixed_point(loaded.program, [symbol], domain, Limits())
        defined = [each for each in domain.inputs(symbol) if interpretation[symbol, each] is not UNDEFINED]
        for inputs in random.sample(defined, min(len(defined), 12)):
            check_sound(loaded, symbol, inputs, interpretation[symbol, inputs], random)


def closed_program(random, with_otherwise):
    """Recursion of any kind, on sorts so shallow that depth 2 loses nothing.

    The left parts are those of a lazy `if`, of Berry's function, or overlap under `otherwise`.
    """
    names = ["f0", "f1", "f2"]

    def term(variables, depth):
        if depth == 0 or random.random() < 0.25:
            return random.choice([*variables, *variables, "true", "false"])
        form = random.choice(
            [f"{name}({{}}, {{}}, {{}})" for name in names]
            + ["({} && {})", "({} || {})", "({} < {})", "(if {} then {} else {})", "left(pair({}, {}))"]
        )
        return form.format(*(term(variables, depth - 1) for _ in range(3)))

    def patterns():
        return "".join(random.choice(["t", "f", each, each]) for each in "xyz")

    lines = ["data PAIR = pair(BOOL, BOOL)", "left: PAIR -> BOOL", "left(pair(x, _)) = x"]
    for name in names:
        lines.append(f"{name}: BOOL x BOOL x BOOL -> BOOL")
        rows = random.choice(
            [["tyz", "fyz"], ["tfz", "xtf", "fyt"], ["xyt", "tyf"], ["tyt", "xtf"], [patterns()]]
        )
        late = [patterns() for _ in range(random.choice([0, 1, 2]) * with_otherwise)]
        for number, row in enumerate(rows + late):
            variables = [each for each in row if each in "xyz"]
            header = ", ".join({"t": "true", "f": "false"}.get(each, each) for each in row)
            guard = f", {term(variables, 1)}" if random.random() < 0.2 else ""
            otherwise = ", otherwise" if number >= len(rows) else ""
            lines.append(f"{name}({header}) = {term(variables, 2)}{guard}{otherwise}")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", seeds(20))
def test_inside_the_domain_the_two_are_equal(seed):
    """But the interpreter may reach `otherwise` by refuting an equation with a later test than its first."""
    random, with_otherwise = Random(seed), seed % 2 == 1
    loaded, symbols = prepared(closed_program(random, with_otherwise))
    domain = domain_for(loaded.program, symbols, 2)
    interpretation = least_fixed_point(loaded.program, symbols, domain, Limits())
    for symbol in symbols:
        for inputs in domain.inputs(symbol):
            value, goal = interpretation[symbol, inputs], call_text(symbol, inputs, random)
            if value is not UNDEFINED:
                assert interpreted(loaded, goal, 500_000) == value.case.name, goal
            elif not with_otherwise:
                # A loop through guards alone rewrites nothing, so it takes the clock to end it.
                assert interpreted(loaded, goal, 300, seconds=0.03) is None, goal
