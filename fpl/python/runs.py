"""Runs of a task under the engine policy: values go in and out of either engine with no text between."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fpl.base.errors import EngineError, FplError
from fpl.base.forking import Busy
from fpl.base.limits import Limits
from fpl.core.builtins import CONS
from fpl.core.flat.program import Goal, Program
from fpl.core.sorts import AnySort
from fpl.interpreter.eval import Machine
from fpl.pipeline.engine_policy import Engine, Work
from fpl.python.journal import Journal, Reading, current_reading
from fpl.python.outward import to_python
from fpl.python.plain import instance
from fpl.python.tasks import Inputs, Task

if TYPE_CHECKING:
    from fpl.native.host.worker import Externs, Worker
    from fpl.native.host.workers import Pool

# What it costs to send native code one part of an argument.
_SECONDS_PER_PART = 1e-5
# With so many workers, a list that need not have one stays in the interpreter.
_MANY_WORKERS = 32
_WORD_BYTES = 8


class Run(Work):
    """What runs have in common: the choice of an engine, the way to a worker, and the journal of externs."""

    def __init__(self, task: Task, limits: Limits, is_plain: bool) -> None:
        super().__init__(limits, task.code)
        self.task, self.is_plain = task, is_plain
        self.facts = task.setting.linker.facts.now
        self.inputs: Inputs | None = None
        self.pool: Pool | None = None
        self.worker: Worker | None = None
        self.engine: Engine = task.setting.engine if limits.steps is None else "interpreter"
        if self.engine == "native" and task.served.obstacle and not task.served.service.obstacle:
            self.engine = "interpreter"
        self.journal = Journal(limits) if task.setting.externs and self.engine != "interpreter" else None
        self._reading = Reading(self.journal) if self.journal else None
        self._externs: Externs | None = None

    @abstractmethod
    def request(self) -> bytes:
        """For a worker that knows nothing of this run."""

    def advance(self) -> None:
        if not self.task.setting.externs:
            return self.run(self.engine)
        token = current_reading.set(self._reading)
        try:
            self.run(self.engine)
        finally:
            current_reading.reset(token)

    def moving_seconds(self) -> float:
        return self.task.seconds_to_write_c + _SECONDS_PER_PART * (self.inputs.size if self.inputs else 0)

    def native_goals(self) -> tuple[Program, Sequence[Goal]]:
        return self.task.served.service.program, [self.task.served.goal]

    def obstacle(self) -> str | None:
        if self.journal and not self.journal.is_whole and not self.worker:
            return "the interpreter has called more externs than can be remembered"
        return self.task.served.obstacle

    def converted(self, terms: list[Any], sorts: Sequence[AnySort], machine: Machine) -> list[Any]:
        """The terms are taken out, so that what is converted is not kept."""
        terms.reverse()
        if self.is_plain:
            return [write(terms.pop(), machine.force) for write in self.task.writers(sorts)]
        return [to_python([terms.pop()], sort, machine.force) for sort in sorts]

    def encoded_inputs(self) -> bytes:
        from fpl.pipeline.binary_values import encoded

        assert self.inputs
        return b"".join(encoded(each, self.task.served.service.layout) for each in self.inputs.terms)

    def answer(self, executable: Path, going_on: Callable[[Worker], bytes] | None = None) -> bytes:
        """To `request`, unless this run has a worker for `going_on` with. It keeps that until `release`."""
        while True:
            try:
                if going_on and self.worker:
                    return going_on(self.worker)
                request = self.request()
                self.worker = self.taken(executable)
                return self.worker.ask(request, self.limits, self.new_externs())
            except BaseException as error:
                from fpl.native.host.run import START_AGAIN
                from fpl.native.host.worker import Stopped

                self.release()
                if self.journal and not self.journal.is_whole:
                    self.hands_back = ()
                if not isinstance(error, Stopped):
                    raise
                fault = None if error.ending == START_AGAIN else self.task.served.error(error)
            if fault:
                raise fault

    def own_pool(self) -> Pool:
        self.pool = self.pool or self.task.pool(self.limits.megabytes)
        return self.pool

    def taken(self, executable: Path) -> Worker:
        try:
            if not (pool := self.own_pool()).idle and not executable.exists():  # the cache has dropped it
                self.task.code.close()
                executable = self.awaited_executable()
            return pool.take(executable, self.limits, self.task.facts(self.facts))
        except OSError as error:
            raise EngineError(f"native code could not be started: {error}") from None

    def release(self) -> None:
        if (worker := self.worker) and self.pool:
            self.worker = None
            self.pool.give_back(worker)

    def new_externs(self) -> Externs | None:
        """For a worker that starts from the beginning."""
        if self.task.served.calls_externs:
            self._externs = partial(
                _extern_result, self.task, Reading(self.journal) if self.journal else None
            )
        return self._externs


def _extern_result(task: Task, reading: Reading | None, number: int, inputs: bytes) -> bytes:
    service = task.served.service
    symbol = service.symbols[number]
    if extern := task.setting.externs.get(symbol):
        return extern.on_binary_form(inputs, service.layout, reading)
    from fpl.pipeline.binary_values import Decoder

    Machine(Limits()).evaluate([task.linker.root(symbol), *Decoder(service.layout).feed(inputs)])
    raise AssertionError("an extern that is not supplied fails")


class Values(Run):
    """A task's outputs. After `results`, `pool` is set if a worker was asked."""

    def __init__(self, task: Task, arguments: Sequence[Any], limits: Limits, is_plain: bool) -> None:
        super().__init__(task, limits, is_plain)
        self._arguments, self._sorts = arguments, task.signature.outputs
        self._request = b""
        self._news: int | None = None
        self._values: list[Any] = []
        if not task.code.executable or self.engine == "interpreter":
            self.inputs = task.read(arguments)  # a wrong argument need not wait for the compiler

    def adopt(self, request: bytes, worker: Worker | None, news: int) -> None:
        """For a request that is made already. If it has been sent to a worker, that has given this news."""
        self._request, self.worker, self._news = request, worker, news
        if worker:
            self.own_pool()

    def results(self) -> list[Any]:
        try:
            self.advance()
        finally:
            self.release()
        return self._values

    def interpret(self) -> None:
        terms, _, sorts = self.inputs = self.inputs or self.task.read(self._arguments)
        with self.task.setting.constants(self.limits, self.facts) as constants:
            machine = Machine(self.limits, self.on_progress, constants=constants)
            self._values = self.converted(self.task.output_terms(terms, machine), sorts, machine)

    def request(self) -> bytes:
        self._request = self._request or self.task.served.calls(1) + self._encoded_arguments()
        return self._request

    def _encoded_arguments(self) -> bytes:
        if self.inputs:
            self._sorts = self.inputs.outputs
            return self.encoded_inputs()
        sorts, outputs, names, is_polymorphic = self.task.signature
        if is_polymorphic:
            sorts, self._sorts = instance(
                self._arguments,
                sorts,
                outputs,
                names,
                self.task.setting.loaded.scope,
                self.task.setting.is_json,
            )
        return self.task.encoder(sorts)(self._arguments)

    def run_native(self, executable: Path) -> None:
        answer = self.answer(executable, self._finish)
        self.release()
        self._values = self.task.decoder(self._sorts, self.is_plain)(answer)

    def _finish(self, worker: Worker) -> bytes:
        assert self._news is not None
        return worker.finish(self._news, self.limits, self.new_externs())


def batch_results(task: Task, calls: Sequence[Sequence[Any]], limits: Limits) -> tuple[int, list[Any]]:
    """For a task that is native already, monomorphic and without externs.

    Gives how many calls have finished, and all their plain outputs. Nothing says what is wrong with the next.
    """
    from fpl.native.host.worker import Stopped

    inputs, outputs, *_ = task.signature
    with suppress(FplError, OSError, Stopped):
        request = task.served.calls(len(calls)) + task.encoder(inputs, is_batch=True)(calls)
        if executable := task.code.executable:
            pool = task.pool(limits.megabytes)
            worker = pool.take(executable, limits, task.facts(task.setting.linker.facts.now))
            try:
                answer, count = worker.ask(request, limits), len(calls)
            except Stopped as stop:
                answer, count = stop.answer, stop.finished
            finally:
                pool.give_back(worker)
            return count, task.decoder(outputs, is_plain=True)(answer)
    return 0, []


class Items(Run):
    """The items of a list, each computed when it is asked for, and each a run of its own to the policy.

    An item is given as a list of values of these `sorts`: itself or, if it `is_wrapper`, its fields.
    """

    def __init__(
        self,
        task: Task,
        inputs: Inputs,
        sorts: Sequence[AnySort],
        is_wrapper: bool,
        limits: Limits,
        is_plain: bool,
    ) -> None:
        super().__init__(task, limits, is_plain)
        self.inputs, self._sorts, self._is_wrapper = inputs, sorts, is_wrapper
        self.given = 0
        self._passed = 0  # the items that the worker has gone past
        self._item: list[Any] | None = None
        self._interpreted: Generator[list[Any], None, None] | None = None

    def __iter__(self) -> Iterator[list[Any]]:
        try:
            while True:
                self.advance()
                if self._item is None:
                    return
                self.given += 1
                yield self._item
        finally:
            self._interpreted = None
            self.close()

    def interpret(self) -> None:
        self._interpreted = self._interpreted or self._generate()
        self._item = next(self._interpreted, None)

    def _generate(self) -> Generator[list[Any], None, None]:
        assert self.inputs
        with self.task.setting.constants(self.limits, self.facts) as constants:
            machine, skipped = Machine(self.limits, self.on_progress, constants=constants), self.given
            holder = self.task.output_terms(self.inputs.terms, machine)
            while (cell := machine.evaluate(holder.pop()))[0] is CONS:
                holder.append(cell[2])
                if (skipped := skipped - 1) < 0 or self._replays_items():
                    terms = [*machine.evaluate(cell[1])[1:]] if self._is_wrapper else [cell[1]]
                    values = self.converted(terms, self._sorts, machine)
                    if skipped < 0:
                        yield values

    def request(self) -> bytes:
        if self.engine == "auto" and len(self.task.setting.workers.living) >= _MANY_WORKERS:
            raise EngineError("too many lists are open")
        self._passed = 0 if self._replays_items() else self.given
        return self.task.served.items(self._passed) + self.encoded_inputs()

    def _replays_items(self) -> bool:
        """An engine that takes over computes the given items too, to keep its place in the journal."""
        return bool(self.journal and self.journal.results and self.journal.is_whole)

    def next_answer(self, executable: Path) -> bytes:
        """The item after those that are `given`, in the binary form. It is empty at the end."""
        while True:
            if self.limits.seconds is not None:
                self.limits.check_time()
            answer = self.answer(executable, self._next_item)
            self._passed += 1
            if not answer:
                self.release()
            if self._passed > self.given or not answer:
                return answer

    def run_native(self, executable: Path) -> None:
        try:
            answer = self.next_answer(executable)
        except EngineError:
            self.engine = "interpreter"
            raise
        if self._interpreted and not self._interpreted.gi_running:  # type: ignore[attr-defined]
            self._interpreted.close()
        self._interpreted = None
        decode = self.task.decoder(self._sorts, self.is_plain)
        self._item = decode(answer[_WORD_BYTES:] if self._is_wrapper else answer) if answer else None

    def _next_item(self, worker: Worker) -> bytes:
        return worker.next_item(self.limits, self._externs)

    def close(self) -> None:
        if self.worker:
            with Busy():
                try:
                    self.worker.close_items()
                finally:
                    self.release()
