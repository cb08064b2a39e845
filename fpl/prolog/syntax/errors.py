"""What to say where a Prolog term cannot go on: the fault, and the slip that is its likeliest cause."""

import re

from fpl.base.diagnostics import Diagnostic, Label, error
from fpl.base.source import Source, Span
from fpl.prolog.syntax.operators import Operators
from fpl.prolog.syntax.tokens import Token

_WIDEST_LINE = 200
CLOSERS = {"(": ")", "[": "]", "{": "}"}
_FOREIGN_COMMENT = re.compile(r"(?:^|[.,])[ \t]*(#+(?![#=<>\\/])|//|--(?!>))")
_MEANT = {
    "<=": "=<",
    "=/=": "=\\=",
    "/=": "\\=",
    "<>": "\\=",
    "!": "\\=",
    "&&": ",",
    "&": ",",
    "and": ",",
    "or": ";",
    **dict.fromkeys(("<-", "<--", "-:", ":--", "::-", "if", "\u2190"), ":-"),
    "\u2212": "-",
}


def _span(source: Source, token: Token) -> Span:
    return Span(source, token.start, token.end)


def _shown(source: Source, token: Token) -> str:
    words = {"end": "the end of the text", "stop": "the full stop"}
    return words.get(token.kind) or f"`{_span(source, token).excerpt(30)}`"


def _foreign_comment(source: Source, token: Token) -> Diagnostic | None:
    """For a fault at a token that another language would take to be in a comment."""
    start = max(token.start - _WIDEST_LINE, 0)
    start += source.text[start : token.start].rfind("\n") + 1
    found = _FOREIGN_COMMENT.search(source.text[start : token.end + 1])
    if found is None or start + found.start(1) > token.start:
        return None
    span = Span(source, start + found.start(1), start + found.end(1))
    return error("syntax", span, f"`{found[1]}` does not begin a comment", hint="a comment begins with `%`")


def lacks_full_stop(source: Source, token: Token, operators: Operators) -> bool:
    """Whether a token that cannot continue a term looks like the start of the next clause."""
    if token.kind == "end":
        return True
    is_head = token.kind in ("name", "quoted") and (token.text not in operators.infix or token.text == ":-")
    return is_head and source.text[token.start - 1] == "\n"


def missing_operand(source: Source, previous: Token | None, token: Token) -> Diagnostic:
    if token.fault:
        return token.fault
    if comment := _foreign_comment(source, token):
        return comment
    hint = None
    if previous and previous.kind == ",":
        hint = "remove the `,` before it"
    elif previous and previous.kind == "(" and token.kind == ")":
        hint = "with no arguments, write the name without `()`"
    elif previous and previous.kind == token.kind == "|":
        hint = "write `;` for a disjunction"
    message = f"expected a term, but found {_shown(source, token)}"
    return error("syntax", _span(source, token), message, hint=hint)


def missing_operator(
    source: Source, previous: Token, token: Token, opener: Token | None, operators: Operators
) -> Diagnostic:
    """`token` follows a whole term, which ends in `previous` and stands in the bracket `opener`."""
    if token.fault:
        return token.fault
    if comment := _foreign_comment(source, previous) or _foreign_comment(source, token):
        return comment
    span, shown = _span(source, token), _shown(source, token)
    if opener is None and lacks_full_stop(source, token, operators):
        hint = "end the clause with `.`, or put `,` here if it goes on"
        return error("syntax", _span(source, previous), "a full stop is missing after this", hint=hint)
    if token.kind in ("stop", "end", *CLOSERS.values()):
        if opener is None:
            return error("syntax", span, f"{shown} closes no bracket", hint="remove it, or open one")
        message = f"expected `{CLOSERS[opener.kind]}`, but found {shown}"
        label = Label(_span(source, opener), "opened here")
        return error("syntax", span, message, label, hint=f"the `{opener.kind}` is not closed")
    if token.kind in (",", "|") and opener and opener.kind == "[":
        hint = "one term follows the `|` of a list, as in `[A, B | Rest]`"
        return error("syntax", span, f"expected `]`, but found {shown}", hint=hint)
    if token.kind == "name" and (token.text in operators.infix or token.text in operators.postfix):
        hint = "add parentheses to show the grouping"
        if token.text in (":-", "-->"):
            hint = "the clause before this one may lack its full stop"
        return error("syntax", span, f"operator priority clash at {shown}", hint=hint)
    expected = f"an operator, `,` or `{CLOSERS[opener.kind]}`" if opener else "an operator or a full stop"
    hint = _likely_slip(source, previous, token)
    return error("syntax", span, f"expected {expected}, but found {shown}", hint=hint)


def _likely_slip(source: Source, previous: Token, token: Token) -> str:
    if token.kind == "(" and previous.kind in ("name", "quoted"):
        return f"remove the space between {_shown(source, previous)} and `(`"
    if token.kind == "(" and previous.kind == "variable":
        return f"`{previous.text}` is a variable: begin a name in lower case, or use `call/N`"
    if previous.kind == "name" and previous.text == "not":
        return "write `\\+ Goal` or `not(Goal)`"
    if token.kind == "name":
        if token.text == ".":
            return "a full stop needs a space or a new line after it"
        if token.text in _MEANT and (token.text != "!" or source.text.startswith("=", token.end)):
            return f"did you mean `{_MEANT[token.text]}`?"
        if token.text.startswith("#") or token.text in ("in", "ins"):
            return "constraints are not supported, and a comment begins with `%`"
        if not token.text[0].isalpha() and token.text != "!":
            return "put a space between two operators; declare a new one with `:- op(Priority, Kind, Name).`"
    return "a `,` may be missing before it"
