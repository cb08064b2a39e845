"""`fpl lsp` in a process of its own, driven over its standard streams by pygls's client."""

import asyncio
import random
from collections import defaultdict

import pytest
from lsprotocol import types
from pygls.lsp.client import LanguageClient
from support import FPL

from fpl.tools.language_server import features
from fpl.tools.language_server.completion import completions
from fpl.tools.language_server.names import Names
from fpl.tools.language_server.text import Document

PROGRAM = """\
import lists
data NAT = 0 | s(NAT)
% Größe of <b> `a_b`\u2028😀
größe: STRING x NAT -> INT
größe("😀𝒳", n) = total <- length("😀" ++ rest) = total, reverse("é") = rest
pred has: a x LIST(a)
has(y, l) :- exists t (l = [y | t])
law same: reverse(xs) == xs ++ "a"
""".replace("\n", "\r\n")


def place(text, needle, codec="utf-16-le"):
    before = text[: text.index(needle)]
    width = len(before.rpartition("\n")[2].encode(codec)) // len("a".encode(codec))
    return types.Position(before.count("\n"), width)


class Editor:
    def __init__(self, folder, encodings=None):
        self.folder = folder
        self.loop = asyncio.new_event_loop()
        self.client = LanguageClient("test", "1")
        self.texts = {}
        self.version = 0
        self.published = defaultdict(asyncio.Queue)
        self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda params: self.published[params.uri].put_nowait(params)
        )
        self.client.feature(types.WINDOW_LOG_MESSAGE)(lambda params: None)
        self.wait(self.client.start_io(*FPL, "lsp", "--stdio"))
        general = types.GeneralClientCapabilities(position_encodings=encodings)
        self.wait(
            self.client.initialize_async(types.InitializeParams(types.ClientCapabilities(general=general)))
        )

    def wait(self, awaitable):
        return self.loop.run_until_complete(asyncio.wait_for(awaitable, 60))

    def uri(self, name):
        return (self.folder / name).as_uri()

    def type(self, name, text):
        """The diagnostics of the new text."""
        self.version += 1
        if name in self.texts:
            identifier = types.VersionedTextDocumentIdentifier(self.version, self.uri(name))
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(types.DidChangeTextDocumentParams(identifier, [change]))
        else:
            item = types.TextDocumentItem(self.uri(name), "fpl", self.version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[name] = text
        while (found := self.wait(self.published[self.uri(name)].get())).version != self.version:
            pass
        return found.diagnostics

    def ask(self, method, name, needle=None, **more):
        if needle:
            more["position"] = place(self.texts[name], needle)
        method = f"textDocument/{method}"
        params = types.METHOD_TO_TYPES[method][2](types.TextDocumentIdentifier(self.uri(name)), **more)

        async def request():
            return await self.client.protocol.send_request_async(method, params)

        return self.wait(request())

    def close(self):
        self.wait(self.client.shutdown_async(None))
        self.client.exit(None)
        status = self.wait(self.client._server.wait())
        self.wait(self.client.stop())
        self.loop.close()
        assert status == 0


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    editor = Editor(tmp_path_factory.mktemp("é and space"))
    yield editor
    editor.close()


@pytest.mark.parametrize("faults", ["", 'import "missing.fpl"\r\nbroken(x = [\r\n'])
def test_hover_definition_and_outline(editor, faults):
    found = editor.type("a.fpl", PROGRAM + faults)
    assert any(each.severity == types.DiagnosticSeverity.Error for each in found) == bool(faults)
    for needle, shown, target in [
        ('größe("', "größe: STRING x NAT -> INT\n```\n\nGröße of \\<b\\> `a_b`", "größe:"),
        ("rest)", "rest: STRING", "rest\r"),
        ("total <-", "total: INT", "total, "),
        ("NAT ->", "data NAT = 0 | s(NAT)", "NAT ="),
        ("t])", "t: LIST(a)", "t (l"),
        ("has(y", "pred has: a x LIST(a)", "has:"),
        ("xs ++", "xs: STRING", "xs)"),
    ]:
        hover = editor.ask("hover", "a.fpl", needle)
        assert shown in hover.contents.value and hover.range.start == place(PROGRAM, needle)
        assert editor.ask("definition", "a.fpl", needle).range.start == place(PROGRAM, target)
    for needle in ("lists", 'reverse("é'):
        assert editor.ask("definition", "a.fpl", needle).uri.endswith("/lib/lists.fpl")
    outline = editor.ask("documentSymbol", "a.fpl")
    assert [(each.name, each.range.end.line) for each in outline] == [
        ("NAT", 1), ("größe", 4), ("has", 6), ("same", 7),
    ]  # fmt: skip


def test_diagnostics_follow_the_typing(editor):
    text = '\ufeffc: -> INT; /* 😀 */ c: -> INT\r\nc = 1\r\nd: -> STRING\r\nd = "😀" ++ mni(1, 2)'
    twice, unknown = editor.type("b.fpl", text)
    assert twice.range.start == place(text, "c: -> INT\r")
    assert twice.related_information[0].location.range.start == types.Position(0, 1)
    assert unknown.range == types.Range(place(text, "mni"), place(text, "(1")) and "hint:" in unknown.message
    assert not editor.type("b.fpl", "c: -> INT\nc = 1")


def test_an_imported_error_stands_at_the_import_until_it_is_mended(editor):
    (editor.folder / "middle.fpl").write_text('import "deep.fpl"')
    (editor.folder / "deep.fpl").write_text("c: -> INT\nc = true")
    text = 'import lists\nimport "middle.fpl"'
    (found,) = editor.type("top.fpl", text)
    assert found.range.start == place(text, '"middle') and "deep.fpl, line 2" in found.message
    assert found.related_information[0].location.uri == editor.uri("deep.fpl")
    editor.type("deep.fpl", "c: -> INT\nc = 1")
    assert not editor.type("top.fpl", text)


@pytest.mark.parametrize("name", ["x.pl", "x.rec", "x.elpi"])
def test_other_languages(editor, name):
    found = editor.type(name, "p(( :- .\n")
    assert found and all(each.code != "internal" for each in found)
    assert editor.ask("hover", name, "p") is None


def test_completion_in_an_unfinished_statement(editor):
    editor.type("c.fpl", "import lists\nf: INT -> INT % note\nf(count) = min(cou\n")
    labels = lambda needle: {each.label for each in editor.ask("completion", "c.fpl", needle)}  # noqa: E731
    assert {"count", "reverse", "f", "if"} <= labels("ou\n") and "cou" not in labels("ou\n")
    assert "BOOL" in labels("NT ->") and "reverse" not in labels("NT ->")
    assert "maps" in labels("lists") and not labels("ote")


RECORDS = """\
import lists
import maps as m
data LINE = line(
    sku: STRING,  % what it is
    price: DECIMAL)
data SHOP = shop(best: LINE, town: STRING)
type BASKET = LIST(LINE)
f: BASKET x SHOP x m.MAP(INT, INT) -> DECIMAL
"""
USE = "f(ls, s, t) = sum(map(one => line(..one, price: s.best.price).price, ls)) + sum(map(abs, m.keys(t)))"


def test_fields_lambdas_aliases_and_qualified_names(editor):
    text = RECORDS + USE
    assert not editor.type("r.fpl", text)
    for needle, shown, target in [
        ("one, price", "one: LINE", "one =>"),
        ("price: s", "price: DECIMAL", "price: D"),
        ("s.best", "s: SHOP", "s, t)"),
        ("best.price", "best: LINE", "best: "),
        ("price).", "price: DECIMAL", "price: D"),
        ("price, ls", "price: DECIMAL", "price: D"),
        ("sku", "what it is", "sku"),
        ("line(..", "line: STRING x DECIMAL -> LINE", "line(\n"),
        ("BASKET x", "type BASKET = LIST(LINE)", "BASKET ="),
    ]:
        hover = editor.ask("hover", "r.fpl", needle)
        assert shown in hover.contents.value and hover.range.start == place(text, needle)
        assert editor.ask("definition", "r.fpl", needle).range.start == place(text, target)
    for needle, file in [("m.keys", "maps"), ("keys", "maps"), ("MAP", "maps"), ("abs", "prelude")]:
        assert editor.ask("definition", "r.fpl", needle).uri.endswith(f"/lib/{file}.fpl")
    line, _, basket, _ = editor.ask("documentSymbol", "r.fpl")
    assert [each.name for each in line.children[0].children] == ["sku", "price"]
    assert (basket.name, basket.detail) == ("BASKET", "LIST(LINE)")


@pytest.mark.parametrize(
    ("typed", "offered", "absent"),
    [
        ("f(ls, s, t) = s.@", {"best", "town"}, {"sku", "map"}),
        ("f(ls, s, t) = s.best.pr@ + 1", {"price", "sku"}, {"town"}),
        ("f(ls, s, t) = sum(map(l => l.@, ls))", {"price"}, {"town"}),
        ("f(ls, s, t) = abs(head(ls).@", {"price"}, {"town"}),
        ("f(ls, s, t) = if s.@\nc = 1", {"town"}, {"price"}),
        ("f(ls, s, t) = sum(map(l => l.@", {"price", "town"}, {"map"}),
        ("f(ls, s, t) = line(price: 1, @", {"sku", "ls"}, {"price", "town"}),
        ("f(ls, s, t) = line(..@", {"ls"}, {"price"}),
        ("f(ls, s, t) = m.@", {"keys"}, {"price", "f"}),
        ("f(ls, s, t) = ke@", {"m.keys"}, {"keys"}),
        ("f(ls, s, t) = 1.@", set(), {"price", "f"}),
        ("g: m.@", {"MAP"}, {"LINE", "keys"}),
    ],
)
def test_completion_of_fields_and_qualified_names(typed, offered, absent):
    text = RECORDS + typed
    document = Document("file:///r.fpl", text.replace("@", ""), 1, "utf-16")
    labels = {each.label for each in completions(Names(document.source, document.path, {}), text.index("@"))}
    assert offered <= labels and not absent & labels


def test_formatting(editor):
    options = types.FormattingOptions(4, True)
    editor.type("d.fpl", 'c=1\r\nd="😀"')
    (edit,) = editor.ask("formatting", "d.fpl", options=options)
    assert (edit.new_text, edit.range.end) == ('c = 1\r\nd = "😀"\r\n', types.Position(1, 6))
    editor.type("d.fpl", "c=(\0\ud800")
    assert not editor.ask("formatting", "d.fpl", options=options)


def test_an_editor_that_counts_bytes(tmp_path):
    editor = Editor(tmp_path, ["utf-8"])
    text = 'c: -> STRING\nc = "😀é" ++ nope(1)'
    (found,) = editor.type("a.fpl", text)
    editor.close()
    assert found.range.start == place(text, "nope", "utf-8")


def test_damaged_text_is_answered(tmp_path):
    chance = random.Random(5)
    for _ in range(40):
        text = PROGRAM.replace("import lists", "")
        for _ in range(3):
            cut = chance.randrange(len(text))
            text = text[:cut] + chance.choice([*'()["%;.\n-_', "", "/*", " not "]) + text[cut + 2 :]
        document = Document((tmp_path / "a.fpl").as_uri(), text, 1, "utf-16")
        names = Names(document.source, document.path, {})
        features.diagnostics(document, {})
        features.outline(document, names)
        for offset in range(chance.randrange(9), len(document.source.text), 9):
            assert document.offset(document.position(document.source, offset)) == offset
            found = names.at(offset)
            assert found is None or found[0].start <= offset <= found[0].end
            assert all(each.label for each in completions(names, offset))
