"""Prolog's tokens. A fault becomes a token too, so that reading can go on after it."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, error
from fpl.base.source import Source, Span
from fpl.core.literals import integer, is_character


class Token(NamedTuple):
    """`kind` is a bracket, `,` or `|`, or one of: name, quoted, variable, number, string (in double
    quotes), codes (in back quotes), stop (the full stop), end (of the text) and fault.

    `text` has its quotes removed and its escapes replaced.
    """

    kind: str
    text: str
    start: int
    end: int
    number: int | float = 0
    fault: Diagnostic | None = None


ESCAPES = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_READ_ESCAPES = ESCAPES | {"e": "\x1b", "s": " "} | {mark: mark for mark in "\\'\"`"}
# Besides ASCII's: the signs of Latin-1, arrows, and mathematical operators.
SYMBOL = r"[-+*/\\^<>=~:.?@#&$¬±×÷\u2190-\u22ff\u27f0-\u27ff\u2a00-\u2aff]"
WORD = r"[^\W\d][\w\u0300-\u036f]*"
_ESCAPE = r"\\(?:x[0-9a-fA-F]+\\?|[0-7]+\\?|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|c\s*|\n[^\S\n]*|.)"
_TOKEN = re.compile(
    rf"""(?:\s+|%[^\n]*|/\*.*?\*/)*+
    (?: (?P<word>{WORD})
      | (?P<punctuation>[][(){{}},|])
      | (?P<stop>\.(?=\s|%|/\*|\Z))
      | (?P<character>0'(?:{_ESCAPE}|''|[^\\]))
      | (?P<based>0x[0-9a-fA-F]+(?:_[0-9a-fA-F]+)*|0o[0-7]+(?:_[0-7]+)*|0b[01]+(?:_[01]+)*)
      | (?P<radix>(?:3[0-6]|[12][0-9]|[2-9])'[0-9a-zA-Z]+)
      | (?P<special>1\.0Inf|1\.5NaN)
      | (?P<float>[0-9]+(?:\.[0-9]+(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+))
      | (?P<integer>[0-9]+(?:_(?:\n\s*)?[0-9]+|\ [0-9]{{3}}(?![0-9]))*)
      | (?P<comment>/\*.*)
      | (?P<name>{SYMBOL}+|[!;])
      | (?P<quote>['"`])
      | (?P<curly>[\u2018\u2019\u201c\u201d\u201e](?:[^\n\u2018\u2019\u201c\u201d]*[\u2019\u201c\u201d])?)
      | (?P<end>\Z)
      | (?P<other>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_QUOTED_KINDS = {"'": "quoted", '"': "string", "`": "codes"}


def tokens(source: Source) -> Iterator[Token]:
    """The last token has the kind `end`."""
    text = source.text
    position = len(source.line(1)) if text.startswith("#!") else 0
    while found := _TOKEN.match(text, position):
        kind = found.lastgroup or ""
        start, position = found.span(kind)
        written = found[kind]
        if kind == "word":
            yield Token("variable" if is_variable_name(written) else "name", written, start, position)
        elif kind == "punctuation":
            yield Token(written, written, start, position)
        elif kind in ("name", "stop"):
            yield Token(kind, written, start, position)
        elif kind == "end":
            yield Token(kind, "", found.start(), found.start())
            return
        elif kind == "quote":
            token = _quoted(source, start)
            position = token.end
            yield token
        elif kind in ("comment", "curly", "other"):
            yield _stray(kind, Span(source, start, position))
        else:
            try:
                yield Token("number", written, start, position, _number(kind, written))
            except ValueError as fault:
                yield _fault(Span(source, start, position), str(fault))


def is_variable_name(word: str) -> bool:
    return word[0] == "_" or word[0].isupper()


def _fault(span: Span, message: str, hint: str | None = None) -> Token:
    return Token("fault", "", span.start, span.end, 0, error("syntax", span, message, hint=hint))


def _stray(kind: str, span: Span) -> Token:
    if kind == "comment":
        return _fault(span._replace(end=span.start + 2), "this comment is never closed", "end it with `*/`")
    if kind == "curly":
        return _fault(span, "curly quotes are not Prolog's quotes", "use the straight quotes ' or \"")
    shown = f"`{span.text}` " if span.text.isprintable() else ""
    message = f"the character {shown}(U+{ord(span.text):04X}) can stand only in quotes or a comment"
    return _fault(span, message, "use the plain `-`" if span.text in "\u2013\u2014" else None)


def _number(kind: str, written: str) -> int | float:
    if kind == "integer":
        return integer(written if written.isdigit() else re.sub(r"\D", "", written))
    if kind == "based":
        return int(written, 0)
    if kind == "special":
        return float(written[3:])
    if kind == "float":
        if math.isinf(float(written)):
            raise ValueError("this number is too large for a float")
        return float(written)
    prefix, _, rest = written.partition("'")
    if kind == "character":
        character = _unescaped(rest) if rest[0] == "\\" else rest[0]
        if not character:
            raise ValueError("a character must follow `0'`")
        return ord(character)
    value = 0
    for digit in rest:
        if int(digit, 36) >= int(prefix):
            raise ValueError(f"`{digit}` is not a digit in base {prefix}")
        value = value * int(prefix) + int(digit, 36)
    return value


def _unescaped(escape: str) -> str:
    letter = escape[1]
    if letter in _READ_ESCAPES:
        return _READ_ESCAPES[letter]
    if letter in "c\n":
        return ""
    if letter in "01234567":
        code = int(escape.strip("\\"), 8)
    elif letter in "xuU" and len(escape) > 2:
        code = int(escape[2:].rstrip("\\"), 16)
    else:
        raise ValueError(f"`{escape}` is not an escape")
    if not is_character(code):
        raise ValueError(f"`{escape}` is not the code of a character")
    return chr(code)


def _quoted(source: Source, start: int) -> Token:
    text, quote = source.text, source.text[start]
    inside = rf"(?:[^\\\n{quote}]+|{quote}{quote}|{_ESCAPE})*+"
    # Text may run over a few lines, if it ends where an argument can: otherwise a quote is missing.
    closed = rf"{quote}{inside}(?:{quote}|(?:\n{inside}){{1,5}}{quote}(?=\s*[]),|]|\.\s))"
    found = re.compile(closed).match(text, start)
    if not found:
        # The clause's full stop is most likely the one that ends this line.
        line_end = text.find("\n", start)
        rest = text[start : line_end if line_end >= 0 else len(text)].rstrip().removesuffix(".")
        hint = f"close it with {quote}; inside quotes, write \\{quote} for the quote itself"
        return _fault(Span(source, start, start + len(rest)), "this quote is never closed", hint)
    try:
        content = re.sub(
            f"{quote}{quote}|{_ESCAPE}",
            lambda part: quote if part[0][0] == quote else _unescaped(part[0]),
            found[0][1:-1],
        )
    except ValueError as fault:
        return _fault(Span(source, start, found.end()), str(fault), "write `\\\\` for a backslash")
    return Token(_QUOTED_KINDS[quote], content, start, found.end())
