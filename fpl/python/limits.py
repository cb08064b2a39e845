"""The limits of a run in a host program, which has time, memory and threads of its own."""

import time
from collections.abc import Iterator
from typing import TypedDict, TypeVar

from fpl.base.errors import FplError
from fpl.base.forking import Busy, pause
from fpl.base.limits import MEGABYTE, Limits
from fpl.base.memory import held_bytes

_Item = TypeVar("_Item")
_LEAST_GROWTH = 4 * MEGABYTE


class LimitOptions(TypedDict, total=False):
    """Past any of these a run raises `LimitError`, and the program stays usable."""

    max_steps: int | None
    timeout: float | None
    max_memory: int | None


class HostLimits(Limits):
    """Limits that were given as arguments in Python."""

    # Of an iterator: its size when it was last counted, and the process's size then and at the latest look.
    _held = _counted_at = _latest_bytes = 0

    def option(self, name: str) -> str:
        return name.replace("-", "_")

    def check_time(self) -> None:
        pause()  # every engine comes here often, and between its steps
        super().check_time()

    def gained_bytes(self, resident: int) -> int:
        self._latest_bytes = resident
        self._counted_at = min(self._counted_at or resident, resident)
        return self._held + super().gained_bytes(resident)

    def metered(self, items: Iterator[_Item], program: object) -> Iterator[_Item]:
        """The same items. What the caller does between them takes none of the run's time or memory.

        The process's growth does not tell who keeps the memory: the items themselves are made here, and kept
        there. So it counts only within one item, and is otherwise a sign to count what `items` holds.
        """

        def generate(stopped: float) -> Iterator[_Item]:
            while True:
                with Busy():
                    self._count(items, program)
                    self._started += time.monotonic() - stopped
                    self._floor = None
                    try:
                        item = next(items)
                    except StopIteration:
                        return
                    stopped = time.monotonic()
                yield item

        return generate(time.monotonic())

    def _count(self, items: object, program: object) -> None:
        """Counts are far enough apart to cost no more than filling the memory did."""
        growth = self._latest_bytes - self._counted_at
        limit = self.megabytes * MEGABYTE
        if growth > _LEAST_GROWTH and growth > max((limit - self._held) // 2, limit // 8):
            self._held = held_bytes(items, program)
            self._counted_at = self._latest_bytes
            self.check_size(self._held)


class Bounds:
    """Limits that are checked, and whose clock has not started."""

    __slots__ = ("megabytes", "seconds", "steps")

    def __init__(
        self, max_steps: int | None = None, timeout: float | None = None, max_memory: int | None = None
    ) -> None:
        for name, limit in (("max_steps", max_steps), ("timeout", timeout), ("max_memory", max_memory)):
            if limit is not None and not (isinstance(limit, int | float) and 0 <= limit < 1e18):
                raise FplError(f"{name} must be a number that is not negative, not {limit!r}")
        self.steps = None if max_steps is None else int(max_steps)
        self.seconds, self.megabytes = timeout, max_memory and int(max_memory)

    def limits(self) -> HostLimits:
        return HostLimits(self.steps, self.seconds, self.megabytes)

    def options(self) -> LimitOptions:
        return {"max_steps": self.steps, "timeout": self.seconds, "max_memory": self.megabytes}

    def but(self, options: LimitOptions) -> "Bounds":
        return Bounds(**(self.options() | options)) if options else self


NO_BOUNDS = Bounds()
