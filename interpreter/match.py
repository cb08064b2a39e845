"""MATCH (Bellia, Degano and Levi, section 3). `eval.py` shows it at work."""

from fpl.interpreter.closures import Closure, Step
from fpl.interpreter.unify import unify


def match(closure: Closure, step: Step) -> Closure | None:
    """MATCH: make the guard that the walk down the symbol's match tree has come to, and unify on.

    Gives the closure that must be evaluated before the walk can go on. Where there is no guard,
    MATCH is just UNIFY, and EVAL calls that.
    """
    step.take(closure, step)
    return unify(closure, step.following)
