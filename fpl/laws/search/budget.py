"""How much search may do. It counts work, so that a verdict does not depend on the machine's load."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# A unit is about one term rewritten.
WORK_PER_SECOND = 60_000


class Exhausted(Exception):
    """The budget, or the share of it that is being used, has run out."""


class Budget:
    """The work that a usual machine does in these seconds. The clock ends it on a slower one."""

    def __init__(self, seconds: float, clock: Callable[[], float] = time.monotonic) -> None:
        self.spent, self.limit = 0, seconds * WORK_PER_SECOND
        self.cuts = 0  # how many shares have run out
        self._is_firm, self._outer = True, list[tuple[float, bool]]()
        self.check_limits: Callable[[], None] = lambda: None
        self._clock, self._deadline, self._next_look = clock, clock() + seconds, 0

    @property
    def left(self) -> float:
        return 0 if self._clock() > self._deadline else max(0, self.limit - self.spent)

    def spend(self, work: int = 1) -> None:
        self.spent += work
        if self.spent > self.limit:
            raise Exhausted
        if self.spent > self._next_look:
            self.check_limits()
            if self._clock() > self._deadline:
                raise Exhausted
            self._next_look = self.spent + 500

    @contextmanager
    def share(self, work: float, is_firm: bool = True) -> Iterator[None]:
        """Leaves the block quietly when it has spent so much. If all is spent, `Exhausted` goes on."""
        self._outer.append((self.limit, self._is_firm))
        self.limit, self._is_firm = min(self.limit, self.spent + work), is_firm
        try:
            yield
        except Exhausted:
            if self.spent > self._outer[-1][0] or self._clock() > self._deadline:
                raise
            self.cuts += 1
        finally:
            self.limit, self._is_firm = self._outer.pop()

    def reward(self, work: float) -> None:
        """Adds to the shares that are being used, as far out as the first that is firm."""
        shares = [*self._outer, (self.limit, self._is_firm)]
        last = max(place for place, (_, is_firm) in enumerate(shares) if is_firm)
        shares[last + 1 :] = [(min(limit + work, shares[last][0]), False) for limit, _ in shares[last + 1 :]]
        *self._outer, (self.limit, _) = shares
