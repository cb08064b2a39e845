"""The steps of a function that the embedding program supplies. It is given its inputs evaluated in full."""

from collections.abc import Callable, Container, Mapping
from typing import Any

from fpl.core.sorts import Function
from fpl.interpreter.closures import CALLBACK, FAIL, FORWARD, NUMERAL, Closure, Origin, Step, settled

# From the inputs to the result, all as the interpreter's values.
Extern = Callable[[list[Any]], Any]
# The machine gets a chance to pause after this many parts of the inputs, which may have no end.
_LONGEST_STRETCH = 32


def extern_step(symbol: Function, externs: Mapping[Function, Extern], origin: Origin) -> Step:
    def advance(closure: Closure) -> Closure | None:
        if symbol not in externs:
            closure[0] = Step(
                FAIL, origin=origin, data="this extern is not supplied, as `fpl.load(externs=...)` would"
            )
            return None
        is_ready, needed = force_inputs(closure, origin.arity)
        if is_ready:
            closure[:] = FORWARD, externs[symbol](closure[1 : origin.arity + 1])
        return needed

    return Step(CALLBACK, origin=origin, callback=advance)


def force_inputs(closure: Closure, arity: int, whole: Container[int] = ()) -> tuple[bool, Closure | None]:
    """Go on evaluating the inputs in full: whether they are and, if not, the closure that is needed now.

    The closure's last slot holds the parts still to be seen. `whole` has the identities of finished ones.
    """
    if len(closure) == arity + 1:
        closure.append(closure[:0:-1])
    pending = closure[-1]
    for _ in range(_LONGEST_STRETCH):
        if not pending:
            return True, None
        value = settled(pending[-1])
        if type(value) is list and value[0].kind != NUMERAL:
            return False, value
        pending[-1:] = value[:0:-1] if type(value) is tuple and id(value) not in whole else ()
    return False, None
