"""UNIFY (Bellia, Degano and Levi, section 3). `eval.py` shows it at work."""

from fpl.interpreter.closures import EVALUATED, UNIFY, Closure, Step


def unify(closure: Closure, step: Step) -> Closure | None:
    """UNIFY: compare inputs with the patterns of all remaining equations at once, as far as they go.

    The fields of a constructor that is found are appended to the closure, which binds the patterns'
    variables. Stops at an input that is not evaluated yet, and gives it.
    """
    while step.kind == UNIFY:
        value = closure[step.slot]
        if type(value) is list:
            if value[0] is not EVALUATED:
                closure[0] = step
                return value
            value = closure[step.slot] = value[1]
        if type(value) is not tuple:
            step = step.branches.get(value) or step.following
        elif value[0] in step.branches:
            step = step.branches[value[0]]
            closure += value
        else:
            step = step.following
    closure[0] = step
    return None
