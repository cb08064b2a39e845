"""Limits on one evaluation, and the errors that report them."""

import os
import time
from collections.abc import Iterator
from functools import cache
from typing import TypeVar

from fpl.core.errors import LimitError

MEGABYTE = 1 << 20
NO_MORE_MEMORY = "stopped: the system has no more memory to give (see `ulimit -v`)"
_Item = TypeVar("_Item")


class Limits:
    """The clock of `seconds` starts when the limits are made. `None` means no limit.

    Memory is never unlimited: the default is half of the machine's.
    """

    def __init__(
        self, steps: int | None = None, seconds: float | None = None, megabytes: int | None = None
    ) -> None:
        self.steps = steps
        self.seconds = seconds
        self.megabytes = megabytes or _machine_megabytes() // 2
        self._started = time.monotonic()

    def option(self, name: str) -> str:
        """How the user sets a limit."""
        return f"--{name}"

    def check_time(self) -> None:
        if self.seconds is not None and time.monotonic() - self._started > self.seconds:
            raise LimitError(f"stopped at the time limit of {self.seconds:g} s ({self.option('timeout')})")

    def check_size(self, size: int) -> None:
        if size > self.megabytes * MEGABYTE:
            raise self.out_of_memory()

    def timing(self, items: Iterator[_Item]) -> Iterator[_Item]:
        """The same items, with the clock stopped while nobody is asking for one."""

        def generate(stopped: float) -> Iterator[_Item]:
            self._started += time.monotonic() - stopped
            for item in items:
                stopped = time.monotonic()
                yield item
                self._started += time.monotonic() - stopped

        return generate(time.monotonic())

    def out_of_steps(self) -> LimitError:
        return LimitError(f"stopped at the limit of {self.steps} steps ({self.option('max-steps')})")

    def out_of_memory(self) -> LimitError:
        return LimitError(f"stopped at the memory limit of {self.megabytes} MB ({self.option('max-memory')})")


class KeywordLimits(Limits):
    """Limits that were given as arguments in Python."""

    def option(self, name: str) -> str:
        return name.replace("-", "_")


@cache
def _machine_megabytes() -> int:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // MEGABYTE
    except (AttributeError, ValueError, OSError):
        return 8192
