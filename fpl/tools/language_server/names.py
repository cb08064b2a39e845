"""What the name at a place means, in a file that may be half written.

Only declarations are read to build the scope, and an import that cannot be met is passed over. The sorts
of variables are inferred on demand, for the one statement that is asked about.
"""

import os
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fpl.base.errors import CheckError
from fpl.base.files import read_source
from fpl.base.source import Source, Span
from fpl.checks.names.declarations import declare
from fpl.checks.names.scope import NamedSort, Scope, sort_key
from fpl.checks.names.statements import resolve_clause, resolve_equation, resolve_law
from fpl.checks.sorts.inference import infer_clause, infer_equation, infer_law
from fpl.core.builtins import Primitive
from fpl.core.flat.graph import Numeral
from fpl.core.notation import constructor_text, declaration_text, sort_text
from fpl.core.sorted.terms import (
    Call,
    FirstOrder,
    Lambda,
    Literal,
    Occurrence,
    SortedTerm,
    Symbol,
    Variable,
    subterms,
)
from fpl.core.sorts import Accessor, Constructor, Function
from fpl.core.surface.modules import Equation, Import, Module, WrittenClause, WrittenLaw
from fpl.core.surface.terms import Application
from fpl.pipeline import loading
from fpl.syntax.tokens import CLOSERS, OPENERS, Token, is_declaration, statements
from fpl.tools.fields import open_record

_NAMING = ("NAME", "DECLARED", "OPERATOR", "PREFIX", "NUMBER", "STRING", "FIELD", "SECTION")


class Meaning(NamedTuple):
    """`declaration` is FPL text and `comment` is the author's. What is built in has no `place`."""

    declaration: str
    comment: str = ""
    place: Span | None = None


def symbol_meaning(symbol: Symbol) -> Meaning:
    text = declaration_text(symbol)
    if isinstance(symbol, Function) and symbol.is_extern:
        text = f"extern {text}"
    place = None if isinstance(symbol, Primitive) else symbol.span
    return Meaning(text, _comment_at(place), place)


def field_meaning(constructor: Constructor, name: str) -> Meaning:
    sort, place = constructor.inputs[constructor.field_names.index(name)], constructor.span
    label = re.compile(rf"%.*|(?<![\w'])({re.escape(name)})\s*:")
    if place and (
        found := next((each for each in label.finditer(place.source.text, place.end) if each[1]), None)
    ):
        place = Span(place.source, *found.span(1))
    has_own_line = place and constructor.span and place.line > constructor.span.line
    comment = f"A field of `{constructor.name}`.\n{_comment_at(place) if has_own_line else ''}"
    return Meaning(f"{name}: {sort_text(sort)}", comment.strip(), place)


def sort_meaning(named: NamedSort) -> Meaning:
    sort, family = named.sort, named.family
    if named.span is None:
        return Meaning(sort_text(sort), _comment_at(None))
    if family is None:
        return Meaning(f"type {named.span.text} = {sort_text(sort)}", _comment_at(named.span), named.span)
    cases = list(map(constructor_text, family.constructors))
    separator = " | " if sum(map(len, cases)) < 60 else "\n    | "
    return Meaning(f"data {sort_text(sort)} = {separator.join(cases)}", _comment_at(family.span), family.span)


def _comment_at(place: Span | None) -> str:
    """The comment directly above a declaration, and the one that ends its line."""
    if place is None:
        return "Built in."
    source = place.source
    above = source.text[: place.start - place.column + 1].removesuffix("\n")
    lines: list[str] = []
    opening = above.rfind("/*") if above.rstrip(" ").endswith("*/") else -1
    if opening >= 0 and not above[above.rfind("\n", 0, opening) + 1 : opening].strip():
        lines = [each.strip().lstrip("* ") for each in above[opening + 2 :].rstrip()[:-2].split("\n")]
    for number in range(place.line - 1, 0, -1):
        if not (line := source.line(number).strip()).startswith("%"):
            break
        lines.insert(0, line.lstrip("% "))
    lines.append(source.line(place.line).partition("%")[2].lstrip("% "))
    return "\n".join(lines).strip()


class Imports:
    """A file's scope. `files` has each file that it needs, with its own import that leads there."""

    def __init__(self, module: Module, path: Path, unsaved: Mapping[str, Source]) -> None:
        self.unsaved = unsaved
        self.files: dict[str, Import] = {}
        self.sources: dict[Import, Source] = {}
        self.texts: dict[str, str] = {}  # as `Loaded.imported`
        self._scopes: dict[str, Scope | None] = {os.path.realpath(path): None}
        prelude = loading.LIBRARY / "prelude.fpl"
        self._prelude: Scope | None = None
        self._prelude = self._scope(loading.read_any(read_source(prelude), prelude)[0], prelude, None, 0)
        self.scope = self._scope(module, path, None, 0)

    def _scope(self, module: Module, path: Path, origin: Import | None, depth: int) -> Scope:
        scopes = []
        for wanted in module.imports if depth < loading.DEEPEST_IMPORT else ():
            with suppress(CheckError, ValueError):
                file = loading.imported_path(wanted, path)
                identity = os.path.realpath(file)
                source = self.sources[wanted] = self.unsaved.get(identity) or read_source(file)
                self.texts[str(file)] = source.text
                if identity not in self._scopes:
                    self._scopes[identity] = None
                    self.files[identity] = origin or wanted
                    imported, _ = loading.read_any(source, file)
                    self._scopes[identity] = self._scope(imported, file, origin or wanted, depth + 1)
                if known := self._scopes[identity]:
                    scopes.append((wanted, known))
        return declare(module, loading.outer_scope(scopes, self._prelude), []).scope


class Names:
    """Answers questions about one version of an FPL file."""

    def __init__(self, source: Source, path: Path, unsaved: Mapping[str, Source]) -> None:
        self.source = source
        self.module, _ = loading.read_any(source, path)
        self.imports = Imports(self.module, path, unsaved)
        self.scope = self.imports.scope
        self.statements = list(statements(source))

    def statement_at(self, offset: int) -> list[Token]:
        """The last one that starts at or before the offset."""
        index = bisect_right(self.statements, offset, key=lambda each: each[0].span.start)
        return self.statements[index - 1] if index else []

    def at(self, offset: int) -> tuple[Span, Meaning] | None:
        """The name that is under the cursor, or else ends at it, with its meaning."""
        statement = self.statement_at(offset)
        for index, token in reversed(list(enumerate(statement))):
            is_there = token.span.start <= offset <= token.span.end and token.type in _NAMING
            if is_there:
                span = _part_at(token, offset)
                if meaning := self._meaning(statement, index, span):
                    return span, meaning
        return None

    def _meaning(self, statement: list[Token], index: int, span: Span) -> Meaning | None:
        """`span` is the token, or one of the names that dots join in it."""
        token = statement[index]
        if statement[0].type == "IMPORT":
            return self._import(statement[1].span) if index else None
        if token.type == "STRING" or (statement[0].type == "LAW" and index == 1):
            return None
        is_label = [each.type for each in statement[index + 1 : index + 2]] == ["_COLON"]
        if is_label and (record := open_record(self.scope, statement[:index])):
            return field_meaning(record[0], token.text) if token.text in record[0].field_names else None
        for place, meaning in () if is_declaration(statement) else self.locals(statement):
            if place.start <= span.start < place.end:
                return meaning
        name = ".".join(
            token.text.split(".")[: token.span.source.text.count(".", token.span.start, span.end) + 1]
        )
        if name in self.scope.qualifiers and name != token.text:
            return self._import(next(each.span for each in self.module.imports if each.qualifier == name))
        token, arity = Token(token.type, name, span), _arity(statement, index) if name == token.text else 0
        if is_declaration(statement):
            return self._declared(token, arity)
        if token.type == "NAME" and not arity and self.is_variable(token):
            first = next((each for each in statement if each.text == name), token)
            return Meaning(name, "A variable.", first.span)
        symbol = self.scope.symbol(name, arity)
        return symbol_meaning(symbol) if symbol else None

    def is_variable(self, token: Token) -> bool:
        return self.scope.is_variable(Application(token.text, (), token.span))

    def _import(self, span: Span) -> Meaning | None:
        for wanted, source in self.imports.sources.items():
            if wanted.span == span:
                opening = source.text.partition("\n\n")[0].split("\n")
                comment = "\n".join(each.lstrip("% ") for each in opening if each.startswith("%"))
                return Meaning(f"import {span.text}", comment, Span(source, 0, 0))
        return None

    def _declared(self, token: Token, arity: int) -> Meaning | None:
        sorts = self.scope.sorts.meanings
        constructors = [each for sort in sorts.values() if sort.family for each in sort.family.constructors]
        for symbol in (*self.scope.symbols.meanings.values(), *constructors):
            if not isinstance(symbol, Primitive) and symbol.span == token.span:
                return symbol_meaning(symbol)
        sort = sorts.get(sort_key(token.text, arity)) or sorts.get(token.text)
        return sort_meaning(sort) if sort else None

    def locals(self, statement: Sequence[Token]) -> Iterator[tuple[Span, Meaning]]:
        """Each variable, numeral, field and function's name as a value, if the statement can be read."""
        start, end = statement[0].span.start, statement[-1].span.end
        written = next((each for each in rules_of(self.module) if start <= each.span.start < end), None)
        for term in subterms(self.sorted_terms(written) if written else ()):
            if isinstance(term, Occurrence):
                if unicodedata.normalize("NFC", term.span.text).strip("() \t\n") == term.variable.name:
                    yield term.span, _variable_meaning(term.variable)
            elif isinstance(term, Lambda):
                if isinstance(body := term.parts[-1], Call) and body.span is term.span and not term.written:
                    start = max(
                        term.span.source.text.rfind(".", term.span.start, term.span.end), term.span.start
                    )
                    yield term.span._replace(start=start), symbol_meaning(body.symbol)
            elif isinstance(term, Call) and isinstance(field := term.symbol, Accessor):
                dot = term.span.source.text.rfind(".", term.span.start, term.span.end)
                if field.family and dot >= 0:
                    yield (
                        term.span._replace(start=dot),
                        field_meaning(field.family.constructors[0], field.name),
                    )
            elif isinstance(term, FirstOrder):
                yield from ((each.span, _variable_meaning(each)) for each in term.variables)
            elif isinstance(term, Literal) and isinstance(term.value, Numeral):
                family = term.value.zero.family
                yield term.span, Meaning(f"{term.span.text}: {family.name}", "", family.span)
            elif isinstance(term, Call) and not term.parts and "." not in term.span.text:
                yield term.span, symbol_meaning(term.symbol)

    def sorted_terms(self, written: Equation | WrittenClause | WrittenLaw) -> Sequence[SortedTerm]:
        scope = self.scope
        if isinstance(written, WrittenLaw):
            return infer_law(resolve_law(written, scope, []), []).parts
        if isinstance(written, WrittenClause):
            clause = resolve_clause(written, scope, [])
            return infer_clause(clause, []).parts if clause else ()
        symbol = scope.symbol(written.name, len(written.patterns))
        symbol = symbol if isinstance(symbol, Function) else Function(written.name, (), (), written.span)
        return infer_equation(resolve_equation(written, symbol, scope, []), []).terms()


def rules_of(module: Module) -> list[Equation | WrittenClause | WrittenLaw]:
    return [*module.equations, *module.clauses, *module.laws]


def _variable_meaning(variable: Variable) -> Meaning:
    return Meaning(f"{variable.name}: {sort_text(variable.sort)}", "", variable.span)


def _part_at(token: Token, offset: int) -> Span:
    """Of the names that dots join in a token, the one at the offset."""
    if token.type not in ("NAME", "FIELD"):
        return token.span
    source, start, end = token.span
    offset = max(offset, start + (token.type == "FIELD"))
    after = source.text.find(".", offset, end)
    return Span(source, max(source.text.rfind(".", start, offset) + 1, start), end if after < 0 else after)


def _arity(statement: Sequence[Token], index: int) -> int:
    if statement[index].type == "SECTION":
        return 2
    if statement[index].type in ("PREFIX", "OPERATOR"):
        return 1 if statement[index].type == "PREFIX" else 2
    depth = count = 0
    for token in statement[index + 1 :]:
        if not depth and (count or token.type != "OPEN"):
            break
        depth += (token.type in OPENERS) - (token.type in CLOSERS)
        count += not count or (depth == 1 and token.type == "_COMMA")
    return count
