"""Consoles that treat all text as text, and use colour only on a terminal."""

import os
import re
from typing import TextIO

from rich.console import Console

_CONTROLS = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """rich would close standard output and exit, whichever stream it was."""
        raise BrokenPipeError


def console_for(stream: TextIO) -> Console:
    is_coloured = stream.isatty() and not os.environ.get("NO_COLOR")
    return _Console(
        file=stream,
        force_terminal=stream.isatty(),
        color_system="auto" if is_coloured else None,
        markup=False,
        emoji=False,
        highlight=False,
        soft_wrap=True,
    )


def printable(text: str) -> str:
    """The same length of text, without characters that a terminal would obey."""
    return _CONTROLS.sub("\ufffd", text)
