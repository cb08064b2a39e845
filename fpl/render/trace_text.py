"""A trace on the terminal. Each EVAL that waits adds a bar on the left; glyphs say all that colour does."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from rich.text import Text

from fpl.interpreter.tracing.events import Citation, Event, Link, Picture, Vertex
from fpl.render.terminal import console_for, printable

_PROCEDURES = {
    "GOAL": "bold",
    "EVAL": "bold magenta",
    "MATCH": "bold blue",
    "UNIFY": "bold cyan",
    "REWRITE": "bold green",
    "COMPUTE": "bold green",
    "ANSWER": "bold reverse",
    "FAILURE": "bold red",
    "LIMIT": "bold red",
}
_STATES = {"unevaluated": ("○", "dim"), "in progress": ("▶", "yellow"), "evaluated": ("●", "green")}
_KEY = """\
A closure (#1, or z#1 if the variable z names it) is a call that is evaluated
only when it is needed. EVAL evaluates one, as far as its outermost constructor.
MATCH chooses its equation, and UNIFY compares values with the patterns.
The closure is then overwritten, so all who share it see the result.
○ unevaluated   ▶ in progress   ● evaluated   * changed   ↑ drawn above"""
# Deeper EVALs start again from the left, behind a count of those that are left out.
_MOST_BARS = 5
_INDENTS = {"EVAL": "", "MATCH": "│ ", "UNIFY": "│  ", "REWRITE": "│ ", "COMPUTE": "│ "}


@contextmanager
def writer(stream: TextIO) -> Iterator[Callable[[Event], None]]:
    yield _Writer(stream).show


class _Writer:
    def __init__(self, stream: TextIO) -> None:
        self.console = console_for(stream)
        self.width = min(self.console.width, 120) if stream.isatty() else 80
        self.listed: set[Citation] = set()
        self.lines: list[Text] = []
        self.has_key = False

    def add(self, margin: str, *parts: str | tuple[str, str], hanging: int = 2) -> None:
        """One line, folded to the width with the margin kept."""
        text = Text.assemble(
            *(printable(each) if isinstance(each, str) else (printable(each[0]), each[1]) for each in parts)
        )
        text.highlight_regex(re.compile(r"[\w']*#\d+"), "bold")
        room = max(self.width - len(margin), 24)
        folded = [text] if text.cell_len <= room else text.wrap(self.console, room - hanging)
        for index, line in enumerate(folded):
            line.rstrip()
            self.lines.append(Text.assemble((margin, "dim"), " " * hanging * (index > 0), line))

    def show(self, event: Event) -> None:
        procedure = event.procedure
        hidden = event.depth - event.depth % _MOST_BARS
        margin = f"+{hidden} " * (hidden > 0) + "│   " * (event.depth - hidden)
        if not self.has_key:
            self.has_key = True
            self.lines += [Text(_KEY, "dim"), Text()]
        inside = margin + "│   " * (procedure in _INDENTS) + "  " * (procedure not in _INDENTS)
        self.add(
            margin + _INDENTS.get(procedure, ""),
            (procedure, _PROCEDURES[procedure]),
            " " + event.text,
            hanging=4,
        )
        if event.event == "match":
            for each in event.equations:
                if each not in self.listed:
                    self.listed.add(each)
                    self.add(inside, (f"line {each.line}: ", "blue"), each.text)
        for each in event.refuted:
            self.add(inside, (f"✗ line {each.line}: ", "red"), each.reason or "")
        if event.event == "rewrite":
            (applied,) = event.equations
            self.add(inside, (f"✓ line {applied.line}: ", "green"), applied.text)
            if event.bindings:
                self.add(
                    inside, "  with " + ", ".join(f"{name} = {text}" for name, text in event.bindings.items())
                )
        if event.graph:
            self.graph(inside, event.graph)
        self.console.print(Text("\n").join(self.lines))
        self.lines = []

    def graph(self, margin: str, picture: Picture) -> None:
        """A tree, in which a closure that is met again is only referred to."""
        vertices = {each.id: each for each in picture.closures}
        drawn: set[int] = set()
        margin += "┃ "

        def draw(links: list[Link], indent: str) -> None:
            links = list({link.to: link for link in links}.values())
            for link in links:
                is_last = link is links[-1]
                branch = indent + ("└─" if is_last else "├─") + "guard " * link.is_guard
                if link.to in drawn or link.to not in vertices:
                    self.add(
                        margin + branch,
                        f"↑ {vertices[link.to].label}, shared" if link.to in drawn else f"{link.name} ...",
                    )
                else:
                    drawn.add(link.to)
                    self.vertex(margin, branch, indent + ("  " if is_last else "│ "), vertices[link.to])
                    draw(vertices[link.to].links, indent + ("  " if is_last else "│ "))

        for root in picture.roots:
            self.add(
                margin, (root.name, "italic"), f" {root.text}" if " " in root.name else f" = {root.text}"
            )
            draw(root.links, "")

    def vertex(self, margin: str, branch: str, below: str, vertex: Vertex) -> None:
        glyph, style = _STATES[vertex.state]
        first = len(self.lines)
        changed = (" *", "bold reverse") if vertex.changed else ""
        self.add(
            margin + branch,
            (f"{glyph} {vertex.label} = {vertex.text}", f"{style} bold" if vertex.changed else style),
            changed,
        )
        for index in range(first + 1, len(self.lines)):
            rest = self.lines[index][len(margin + branch) :]
            self.lines[index] = Text.assemble(((margin + below).ljust(len(margin + branch)), "dim"), rest)
