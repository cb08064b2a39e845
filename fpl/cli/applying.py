"""Applies the function of `fpl run` to a portion of records, in whichever process."""

import gc
import io
import sys
import time
from collections.abc import Iterator
from copy import copy
from typing import Any, NamedTuple

from fpl.base.errors import EvalError, LimitError, SortError
from fpl.base.limits import Limits
from fpl.cli.conventions import Status
from fpl.cli.native_lines import NativeLines
from fpl.data.inputs import Portion
from fpl.data.json_records import lines_of
from fpl.data.records import Batch, DataError
from fpl.data.results import Csv, JsonLines
from fpl.data.text import Block
from fpl.interpreter.failures import Failure
from fpl.python.callers import Caller
from fpl.python.functions import Function
from fpl.python.limits import Bounds

# Results are written about this often, and work is handed to other processes in pieces of this length.
_PORTION_SECONDS = 0.1
_LARGEST_PORTION = 1 << 20
_PORTIONS_PER_FULL_COLLECTION = 256
# Work that has not started the compiler by then will not do so.
_SETTLING_SECONDS = 0.5
_STEPS_TO_FAIL_AGAIN = 50_000


class Mishap(NamedTuple):
    """Why a record has no result. `drawn` is what `fpl eval` shows of a failure."""

    status: Status
    line: int
    problem: str
    drawn: str = ""


class Outcome(NamedTuple):
    """The output for some records, how many of them had mishaps, and the first of those.

    If it `stops` the run, that is by the last record's mishap or by something else, such as Ctrl-C.
    """

    data: bytes
    records: int
    seconds: float
    mishaps: int = 0
    first: Mishap | None = None
    stops: Mishap | BaseException | None = None


class _RunBounds(Bounds):
    """Each record has all the steps and memory, but the clock is that of the whole run."""

    def __init__(self, limits: Limits) -> None:
        super().__init__(limits.steps, None, limits.megabytes)
        self._limits = limits

    def limits(self) -> Any:
        return copy(self._limits)


class _LikeStandardError(io.StringIO):
    def isatty(self) -> bool:
        return sys.stderr.isatty()


class Applier:
    """`size` is how many records the next portion should have."""

    def __init__(
        self, caller: Caller, name: str, writer: JsonLines | Csv, limits: Limits, keeps_going: bool
    ) -> None:
        self.caller, self.name, self.writer, self.limits = caller, name, writer, limits
        self.keeps_going = keeps_going
        self.function = Function(None, "", caller, _RunBounds(limits))
        self._native = NativeLines(caller.task, limits) if isinstance(writer, JsonLines) else None
        self.size = 1
        self._portions, self._seconds = 0, 0.0

    def learn(self, outcome: Outcome) -> None:
        self._seconds += outcome.seconds
        if outcome.records:
            fitting = outcome.records * _PORTION_SECONDS / max(outcome.seconds, 1e-6)
            self.size = max(1, int(min(fitting, 4 * self.size, _LARGEST_PORTION)))

    def is_settled(self) -> bool:
        """Whether the engine is chosen, so that processes forked now would not each start the compiler."""
        task = self.caller.task
        if task.setting.engine == "interpreter" or task.code.executable or task.code.has_failed:
            return True
        return not task.code.is_begun and self._seconds > _SETTLING_SECONDS + task.seconds_to_write_c

    def apply(self, portion: Portion) -> Outcome:
        started = time.monotonic()
        outcome = self.apply_to_text(portion) if isinstance(portion, Block) else self.apply_to_values(portion)
        return outcome._replace(seconds=time.monotonic() - started)

    def apply_to_text(self, block: Block) -> Outcome:
        """Lines of JSON that are not parsed yet."""
        outcomes = [Outcome(b"", 0, 0.0)]
        try:
            for part in self._native.parts(block) if self._native else [block]:
                outcomes.append(
                    self.apply_to_values(lines_of(part, self.name))
                    if isinstance(part, Block)
                    else Outcome(*part, 0.0)
                )
                if outcomes[-1].stops:
                    break
        except BaseException as ending:  # the earlier results are written first
            outcomes.append(Outcome(b"", 0, 0.0, stops=ending))
        data, records, _, mishaps, firsts, stops = zip(*outcomes, strict=True)
        first = next(filter(None, firsts), None)
        return Outcome(b"".join(data), sum(records), 0.0, sum(mishaps), first, stops[-1])

    def apply_to_values(self, batch: Batch) -> Outcome:
        # The command runs without Python's collector, and errors make cycles.
        self._portions += 1
        gc.collect(0 if self._portions % _PORTIONS_PER_FULL_COLLECTION else 2)
        texts: list[str] = []
        results: list[Any] = []
        mishaps: list[Mishap] = []
        stops: Mishap | BaseException | None = None
        done = 0
        try:
            answers = self.function.map([each for each in batch.values if type(each) is not DataError])
            while error := self.go_on(batch, done, answers, results):
                mishap = self.mishap(error, batch, done + len(results))
                if not self.keeps_going or self.is_late():
                    stops = mishap
                    break
                mishaps.append(mishap)
                texts.append(self.writer.results(results) + self.writer.error(mishap.problem, mishap.line))
                done, results = done + len(results) + 1, []
        except BaseException as ending:  # the earlier results are written first
            stops = ending
        data = "".join([*texts, self.writer.results(results)]).encode()
        return Outcome(data, done + len(results), 0.0, len(mishaps), next(iter(mishaps), None), stops)

    def go_on(self, batch: Batch, start: int, answers: Iterator[Any], results: list[Any]) -> Exception | None:
        """Adds results, up to the first record that has an error in place of one."""
        try:
            for index in range(start, len(batch.values)):
                if isinstance(value := batch.values[index], DataError):
                    return value
                results.append(next(answers))
        except (SortError, EvalError, LimitError) as error:
            return error
        return None

    def is_late(self) -> bool:
        try:
            self.limits.check_time()
        except LimitError:
            return True
        return False

    def mishap(self, error: Exception, batch: Batch, index: int) -> Mishap:
        if isinstance(error, EvalError):
            error = self.as_interpreted(error, batch.values[index])
        status, problem, drawn = Status.FAILED, str(error), _LikeStandardError()
        if isinstance(error, DataError):
            status, problem = Status.WRONG, error.problem
        elif isinstance(error, LimitError):
            status = Status.LIMIT
        elif isinstance(error, SortError) and not self.takes(batch.values[index]):
            status, problem = Status.WRONG, f"{error.path or 'the record'} {error.fault}"
        elif isinstance(error, EvalError) and not self.keeps_going:
            from fpl.render.failures import show_failure

            show_failure(error, drawn)
            problem = "the function failed on this record"
        if batch.first:
            problem = f"item {batch.first + index}: {problem}"
        return Mishap(status, batch.lines[index], problem, drawn.getvalue())

    def as_interpreted(self, failure: EvalError, value: Any) -> EvalError:
        """The engines word a failure differently, and under `auto` it is chance which of them met it."""
        if self.caller.task.setting.engine == "auto" and not isinstance(failure, Failure):
            try:
                self.caller.call((value,), Bounds(_STEPS_TO_FAIL_AGAIN, None, self.limits.megabytes))
            except EvalError as again:
                return again
            except (LimitError, SortError):
                pass
        return failure

    def takes(self, value: Any) -> bool:
        for caller in filter(None, (self.caller, self.caller.twin)):
            try:
                caller.task.read([value])
                return True
            except SortError:
                pass
        return False
