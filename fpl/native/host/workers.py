"""The workers of one loaded program: one for each thread that is busy at once, and for each open list."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakSet

from fpl.base.limits import Limits
from fpl.native.codegen.words import Layout
from fpl.native.host.requests import FACTS
from fpl.native.host.worker import Worker

_MOST_IDLE = max(8, os.cpu_count() or 1)


class Facts(NamedTuple):
    """`messages` gives the batches that lead from one version, or from `None`, to another."""

    version: Any
    messages: Callable[[Any, Any], Iterable[bytes]]


class Workers:
    def __init__(self) -> None:
        self.living: WeakSet[Worker] = WeakSet()
        # By executable and memory limit. The pool that last started a worker comes last.
        self.idle: dict[tuple[Layout, int], list[Worker]] = {}

    def dismiss(self, is_unwanted: Callable[[Worker], bool]) -> None:
        for idle in self.idle.copy().values():
            for worker in filter(is_unwanted, idle.copy()):
                with suppress(ValueError):  # another thread has taken it
                    idle.remove(worker)
                    worker.close()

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

    def take(self, executable: Path, limits: Limits, facts: Facts) -> Worker:
        """One that has these facts. Raises `OSError` if none can be started, or as `Worker.ask` does."""
        try:
            worker = self.idle.pop()
        except IndexError:
            worker = self._started(executable)
        try:
            if worker.facts is not facts.version:
                for message in facts.messages(worker.facts, facts.version):
                    worker.ask(FACTS + message, limits)
                worker.facts = facts.version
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
