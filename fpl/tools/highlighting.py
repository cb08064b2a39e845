"""A Pygments lexer for FPL. It colours any text, however unfinished, and leaves errors to the reader."""

import re
from collections.abc import Callable

from pygments.lexer import RegexLexer, bygroups, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from fpl.syntax.operators import INFIX, KEYWORDS, PREFIX_LEVELS

_NAME = r"[^\W\d][\w'\u0300-\u036f]*"
_END = r"(?![\w'])"
_DECLARED = rf"(?!(?:div|mod){_END}(?![ \t]*:))\w"
_WORD_OPERATORS = KEYWORDS & {*INFIX, *PREFIX_LEVELS}
_by_groups: Callable[..., object] = bygroups


class FplLexer(RegexLexer):
    name = "FPL"
    aliases = ["fpl"]  # noqa: RUF012
    filenames = ["*.fpl"]  # noqa: RUF012
    mimetypes = ["text/x-fpl"]  # noqa: RUF012
    flags = re.MULTILINE

    tokens = {  # noqa: RUF012
        "root": [
            # These are keywords only where a name could not stand.
            (rf"(?:(?<![^\n;])|(?<=; )|(?<=private ))(?:private|type)(?=[ \t]+{_DECLARED})", Keyword),
            (r"table(?=[ \t]+pred[ \t])", Keyword),
            (
                rf'(import)([ \t]+)(?:({_NAME})|("[^"\n]*"))([ \t]+)(as){_END}',
                _by_groups(Keyword, Whitespace, Name, String.Double, Whitespace, Keyword),
            ),
            (
                rf"([(,])(\s*)(?!(?:in|out){_END})({_NAME})(?=[ \t]*:(?!-))",
                _by_groups(Punctuation, Whitespace, Name.Attribute),
            ),
            (
                rf"(?<=[\w')\]])(\.)(?![A-Z][A-Z0-9_]+{_END})({_NAME})",
                _by_groups(Punctuation, Name.Attribute),
            ),
            (r"\s+", Whitespace),
            (r"%.*", Comment.Single),
            (r"/\*[\s\S]*?(?:\*/|\Z)", Comment.Multiline),
            (r'"(?:[^"\\\n]|\\.)*+"?', String.Double),
            (r"'(?:[^'\\\n]|\\.)*+'?", String.Char),
            (r"(?:in|out)(?=[ \t]*:(?![ \t]*->))", Keyword.Pseudo),
            (rf"{_NAME}(?=[ \t]*:(?!-(?!>)))", Name.Function),
            # Directly before `(` a keyword is a name, unless it can only be going on with a term.
            (words(sorted(_WORD_OPERATORS), suffix=r"(?![\w'(])"), Operator.Word),
            (words(sorted(KEYWORDS), suffix=r"(?![\w'(])"), Keyword),
            (r"(?<=\s)(?:then|else|for)(?=\()|[∀∃]", Keyword),
            (rf"(?:true|false){_END}", Keyword.Constant),
            (rf"[A-Z][A-Z0-9_]+{_END}", Keyword.Type),
            (_NAME, Name),
            (r"[0-9]+\.[0-9]+", Number.Float),
            (r"[0-9]+", Number.Integer),
            (r"<-|->|=>|\.\.|:-(?!>)|[=!<>]=|\+\+|&&|\|\||[-+*/<>=←→×¬∧∨≠≤≥]", Operator),
            (r"[()\[\],;|:.]", Punctuation),
            (r".", Text),
        ]
    }
