"""Reads λProlog programs (`.elpi`, or `.mod` with the `.sig` beside it) and queries."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from fpl.base.diagnostics import Diagnostic, error, in_source_order, warning
from fpl.base.errors import CheckError
from fpl.base.files import read_source
from fpl.base.source import Source, Span
from fpl.core.clauses import LIST_CELL, Compound, Indicator, Term, operands
from fpl.lambda_prolog.syntax.parser import constant_name, parse
from fpl.lambda_prolog.syntax.tokens import tokens
from fpl.lambda_prolog.terms import ConstantType, LambdaProgram
from fpl.prolog.syntax.tokens import Token

_REFUSED = ("namespace", "shorten", "constraint", "rule", "macro", "external", "local", "localkind", "closed")
_FIXITY = re.compile("infix[lr]?|prefixr?|postfixl?")
_MODULES, _SIGNATURES = (".elpi", ".mod"), (".sig",)
_ACCUMULATED = {"accumulate": _MODULES, "import": _MODULES, "accum_sig": _SIGNATURES, "use_sig": _SIGNATURES}
_DEEPEST_FILE = 50


def read_lambda_prolog(source: Source, path: Path) -> tuple[LambdaProgram, list[Diagnostic]]:
    """What could be read, and all that is wrong with the file and those that it accumulates."""
    reader = _Reader()
    reader.read(source, path, 0)
    return reader.program, in_source_order(reader.diagnostics)


def read_goal(source: Source) -> tuple[Term, list[Diagnostic]]:
    """One goal, with or without a full stop, and warnings. Raises `CheckError`."""
    sentences = list(_sentences(source))
    if not sentences:
        raise CheckError([error("syntax", Span(source, 0, 0), "the query is empty")])
    if len(sentences) > 1:
        raise _fault(source, sentences[1][0], "the query goes on after its full stop")
    *body, last = sentences[0]
    return parse(source, [*body, last._replace(kind="stop")])[0], list(_run_together(source, body))


def _sentences(source: Source) -> Iterator[list[Token]]:
    """Each ends in a full stop, or in the end of the text."""
    sentence: list[Token] = []
    for token in tokens(source):
        sentence.append(token)
        if token.kind == "stop" or (token.kind == "end" and len(sentence) > 1):
            yield sentence
            sentence = []


def _fault(source: Source, token: Token, message: str, code: str = "syntax") -> CheckError:
    return CheckError([token.fault or error(code, Span(source, token.start, token.end), message)])


def _run_together(source: Source, sentence: list[Token]) -> Iterator[Diagnostic]:
    for token in sentence:
        if token.kind == "variable" and re.search(r"[=+*<>]|-[0-9]", token.text):
            span, message = Span(source, token.start, token.end), f"`{token.text}` is one variable"
            yield warning("syntax", span, message, hint="put spaces around an operator")


class _Reader:
    def __init__(self) -> None:
        self.program = LambdaProgram()
        self.diagnostics: list[Diagnostic] = []
        self.seen: set[str] = set()

    def read(self, source: Source, path: Path, depth: int) -> None:
        if os.path.realpath(path) in self.seen:
            return
        self.seen.add(os.path.realpath(path))
        if path.suffix == ".mod" and os.path.isfile(signature := path.with_suffix(".sig")):
            self.read(read_source(signature), signature, depth)
        for sentence in _sentences(source):
            try:
                if sentence[0].kind == "word" and sentence[0].text in _ACCUMULATED:
                    self.accumulate(source, sentence, path, depth)
                else:
                    self.sentence(source, sentence)
            except CheckError as fault:
                self.diagnostics += fault.diagnostics

    def accumulate(self, source: Source, sentence: list[Token], path: Path, depth: int) -> None:
        suffixes = _ACCUMULATED[sentence[0].text]
        if depth == _DEEPEST_FILE:
            raise _fault(source, sentence[0], f"files may nest at most {_DEEPEST_FILE} deep", "import")
        names, rest = _names(source, sentence[1:], ("word", "string"))
        if rest[0].kind != "stop":
            raise _fault(source, rest[0], "expected `,` or a full stop")
        for name in names:
            paths = [path.parent / (name.text + each) for each in suffixes]
            found = next(filter(os.path.isfile, paths), paths[0])
            self.read(read_source(found, Span(source, name.start, name.end)), found, depth + 1)

    def sentence(self, source: Source, sentence: list[Token]) -> None:
        sentence = _without_attributes(source, sentence)
        first, *rest = sentence
        keyword = first.text if first.kind == "word" else ""
        if _FIXITY.fullmatch(keyword):
            hint = "as in Elpi, symbols such as `-->`, `==>`, `&&` and `++` are operators with no declaration"
            span = Span(source, first.start, first.end)
            raise CheckError([error("unsupported", span, f"`{keyword}` is not supported", hint=hint)])
        if keyword in _REFUSED:
            raise _fault(source, first, f"`{keyword}` is not supported", "unsupported")
        if (keyword in ("module", "sig") and len(rest) == 2) or (keyword == "end" and len(rest) == 1):
            return
        if keyword in ("kind", "type", "exportdef", "useonly"):
            names, rest = _names(source, rest, ("word", "name"))
            if rest[0].kind == "stop" and keyword in ("exportdef", "useonly"):
                return
            parts = _arrows(parse(source, rest)[0])
            for name in names if keyword != "kind" else ():
                self.declare(source, name, len(parts) - 1, parts[-1])
        elif keyword == "typeabbrev":
            self.program.has_abbreviations = True
            parse(source, rest)
        elif keyword == "pred":
            self.predicate(source, rest)
        elif keyword == "mode":
            term, span = parse(source, rest)
            for each in operands(term, ","):
                self.mode(each, span)
        else:
            self.diagnostics += _run_together(source, sentence)
            self.program.formulas.append(self.clause(source, sentence))

    def clause(self, source: Source, sentence: list[Token]) -> tuple[Term, Span]:
        """Elpi reads every variable that begins with `_` as `_`."""
        bound = {each.text for each in sentence if each.kind == "binder"}
        met = set()
        for index, token in enumerate(sentence):
            if token.kind == "variable" and token.text[0] == "_" and token.text not in (*bound, "_"):
                sentence[index] = token._replace(text="_")
                if token.text in met:
                    span, message = (
                        Span(source, token.start, token.end),
                        f"each `{token.text}` is a new variable",
                    )
                    self.diagnostics.append(
                        warning("syntax", span, message, hint="to share it, drop the `_`")
                    )
                met.add(token.text)
        return parse(source, sentence)

    def declare(self, source: Source, name: Token, arity: int, result: Term) -> None:
        span = Span(source, name.start, name.end)
        self.program.types.setdefault(name.text, []).append(ConstantType(arity, result, span))

    def predicate(self, source: Source, sentence: list[Token]) -> None:
        """`p i:a, o:b.`"""
        name, *rest = _unbracketed(sentence)
        if name.kind not in ("word", "name"):
            raise _fault(source, name, "expected the name of a predicate")
        letters = ""
        while rest and (letters or rest[0].kind != "stop"):
            if rest[0].text not in ("i", "o") or len(rest) < 3 or rest[1].kind != ":":
                raise _fault(source, rest[0], "expected `i:` or `o:`, and a type")
            end = next(
                index
                for index, each in enumerate(rest)
                if each.kind in (",", "stop", "end") or (index > 2 and rest[index + 1].kind == ":")
            )
            parse(source, [*rest[2:end], rest[end]._replace(kind="stop") if rest[end].text else rest[end]])
            letters, rest = letters + rest[0].text, rest[end + (rest[end].kind != "word") :]
        self.declare(source, name, len(letters), Compound("prop"))
        self.set_mode(constant_name(name.text), letters, Span(source, name.start, name.end))

    def mode(self, term: Term, span: Span) -> None:
        if isinstance(term, Compound) and (term.name[0].isalpha() or term.name == LIST_CELL):
            letters = [each.name for each in term.arguments if isinstance(each, Compound)]
            if len(letters) == len(term.arguments) and set(letters) <= {"i", "o"}:
                return self.set_mode(term.name, "".join(letters), span)
        raise CheckError([error("syntax", span, "expected a name, then `i` or `o` for each argument")])

    def set_mode(self, name: str, letters: str, span: Span) -> None:
        if self.program.modes.setdefault(Indicator(name, len(letters)), letters) != letters:
            raise CheckError([error("mode", span, f"`{name}` already has another mode")])


def _names(source: Source, sentence: list[Token], kinds: tuple[str, ...]) -> tuple[list[Token], list[Token]]:
    """The names of `a, b, c`, and what follows them."""
    names = []
    while (sentence := _unbracketed(sentence))[0].kind in kinds:
        names.append(sentence[0])
        if sentence[1].kind != ",":
            return names, sentence[1:]
        sentence = sentence[2:]
    raise _fault(source, sentence[0], "expected a name that begins in lower case")


def _unbracketed(sentence: list[Token]) -> list[Token]:
    """An operator is declared in brackets: `type (-->) ...`."""
    if [each.kind for each in sentence[:3]] == ["(", "name", ")"]:
        return [sentence[1], *sentence[3:]]
    return sentence


def _without_attributes(source: Source, sentence: list[Token]) -> list[Token]:
    """`:name "text"` and `:index (...)` change no answer."""
    while sentence[0].kind == ":":
        kinds = [each.kind for each in sentence]
        if sentence[1].text == "name" and kinds[2] == "string":
            sentence = sentence[3:]
        elif sentence[1].text == "index" and kinds[2] == "(" and ")" in kinds:
            sentence = sentence[kinds.index(")") + 1 :]
        else:
            message = f"the attribute `:{sentence[1].text}` is not supported"
            raise _fault(source, sentence[0], message, "unsupported")
    return sentence


def _arrows(type_: Term) -> list[Term]:
    parts = []
    while isinstance(type_, Compound) and type_.indicator == ("->", 2):
        argument, type_ = type_.arguments
        parts.append(argument)
    return [*parts, type_]
