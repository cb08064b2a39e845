"""The Language Server Protocol, on pygls.

Requests are answered in order, on the thread that reads them. Checking can be slow, so it has a thread
of its own, which waits for a pause in the typing and drops a result that is out of date.
"""

import logging
import threading
from importlib.metadata import version
from typing import BinaryIO

from lsprotocol import types
from pygls.io_ import StdoutWriter, run
from pygls.lsp.server import LanguageServer

from fpl.base.errors import CheckError
from fpl.base.source import Source
from fpl.tools.formatter.files import line_ending
from fpl.tools.formatter.layout import formatted
from fpl.tools.language_server import features
from fpl.tools.language_server.completion import completions
from fpl.tools.language_server.names import Names
from fpl.tools.language_server.text import Document

_PAUSE = 0.1


class Server(LanguageServer):
    def __init__(self) -> None:
        # Whole texts, because pygls applies partial changes with Python's wider idea of a line break.
        super().__init__("fpl", version("fpl-lang"), types.TextDocumentSyncKind.Full)
        self.documents: dict[str, Document] = {}  # the one that was changed last comes last
        self.analysed: dict[str, Names] = {}
        self.guard = threading.Lock()
        self.changed = threading.Event()

    def update(self, uri: str, text: str | None, number: int = 0) -> None:
        """Any file may import this one, so all are looked at again. With no text it was closed."""
        with self.guard:
            self.documents.pop(uri, None)
            if text is None:
                self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))
            else:
                encoding = types.PositionEncodingKind(self.workspace.position_encoding or "utf-16")
                self.documents[uri] = Document(uri, text, number, encoding.value)
            self.invalidate()

    def invalidate(self) -> None:
        self.analysed.clear()
        self.changed.set()

    def unsaved(self) -> dict[str, Source]:
        return {each.identity: each.source for each in self.documents.values()}

    def names(self, identifier: types.TextDocumentIdentifier) -> tuple[Document, Names] | None:
        document = self.documents.get(identifier.uri)
        if document is None or not features.is_fpl(document):
            return None
        if document.uri not in self.analysed:
            self.analysed[document.uri] = Names(document.source, document.path, self.unsaved())
        return document, self.analysed[document.uri]

    def keep_checking(self) -> None:
        while self.changed.wait():
            self.changed.clear()
            if self.changed.wait(_PAUSE):
                continue
            with self.guard:
                documents, unsaved = list(self.documents.values()), self.unsaved()
            for document in reversed(documents):
                found = _diagnostics(document, unsaved)
                with self.guard:
                    if self.changed.is_set():
                        break
                    self.text_document_publish_diagnostics(
                        types.PublishDiagnosticsParams(document.uri, found, document.version)
                    )


def _diagnostics(document: Document, unsaved: dict[str, Source]) -> list[types.Diagnostic]:
    try:
        return features.diagnostics(document, unsaved)
    except Exception as fault:  # whatever one text does to the checks, the next one must be checked
        start = types.Position(0, 0)
        message = f"this file could not be checked: {type(fault).__name__}: {fault}"
        return [types.Diagnostic(types.Range(start, start), message, code="internal", source="fpl")]


def _opened(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    ls.update(params.text_document.uri, params.text_document.text, params.text_document.version)


def _changed(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    if params.content_changes:
        ls.update(params.text_document.uri, params.content_changes[-1].text, params.text_document.version)


def _closed(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.update(params.text_document.uri, None)


def _saved(ls: Server, params: object) -> None:
    ls.invalidate()


def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    if known := ls.names(params.text_document):
        document, names = known
        if found := names.at(document.offset(params.position)):
            return types.Hover(features.markdown(found[1]), document.range(found[0]))
    return None


def _definition(ls: Server, params: types.DefinitionParams) -> types.Location | None:
    if known := ls.names(params.text_document):
        document, names = known
        if (found := names.at(document.offset(params.position))) and found[1].place:
            return document.location(found[1].place)
    return None


def _completion(ls: Server, params: types.CompletionParams) -> list[types.CompletionItem]:
    known = ls.names(params.text_document)
    return list(completions(known[1], known[0].offset(params.position))) if known else []


def _symbols(ls: Server, params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    known = ls.names(params.text_document)
    return features.outline(*known) if known else []


def _formatting(ls: Server, params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    document = ls.documents.get(params.text_document.uri)
    if document is None or not features.is_fpl(document):
        return None
    try:
        text = formatted(document.source)
    except CheckError as fault:
        message = f"not formatted: {fault.diagnostics[0]}"
        ls.window_log_message(types.LogMessageParams(types.MessageType.Warning, message))
        return None
    if text == document.source.text:
        return []
    mark = "\ufeff" if document.text.startswith("\ufeff") else ""
    return [types.TextEdit(document.whole(), mark + text.replace("\n", line_ending(document.text)))]


def serve(reader: BinaryIO, writer: BinaryIO) -> bool:
    """Serve until the editor leaves. False if it said `exit` without `shutdown`."""
    server = Server()
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_opened)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_changed)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_closed)
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(_saved)
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    server.feature(types.TEXT_DOCUMENT_DEFINITION)(_definition)
    server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["."]))(
        _completion
    )
    server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)(_symbols)
    server.feature(types.TEXT_DOCUMENT_FORMATTING)(_formatting)
    server.protocol.set_writer(StdoutWriter(writer))
    # The editor is told of a message that cannot be understood. A traceback would add nothing.
    logging.getLogger("pygls").addHandler(logging.NullHandler())
    threading.Thread(target=server.keep_checking, daemon=True).start()
    try:
        # Not `start_io`: on a signal, that waits for the thread that is reading the input.
        run(threading.Event(), reader, server.protocol, error_handler=server.report_server_error)
    except SystemExit as ending:
        return not ending.code
    return True
