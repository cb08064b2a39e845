"""What may be written at a place. The editor narrows it down to what has been typed."""

import re
from collections.abc import Iterator, Sequence

from lsprotocol.types import CompletionItem, CompletionItemKind

from fpl.base.source import Source
from fpl.core.sorted.terms import Call, Symbol, subterms
from fpl.core.sorts import AnySort, Constructor
from fpl.pipeline import loading
from fpl.syntax.operators import KEYWORDS
from fpl.syntax.reader import read_module
from fpl.syntax.tokens import CLOSERS, OPENERS, Token, is_declaration, laid_out, tokens
from fpl.tools.fields import open_record, readable_fields
from fpl.tools.formatter.words import comments
from fpl.tools.language_server.names import (
    Meaning,
    Names,
    field_meaning,
    rules_of,
    sort_meaning,
    symbol_meaning,
)

_AFTER_DOT = re.compile(r"""(?:(?<![\w'.])([^\W\d][\w'.]*)|[)\]]|(?<=[)\]])\.[\w'.]+)(\.)[\w']*\Z""")
_PLACEHOLDER = "field'to'come"


def completions(names: Names, offset: int) -> Iterator[CompletionItem]:
    text = names.source.text
    if _is_in_text(names.source, offset):
        return
    statement = names.statement_at(offset)
    before = [each for each in statement if each.span.end < offset or not each.text.isidentifier()]
    before = [each for each in before if each.span.start < offset]
    line_start = text.rfind("\n", 0, offset) + 1
    if line_start == offset:
        statement = before = []
    declares = bool(before) and is_declaration(before)
    if before and before[0].type == "IMPORT":
        modules = sorted(each.stem for each in loading.LIBRARY.glob("*.fpl") if each.stem != "prelude")
        yield from (CompletionItem(each, kind=CompletionItemKind.Module) for each in modules)
    elif dotted := _AFTER_DOT.search(text, max(line_start, offset - 200), offset):
        if dotted[1] in names.scope.qualifiers:
            yield from _declared(names, f"{dotted[1]}.", declares)
        elif not declares:
            yield from _fields(names, dotted.start(2))
    elif declares:
        yield from _declared(names, "", are_sorts=True)
    elif not text.endswith(".", 0, offset) or text.endswith("..", 0, offset):
        if record := open_record(names.scope, before):
            for field in record[1]:
                item = _item(field, CompletionItemKind.Field, field_meaning(record[0], field))
                item.insert_text, item.sort_text = f"{field}: ", f" {field}"
                yield item
        yield from _variables(names, statement, offset)
        yield from _declared(names, "", are_sorts=False)
        words = sorted({*KEYWORDS, *(() if before else ("private", "table", "type"))})
        yield from (CompletionItem(each, kind=CompletionItemKind.Keyword) for each in words)


def _declared(names: Names, prefix: str, are_sorts: bool) -> Iterator[CompletionItem]:
    """The sorts or symbols whose names start with the prefix, without it."""
    if are_sorts:
        for key, sort in names.scope.sorts.meanings.items():
            if key.startswith(prefix):
                name = key.removeprefix(prefix).removeprefix("plain ")
                yield _item(name, CompletionItemKind.Class, sort_meaning(sort))
        return
    for key, symbol in names.scope.symbols.meanings.items():
        if key.startswith(prefix) and symbol.name[0].isidentifier() and key not in KEYWORDS:
            yield _item(key.removeprefix(prefix), _kind(symbol), symbol_meaning(symbol))


def _variables(names: Names, statement: Sequence[Token], offset: int) -> Iterator[CompletionItem]:
    known = {span.start: meaning for span, meaning in names.locals(statement)} if statement else {}
    variables = {
        token.text: known.get(token.span.start, Meaning(token.text))
        for token, following in zip(statement, [*statement[1:], None], strict=False)
        if token.type == "NAME"
        and token.text != "_"
        and not token.span.start <= offset <= token.span.end
        and not (following and following.type in ("OPEN", "_COLON"))
        and names.is_variable(token)
    }
    return (_item(name, CompletionItemKind.Variable, each) for name, each in variables.items())


def _fields(names: Names, dot: int) -> Iterator[CompletionItem]:
    fields = readable_fields(names.scope, _sort_before(names, dot))
    for name, field in {each.name: each for each in reversed(fields)}.items():
        assert field.family
        yield _item(name, CompletionItemKind.Field, field_meaning(field.family.constructors[0], name))


def _sort_before(names: Names, dot: int) -> AnySort | None:
    """That of the term which ends at a dot. The statement is finished in a few ways, until one is read."""
    text = names.source.text
    statement = next((each for each in laid_out(names.source) if each[-1].span.end > dot), None)
    if statement is None:
        return None
    start = f"{text[statement[0].span.start : dot]}.{_PLACEHOLDER}"
    rest = re.sub(r"\A[\w']*", "", text[dot + 1 : statement[-1].span.end])
    for unfinished in (start + rest, start, f"{start} then _ else _", f"{start} else _"):
        module, _ = read_module(Source("", unfinished + _closers(unfinished)))
        for written in rules_of(module):
            for term in subterms(names.sorted_terms(written)):
                if isinstance(term, Call) and term.symbol.name == _PLACEHOLDER:
                    return term.parts[0].sort
    return None


def _closers(text: str) -> str:
    waiting: list[str] = []
    for token in tokens(Source("", text)):
        if token.type in OPENERS:
            waiting.append(OPENERS[token.type])
        elif token.type in CLOSERS:
            del waiting[-1:]
    return "".join(reversed(waiting))


def _is_in_text(source: Source, offset: int) -> bool:
    """Whether the text up to the offset ends inside a comment or a string."""
    head = Source(source.name, source.text[:offset])
    last = [None, *tokens(head)][-1]
    if last and last.type == "STRAY" and last.span.end == offset:
        return last.text.startswith(('"', "'", "/*"))
    gap = comments(head, last.span.end if last else 0, offset)
    return any(each.end == offset and each.text[0] == "%" for each in gap)


def _kind(symbol: Symbol) -> CompletionItemKind:
    return CompletionItemKind.Constructor if isinstance(symbol, Constructor) else CompletionItemKind.Function


def _item(name: str, kind: CompletionItemKind, meaning: Meaning) -> CompletionItem:
    return CompletionItem(name, kind=kind, detail=meaning.declaration, documentation=meaning.comment or None)
