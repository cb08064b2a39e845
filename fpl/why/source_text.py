"""The user's text on one line."""

import re

from fpl.base.source import Span

_LONGEST_TEXT = 200
# What is quoted, or else a stretch of spaces and comments.
_PIECES = re.compile(r"""("(?:\\.|[^"\\])*"|(?<![\w'])'(?:\\.|[^'\\])+')|(?:\s|%.*|/\*(?s:.*?)\*/)+""")


def one_line(written: Span | str) -> str:
    """Without comments, and cut short if it is long."""
    text = written if isinstance(written, str) else written.text
    text = _PIECES.sub(lambda piece: piece[1] or " ", text[: 50 * _LONGEST_TEXT]).strip()
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 3] + "..."
