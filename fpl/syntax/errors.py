"""Messages for syntax errors, with hints for habits that people bring from other languages."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from itertools import pairwise, takewhile

from fpl.base.diagnostics import Diagnostic, Label, error
from fpl.base.source import Span
from fpl.syntax import habits
from fpl.syntax.builder import NEGATIVE_BOUND
from fpl.syntax.operators import INFIX, KEYWORDS
from fpl.syntax.tokens import CLOSERS, OPENERS, Token, is_declaration

_COMMENT = "a comment starts with `%`"
_QUOTES = "use straight quotes: \"text\" for a string, 'c' for a character"
_UNEQUAL = "write `!=`"
_DIVISION = "`/` divides exactly, and `div` gives an integer; the remainder is `mod`"
_MEMBER = "`import lists` has `member`: write `[x * 2 for member(x, xs), x > 0]`"
_ELEMENT = "`import lists` has `nth(position, list)`, `take` and `drop`"
_LAW = "write `law name: claim` or `law name: premise -> claim`"
_CONDITIONAL = "write `if c then a else b`"
# Signs that are read as several tokens. The error falls on the first or the second.
_LONG_SIGNS = {
    "{-": f"{_COMMENT}, or stands between `/*` and `*/`",
    '"""': f"{_COMMENT}, or stands between `/*` and `*/`",
    "?-": "a goal needs no `?-`, and a file holds none: give it to `fpl eval` or `fpl query`",
    "!!": _ELEMENT,
    "===": "write `==`",
    "=\\=": _UNEQUAL,
    **dict.fromkeys(("|>", "<|"), habits.PIPE),
    **dict.fromkeys((">>", "<<"), habits.COMPOSITION),
    "==>": "write `->`, as in `law name: premise -> claim`",
}
_HINTS = {
    "::": "a declaration has one colon: `f: INT x INT -> INT`; a list is `[head | tail]`",
    ":-": "an equation is written `header, guards <- invocations`, and a clause `name(terms) :- goal`",
    ":=": "an equation is written with `=`",
    "=<": "write `<=`",
    "=>": "`=>` follows a function's parameters; write `>=` to compare, or `->` in a declaration",
    "=:=": "write `==`",
    "/=": _UNEQUAL,
    "\\=": _UNEQUAL,
    "<>": _UNEQUAL,
    "\\+": "write `not`",
    "!": "write `not` to negate; there is no cut, as guards choose the equation",
    "&": "write `&&`",
    "÷": _DIVISION,
    "//": f"{_DIVISION}; {_COMMENT}",
    "--": _COMMENT,
    "..": "`import lists` has `range(low, high)` and `from(low)`; lists are joined with `++`",
    **dict.fromkeys(("\\", "↦"), habits.LAMBDA),
    "∘": habits.COMPOSITION,
    "@": "to name a value and match it too, use a guard: `f(xs) = xs, xs = [_ | _]`",
    "?": _CONDITIONAL,
    "$": "arguments go in brackets: `f(g(x))`",
    "rem": _DIVISION,
    "`": "an operator needs no backquotes, and a function goes before its arguments; " + _QUOTES,
    "and": "write `&&`",
    "or": "write `||`",
    "is": "data flows from left to right: write `n - 1 = m`",
    "where": "name a value after `<-`: `f(x) = y * y <- x + 1 = y`",
    "elif": "write `else if`",
    **dict.fromkeys(("**", "^"), "there is no power operator: `import integers` has `power(base, exponent)`"),
    **dict.fromkeys("“”‘’„«»´", _QUOTES),
    **dict.fromkeys("−–—", "write a plain minus sign, `-`"),
    "with": habits.UPDATE,
}
_SORT_WORDS = ("type", "newtype", "class", "enum", "sort", "struct", "record")
_FIRST_WORDS = {
    **dict.fromkeys(
        ("def", "fun", "func", "fn", "function"), "declare `f: INT -> INT`, then write `f(x) = ...`"
    ),
    **dict.fromkeys(_SORT_WORDS, "declare a sort with `data NAME = first | second(field: INT)`"),
    "assert": "write `law name: claim`, which `fpl test` tries",
    "instance": "there are no classes: all data can be compared and printed",
    **dict.fromkeys(("from", "use", "include", "open"), habits.IMPORT),
    **dict.fromkeys(("export", "public", "pub"), "importers get every name that is not declared `private`"),
    "private": "`private` goes before the declaration of a symbol or a sort",
    "let": "declare `name: -> SORT`, then write `name = ...`",
    "module": "a file is a module, and needs no heading",
}
_SIGNED_EXPONENT = re.compile(r"(?<=[eE])[-+][0-9]+")
_WANTED = {
    "NUMBER": "a term", "_EQUALS": "`=`", "THEN": "`then`", "ELSE": "`else`", "_ARROW": "`->`",
    "_COMMA": "`,`", "CLOSE": "`)`", "CLOSE_LIST": "`]`", "OUT": "`out:`",
}  # fmt: skip


def unexpected(statement: list[Token], index: int, accepted: Collection[str]) -> Diagnostic:
    """The parser could not take `statement[index]`, or the end, but could take the `accepted` terminals."""
    opened = _open_brackets(statement[:index])
    wanted = _wanted(statement, accepted)
    if index == len(statement):
        last = statement[-1].span
        if opened:
            bracket = opened[-1]
            return error("syntax", bracket.span, f"this `{bracket.text}` is never closed")
        message = f"expected {wanted or 'more'} after `{last.excerpt()}`"
        return error(
            "syntax", Span(last.source, last.end, last.end), message, hint=_at_end(statement, accepted)
        )
    token = statement[index]
    if token.type == "STRAY" and (stray := _stray(token)):
        return stray
    message = f"unexpected `{token.span.excerpt(30)}`" + (f": expected {wanted}" if wanted else "")
    is_matched = bool(opened) and token.text == OPENERS[opened[-1].type]
    if opened and not is_matched and (token.type in CLOSERS or opened[-1].span.line != token.span.line):
        label = Label(opened[-1].span, f"this needs its `{OPENERS[opened[-1].type]}`")
        return error("syntax", token.span, message, label, hint=_hint(statement, index, inside=True))
    return error("syntax", token.span, message, hint=_hint(statement, index, inside=bool(opened)))


def names_at_stake(statement: list[Token]) -> Iterator[str]:
    """What a statement that cannot be read may have been meant to declare or define.

    A stray indent or bracket joins statements, so any of its lines may be the start of one.
    """
    declares = False
    for line in _lines(statement):
        header = list(takewhile(lambda token: token.type not in ("_EQUALS", "NECK"), line))
        opening = [token.text for token in takewhile(lambda token: token.type != "OPEN", header)]
        declares |= (
            is_declaration(line)
            or line[0].text in _SORT_WORDS
            or any(token.text in ("::", "->") for token in header)
        )
        yield from opening
        yield from (token.text for token in (line if declares else header) if declares or token.text in INFIX)


def _lines(statement: list[Token]) -> list[list[Token]]:
    """A dot or a semicolon may have been meant to end a line too."""
    lines = [statement[:1]]
    for before, token in pairwise(statement):
        is_ended = before.type in ("DOT", "_SEMICOLON") and token.type != "OUT"
        if is_ended or token.span.line > before.span.line:
            lines.append([])
        lines[-1].append(token)
    return lines


def _open_brackets(tokens: list[Token]) -> list[Token]:
    opened = []
    for token in tokens:
        if token.type in OPENERS:
            opened.append(token)
        elif token.type in CLOSERS and opened:
            opened.pop()
    return opened


def _wanted(statement: list[Token], accepted: Collection[str]) -> str:
    words = [word for terminal, word in _WANTED.items() if terminal in accepted]
    if "NAME" in accepted and is_declaration(statement) and not {"_ARROW", "$END"} & set(accepted):
        if statement[0].type == "IMPORT":
            return "a module's name, or a file's in quotes"
        return "a constructor" if "NUMBER" in accepted else "a sort"
    if "NUMBER" in accepted:
        return "a term"
    if "$END" in accepted:
        words.append("the end of the line")
    if "OPERATOR" in accepted and not is_declaration(statement):
        words.insert(0, "an operator")
    return " or ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def _stray(token: Token) -> Diagnostic | None:
    start = Span(token.span.source, token.span.start, token.span.start + 1)
    first = token.text[0]
    if token.text.startswith("/*"):
        return error("syntax", start, "this comment is never closed", hint="end it with `*/`")
    if first in "\"'":
        return error("syntax", start, "this quote is not closed on its line", hint=r"a line break is `\n`")
    if first == "#":
        return error("syntax", start, "unexpected `#`", hint=_COMMENT)
    if first.isdigit():
        exponent = _SIGNED_EXPONENT.match(token.span.source.text, token.span.end)
        hint = habits.number_hint(token.text + (exponent[0] if exponent else ""))
        return error("syntax", token.span, f"`{token.span.excerpt(30)}` is not a number", hint=hint)
    if not first.isprintable():
        name = unicodedata.name(first, "a control character").lower()
        return error("syntax", start, f"unexpected character U+{ord(first):04X} ({name})", hint="delete it")
    return None


def _at_end(statement: list[Token], accepted: Collection[str]) -> str | None:
    if "ELSE" in accepted:
        return "an `if` always has an `else`; to go on over several lines, indent them"
    if statement[-1].type == "AS":
        return habits.IMPORT
    if "_ARROW" in accepted and (colon := [each.type for each in statement[:4]]).count("_COLON"):
        return f"a constant is declared `{statement[colon.index('_COLON') - 1].text}: -> SORT`"
    return "a statement goes on over the next line only if that is indented deeper"


def _hint(statement: list[Token], index: int, inside: bool) -> str | None:
    token, before = statement[index], statement[max(index - 1, 0)]
    words = [each.text for each in statement[:index]]
    if hint := _phrase_hint(statement, index):
        return hint
    if token.text in _HINTS:
        return _HINTS[token.text]
    if index == 1 and before.text in _FIRST_WORDS:
        return _FIRST_WORDS[before.text]
    if index == 0:
        hint = None if token.text in ("then", "else", "otherwise") else _keyword_hint(token)
        return hint or "to go on with the statement above, indent this line"
    if token.type == "STRING" and before.type == "STRING":
        return "strings are joined with `++`"
    if token.span.line > before.span.line and not inside and token.text not in ("deriving", "|"):
        return "this line is indented deeper than the one above, so it continues that statement"
    if is_declaration(statement):
        return _declaration_hint(statement, token)
    match token.type:
        case "THEN" if "if" in words:
            return "`if(` is read as a call: put a space after `if`"
        case "OUT" if before.type == "_COMMA" and "in" in words:
            return "a semicolon goes before `out:`, as in `r(in: a, b; out: c, d)`"
        case "IN" | "OUT":
            return "a relation is invoked as `r(in: a, b; out: c, d)`, and not inside a term"
        case "_EQUALS":
            return "compare with `==`" if inside or "if" in words else "separate invocations with `,`"
        case "BAR" if not inside:
            return "guards follow the result: `f(x) = result, guard`"
        case "_COLON" if "=" not in words and not inside:
            return "a declaration starts with one name: `f: INT x INT -> INT`"
        case "_COLON":
            return "a list with a head and a tail is written `[head | tail]`"
        case "CLOSE" if before.type == "OPEN":
            return "a constant is written without brackets"
        case "IF" if any(each.type == "ELSE" for each in statement[index:]):
            return _CONDITIONAL
        case "IF" | "OTHERWISE" if "<-" not in words:
            return "guards follow a comma: `f(x) = a, x > 0` and `f(x) = b, otherwise`"
        case "OTHERWISE":
            return "`otherwise` is a guard, so it goes before `<-`"
        case "_ARROW":
            return "an equation is written with `=`, and a declaration with `name: SORTS -> SORT`"
        case "DOT" | "_SEMICOLON" if not inside:
            return "each equation or clause needs a line of its own"
        case "NAME" | "NUMBER" | "STRING" if before.type == "NAME":
            if "let" in words or "case" in words:
                return "there is no `let` or `case`: write `f(x) = y * y <- x + 1 = y`, or more equations"
            return f"arguments go in brackets: `{before.text}({token.span.excerpt(20)}, ...)`"
    return _keyword_hint(token) or _keyword_hint(before)


def _phrase_hint(statement: list[Token], index: int) -> str | None:
    """Habits of several tokens, of which the unexpected one alone would suggest something else."""
    token, before = statement[index], statement[max(index - 1, 0)]
    text, start = token.span.source.text, token.span.start
    opened = _open_brackets(statement[:index])
    in_list = bool(opened) and opened[-1].type == "OPEN_LIST"
    words = [each.text for each in statement[:index]]
    for sign, advice in _LONG_SIGNS.items():
        if text.startswith(sign, start) or text.startswith(sign, before.span.start):
            return advice
    if index == 0 and token.text == ":-":
        return f"there are no directives; to use a module, {habits.IMPORT}"
    if words[:1] == ["law"] and ":" not in words:
        return _LAW
    if is_declaration(statement):
        return habits.declaration_hint(statement, token)
    if hint := habits.term_hint(statement, index, opened):
        return hint
    following = statement[min(index + 1, len(statement) - 1)]
    if token.text == "<-" and following.type == "NUMBER" and following.span.start == token.span.end:
        return NEGATIVE_BOUND
    if before.text == "f" and token.type == "STRING" and before.span.end == start:
        return 'strings have no fields: write `"n is " ++ show_int(n)`, after `import strings`'
    if in_list and token.text == "*" and before.type == "_COMMA":
        return "a list with a head and a tail is written `[head | tail]`"
    if before.text == "return":
        return "there is no `return`: the result stands directly after `=`"
    if token.text == ":" and words.count("if") > words.count("then"):
        return _CONDITIONAL
    if before.type == "_COMMA" and token.type in CLOSERS:
        return "remove the last comma"
    if token.type == "OPEN_LIST" and before.type in ("NAME", "CLOSE"):
        return _ELEMENT if before.span.end == start else "arguments go in brackets: `f([1, 2])`"
    if in_list and (token.text in ("<-", "in") or (token.text == "if" and "for" in words)):
        return _MEMBER
    if token.text == "in" and token.type == "NAME" and "let" not in words:
        return "`import lists` has `contains(list, x)`, and `member(x, list)` for goals"
    if token.text == "is" and ":-" in words:
        return "in a clause write `m = n - 1`; in an equation, `<- n - 1 = m`"
    return None


def _declaration_hint(statement: list[Token], token: Token) -> str | None:
    first = statement[statement[0].type == "PRIVATE"]
    if token.type == "DOT" and first.type != "IMPORT":
        return "declarations that share a line are separated by `;`"
    if token.text == "deriving":
        return "leave this out: all data can be compared and printed"
    if first.type == "DATA":
        return "write `data TREE(a) = leaf | node(TREE(a), a, TREE(a))`"
    if first.type == "IMPORT":
        return habits.IMPORT
    if token.type == "OPEN_LIST":
        return "the sort of lists is `LIST(a)`"
    if first.type == "PRED":
        return "a predicate has sorts and no result: `pred p: INT x INT`"
    if token.type == "_ARROW":
        return (
            "inputs are separated by `x`, before one arrow: `f: INT x INT -> INT`;"
            " a function that is an input or a result has brackets: `f: INT -> (INT -> INT)`"
        )
    return "inputs are separated by `x`, before one arrow: `f: INT x INT -> INT`"


def _keyword_hint(token: Token) -> str | None:
    if token.text in KEYWORDS and token.type != "NAME":
        return f"`{token.text}` is a keyword; it is a name only directly before `(` or `:`"
    return None
