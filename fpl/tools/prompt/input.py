"""Where one entry at the prompt ends: on a terminal, in pasted text and in a pipe."""

import codecs
import os
import re
import select
from collections import deque
from collections.abc import Callable, Iterator

from fpl.base.source import Source
from fpl.syntax.tokens import CLOSERS, OPENERS, tokens

BLOCK_START, BLOCK_END = ":{", ":}"
INDENT = "  "

# A program that talks to the prompt through a pipe waits for an answer before it sends another line.
_SECONDS_FOR_NEXT_LINE = 0.25
_JOINS = frozenset((
    "OPERATOR", "_COMMA", "_SEMICOLON", "BAR", "_EQUALS", "_ARROW", "BACK_ARROW", "NECK", "TIMES",
    "THEN", "ELSE", "GIVES",
))  # fmt: skip
_WANTS_MORE = _JOINS | {"PREFIX", "IF", "_COLON"}
_COMMAND = re.compile(r"\s*:(?![-:])(\S*)\s*(.*)", re.DOTALL)
_PROLOG_OPAQUE = re.compile(
    r"""(%.*|/\*[\s\S]*?\*/)|\b0'(?:\\.|''|.)|'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*\""""
)


def split_command(text: str) -> tuple[str, str] | None:
    """The word after the colon, and the rest."""
    found = _COMMAND.fullmatch(text)
    return (found[1], found[2].rstrip()) if found else None


def is_unfinished(text: str, is_prolog: bool) -> bool:
    """Whether more lines must follow. An empty line gives up, except in a block or a comment."""
    earlier, newline, last = text.rpartition("\n")
    if command := split_command(text):
        if command[0] == "{":
            return not text.rstrip().endswith(BLOCK_END)
        if not any(each.startswith(command[0]) for each in ("query", "trace", "sort", "define")):
            return False
        text = command[1]
    is_given_up = bool(newline and earlier) and not last.strip()
    if is_prolog:
        bare = _PROLOG_OPAQUE.sub(lambda found: " " if found[1] else "a", text).rstrip()
        is_open = sum(map(bare.count, "([{")) > sum(map(bare.count, ")]}"))
        return not is_given_up and (is_open or bare.endswith((",", ";", "->", "=", "\\+", " is", "+", "*")))
    every = list(tokens(Source("", text)))
    if every and every[-1].text.startswith("/*"):
        return True
    kinds = [each.type for each in every]
    if is_given_up or not kinds or "STRAY" in kinds:
        return False
    depth = sum((each in OPENERS) - (each in CLOSERS) for each in kinds)
    return depth > 0 or kinds[-1] in _WANTS_MORE or kinds.count("IF") > kinds.count("ELSE")


def goes_on(text: str) -> bool:
    """Whether it is indented, and starts as only the rest of a statement can."""
    first = next(tokens(Source("", text)), None)
    return text[:1].isspace() and first is not None and first.type in _JOINS


def _indent(line: str) -> int:
    line = line.expandtabs()
    return len(line) - len(line.lstrip())


class Lines:
    """The lines of a text, and then those of a file descriptor, as they arrive."""

    def __init__(self, text: str = "", descriptor: int | None = None) -> None:
        self._ready = deque(text.split("\n") if text else ())
        self._descriptor = descriptor
        self._decoder = codecs.getincrementaldecoder("utf-8-sig")("replace")
        self._partial = ""

    def peek(self, patience: float | None = None) -> str | None:
        """The next line, or `None` at the end or if nothing comes for `patience` seconds."""
        while not self._ready and self._descriptor is not None:
            if os.name == "posix" and not select.select([self._descriptor], [], [], patience)[0]:
                return None
            data = os.read(self._descriptor, 1 << 16)
            *whole, self._partial = (self._partial + self._decoder.decode(data, not data)).split("\n")
            if not data:
                self._descriptor = None
                whole += filter(None, [self._partial])
            self._ready += (each.removesuffix("\r") for each in whole)
        return self._ready[0] if self._ready else None

    def entries(self, is_prolog: Callable[[], bool]) -> Iterator[str]:
        """As in a file, a line that is indented deeper goes on with the one above."""
        while self.peek() is not None:
            text = first = self._ready.popleft()
            if not first.strip() or first.lstrip().startswith("%"):
                continue
            is_block = first.lstrip().startswith(BLOCK_START)
            while True:
                is_open = is_unfinished(text, is_prolog())
                line = self.peek(None if is_open else _SECONDS_FOR_NEXT_LINE)
                if line is None or (not (is_block and is_open) and split_command(line)):
                    break
                is_deeper = _indent(line) > _indent(first) and bool(line.strip())
                if not is_open and (not is_deeper or is_block or not text.rpartition("\n")[2].strip()):
                    break
                self._ready.popleft()
                text += "\n" + ("" if is_deeper or is_block else " " * _indent(first) + INDENT) + line
            yield text.rstrip()
