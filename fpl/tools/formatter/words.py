"""The tokens and comments of a well-formed text, each with the space that belongs before it."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpl.base.source import Source, Span
from fpl.syntax.operators import INFIX
from fpl.syntax.tokens import CLOSERS, OPENERS, Token, is_declaration, laid_out, statements

_COMMENT = re.compile(r"%[^\n]*|/\*.*?\*/", re.DOTALL)
# Where a long line may be broken. A lower rank is a looser joint, and is broken first.
_RANK_BEFORE = {"BACK_ARROW": 0, "FOR": 0, "BAR": 4, "ELSE": 6, "THEN": 7, "TIMES": 8}
_RANK_AFTER = {"NECK": 0, "_ARROW": 1, "_SEMICOLON": 2, "_COMMA": 3, "_EQUALS": 5, "GIVES": 5}
_OPERATOR_RANK = 8


class Word(NamedTuple):
    """A token, a `COMMENT` to the end of its line, or a `BLOCK` comment.

    `newlines` counts those before it. `at_margin`: it starts a statement, or stands between two.
    `joint` is the depth in brackets and the rank of a break before it, if one may be made.
    """

    type: str
    text: str
    span: Span
    newlines: int
    space: str
    at_margin: bool
    joint: tuple[int, int] | None = None


def comments(source: Source, start: int, end: int) -> Iterator[Span]:
    """Those in the gap between two tokens."""
    return (Span(source, *each.span()) for each in _COMMENT.finditer(source.text, start, end))


def words(source: Source) -> Iterator[Word]:
    settled = {each.span.start: each for part in statements(source) for each in part}
    end = 0
    for written in laid_out(source):
        statement = [settled.get(each.span.start, each) for each in written]
        for index, (token, space, joint) in enumerate(_spaced(statement)):
            for comment in _comment_words(source, end, token.span.start, at_margin=not index):
                yield comment
                end, joint = comment.span.end, None
                space = "" if token.type in (*CLOSERS, "_COMMA") else " "
            newlines = source.text.count("\n", end, token.span.start)
            yield Word(token.type, token.span.text, token.span, newlines, space, not index, joint)
            end = token.span.end
    yield from _comment_words(source, end, len(source.text), at_margin=True)


def _comment_words(source: Source, start: int, end: int, at_margin: bool) -> Iterator[Word]:
    for span in comments(source, start, end):
        kind = "COMMENT" if span.text[0] == "%" else "BLOCK"
        yield Word(kind, span.text.rstrip(), span, source.text.count("\n", start, span.start), " ", at_margin)
        start = span.end


def _spaced(statement: Sequence[Token]) -> Iterator[tuple[Token, str, tuple[int, int] | None]]:
    declares = is_declaration(list(statement[:2]))
    depth = 0
    is_quantifying = False
    yield statement[0], "", None
    for index in range(1, len(statement)):
        left, right = statement[index - 1], statement[index]
        depth += (left.type in OPENERS) - (left.type in CLOSERS)
        is_quantifying = left.type in ("FORALL", "EXISTS") or (is_quantifying and left.type != "OPEN")
        if right.type == "_SEMICOLON":  # one that means "or" has a space on both sides
            is_tight = declares or statement[index + 1].type == "OUT"
        elif right.type == "OPEN" and left.type == "NAME":
            is_tight = not is_quantifying
        else:
            is_tight = _is_tight(left, right, declares)
        rank = None if is_tight or is_quantifying else _rank(left, right, declares, index)
        yield right, "" if is_tight else " ", None if rank is None else (depth, rank)


def _is_tight(left: Token, right: Token, declares: bool) -> bool:
    if right.type == "_COMMA":
        return right.span.text == ","
    if left.type in (*OPENERS, "SPREAD") or right.type in (*CLOSERS, "_COLON", "DOT", "FIELD", "CALL"):
        return True
    if left.type == "PREFIX":
        return left.span.text == "¬" or (left.text == "-" and right.text != "-")
    return declares and left.type == "CLOSE" and right.text[0] == "x" and right.text[1:2].isupper()


def _rank(left: Token, right: Token, declares: bool, index: int) -> int | None:
    if right.type == "OPERATOR":
        return _OPERATOR_RANK + INFIX[right.text].level
    if declares and right.text == "x" and left.type != "_COMMA":
        return _OPERATOR_RANK
    if declares and "_ARROW" in (left.type, right.type):
        return 1 if right.type == "_ARROW" and left.type != "_COLON" else None
    if left.type == "_COLON" and index == 3 and not declares:  # after the name of a law
        return 0
    return _RANK_BEFORE.get(right.type, _RANK_AFTER.get(left.type))
