"""A trace as one self-contained page: the `trace_page` files around the events, a line of JSON each.

Besides events there are the lines `{"left_out": N, "graph": ...}`, which stands for the middle of a long
run and has the graph as it was afterwards, and `{"sources": {FILE: [[NUMBER, TEXT], ...]}}`, the last.
"""

import json
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from importlib.resources import files

from fpl.interpreter.tracing.events import Event, Picture

MAX_FIRST_EVENTS = 3000
MAX_FIRST_BYTES = 4_000_000
MAX_LAST_EVENTS = 200
MAX_WHOLE_FILE_LINES = 1000  # of a longer file, only the cited equations and their surroundings are kept
_CONTEXT_LINES = 3
_MAX_LINE_LENGTH = 1000


@contextmanager
def writer(write: Callable[[str], None], sources: Mapping[str, str]) -> Iterator[Callable[[Event], None]]:
    """Give a function that takes each event. The page is complete however the context is left."""
    opening, closing = _asset("html").split("{{events}}")
    recording = _Recording(write)
    write(opening.replace("/* {{style}} */", _asset("css")))
    try:
        yield recording.add
    finally:
        recording.finish(sources)
        write(closing.replace("/* {{script}} */", _asset("js")))


def _asset(extension: str) -> str:
    return files("fpl.render").joinpath(f"trace_page.{extension}").read_text(encoding="utf-8")


class _Recording:
    """Writes the first events as they come, and holds back only the newest of the rest."""

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self._events = 0
        self._bytes = 0
        self._ending: deque[Event] = deque()
        self._left_out = 0
        self._graph_left_out: Picture | None = None
        self._cited: dict[str, set[tuple[int, int]]] = {}

    def add(self, event: Event) -> None:
        if self._events < MAX_FIRST_EVENTS and self._bytes < MAX_FIRST_BYTES:
            self._event(event)
            return
        self._ending.append(event)
        if len(self._ending) > MAX_LAST_EVENTS:
            self._graph_left_out = self._ending.popleft().graph or self._graph_left_out
            self._left_out += 1

    def finish(self, sources: Mapping[str, str]) -> None:
        if self._left_out:
            graph = self._graph_left_out
            self._line({"left_out": self._left_out, "graph": asdict(graph) if graph else None})
        for event in self._ending:
            self._event(event)
        cited = self._cited.items()
        self._line({"sources": {file: _excerpt(sources[file], at) for file, at in cited if file in sources}})

    def _event(self, event: Event) -> None:
        for citation in (*event.equations, *event.refuted):
            self._cited.setdefault(citation.file, set()).add((citation.line, citation.last_line))
        self._events += 1
        self._line({**asdict(event), "procedure": event.procedure})

    def _line(self, value: object) -> None:
        # Without "<", no text can end the script element or open a comment in it.
        line = json.dumps(value, separators=(",", ":")).replace("<", "\\u003c") + "\n"
        self._bytes += len(line)
        self._write(line)


def _excerpt(text: str, cited: set[tuple[int, int]]) -> list[tuple[int, str]]:
    """The numbered lines to show of a file, given the first and last lines of its cited equations."""
    lines = text.removesuffix("\n").split("\n")
    near = {
        line for first, last in cited for line in range(first - _CONTEXT_LINES, last + _CONTEXT_LINES + 1)
    }
    return [
        (number, line.rstrip() if len(line) <= _MAX_LINE_LENGTH else line[:_MAX_LINE_LENGTH] + "…")
        for number, line in enumerate(lines, 1)
        if len(lines) <= MAX_WHOLE_FILE_LINES or number in near
    ]
