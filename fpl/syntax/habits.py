"""Hints for the ways in which other languages write functions as values, records, numbers and imports."""

import re
from collections.abc import Sequence
from decimal import Decimal

from fpl.syntax.operators import INFIX
from fpl.syntax.tokens import Token

LAMBDA = "a function is written `x => x + 1`, or `(x, y) => x + y`"
COMPOSITION = "to compose functions, write `x => f(g(x))`"
PIPE = "there are no pipes: nest the calls, as in `sum(map(f, xs))`, or name each step after `<-`"
UPDATE = "to change a field, write `point(..p, x: 1)`, with the record's constructor"
IMPORT = 'write `import lists` or `import "file.fpl"`; after `import maps as m`, names are written `m.lookup`'
_RECORD_SORT = "a record is declared `data POINT = point(x: INT, y: INT)`"
_LAMBDA_WORDS = ("lambda", "fun", "fn", "func", "function")
_BEFORE_TERM = ("OPEN", "CALL", "OPEN_LIST", "_COMMA", "_EQUALS", "_COLON", "GIVES", "THEN", "ELSE")
_AFTER_TERM = ("CLOSE", "CLOSE_LIST", "_COMMA")


def number_hint(text: str) -> str:
    """For a word that starts with a digit."""
    if re.fullmatch(r"[0-9][0-9_]*(\.[0-9_]+)?([eE][-+]?[0-9]{1,2})?", text) and len(text) < 40:
        return f"write `{Decimal(text.replace('_', '')):f}`"
    return "a number is written `42` or `4.99`, in the digits 0 to 9; a name does not start with a digit"


def term_hint(statement: Sequence[Token], index: int, opened: Sequence[Token]) -> str | None:
    """`statement[index]` is unexpected, within the `opened` brackets, and this is no declaration."""
    token, earlier, later = statement[index], statement[:index], statement[index + 1 :]
    if token.text == "{":
        return _braces_hint(earlier, later)
    if not earlier:
        return None
    if _is_lambda(earlier, token, later, bool(opened)):
        return LAMBDA
    if token.type == "DOT" and later:
        return _dot_hint(earlier[-1], token, later[0])
    return _section_hint(earlier, token, later) or _field_hint(earlier, token, opened)


def _is_lambda(earlier: Sequence[Token], token: Token, later: Sequence[Token], inside: bool) -> bool:
    before = earlier[-1]
    is_in_term = inside or any(each.type == "_EQUALS" for each in earlier)
    if before.text.startswith("λ") or (is_in_term and before.text in _LAMBDA_WORDS):
        return True
    if token.type == "_COLON":
        is_annotated = [each.type for each in later[1:3]] == ["CLOSE", "GIVES"]
        return is_annotated or any(each.text == "lambda" for each in earlier)
    if token.type == "BAR":
        return before.type in _BEFORE_TERM and any(each.type == "BAR" for each in later[:6])
    if token.type == "NAME":
        return before.type == "NAME" and bool(later) and later[0].type == "GIVES"
    is_parameter = before.type == "CLOSE" or (before.type == "NAME" and earlier[-2:][0].type in _BEFORE_TERM)
    is_goal = any(each.type in ("NECK", "LAW") for each in earlier) and not inside
    return token.type == "_ARROW" and is_in_term and is_parameter and not is_goal


def _braces_hint(earlier: Sequence[Token], later: Sequence[Token]) -> str:
    kinds = [each.type for each in later[:2]]
    if any(each.text in _LAMBDA_WORDS or each.type == "GIVES" for each in earlier[-6:]):
        return f"{LAMBDA}, without braces"
    is_spread = "SPREAD" in kinds or any(each.text == "**" for each in later[:1])
    if is_spread or kinds == ["NAME", "BAR"] or any(each.text == "with" for each in later[1:2]):
        return UPDATE
    if kinds in (["NAME", "_COLON"], ["NAME", "_EQUALS"]):
        built = f"{_RECORD_SORT}, and built as `point(x: 1, y: 2)`"
        return f"{UPDATE}; to build one, `point(x: 1, y: 2)`" if _ends_name(earlier) else built
    return "lists use `[ ]`; `import maps` has `map_from_list([(key, value)])`; " + _RECORD_SORT


def _ends_name(earlier: Sequence[Token]) -> bool:
    return bool(earlier) and earlier[-1].type in ("NAME", "CLOSE", "FIELD")


def _dot_hint(before: Token, dot: Token, after: Token) -> str | None:
    touches_left, touches_right = before.span.end == dot.span.start, dot.span.end == after.span.start
    if before.type == "SPREAD":
        return UPDATE
    if after.type == "NUMBER" and touches_right:
        if touches_left and _ends_name([before]):
            return "take a tuple apart with a pattern, as in `(a, b)`"
        return f"write `0.{after.span.excerpt(30)}`"
    if before.type == "NUMBER" and touches_left and after.type in (*_AFTER_TERM, "OPERATOR", "ELSE"):
        return f"write `{before.span.excerpt(30)}.0`"
    if after.type != "NAME":
        return None
    if before.type in _BEFORE_TERM:
        return f"the function that reads a field is `r => r.{after.span.excerpt(30)}`"
    if touches_right:
        return "a field is read with no spaces, as in `r.field`; there are no methods, so write `f(x)`"
    return None if touches_left else COMPOSITION


def _section_hint(earlier: Sequence[Token], token: Token, later: Sequence[Token]) -> str | None:
    before = earlier[-1]
    if token.text in INFIX and token.type != "NAME" and before.type in _BEFORE_TERM:
        if later and later[0].type in _AFTER_TERM:
            return f"an operator that is a value has brackets of its own: `({token.text})`"
        if len(later) > 1 and later[1].type in ("CLOSE", "_COMMA") and before.type in ("OPEN", "_COMMA"):
            return f"an operator needs both operands: write `x => x {token.text} {later[0].span.excerpt(20)}`"
    if token.type == "SECTION" or (token.type in _AFTER_TERM and before.type == "PREFIX"):
        operator = token if token.type == "SECTION" else before
        return f"an operator that is a value has brackets of its own: `({operator.text})`"
    if token.type in _AFTER_TERM and before.type == "OPERATOR" and len(earlier) > 2:
        operand = earlier[-2].span.excerpt(20) if earlier[-3].type == "OPEN" else None
        return operand and f"an operator needs both operands: write `x => {operand} {before.text} x`"
    if before.type == "OPEN" and token.type == "CLOSE" and later and later[0].type == "GIVES":
        return "a function has a parameter at least; a term is evaluated only when it is needed"
    if token.type == "OPEN" and before.type in ("CLOSE", "FIELD") and token.span.line == before.span.line:
        return "arguments share one pair of brackets, `f(x, y)`; a returned function is called as `f(x)(y)`"
    return None


def _field_hint(earlier: Sequence[Token], token: Token, opened: Sequence[Token]) -> str | None:
    if not opened or opened[-1].type != "OPEN":
        return None
    start = earlier.index(opened[-1])
    if not start or earlier[start - 1].type != "NAME":
        return None
    before = earlier[-1]
    if token.text == "**" and before.type in _BEFORE_TERM:
        return UPDATE
    if before.type == "NAME" and earlier[-2].type in ("OPEN", "_COMMA"):
        if token.text in ("=", ":="):
            return f"a field is given as `{before.span.excerpt(30)}: value`; compare with `==`"
        if token.type == "NECK":
            return "`:-` is one sign, so leave a space: `field: -1`"
    return None


def declaration_hint(statement: Sequence[Token], token: Token) -> str | None:
    """`token` is unexpected, in a declaration that may be `private`."""
    words = [each.text for each in statement]
    if words[0] == "private" and statement[1].type not in ("DATA", "TYPE", "PRED", "EXTERN", "DECLARED"):
        return "`private` goes before a declaration, as in `private f: INT -> INT`, not before its equations"
    if token.text == "{":
        return _RECORD_SORT
    if token.type in ("IN", "OUT"):
        return f"`{token.text}:` belongs to relations, so a field needs another name"
    if not any(each.type == "TYPE" for each in statement[:2]):
        return None
    if "{" in words:
        return _RECORD_SORT
    if "|" in words:
        return "a sort with constructors is declared `data NAME = first | second(INT)`"
    return None if token.type in ("_ARROW", "OPEN_LIST") else "write `type NAME = SORT`"
