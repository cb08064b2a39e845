"""The lines of a REC specification by section, with includes, imports, comments and `META` dealt with."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from fpl.base.diagnostics import Diagnostic, closest, error, warning
from fpl.base.errors import CheckError
from fpl.base.files import read_source
from fpl.base.source import Source, Span

NAME = r"""\w[\w'"]*+"""

_SECTIONS = ("SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL")
_HEADINGS = "a specification has the sections " + ", ".join(_SECTIONS)
_LINE = re.compile(r'^[^\S\n]*+(?:#include[^\S\n]*"(?P<file>[^"\n]*)"|(?P<code>[^%#\n]+))', re.MULTILINE)
_KEYWORD = re.compile(rf"({'|'.join(_SECTIONS)}|REC-SPEC|END-SPEC|META|END-META)(?![\w'\"])\s*")
_DEEPEST_INCLUDE = 50


def section_lines(source: Source, path: Path, diagnostics: list[Diagnostic]) -> Iterator[tuple[str, Span]]:
    """Each line that holds something, without its margins, and the section that it is in."""
    return _Splitter(diagnostics).specification(source, path, ())


def misspelt_heading(line: Span) -> Diagnostic | None:
    """For a line that makes no sense in its section, or is followed by one."""
    word = line.text
    if not re.fullmatch(r"[A-Za-z][-A-Za-z_]+", word):
        return None
    near = closest(word.upper(), [*_SECTIONS, "END-SPEC"])
    if not word.isupper() and not near and word.upper() not in _SECTIONS:
        return None
    return error("syntax", line, f"`{word}` is not the heading of a section", hint=_HEADINGS)


class _Splitter:
    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        self.diagnostics = diagnostics
        self.imported: set[Path] = set()
        self.follows_includes = True

    def specification(
        self, source: Source, path: Path, within: tuple[Path, ...]
    ) -> Iterator[tuple[str, Span]]:
        section = before_meta = ""
        lines = self.lines(source, path, within)
        for line in lines:
            keyword = _KEYWORD.match(line.source.text, line.start, line.end)
            word = keyword[1] if keyword else None
            if keyword and word == "END-SPEC":
                self.pass_over(line._replace(start=keyword.end()), lines)
                return
            if section == "META":
                section = before_meta if word == "END-META" else section
            elif word == "META":
                message = "this `META` block is a script that generates terms; it is skipped, and never run"
                self.diagnostics.append(warning("meta", line, message))
                section, before_meta = "META", section
            elif word == "REC-SPEC":
                yield from self.imports(line, path, within)
            elif keyword and word in _SECTIONS:
                section = keyword[1]
                if keyword.end() < line.end:
                    yield section, line._replace(start=keyword.end())
            elif section:
                yield section, line
            else:
                self.diagnostics.append(error("syntax", line, "this line is in no section", hint=_HEADINGS))
                return

    def pass_over(self, rest_of_line: Span, lines: Iterator[Span]) -> None:
        self.follows_includes = False
        if first := rest_of_line if rest_of_line.text else next(lines, None):
            message = "this and what follows is not read, because it comes after `END-SPEC`"
            self.diagnostics.append(warning("meta", first, message, hint="move `END-SPEC` to the end"))
        self.follows_includes = True

    def lines(self, source: Source, path: Path, within: tuple[Path, ...]) -> Iterator[Span]:
        for match in _LINE.finditer(source.text):
            if match["code"]:
                start = match.start("code")
                yield Span(source, start, start + len(match["code"].rstrip()))
            elif not self.follows_includes:
                yield Span(source, *match.span())
            elif found := self.read([match["file"]], Span(source, *match.span("file")), path, within):
                yield from self.lines(*found, (*within, path.resolve()))

    def imports(self, heading: Span, path: Path, within: tuple[Path, ...]) -> Iterator[tuple[str, Span]]:
        """`REC-SPEC Name : Other` reads `other.rec`, once, without its `EVAL` terms."""
        colon = heading.text.find(":")
        for match in re.compile(NAME).finditer(
            heading.source.text, heading.start + colon, heading.end if colon > 0 else 0
        ):
            names = [f"{match[0].lower()}.rec", f"{match[0]}.rec"]
            found = self.read(names, Span(heading.source, *match.span()), path, within)
            if found and found[1].resolve() not in self.imported:
                self.imported.add(found[1].resolve())
                lines = self.specification(*found, (*within, path.resolve()))
                yield from (each for each in lines if each[0] != "EVAL")

    def read(
        self, names: list[str], span: Span, path: Path, within: tuple[Path, ...]
    ) -> tuple[Source, Path] | None:
        """A file that is beside the one at `path`, or in the library folder beside that one's."""
        places = [folder / name for folder in (path.parent, path.parent / ".." / "REC-LIB") for name in names]
        found = next((each for each in places if os.path.isfile(each)), places[0])
        try:
            source = read_source(found, span)
        except CheckError as fault:
            raise CheckError([*self.diagnostics, *fault.diagnostics]) from None
        if found.resolve() in (*within, path.resolve()) or len(within) > _DEEPEST_INCLUDE:
            raise CheckError([error("import", span, f"{found} includes itself, or includes nest too deeply")])
        return source, found
