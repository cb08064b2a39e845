"""Has a worker apply a function to lines of JSON. Its executable must be one that `reads_json`."""

from struct import Struct
from typing import NamedTuple

from fpl.base.limits import Limits
from fpl.native.codegen.shape_words import LineLimits, shape_words
from fpl.native.host.requests import JSON_LINES, word
from fpl.native.host.service import ServedGoal
from fpl.native.host.worker import Worker

# As in `runtime/json_tokens.h` and `runtime/json_lines.h`.
_PADDING = bytes(16)
_CLOSING = Struct("4Q")


class Stretch(NamedTuple):
    """The results for so many bytes, lines and records. If it `is_stuck`, the next line has no result."""

    results: bytes
    size: int
    lines: int
    records: int
    is_stuck: bool


class JsonLines:
    def __init__(self, served: ServedGoal, limits: LineLimits) -> None:
        self._table = shape_words(served.function, served.service.tables, limits).tobytes()

    def answer(self, worker: Worker, text: bytes | memoryview, limits: Limits) -> Stretch:
        """Does the first lines of UTF-8 that ends in a line feed. Raises `LimitError` or `EngineError`."""
        answer = worker.ask(b"".join((JSON_LINES, word(len(text)), self._table, text, _PADDING)), limits)
        size, lines, blanks, trouble = _CLOSING.unpack(answer[-_CLOSING.size :])
        return Stretch(answer[: -_CLOSING.size], size, lines, lines - blanks, bool(trouble))
