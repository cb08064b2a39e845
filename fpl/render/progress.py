"""Shows on a terminal that a long run is alive. It leaves rich alone: a short run must not pay to load it."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import cycle
from typing import TextIO

_PATIENCE = 1.0
_PERIOD = 0.2
_CLEAR_TO_END = "\x1b[K"


class Progress:
    """A line of status on `stream`, from a thread of its own, for as long as the context is open."""

    def __init__(self, stream: TextIO, status: Callable[[], str]) -> None:
        self.stream = stream
        self.status = status
        self.lock = threading.Lock()
        self.is_over = threading.Event()
        self.is_drawn = False
        self.is_in_line = False

    def __enter__(self) -> "Progress":
        if self.stream.isatty() and os.environ.get("TERM") != "dumb":
            threading.Thread(target=self._tick, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.is_over.set()
        with self.aside(ends_in_line=False):
            pass

    @contextmanager
    def aside(self, ends_in_line: bool) -> Iterator[None]:
        """Clear the way for other output. After one that ends within a line, only a spinner is drawn."""
        with self.lock:
            if self.is_drawn:
                self._draw("")
            self.is_drawn, self.is_in_line = False, ends_in_line
            yield

    def _tick(self) -> None:
        started = time.monotonic()
        self.is_over.wait(_PATIENCE)
        for spinner in cycle("|/-\\"):
            with self.lock:
                if self.is_over.is_set():
                    return
                line = f"{spinner} {time.monotonic() - started:.0f} s, {self.status()}; Ctrl-C stops"
                try:
                    width = os.get_terminal_size(self.stream.fileno()).columns or 80
                    self._draw(spinner if self.is_in_line else line[: width - 1])
                except OSError:
                    return
                self.is_drawn = True
            self.is_over.wait(_PERIOD)

    def _draw(self, text: str) -> None:
        """The cursor is put back where the text starts."""
        self.stream.write(_CLEAR_TO_END + text + "\b" * len(text))
        self.stream.flush()
