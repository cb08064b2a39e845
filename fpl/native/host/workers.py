"""The workers of one loaded program: one for each thread that is busy at once, and for each open list."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from weakref import WeakSet

from fpl.base.limits import Limits
from fpl.native.codegen.words import Layout
from fpl.native.host.worker import Worker

# A request that changes what later ones give, in the binary form of one executable.
Change = Callable[[Layout], bytes]

_MOST_IDLE = max(8, os.cpu_count() or 1)


class Workers:
    """`changes` only grows, and a worker is told those that it has not heard before each use."""

    def __init__(self, changes: list[Change]) -> None:
        self.changes = changes
        self.living: WeakSet[Worker] = WeakSet()
        # By executable and memory limit. The pool that last started a worker comes last.
        self.idle: dict[tuple[Layout, int], list[Worker]] = {}

    def make_room(self) -> None:
        """Past a bound, the oldest pools lose their idle workers."""
        room = _MOST_IDLE
        for key, idle in reversed(self.idle.copy().items()):
            room -= len(idle) or 1
            if room < 0:
                self.idle.pop(key, None)
                idle.clear()


class Pool:
    """The workers of one executable and one memory limit. Taking one from `idle` needs no lock."""

    def __init__(self, workers: Workers, layout: Layout, megabytes: int) -> None:
        self._workers, self._layout, self._megabytes = workers, layout, megabytes
        self.idle = workers.idle.setdefault((layout, megabytes), [])

    def take(self, executable: Path, limits: Limits) -> Worker:
        """Raises `OSError` if none can be started, or as `Worker.ask` does."""
        try:
            worker = self.idle.pop()
        except IndexError:
            worker = self._started(executable)
        changes = self._workers.changes
        try:
            while worker.changes < len(changes):
                worker.ask(changes[worker.changes](self._layout), limits)
                worker.changes += 1
        except BaseException:
            worker.close()
            raise
        return worker

    def give_back(self, worker: Worker) -> None:
        if worker.is_ready:
            self.idle.append(worker)
        else:
            worker.close()
        if len(self.idle) > _MOST_IDLE:
            with suppress(IndexError):
                self.idle.pop(0).close()

    def _started(self, executable: Path) -> Worker:
        workers, key = self._workers, (self._layout, self._megabytes)
        workers.idle.pop(key, None)
        workers.make_room()
        workers.idle[key] = self.idle
        worker = Worker(executable, self._megabytes)
        workers.living.add(worker)
        return worker
