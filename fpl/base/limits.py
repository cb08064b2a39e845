"""Limits on one evaluation, and the errors that report them."""

import time
from functools import cache

from fpl.base.capacity import capacity_bytes
from fpl.base.errors import LimitError
from fpl.base.memory import resident_bytes

MEGABYTE = 1 << 20
NO_MORE_MEMORY = "stopped: the system has no more memory to give (see `ulimit -v`)"


class Limits:
    """The clock of `seconds` starts when the limits are made. `None` means no limit.

    Memory is never unlimited: the default is half of the machine's, or of the container's.
    """

    def __init__(
        self, steps: int | None = None, seconds: float | None = None, megabytes: int | None = None
    ) -> None:
        self.steps = steps
        self.seconds = seconds
        self.megabytes = megabytes or _default_megabytes()
        self._started = time.monotonic()
        self._floor: int | None = None

    def option(self, name: str) -> str:
        """How the user sets a limit."""
        return f"--{name}"

    def check_time(self) -> None:
        if self.seconds is not None and time.monotonic() - self._started > self.seconds:
            raise LimitError(f"stopped at the time limit of {self.seconds:g} s ({self.option('timeout')})")

    def seconds_left(self) -> float:
        return float("inf") if self.seconds is None else self.seconds - (time.monotonic() - self._started)

    def check_size(self, size: int) -> None:
        if size > self.megabytes * MEGABYTE:
            raise self.out_of_memory()

    def check_memory(self, wanted: int = 0) -> None:
        """`wanted` bytes are about to be taken."""
        self.check_size(self.gained_bytes(resident_bytes()) + wanted)

    def gained_bytes(self, resident: int) -> int:
        """What the process has gained since the first look. A short run ends before any."""
        if self._floor is None:
            self._floor = resident
        return resident - self._floor

    def out_of_steps(self) -> LimitError:
        return LimitError(f"stopped at the limit of {self.steps} steps ({self.option('max-steps')})")

    def out_of_memory(self) -> LimitError:
        return LimitError(f"stopped at the memory limit of {self.megabytes} MB ({self.option('max-memory')})")


@cache
def _default_megabytes() -> int:
    return max(1, capacity_bytes() // MEGABYTE // 2)
