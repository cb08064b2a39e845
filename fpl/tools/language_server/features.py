"""The language server's answers, in the protocol's terms."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from lsprotocol import types
from lsprotocol.types import DiagnosticSeverity, SymbolKind

from fpl.base.diagnostics import Diagnostic, Label
from fpl.base.source import Source, Span
from fpl.core.sorts import Constructor
from fpl.core.surface.modules import Declaration
from fpl.pipeline.languages import language_of
from fpl.tools.language_server.names import Meaning, Names
from fpl.tools.language_server.text import Document

_SEVERITIES = {
    "error": DiagnosticSeverity.Error,
    "warning": DiagnosticSeverity.Warning,
    "note": DiagnosticSeverity.Information,
}


def is_fpl(document: Document) -> bool:
    return language_of(document.path).has_fpl_syntax


def diagnostics(document: Document, unsaved: Mapping[str, Source]) -> list[types.Diagnostic]:
    """All that `fpl check` says of the file. An error in another file stands where that is imported."""
    names = Names(document.source, document.path, unsaved) if is_fpl(document) else None
    found = language_of(document.path).check(
        document.source, document.path, names.imports.texts if names else {}
    )
    own = [each for each in found if document.holds(each.span)]
    foreign = [each for each in found if not document.holds(each.span) and each.severity == "error"]
    own += [_at_import(each, document, names) for each in foreign]
    return [
        types.Diagnostic(
            document.range(each.span),
            each.message + (f"\nhint: {each.hint}" if each.hint else ""),
            severity=_SEVERITIES[each.severity],
            code=each.code,
            source="fpl",
            related_information=[
                types.DiagnosticRelatedInformation(document.location(span), text)
                for span, text in each.labels
            ],
        )
        for each in own
    ]


def _at_import(diagnostic: Diagnostic, document: Document, names: Names | None) -> Diagnostic:
    file = Path(diagnostic.span.source.name)
    if wanted := names and names.imports.files.get(os.path.realpath(file)):
        place = wanted.span
    else:  # the other languages name a file by its stem
        mention = re.search(rf"\b{re.escape(file.stem)}\b", document.source.text, re.IGNORECASE)
        place = Span(document.source, *(mention.span() if mention else (0, 0)))
    return diagnostic._replace(
        span=place,
        message=f"in {file.name}, line {diagnostic.span.line}: {diagnostic.message}",
        labels=(Label(diagnostic.span, diagnostic.message), *diagnostic.labels),
    )


def markdown(meaning: Meaning) -> types.MarkupContent:
    """A comment stays text: all marks but its `code` are escaped."""
    comment = re.sub(
        r"(`[^`\n]+`)|([\\`*_<>\[\]#&~|])", lambda each: each[1] or f"\\{each[2]}", meaning.comment
    )
    text = f"```fpl\n{meaning.declaration}\n```\n\n{comment}".rstrip()
    return types.MarkupContent(types.MarkupKind.Markdown, text)


def outline(document: Document, names: Names) -> list[types.DocumentSymbol]:
    """A symbol reaches over the equations or clauses that directly follow its declaration."""
    module = names.module
    rules = {each.span.start: each.name for each in module.equations}
    rules |= {each.span.start: each.head.name for each in module.clauses}
    indices = {each[0].span.start: index for index, each in enumerate(names.statements)}

    def entry(name: str, place: Span, kind: SymbolKind) -> types.DocumentSymbol:
        statement = names.statement_at(place.start)
        last = indices[statement[0].span.start]
        while last + 1 < len(indices) and rules.get(names.statements[last + 1][0].span.start) == name:
            last += 1
        whole = statement[0].span.to(names.statements[last][-1].span)
        detail = place.source.text[place.end : statement[-1].span.end].partition("%")[0].strip(":= ")
        return types.DocumentSymbol(
            name, kind, document.range(whole), document.range(place), detail=" ".join(detail.split())[:100]
        )

    def constructor(declaration: Declaration) -> types.DocumentSymbol:
        fields = [
            types.DocumentSymbol(name, SymbolKind.Field, document.range(span), document.range(span))
            for name, span in declaration.fields
        ]
        place = declaration.span
        whole = place.to(declaration.inputs[-1].span) if fields else place
        return types.DocumentSymbol(
            declaration.name,
            SymbolKind.EnumMember,
            document.range(whole),
            document.range(place),
            children=fields or None,
        )

    entries = []
    for data in module.data:
        entries.append(entry(data.sort.name, data.sort.span, SymbolKind.Enum))
        entries[-1].detail = None
        entries[-1].children = list(map(constructor, data.constructors))
    for each in module.declarations:
        symbol = names.scope.symbol(each.name, len(each.inputs))
        is_data = symbol is None or isinstance(symbol, Constructor)
        entries.append(
            entry(each.name, each.span, SymbolKind.Constructor if is_data else SymbolKind.Function)
        )
    entries += [entry(each.sort.name, each.sort.span, SymbolKind.Class) for each in module.aliases]
    entries += [entry(each.name, each.span, SymbolKind.Function) for each in module.predicates]
    entries += [entry(each.name, each.span, SymbolKind.Property) for each in module.laws]
    return sorted(entries, key=lambda each: (each.range.start.line, each.range.start.character))
