"""The formatter. Meanings are compared as parse trees, which the formatter's own check never looks at."""

import dataclasses
import os
import random
import re
from pathlib import Path

import pytest
from support import command

from fpl.base.errors import CheckError, FplError
from fpl.base.files import read_source
from fpl.base.source import Source, Span
from fpl.syntax.reader import read_module
from fpl.syntax.tokens import tokens
from fpl.tools.formatter import layout
from fpl.tools.formatter.files import format_file

ROOT = Path(__file__).parents[2]
FILES = sorted(each for folder in ("fpl", "examples", "tests") for each in (ROOT / folder).rglob("*.fpl"))
CANONICAL = """\
% é
data T(a) =
    | leaf           % one
    | node(T(a), a)  % two
                     % and more

+: T(a) x INT -> INT; c: -> INT; r: INT -> ().
f(x) = - -x - (-1) * -(x), x < -1, not (x == 2), not(x) /* why */ <- g(x) = [y | _]
g(x) = if (x) then (1) else if(x, 2, 3)
r(in: x; out:)
    <- q(in:; out: y),
       % next
       q(in: [
           1
       ]; out: z)
p(x) :- forall y, z (m(y, "%  ,") -> y = ' ' ; ¬q(z) ∧ z ≠ 1)
law l: [x for m(x)] == []
import "a.fpl" as a
private type F(a) = (a x (a, a.T) -> (a -> a)); private data P = p(x: INT, f: INT -> INT)
private h: a x (a -> b) -> b
h(p(x: -1), f) = p(..f(1)(2).p.q, x: (-), f: (u, _) => ((v, w)) => a.b(u).c(v) / 0.5).x.
"""


def fmt(text):
    return layout.formatted(Source("test.fpl", text))


def tree(value):
    if isinstance(value, Span | Source):
        return None
    if dataclasses.is_dataclass(value):
        return type(value), [tree(getattr(value, each.name)) for each in dataclasses.fields(value)]
    return [tree(each) for each in value] if isinstance(value, list | tuple) else value


def meaning(text):
    module, diagnostics = read_module(Source("test.fpl", text))
    return None if any(each.severity == "error" for each in diagnostics) else tree(module)


def check(text):
    if (before := meaning(text)) is None:
        with pytest.raises(CheckError):
            fmt(text)
        return False
    result = fmt(text)
    assert meaning(result) == before
    assert "".join(result.split()) == "".join(text.split())
    assert fmt(result) == result
    return True


def scrambled(text, chance, choices, rate=1.0):
    """Other blanks between the tokens of a line. No blank gives way to a blank before `(` or a field."""
    pieces, end = [], 0
    for token in tokens(Source("", text)):
        gap = text[end : token.span.start]
        if (
            end
            and not gap.strip(" ")
            and (gap or token.text != "(")
            and token.type != "FIELD"
            and chance.random() < rate
        ):
            gap = chance.choice(choices)
        pieces += (gap, token.span.text)
        end = token.span.end
    return "".join(pieces) + text[end:]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_files_of_the_project(path):
    check(read_source(path).text)


def test_spacing_is_canonical():
    chance = random.Random(1)
    assert fmt(CANONICAL) == CANONICAL
    text = re.sub(" *% and more\n", "", CANONICAL)  # it is known by its column, which a scramble moves
    for _ in range(20):
        assert fmt(scrambled(text, chance, [" ", "   ", "\t"])) == text


@pytest.mark.parametrize("width", [12, 40, 100])
def test_scrambles_keep_their_meaning(width, monkeypatch):
    monkeypatch.setattr(layout, "WIDTH", width)
    chance = random.Random(width)
    blanks = ["", "", "  ", "\n  ", "\n\n\n\n\t", " % c\n   ", "/* c */", "\n /* c */ "]
    assert sum(check(scrambled(CANONICAL, chance, blanks, 0.07)) for _ in range(40)) > 10


def test_folding():
    call = "a_function_with_a_long_name(first, second)"
    assert fmt(f"f(x) = y <- {call} = a, {call} = b, {call} = y") == (
        f"f(x) = y\n    <- {call} = a,\n       {call} = b,\n       {call} = y\n"
    )
    assert max(map(len, fmt(f"c = {list(range(2000))}").splitlines())) <= 100
    deep = "c = " + "s(" * 3000 + "0" + ")" * 3000 + "\n"
    assert fmt(deep) == deep.replace("= ", "=\n    ")


def test_blank_lines_and_a_likely_remainder():
    assert fmt("\n\nf(n)=n % 2\n\n\n\n\nc=1 %x  \n\n") == "f(n) = n % 2\n\n\nc = 1  %x\n"
    assert fmt(" \n") == ""


@pytest.mark.parametrize(
    ("before", "after"),
    [("c = not (x)", "c = not(x)"), ("a\nb", "a\n b"), ("a % b", "a"), ("a", "a\nb"), ("a\nb", "a")],
)
def test_a_change_of_meaning_is_refused(before, after):
    with pytest.raises(CheckError, match="would change"):
        layout.require_same_reading(Source("a", before), Source("a", after))


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-be"), ("", "utf-16-le"), ("", "windows-1252")],
)
def test_a_file_keeps_all_but_its_blanks(tmp_path, mark, encoding, ending):
    file, link = tmp_path / "a.fpl", tmp_path / "link.fpl"
    file.write_bytes(f'{mark}c="é"{ending}d=1'.encode(encoding))
    file.chmod(0o640)
    link.symlink_to(file)
    assert format_file(link, write=True)
    assert file.read_bytes() == f'{mark}c = "é"{ending}d = 1{ending}'.encode(encoding)
    status = file.stat()
    assert link.is_symlink() and status.st_mode & 0o777 == 0o640
    assert not format_file(link, write=True)
    assert (file.stat().st_ino, file.stat().st_mtime_ns) == (status.st_ino, status.st_mtime_ns)


def test_a_failed_write_leaves_the_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    file = tmp_path / "a.fpl"
    file.write_text("c=1")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FplError, match="no space left"):
        format_file(file, write=True)
    assert file.read_text() == "c=1" and list(tmp_path.iterdir()) == [file]


def test_the_command(tmp_path):
    texts = {"bad.fpl": "c=(", "other.pl": "p(X):-q(X).", "untidy.fpl": "c=1", "tidy.fpl": "c = 1\n"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    done = command("fmt", "--check", "untidy.fpl", "tidy.fpl", cwd=tmp_path)
    assert (done.returncode, done.stdout, (tmp_path / "untidy.fpl").read_text()) == (1, "untidy.fpl\n", "c=1")
    done = command("fmt", "missing.fpl", *texts, "-", cwd=tmp_path, input="d=2")
    assert (done.returncode, done.stdout) == (2, "d = 2\n")
    assert re.search(
        r"(?s)missing.fpl.*bad.fpl:1:.*error\[syntax\].*other.pl is not an FPL file", done.stderr
    )
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == texts | {"untidy.fpl": "c = 1\n"}
