"""The constants of a loaded program, kept from one run for the next.

A run borrows them whole, and one that finds them lent out starts others. So no two threads ever work on one
closure, nothing is locked, and the child of a fork has only constants that nobody was working on.
"""

from collections import deque

from fpl.base.errors import FplError
from fpl.base.limits import Limits
from fpl.interpreter.constants import Constants
from fpl.interpreter.facts import Snapshot
from fpl.pipeline.engine_policy import Finished

_MOST_SPARE = 8


class Loan:
    """A context that has constants from `spare`, and gives them back if they are sure to be whole.

    They are computed from these `facts`, whatever changes come meanwhile.
    """

    __slots__ = ("_constants", "_facts", "_limits", "_spare")

    def __init__(self, spare: deque[Constants], limits: Limits, facts: Snapshot) -> None:
        self._spare, self._limits, self._facts = spare, limits, facts

    def __enter__(self) -> Constants:
        try:
            self._constants = self._spare.pop()
        except IndexError:
            self._constants = Constants()
        if self._constants.store.facts not in (None, self._facts):
            self._constants = Constants()
        self._constants.store.facts = self._facts
        return self._constants

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # These come between two steps. Any other, such as Ctrl-C, may leave a closure half written.
        if kind is None or issubclass(kind, (FplError, Finished, GeneratorExit)):
            self._constants.tend(self._limits)
            self._spare.append(self._constants)


def no_spare_constants() -> deque[Constants]:
    return deque(maxlen=_MOST_SPARE)
