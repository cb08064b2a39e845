r"""λProlog's tokens and operators, as Elpi has them.

Besides Prolog's kinds of token there are `binder` (a name with its `\`) and `word` (a constant).
Only operators have the kind `name`.
"""

import re
from collections.abc import Iterator

from fpl.base.diagnostics import error
from fpl.base.source import Source, Span
from fpl.core.clauses import Operator
from fpl.core.literals import ESCAPES, integer
from fpl.prolog.syntax.tokens import Token

JUXTAPOSITION = " "
APPLICATION_PRIORITY = 100
_ROWS = (
    (1200, "xfx", ":-"),
    (1100, "xfy", ";"),
    (1000, "xfy", ", &"),
    (950, "xfy", "->"),
    (900, "xfy", "=>"),
    (700, "xfx", "= == is < > =< >= i< i> i=< i>= r< r> r=< r>= s< s> s=< s>="),
    (600, "xfy", "::"),
    (500, "yfx", "+ - ^ i+ i- r+ r-"),
    (400, "yfx", "* / div mod i* r*"),
)
# Any symbol that begins with one of these is an operator too, with no declaration: `-->`, `==>`, `++`.
_FAMILIES = (
    (700, "xfx", "< >"),
    (550, "xfx", "'"),
    (500, "yfx", "^ +"),
    (400, "yfx", "*"),
    (350, "xfy", "--"),
    (325, "xfx", "`"),
    (300, "xfy", "=="),
    (250, "xfy", "||"),
    (200, "xfy", "&&"),
    (150, "yfx", "#"),
)
OPERATORS = (
    *(Operator(priority, kind, name) for priority, kind, names in _ROWS for name in names.split()),
    Operator(APPLICATION_PRIORITY, "yfx", JUXTAPOSITION),
)
_INFIX = frozenset(each.name for each in OPERATORS)
_LETTER = r"[-\w+*/^<>`'?@#~=&!$]"
_NAME = rf"[^\W\d](?:{_LETTER}|\.(?=[a-z]))*"
_TOKEN = re.compile(
    rf"""(?:\s+|%(?![ ]*elpi:skip[ ]+[0-9]{{1,6}}\b)[^\n]*|/\*.*?\*/)*+
    (?: %[ ]*elpi:skip[ ]+(?P<skip>[0-9]+)[^\n]*\n?
      | (?P<binder>{_NAME})\s*\\
      | (?P<word>{_NAME}|!|~)
      | (?P<number>-?[0-9]+(?:\.[0-9]+)?)
      | (?P<string>"(?:[^"\\]|\\.|"")*+")
      | (?P<punctuation>[][(),]|\|(?!\|))
      | (?P<stop>\.)
      | (?P<unclosed>/\*.*|"[^\n]*)
      | (?P<symbol>:-|::|[;:]|[`']{_LETTER}+|(?:\|\||[-+*/^<>=&?@#$])[-+*/^<>=&?@#$~!]*)
      | (?P<end>\Z)
      | (?P<other>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_REFUSED = {
    "{": "spilling, quotations and blocks, in `{ }`, are not supported",
    "@": "macros, with `@`, are not supported",
    "\\": "`\\` must follow the name of the variable that it binds",
}


def family_operator(name: str) -> Operator | None:
    """For a symbol that is not among `OPERATORS`."""
    for priority, kind, starts in _FAMILIES:
        if name.startswith(tuple(starts.split())) and name not in _INFIX:
            return Operator(priority, kind, name)
    return None


def _matches(text: str) -> Iterator[re.Match[str]]:
    """The comment `% elpi:skip 2` hides the next two lines, which are for other systems."""
    position = 0
    while found := _TOKEN.match(text, position):
        position = found.end()
        if not found["skip"]:
            yield found
        for _ in range(int(found["skip"] or 0)):
            position = text.find("\n", position) + 1 or len(text)


def tokens(source: Source) -> Iterator[Token]:
    """The last token has the kind `end`."""
    for found in _matches(source.text):
        kind = found.lastgroup or ""
        text, start, end = found[kind], found.start(kind), found.end()
        if kind == "end":
            yield Token(kind, "", found.start(), found.start())
            return
        if kind in ("word", "symbol") and (text in _INFIX or family_operator(text)):
            yield Token("name", text, start, end)
        elif kind == "word":
            yield Token("variable" if text[0] == "_" or text[0].isupper() else kind, text, start, end)
        elif kind == "punctuation" or text == ":":
            yield Token(text, text, start, end)
        elif kind == "number":
            size = float(text.lstrip("-")) if "." in text else integer(text.lstrip("-"))
            yield Token(kind, text, start, end, -size if text[0] == "-" else size)
        elif kind == "string":
            yield Token(kind, re.sub(r'""|\\.', _unescaped, text[1:-1]), start, end)
        elif kind in ("binder", "stop"):
            yield Token(kind, text, start, end)
        else:
            yield Token("fault", text, start, end, 0, error("syntax", Span(source, start, end), _why(text)))


def _unescaped(found: re.Match[str]) -> str:
    return (ESCAPES | {"b": "\b"}).get(found[0][1], found[0])


def _why(text: str) -> str:
    if text.startswith(("/*", '"')):
        return f"this {'string' if text[0] == chr(34) else 'comment'} is never closed"
    shown = f"`{text}`" if text.isprintable() else f"U+{ord(text):04X}"
    return _REFUSED.get(text[0], f"{shown} is not an operator or a name of λProlog's core")
