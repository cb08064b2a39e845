"""The text of a data file, a piece at a time, in any encoding that a source file may have."""

import codecs
import re
from collections.abc import Iterable, Iterator
from io import BufferedIOBase, IncrementalNewlineDecoder
from itertools import chain
from typing import NamedTuple

from fpl.base.errors import FplError
from fpl.base.files import encoding_of, note_read
from fpl.data.records import LARGEST_RECORD, TOO_LARGE, DataError

_PIECE = 1 << 16
_LONGEST_MARK = 4
_DAMAGED = re.compile("[\ud800-\udfff]")
_WORKBOOK = "save the sheet as CSV"
_NOT_TEXT = {
    b"PK\x03\x04": f"a workbook or a zip archive, not text; {_WORKBOOK}, or unpack it",
    b"\xd0\xcf\x11\xe0": f"a workbook, not text; {_WORKBOOK}",
    b"\x1f\x8b": "compressed; unpack it, as with `gzip -dc`",
}


class Block(NamedTuple):
    """Whole lines with `\\n` between them, the number of the first and, if counted, how many there are."""

    line: int
    text: str
    size: int | None = None


def open_data(path: str) -> BufferedIOBase:
    try:
        file = open(path, "rb")  # noqa: SIM115
    except (OSError, ValueError) as fault:
        raise _unreadable(path, fault) from None
    note_read(file.fileno())
    return file


def pieces(file: BufferedIOBase, name: str) -> Iterator[str]:
    """Lines end in `\\n`. A pipe's text comes as it arrives. `damage` finds the bytes that were no text."""
    newlines = IncrementalNewlineDecoder(None, translate=True)
    is_first = True
    for text in _decoded(_chunks(file, name), name):
        if is_first and "\0" in text.partition("\n")[0]:
            raise DataError(name, 1, "this is a binary file, not text")
        is_first = False
        yield newlines.decode(text)
    yield newlines.decode("", final=True)


def blocks(texts: Iterable[str], name: str) -> Iterator[Block]:
    line, size = 1, 0
    begun: list[str] = []
    for text in texts:
        whole, ending, rest = text.rpartition("\n")
        size += text.index("\n") if ending else len(text)
        if size > LARGEST_RECORD:
            raise DataError(name, line, TOO_LARGE)
        if ending:
            count = whole.count("\n") + 1
            block = Block(line, "".join([*begun, whole]), count)
            line, size, begun = line + count, len(rest), []
            yield block
        begun.append(rest)
    if last := "".join(begun).removesuffix("\x1a"):
        yield Block(line, last)


def damage(text: str) -> str | None:
    if text.isascii() or not (found := _DAMAGED.search(text)):
        return None
    what = f"the byte 0x{ord(found[0]) & 0xFF:02X}" if "\udc80" <= found[0] <= "\udcff" else "a code"
    return f"{what} is no character in the encoding of the rest of the file; save the file as UTF-8"


def _chunks(file: BufferedIOBase, name: str) -> Iterator[bytes]:
    try:
        while chunk := file.read1(_PIECE):
            yield chunk
    except OSError as fault:
        raise _unreadable(name, fault) from None


def _decoded(chunks: Iterator[bytes], name: str) -> Iterator[str]:
    """UTF-8 and Windows-1252 agree on ASCII, so the choice between them waits for something else."""
    data = b""
    while len(data) < _LONGEST_MARK and b"\n" not in data and (more := next(chunks, b"")):
        data += more
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise DataError(name, 1, f"this file is {what}")
    mark, encoding = encoding_of(data)
    if not mark and not encoding.startswith("utf-16"):
        while data.isascii():
            yield data.decode()
            if not (data := next(chunks, b"")):
                return
        while not data[-1:].isascii() and len(data) < 2 * _PIECE and (more := next(chunks, b"")):
            data += more  # a character that is cut in two would pass for damage
        encoding = encoding_of(b" " + data.replace(b"\0", b""))[1]
    is_wide = encoding.startswith(("utf-16", "utf-32"))
    decoder = codecs.getincrementaldecoder(encoding)("surrogatepass" if is_wide else "surrogateescape")
    try:
        yield from map(decoder.decode, chain([data.removeprefix(mark)], chunks))
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as fault:
        yield fault.object[: fault.start].decode(encoding, "surrogatepass") + "\ud800"


def _unreadable(name: str, fault: OSError | ValueError) -> FplError:
    reason = "it is a folder" if isinstance(fault, IsADirectoryError) else getattr(fault, "strerror", fault)
    return FplError(f"cannot read {name}: {str(reason).lower()}")
