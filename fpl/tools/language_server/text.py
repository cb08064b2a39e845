"""Places as an editor counts them: lines from 0, and columns in the code units that were agreed on."""

import os
from itertools import accumulate
from pathlib import Path

from lsprotocol import types
from pygls.uris import to_fs_path

from fpl.base.files import text_source
from fpl.base.source import Source, Span

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Document:
    """One version of an open file. Lines end only at CR and LF, whatever else Unicode counts."""

    def __init__(self, uri: str, text: str, version: int, encoding: str) -> None:
        self.uri = uri
        self.text = text
        self.version = version
        self.codec, self.unit = _CODECS[encoding]
        self.path = Path((to_fs_path(uri) or "untitled.fpl").replace("\0", ""))
        self.identity = os.path.realpath(self.path) if uri.startswith("file:") else uri
        self.source = text_source(str(self.path), text)
        self._mark = self._units("\ufeff") if text.startswith("\ufeff") else 0
        self._starts = [0, *accumulate(len(line) + 1 for line in self.source.text.split("\n"))][:-1]

    def _units(self, text: str) -> int:
        return len(text.encode(self.codec, "surrogatepass")) // self.unit

    def offset(self, position: types.Position) -> int:
        """A position beyond its line, or beyond the text, is at the end of that."""
        if position.line >= len(self._starts):
            return len(self.source.text)
        units = position.character - (0 if position.line else self._mark)
        ends = accumulate(map(self._units, self.source.line(position.line + 1)[: max(units, 0)]))
        return self._starts[position.line] + sum(end <= units for end in ends)

    def position(self, source: Source, offset: int) -> types.Position:
        line, column = source.position(offset)
        mark = self._mark if source is self.source and line == 1 else 0
        return types.Position(line - 1, mark + self._units(source.text[offset - column + 1 : offset]))

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span.source, span.start), self.position(span.source, span.end))

    def whole(self) -> types.Range:
        end = self.position(self.source, len(self.source.text))
        end.character += self.text.endswith("\x1a")
        return types.Range(types.Position(0, 0), end)

    def holds(self, span: Span) -> bool:
        return span.source.name == self.source.name

    def location(self, span: Span) -> types.Location:
        uri = self.uri if self.holds(span) else Path(os.path.abspath(span.source.name)).as_uri()
        return types.Location(uri, self.range(span))
