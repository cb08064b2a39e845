import codecs

import pytest
from support import evaluate

from fpl.pipeline import languages, loading

PROGRAM = 'greeting: INT × INT -> STRING\ngreeting(_, _) =\n\t"café €"\u00a0++ "!"  % naïve\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "cp1252"),
    ],
)
def test_encodings(tmp_path, mark, encoding, ending):
    path = tmp_path / "saved.fpl"
    path.write_bytes(mark + PROGRAM.replace("\n", ending).encode(encoding))
    assert evaluate(loading.load(path), "greeting(1, 2)") == '"café €!"'


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0", 1, "binary"),
        (PROGRAM.encode() + b"% \xe9\n", 4, "0xE9"),
        (codecs.BOM_UTF16_LE + "a\nb".encode("utf-16-le") + b"\x00", 2, "UTF-16"),
    ],
)
def test_what_is_not_text(tmp_path, content, line, words):
    path = tmp_path / "odd.fpl"
    path.write_bytes(content)
    (found,) = languages.check(path)
    assert (found.code, found.span.line) == ("file", line)
    assert words in found.message


def test_a_folder(tmp_path):
    (found,) = languages.check(tmp_path)
    assert "folder" in found.message
