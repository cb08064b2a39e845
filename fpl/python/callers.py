"""Calls of one task. Once they have gone native, most take a path of a few lines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from fpl.base.errors import EngineError, SortError
from fpl.base.forking import Busy
from fpl.python.limits import Bounds
from fpl.python.runs import Values, batch_results
from fpl.python.tasks import Task

if TYPE_CHECKING:
    from fpl.native.host.worker import Worker

# The memory limit that it is for, the idle workers, the start of a request, the encoder, the decoder, the
# longest request that fits, and where an answer starts.
_Route = tuple[
    int | None,
    list["Worker"],
    bytes,
    Callable[[Sequence[Any]], bytes],
    Callable[[bytes], list[Any]],
    int,
    int,
]
# A batch that takes so many seconds is given up, lest one call hold back the results of the others.
_LONGEST_BATCH = 2.0


class Caller:
    """It gives one value or, if it `is_several`, a tuple. A `twin` takes the arguments that it cannot."""

    __slots__ = ("_facts", "_is_plain", "_route", "is_several", "task", "twin")

    def __init__(self, task: Task, is_several: bool, is_plain: bool, twin: Caller | None = None) -> None:
        self.task, self.is_several, self._is_plain, self.twin = task, is_several, is_plain, twin
        self._facts = task.setting.linker.facts
        self._route: _Route | None = None

    def call(self, arguments: Sequence[Any], bounds: Bounds) -> Any:
        """The short path is not `Busy`: it changes nothing that the child of a fork would use."""
        if (route := self._route) is None or bounds.steps is not None or route[0] != bounds.megabytes:
            return self._by_policy(arguments, bounds)
        _, idle, opening, encode, decode, longest, start = route
        try:
            request = opening + encode(arguments)
        except (SortError, EngineError):
            request = b""
        if not 0 < len(request) <= longest:
            return self._by_policy(arguments, bounds, request)
        try:
            worker = idle.pop()
        except IndexError:
            return self._by_policy(arguments, bounds, request)
        if worker.facts is not self._facts.now:
            idle.append(worker)
            return self._by_policy(arguments, bounds, request)
        try:
            size = worker.exchange(request, len(request))
        except BaseException:
            worker.close()
            raise
        if size < 0:
            worker.is_ready = False
            return self._by_policy(arguments, bounds, request, worker, size)
        answer = worker.memory[start : start + size]
        idle.append(worker)
        return tuple(decode(answer)) if self.is_several else decode(answer)[0]

    def _by_policy(
        self,
        arguments: Sequence[Any],
        bounds: Bounds,
        request: bytes = b"",
        worker: Worker | None = None,
        news: int = 0,
    ) -> Any:
        with Busy():
            try:
                run = Values(self.task, arguments, bounds.limits(), self._is_plain)
                run.adopt(request, worker, news)
                values = run.results()
            except SortError:
                if not self.twin:
                    raise
            else:
                if run.pool and not self.task.signature.is_polymorphic:
                    self._route = self._new_route(run.pool.idle, bounds)
                return tuple(values) if self.is_several else values[0]
        return self.twin.call(arguments, bounds)

    def _new_route(self, idle: list[Worker], bounds: Bounds) -> _Route:
        from fpl.native.host.worker import ANSWER_START, MESSAGE_BYTES

        if (route := self._route) and route[1] is idle and route[0] == bounds.megabytes:
            return route
        task = self.task
        encode, decode = (
            task.encoder(task.signature.inputs),
            task.decoder(task.signature.outputs, self._is_plain),
        )
        return bounds.megabytes, idle, task.served.calls(1), encode, decode, MESSAGE_BYTES, ANSWER_START

    def can_batch(self, bounds: Bounds) -> bool:
        return self._route is not None and bounds.steps is None and not self.task.served.calls_externs

    def batch(self, calls: Sequence[Sequence[Any]], bounds: Bounds) -> list[Any]:
        """The plain results of as many calls, from the first, as went well. Only if it `can_batch`."""
        task = self.task
        seconds = _LONGEST_BATCH if bounds.seconds is None else min(bounds.seconds, _LONGEST_BATCH)
        with Busy():
            limits = Bounds(None, seconds, bounds.megabytes).limits()
            count, values = batch_results(task, calls, limits)
        if not self.is_several:
            return values
        width = len(self.task.signature.outputs)
        return list(zip(*[iter(values)] * width, strict=True)) if width else [()] * count
