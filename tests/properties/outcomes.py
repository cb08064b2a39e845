"""Running a generated goal, and holding the outcome against the reference."""

from support import evaluate

from fpl.base.errors import EvalError, LimitError
from properties import reference

_STEPS_TO_A_VALUE = 2_000_000
_STEPS_TO_NO_VALUE = 1_000


def outcome(loaded, goal, engine="interpreter", **limits):
    """What is printed, or `None` if the goal fails or reaches a limit."""
    try:
        return evaluate(loaded, goal.text, engine, **limits)
    except (EvalError, LimitError):
        return None


def interpreted(loaded, goal, has_value):
    return outcome(loaded, goal, steps=_STEPS_TO_A_VALUE if has_value else _STEPS_TO_NO_VALUE, seconds=100)


def expectations(program):
    """Each goal that the reference can settle, with the outcomes that the language allows."""
    for goal in program.goals:
        try:
            yield goal, {reference.answer(program, goal, is_cautious) for is_cautious in (False, True)}
        except reference.TooLong:
            continue
