"""What a closure at a failing step means."""

from fpl.core.errors import EvalError
from fpl.core.graph import Expect
from fpl.core.sorts import Function
from fpl.interpreter.closures import Closure
from fpl.interpreter.sketches import sketch


class Failure(EvalError):
    """`closure` has no value. `waiting` holds the closures that needed it, the outermost first."""

    def __init__(self, closure: Closure, waiting: list[Closure]) -> None:
        step = closure[0]
        operation, _, span = step.origin
        if isinstance(operation, Function):
            message = f"no equation accepts {sketch(closure)}"
        elif isinstance(operation, Expect):
            message = f"{sketch(closure[1])} does not fit the pattern {operation.span.excerpt()}"
        else:
            message = f"{getattr(step, 'data', 'no value')}: {sketch(closure)}"
        super().__init__(message, span)
        self.closure = closure
        self.waiting = waiting
