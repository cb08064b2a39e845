"""The constants that have been computed, or begun.

A mention of a constant is a closure at a RECALL step. The first that EVAL takes up is noted here, and goes on
as an ordinary call. Each later one takes its value from that.

Forgetting a constant is always safe, since the next mention computes it again. So one that grows too large
is forgotten, and a stream that has a name is no leak. `native/runtime/kept.h` has the same policy.
"""

import gc
import sys
from typing import Any

from fpl.base.limits import MEGABYTE, Limits
from fpl.base.memory import resident_bytes, small_bytes
from fpl.interpreter.closures import EVALUATED, Closure, Step, settled
from fpl.interpreter.store import Store

# Constants may hold this share of the memory limit. Those that nothing has come back to get less.
_SHARE, _IDLE_SHARE, _MOST_IDLE_BYTES = 4, 16, 64 * MEGABYTE
# Looking at the process's size costs more as that grows, so it is done more seldom.
_PAUSES_PER_LOOK, _BYTES_PER_PAUSE = 16, 2 * MEGABYTE


class Constants:
    """Only one machine at a time may use these. A later one may go on with what an earlier one left."""

    def __init__(self) -> None:
        self.store = Store()
        self._closures: dict[Step, Closure] = {}
        self._recalled: set[Step] = set()  # since they were last measured
        self._forgotten: set[Step] = set()
        self._repeated: dict[Step, bool | None] = {}  # each that was ever recalled: whether it is recursive
        self._pauses_to_look = _PAUSES_PER_LOOK
        self._least_sizes = [sys.maxsize] * 2  # of the process by two gauges, since they were last measured
        self._held = 0

    def recall(self, closure: Closure, step: Step) -> Closure | None:
        """Take the step of a mention. Gives the closure that it must wait for, if there is one."""
        first = self._closures.get(step)
        if first is None:
            self._closures[step] = closure
            closure[0] = step.following
            return None
        self._recalled.add(step)
        self._repeated.setdefault(step)
        value = settled(first)
        if type(value) is list:
            return value
        closure[:] = EVALUATED, value
        return None

    def recursive_one(self) -> Step | None:
        """The newest recursive constant to be recalled. Without one, no value is a part of itself."""
        for step, is_recursive in self._repeated.items():
            if is_recursive is None:
                self._repeated[step] = step.data()
        return next((step for step in reversed(self._repeated) if self._repeated[step]), None)

    def clear(self) -> None:
        self._closures.clear()
        self.store.tables.clear()

    def tend(self, limits: Limits, is_urgent: bool = False) -> None:
        """To be called every few hundred steps. The constants are measured when the process has grown."""
        self._pauses_to_look -= 1
        if (self._pauses_to_look > 0 and not is_urgent) or not self._closures:
            return
        # The first gauge misses large integers, and the second may not fall when memory is freed.
        sizes = [small_bytes(), resident_bytes()]
        self._pauses_to_look = _PAUSES_PER_LOOK + sizes[0] // _BYTES_PER_PAUSE
        self._least_sizes = list(map(min, sizes, self._least_sizes))
        limit = limits.megabytes * MEGABYTE
        idle_room = min(limit // _IDLE_SHARE, _MOST_IDLE_BYTES)
        growth = max(size - least for size, least in zip(sizes, self._least_sizes, strict=True))
        if growth > min(max(idle_room, self._held), limit // _IDLE_SHARE):
            self._forget_large(limit // _SHARE, idle_room)
            self._least_sizes = [small_bytes(), resident_bytes()]

    def _forget_large(self, room: int, idle_room: int) -> None:
        """One that is asked for again after it was forgotten does not count as idle a second time."""
        count, self._held = len(self._closures), 0
        seen: set[int] = set()
        for step in list(self._closures):
            is_idle = step not in self._recalled and step not in self._forgotten
            most = min(room - self._held, idle_room if is_idle else room)
            size = _size(self._closures[step], most, seen)
            if size > most:
                del self._closures[step]
                self._forgotten.add(step)
                seen.clear()
            else:
                self._held += size
        self._recalled.clear()
        if len(self._closures) < count and not gc.isenabled() and self.recursive_one():
            gc.collect()


def _size(root: Closure, most: int, seen: set[int]) -> int:
    """The bytes of a term's parts that are not `seen`, counted until they pass `most`.

    A part with one referrer is met only once, and leaving those out keeps `seen` small.
    """
    part: Any = []
    with_one_referrer = sys.getrefcount(part)
    size, pending = 0, [root]
    while pending and size <= most:
        part = pending.pop()
        if type(part) not in (list, tuple, int):
            continue
        if sys.getrefcount(part) > with_one_referrer:
            if id(part) in seen:
                continue
            seen.add(id(part))
        size += sys.getsizeof(part)
        if type(part) is not int:
            pending += reversed(part)
    return size
