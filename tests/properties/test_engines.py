"""The reference evaluator, the interpreter and native code agree on random programs."""

from collections import Counter

import pytest
from support import evaluate, load, needs_compiler

from fpl.base.errors import EngineError
from fpl.pipeline.translation import translation
from properties import seeds
from properties.forms import forms
from properties.generator import generate
from properties.outcomes import expectations, interpreted, outcome
from properties.soak import compare, sugared_program
from properties.sugared_generator import generate_sugared


def cases(core, sugared):
    return [(generate, seed) for seed in seeds(core)] + [(generate_sugared, seed) for seed in seeds(sugared)]


def statements(text):
    return [line for line in text.splitlines() if not line.startswith("%")]


@pytest.mark.parametrize(("make", "seed"), cases(8, 4))
def test_the_interpreter_agrees_with_the_reference(make, seed):
    program = make(seed)
    loaded = load(program.text)
    for goal, allowed in expectations(program):
        assert interpreted(loaded, goal, None not in allowed) in allowed, goal.text


@pytest.mark.parametrize(("make", "seed"), cases(2, 1))
def test_a_translation_has_the_same_values(make, seed):
    program = make(seed)
    loaded = load(program.text)
    translated = load(translation(loaded))
    assert statements(translation(translated)) == statements(translation(loaded))
    for goal, allowed in expectations(program):
        has_value = None not in allowed
        assert interpreted(translated, goal, has_value) == interpreted(loaded, goal, has_value), goal.text


@needs_compiler
@pytest.mark.parametrize("seed", seeds(1))
def test_native_code_agrees_with_the_interpreter(seed):
    program = generate(seed, symbols=20, sequential=True)
    loaded = load(program.text)
    assert evaluate(loaded, "0", "native") == "0"  # compiles, with no limit on time
    for goal, allowed in expectations(program):
        expected = interpreted(loaded, goal, allowed != {None})
        try:
            found = outcome(loaded, goal, "native", seconds=0.1 if expected is None else 100, megabytes=500)
        except EngineError as refusal:
            assert any(reason in str(refusal) for reason in ("63 bits", "too large", "not sequential")), (
                goal.text
            )
        else:
            assert found == expected, goal.text


@needs_compiler
def test_a_batch_of_small_programs():
    counts = Counter()
    assert list(compare({seed: sugared_program(seed) for seed in seeds(40)}, counts)) == []
    assert counts["goals with a value"] > 30


def test_every_form_is_generated():
    found = Counter(form for seed in range(20) for form in forms(generate_sugared(seed)))
    assert len(found) == 30


def test_a_seed_always_gives_the_same_program():
    for make in (generate, generate_sugared):
        assert make(1) == make(1) != make(2)


def test_most_goals_have_a_value_and_some_have_none():
    programs = [generate(seed) for seed in range(6)]
    verdicts = [None not in allowed for program in programs for _, allowed in expectations(program)]
    assert len(verdicts) > 0.9 * sum(len(program.goals) for program in programs)
    assert 0.5 < sum(verdicts) / len(verdicts) < 0.95
