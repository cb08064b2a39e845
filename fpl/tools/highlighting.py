"""A Pygments lexer for FPL. It colours any text, however unfinished, and leaves errors to the reader."""

import re

from pygments.lexer import RegexLexer, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from fpl.syntax.operators import INFIX, KEYWORDS, PREFIX_LEVELS

_NAME = r"[^\W\d][\w'\u0300-\u036f]*"
_END = r"(?![\w'])"
_WORD_OPERATORS = KEYWORDS & {*INFIX, *PREFIX_LEVELS}


class FplLexer(RegexLexer):
    name = "FPL"
    aliases = ["fpl"]  # noqa: RUF012
    filenames = ["*.fpl"]  # noqa: RUF012
    mimetypes = ["text/x-fpl"]  # noqa: RUF012
    flags = re.MULTILINE

    tokens = {  # noqa: RUF012
        "root": [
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
            (r"[0-9]+", Number.Integer),
            (r"<-|->|:-(?!>)|[=!<>]=|\+\+|&&|\|\||[-+*<>=←→×¬∧∨≠≤≥]", Operator),
            (r"[()\[\],;|:.]", Punctuation),
            (r".", Text),
        ]
    }
