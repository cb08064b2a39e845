"""The steps of a function that the embedding program supplies. It is given its inputs evaluated in full."""

from collections.abc import Callable, Mapping
from typing import Any

from fpl.core.sorts import Function
from fpl.interpreter.closures import CALLBACK, FAIL, FORWARD, NUMERAL, Closure, Origin, Step, settled

# From the inputs to the result, all as the interpreter's values.
Extern = Callable[[list[Any]], Any]
# The machine gets a chance to pause after this many parts of the inputs, which may have no end.
_LONGEST_STRETCH = 32


def extern_step(symbol: Function, externs: Mapping[Function, Extern], origin: Origin) -> Step:
    """The closure's last slot holds the parts of its inputs that are not known to be evaluated."""

    def advance(closure: Closure) -> Closure | None:
        if symbol not in externs:
            closure[0] = Step(
                FAIL, origin=origin, data="this extern is not supplied, as `fpl.load(externs=...)` would"
            )
            return None
        if len(closure) == origin.arity + 1:
            closure.append(closure[:0:-1])
        pending = closure[-1]
        for _ in range(_LONGEST_STRETCH):
            if not pending:
                closure[:] = FORWARD, externs[symbol](closure[1 : origin.arity + 1])
                break
            value = settled(pending[-1])
            if type(value) is list and value[0].kind != NUMERAL:
                return value
            pending[-1:] = value[:0:-1] if type(value) is tuple else ()
        return None

    return Step(CALLBACK, origin=origin, callback=advance)
