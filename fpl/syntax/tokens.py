"""FPL text as tokens, and tokens as statements.

The grammar in `fpl.lark` declares its terminals and leaves them to this module, because what a word
is depends on its neighbours: `if(` and `pred:` are names, and `-` is prefix where no operand ends.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from fpl.base.source import Source, Span
from fpl.syntax.operators import INFIX, KEYWORDS, PREFIX_LEVELS


class Token(NamedTuple):
    """`type` is a terminal of the grammar, or `STRAY` for text that FPL has no use for."""

    type: str
    text: str
    span: Span


_BLANK = r"\s\ufeff\u200b\u2060"
_COMBINING = r"\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u064b-\u065f\u0900-\u0dff\u0e31-\u0e4e\u3099\u309a"
_WORD = rf"[^\W\d][\w'{_COMBINING}]*+"
_TOKEN = re.compile(
    rf"""
    (?: [{_BLANK}]+ | %[^\n]* | /\*.*?\*/ )*+
    (?: (?P<NAME> {_WORD} (?:\.{_WORD})*+ )
      | (?P<FIELD> (?<=[)\]"]|\w) \.{_WORD} )
      | (?P<NUMBER> [0-9]++ (?:\.[0-9]++)?+ (?!\w|\.[0-9]) )
      | (?P<STRING> "(?:[^"\\\n]|\\[^\n])*+" )
      | (?P<CHARACTER> '(?:[^'\\\n]|\\[^\n])*+' )
      | (?P<MARK> [(),\[\]] | <- | -> | => | \.\. | :(?=->) | :- | == | != | <= | >= | \+\+ | && | \|\| )
      | (?P<STRAY> /\*.* | ["'][^\n]* | \d[\w.]* | :: | := | =< | =:= | /= | \\= | \\\+ | <> | \*\*
                 | // | --(?=[ ]) | \#[^\n]* )
      | (?P<SINGLE> . )
      | \Z )
    """,
    re.VERBOSE | re.DOTALL,
)
_SPELLINGS = {
    "←": "<-", "→": "->", "∀": "forall", "∃": "exists", "¬": "not",
    "∧": ",", "∨": ";", "≠": "!=", "≤": "<=", "≥": ">=",
}  # fmt: skip
_PUNCTUATION = {
    "(": "OPEN", ")": "CLOSE", "[": "OPEN_LIST", "]": "CLOSE_LIST", ",": "_COMMA", ";": "_SEMICOLON",
    "|": "BAR", "=": "_EQUALS", ":": "_COLON", "->": "_ARROW", "<-": "BACK_ARROW", "×": "TIMES",
    ":-": "NECK", ".": "DOT", "=>": "GIVES", "..": "SPREAD",
}  # fmt: skip
_OPERATORS = {*INFIX, *PREFIX_LEVELS}
_ENDS_OPERAND = frozenset(("NAME", "NUMBER", "STRING", "CHARACTER", "CLOSE", "CLOSE_LIST", "FIELD"))
_BEFORE_COLON = re.compile(r"[^\S\n]*:(?!-(?!>))")
_BEFORE_BRACKET = re.compile(r"[^\S\n]*\(")
_BRACKETED_WORD = re.compile(r"\s*\(\s*([^\s()]{1,3})\s*\)")
_INDENT = re.compile(r"[^\S\n]*")
_BEFORE_CLOSE = re.compile(r"\s*\)")
OPENERS = {"OPEN": ")", "CALL": ")", "OPEN_LIST": "]"}
CLOSERS = frozenset(("CLOSE", "CLOSE_LIST"))


def tokens(source: Source) -> Iterator[Token]:
    text = source.text
    previous = ""
    previous_end = 0
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup
        if kind is None:
            return
        start, end = match.span(kind)
        word = match[kind]
        if word in _PUNCTUATION:
            is_call = word == "(" and previous in ("CLOSE", "FIELD") and previous_end == start
            kind = "CALL" if is_call else _PUNCTUATION[word]
        elif (
            previous == "OPEN" and _SPELLINGS.get(word, word) in _OPERATORS and _BEFORE_CLOSE.match(text, end)
        ):
            kind, word = "SECTION", _SPELLINGS.get(word, word)
        elif kind in ("MARK", "SINGLE") or word in KEYWORDS:
            follows_operand = previous in _ENDS_OPERAND and text.find("\n", previous_end, start) < 0
            kind = _kind_of_reserved(word, text, end, follows_operand, previous in _ENDS_OPERAND)
            word = _SPELLINGS.get(word, word)
        elif kind in ("NAME", "FIELD"):
            if word in ("in", "out") and previous in ("OPEN", "_SEMICOLON", "_COMMA"):
                kind = word.upper() if _BEFORE_COLON.match(text, end) else kind
            elif not word.isascii():
                word = unicodedata.normalize("NFC", word)
        previous, previous_end = kind, end
        yield Token(kind, word, Span(source, start, end))


def _kind_of_reserved(written: str, text: str, end: int, follows_operand: bool, may_be_infix: bool) -> str:
    """An operator or keyword that starts a line may be infix or not: `statements` settles that."""
    word = _SPELLINGS.get(written, written)
    if word in _PUNCTUATION:
        return _PUNCTUATION[word]
    if word not in INFIX and word not in KEYWORDS:
        return "STRAY"
    if _BEFORE_COLON.match(text, end):
        return "NAME"
    if word in INFIX:
        return "OPERATOR" if may_be_infix else _kind_before_operand(word, text, end)
    if (
        written == word
        and text.startswith("(", end)
        and not (follows_operand and word in ("then", "else", "for"))
    ):
        return "NAME"
    return "PREFIX" if word in PREFIX_LEVELS else word.upper()


def _kind_before_operand(operator: str, text: str, end: int) -> str:
    if _BEFORE_BRACKET.match(text, end) and not _before_section(text, end):
        return "NAME"
    return "PREFIX" if operator in PREFIX_LEVELS else "OPERATOR"


def _before_section(text: str, end: int) -> bool:
    match = _BRACKETED_WORD.match(text, end)
    return match is not None and _SPELLINGS.get(match[1], match[1]) in _OPERATORS


def statements(source: Source) -> Iterator[list[Token]]:
    """What the parser is given, one at a time."""
    for written in laid_out(source):
        yield from _parts(written)


def laid_out(source: Source) -> Iterator[list[Token]]:
    """Split at the end of a line, unless a bracket is open or the next line is indented deeper.

    A bracket that is never closed ends with its statement's indentation, so that what follows is read.
    """
    every = list(tokens(source))
    closed_at = _closing_brackets(every)
    text = source.text
    first = 0
    while first < len(every):
        indent = _indent(text, every[first])
        last = first
        while True:
            last = closed_at.get(last, last)
            if last + 1 == len(every):
                break
            following = every[last + 1]
            starts_line = text.find("\n", every[last].span.end, following.span.start) >= 0
            if starts_line and _indent(text, following) <= indent:
                break
            last += 1
        yield every[first : last + 1]
        first = last + 1


def _closing_brackets(every: list[Token]) -> dict[int, int]:
    closed_at = {}
    opened = []
    for index, token in enumerate(every):
        if token.type in OPENERS:
            opened.append(index)
        elif token.type in CLOSERS and opened:
            closed_at[opened.pop()] = index
    return closed_at


def _indent(text: str, token: Token) -> int:
    blank = _INDENT.match(text, text.rfind("\n", 0, token.span.start) + 1)
    return len(blank[0].expandtabs()) if blank else 0


def is_declaration(statement: list[Token]) -> bool:
    return (
        statement[0].type in ("DATA", "IMPORT", "PRED", "EXTERN")
        or (len(statement) > 1 and statement[1].type == "_COLON")
        or _starts_with(statement, "private")
        or _starts_with(statement, "type")
        or _starts_with(statement, "table")
    )


def _starts_with(statement: list[Token], word: str) -> bool:
    """Whether the first word is a keyword here. It is a name wherever that could be read."""
    following = ("NAME", "DECLARED", "NUMBER", "DATA", "PRED", "EXTERN", "TYPE")
    return len(statement) > 1 and statement[0].text == word and statement[1].type in following


def _parts(statement: list[Token]) -> Iterator[list[Token]]:
    """Drop a final dot, split declarations at `;`, and settle what the words of each part are."""
    if statement[-1].type == "DOT" and len(statement) > 1:
        statement.pop()
    parts = [statement]
    if is_declaration(statement):
        parts = [[]]
        for token in statement:
            if token.type == "_SEMICOLON":
                parts.append([])
            else:
                parts[-1].append(token)
    for part in filter(None, parts):
        if _starts_with(part, "private"):
            yield [part[0]._replace(type="PRIVATE"), *_settled(part[1:])]
        else:
            yield _settled(part)


def _settled(part: list[Token]) -> list[Token]:
    kind, word, span = part[0]
    if kind == "OPERATOR":
        kind = _kind_before_operand(word, span.source.text, span.end)
    if len(part) > 1 and part[1].type == "_COLON" and kind in ("NAME", "NUMBER", "IN", "OUT"):
        kind = "DECLARED"
    part[0] = Token(
        word.upper() if _starts_with(part, "type") or _starts_with(part, "table") else kind, word, span
    )
    if kind == "IMPORT" and len(part) > 2 and part[2].text == "as":
        part[2] = part[2]._replace(type="AS")
    for index in range(1, len(part) - 1) if is_declaration(part) else ():
        before, token, after = part[index - 1 : index + 2]
        if token.text == "x" and before.type in ("NAME", "CLOSE") and after.type == "OPEN":
            part[index] = token._replace(type="TIMES")  # in `a x (b -> c)` it takes no arguments
    return part
