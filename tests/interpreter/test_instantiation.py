"""A step that has been spelled out as a function does what its builds say."""

import pytest
from properties import seeds
from properties.generator import generate
from properties.outcomes import expectations, interpreted
from support import evaluate, load

from fpl.base.errors import EvalError
from fpl.interpreter import instantiation


@pytest.fixture(autouse=True)
def spelled_at_once(monkeypatch):
    monkeypatch.setattr(instantiation, "_USES_TO_SPELL", 1)


@pytest.mark.parametrize("seed", seeds(8))
def test_generated_programs_agree_with_the_reference(seed):
    program = generate(seed)
    loaded = load(program.text)
    for goal, allowed in list(expectations(program)) * 2:
        assert interpreted(loaded, goal, None not in allowed) in allowed, goal.text


def test_what_could_fail_or_be_slow_stays_lazy():
    loaded = load("""
        both: INT x INT -> LIST(INT)
        both(a, b) = [a, a div b, a mod 0, a * a]
        head: LIST(a) -> a
        head([x | _]) = x
        square: INT x INT -> INT
        square(n, big) = if n == 0 then 0 else square(n - 1, big * big)
    """)
    assert evaluate(loaded, "[head(both(1, 1)), head(both(2, 0)), square(99, 3)]", seconds=20) == "[1, 2, 0]"
    with pytest.raises(EvalError, match="division by zero: 2 div 0"):
        evaluate(loaded, "both(2, 0)")
