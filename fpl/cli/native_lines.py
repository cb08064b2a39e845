"""The short route of `fpl run`: JSON Lines go to native code as text, and come back as the results' text.

It is open once the engine policy has an executable. It never words an error: a line that has no result
is left to the usual route, and so is the rest of a block if anything else goes wrong.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from fpl.base.errors import FplError
from fpl.base.limits import Limits
from fpl.data.records import DEEPEST_JSON, LARGEST_RECORD
from fpl.data.text import Block
from fpl.python.tasks import Task

if TYPE_CHECKING:
    from fpl.native.host.json_lines import JsonLines, Stretch

# A stretch that takes longer is given up, lest one record hold back the results of those before it.
_LONGEST_STRETCH = 1.0


class Results(NamedTuple):
    data: bytes
    records: int


class NativeLines:
    """It must be made before the task first runs."""

    def __init__(self, task: Task, limits: Limits) -> None:
        self._task, self._limits = task, limits
        task.code.reads_json = True

    def parts(self, block: Block) -> Iterator[Results | Block]:
        """In their order, the results of some lines, and the lines that are left."""
        if not self._task.code.executable or "\n" not in block.text or not self._lines:
            yield block
            return
        text = (block.text + "\n").encode(errors="surrogatepass")
        start, line = 0, block.line
        while start < len(text):
            stretch = self._stretch(self._lines, memoryview(text)[start:])
            if stretch:
                yield Results(stretch.results, stretch.records)
                start, line = start + stretch.size, line + stretch.lines
            if not stretch or stretch.is_stuck:
                end = text.index(b"\n", start) if stretch else len(text) - 1
                yield Block(line, text[start:end].decode(errors="surrogatepass"))
                start, line = end + 1, line + 1

    @cached_property
    def _lines(self) -> "JsonLines | None":
        from fpl.native.codegen.shape_words import LineLimits, uncovered_shape
        from fpl.native.host.json_lines import JsonLines

        served = self._task.served
        if served.obstacle or served.calls_externs or uncovered_shape(served.function):
            return None
        return JsonLines(served, LineLimits(LARGEST_RECORD, DEEPEST_JSON))

    def _stretch(self, lines: "JsonLines", text: memoryview) -> "Stretch | None":
        from fpl.native.host.worker import Stopped
        from fpl.native.host.workers import Pool

        task, megabytes = self._task, self._limits.megabytes
        limits = Limits(None, min(_LONGEST_STRETCH, self._limits.seconds_left() / 2), megabytes)
        pool = Pool(task.setting.workers, task.served.service.layout, megabytes)
        with suppress(FplError, OSError, Stopped):
            if executable := task.code.executable:
                worker = pool.take(executable, limits, task.facts(task.setting.linker.facts.now))
                try:
                    return lines.answer(worker, text, limits)
                finally:
                    pool.give_back(worker)
        return None
