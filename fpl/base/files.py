"""Reading source files as people save them."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError
from fpl.base.limits import MEGABYTE
from fpl.base.source import Source, Span

LARGEST_FILE = 64 * MEGABYTE
LONGEST_NUMERAL = DEEPEST_BRACKET = 1_000_000

# The little-endian mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)

_files_read: ContextVar[list[os.stat_result]] = ContextVar("files_read")


@contextmanager
def noting_reads() -> Iterator[None]:
    """A context in which `was_read` knows every source file, as all are read by `read_data`."""
    token = _files_read.set([])
    try:
        yield
    finally:
        _files_read.reset(token)


def note_read(descriptor: int) -> None:
    _files_read.get([]).append(os.fstat(descriptor))


def was_read(file: os.stat_result) -> bool:
    """By any name or link."""
    return any(os.path.samestat(file, each) for each in _files_read.get())


def read_source(path: Path, wanted_at: Span | None = None) -> Source:
    """The text of a file, or a `CheckError`: at the import `wanted_at`, if that is what cannot be met."""
    return decoded_source(str(path), read_data(path, wanted_at))


def read_data(path: Path, wanted_at: Span | None = None) -> bytes:
    name = str(path)
    try:
        with path.open("rb") as file:
            note_read(file.fileno())
            data = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as fault:
        reason = "it is a folder" if isinstance(fault, IsADirectoryError) else _reason(fault)
    else:
        if len(data) <= LARGEST_FILE:
            return data
        reason = f"it is larger than {LARGEST_FILE // MEGABYTE} MB"
    code = "import" if wanted_at else "file"
    raise CheckError([error(code, wanted_at or _start_of(name), f"cannot read {name}: {reason}")])


def text_source(name: str, text: str) -> Source:
    """A source whose lines end in `\\n`, without the marks that editors put at either end."""
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    return Source(name, text.replace("\r\n", "\n").replace("\r", "\n"))


def _reason(fault: OSError | ValueError) -> str:
    return str(getattr(fault, "strerror", None) or fault).lower()


def _start_of(name: str) -> Span:
    return Span(Source(name, ""), 0, 0)


def encoding_of(data: bytes) -> tuple[bytes, str]:
    """The byte-order mark, which may be empty, and the encoding of what follows it."""
    mark, encoding = next((each for each in _MARKS if data.startswith(each[0])), (b"", ""))
    return mark, encoding or _unmarked_encoding(data)


def decoded_source(name: str, data: bytes) -> Source:
    mark, encoding = encoding_of(data)
    data = data.removeprefix(mark)
    shown = data.decode(encoding, errors="replace")
    if "\0" in shown:
        raise CheckError([error("file", _start_of(name), f"{name} is a binary file, not text")])
    try:
        return _within_limits(text_source(name, data.decode(encoding)))
    except UnicodeDecodeError as fault:
        start = len(text_source(name, data[: fault.start].decode(encoding, errors="replace")).text)
        span = Span(text_source(name, shown), start, start + 1)
        message = f"the file is read as {encoding.upper()}, but the byte 0x{data[fault.start]:02X} is not"
        raise CheckError([error("file", span, message, hint="save the file as UTF-8")]) from None


def _within_limits(source: Source) -> Source:
    """Refuses, for all the readers at once, what would take them minutes. Quotes and comments count too."""
    text = source.text
    if len(text) <= min(LONGEST_NUMERAL, DEEPEST_BRACKET):
        return source
    if numeral := re.search(rf"\b\d\w{{{LONGEST_NUMERAL}}}", text):
        message = f"a numeral may have at most {LONGEST_NUMERAL:,} digits"
        raise CheckError([error("syntax", Span(source, numeral.start(), numeral.start() + 1), message)])
    if sum(map(text.count, "([{")) > DEEPEST_BRACKET:
        depth = 0
        for bracket in re.finditer(r"[][(){}]", text):
            depth += 1 if bracket[0] in "([{" else -1
            if depth > DEEPEST_BRACKET:
                message = f"brackets may nest at most {DEEPEST_BRACKET:,} deep"
                raise CheckError([error("syntax", Span(source, *bracket.span()), message)])
    return source


def _unmarked_encoding(data: bytes) -> str:
    """Programs are mostly ASCII, so in UTF-16 most of either the odd or the even bytes are zero."""
    sample = data[:4096]
    if sample[1::2].count(0) * 4 > len(sample):
        return "utf-16-le"
    if sample[0::2].count(0) * 4 > len(sample):
        return "utf-16-be"
    # Damaged UTF-8 must not pass for Windows-1252: its strings would be misread without a word.
    text = data.decode("utf-8", errors="surrogateescape")
    damaged = len(re.findall("[\udc80-\udcff]", text))
    intact = len(re.findall("[^\0-\x7f\udc80-\udcff]", text)) if damaged else 0
    return "windows-1252" if damaged > 2 * intact else "utf-8"
