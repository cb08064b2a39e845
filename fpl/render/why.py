"""Draws an explanation as a tree of text, folded to fit a screen, or as HTML."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from html import escape
from itertools import count
from pathlib import PurePath
from textwrap import wrap
from typing import TextIO

from rich.text import Text

from fpl.render.terminal import console_for, printable
from fpl.why.reasons import Reason, heights

SCREEN = 30
_WIDTH, _PLACE_COLUMN, _LEAST_TEXT = 100, 72, 50
_MOST_CHILDREN = 8
# Of a proof that is deeper than this, only so many levels at the top and the bottom are shown.
_DEEPEST, _TOP, _BOTTOM = 12, 3, 4
_DEEPEST_INDENT = 40
_MARKS = {True: "✓ ", False: "✗ ", None: ""}


# Text, each piece with its style.
Line = list[tuple[str, str]]


@dataclass(slots=True)
class _Shown:
    reason: Reason
    level: int
    children: list[_Shown] = field(default_factory=list)
    is_repeat: bool = False
    is_folded: bool = False


class _Folder:
    """Opens reasons from the top down while there is room. With `is_whole`, nothing is left out."""

    def __init__(self, root: Reason, most_lines: int | None, is_whole: bool) -> None:
        self.heights, self.is_whole = heights(root), is_whole
        self.root = _Shown(root, 0)
        opened: set[Hashable] = set()
        serial, lines = count(), len(_rows(root, 0))
        waiting = [(0, next(serial), self.root)]
        while waiting:
            rank, _, shown = heappop(waiting)
            children = [
                each for each in self.children(shown) if each.kind != "near" or each.text not in opened
            ]
            shown.is_repeat = bool(children) and _identity(shown.reason) in opened
            more = sum(len(_rows(each, shown.level + 1)) for each in children) if most_lines else 0
            if shown.is_repeat or not children:
                continue
            if most_lines and lines + more > most_lines and shown.level:
                shown.is_folded = True
                continue
            opened.update([_identity(shown.reason)], (each.text for each in children if each.kind == "near"))
            lines += more
            shown.children = [_Shown(each, shown.level + 1) for each in children]
            for each in shown.children:
                is_heading = each.reason.kind in ("clause", "note", "near")
                heappush(waiting, (rank + (not is_heading), next(serial), each))

    def children(self, shown: _Shown) -> list[Reason]:
        reason, height = shown.reason, self.height
        while len(reason.children) == 1 and _headline(reason.children[0]) == _headline(reason):
            reason = reason.children[0]
        children = list(reason.children)
        if self.is_whole:
            return children
        if reason.is_aside and shown.level:
            return []
        if len(children) > _MOST_CHILDREN + 1:
            kept = {*children[: _MOST_CHILDREN - 2], *children[-2:]}
            kept.update([each for each in children if each.holds is False][-1:])
            rest = Reason("note", f"... {sum(each not in kept for each in children)} more")
            children = [*(each for each in children[:-2] if each in kept), rest, *children[-2:]]
        if reason.kind == "rule" and shown.level >= _TOP - 1 and height(reason) > _DEEPEST - _TOP + 1:
            children = [self.skipping(each) for each in children]
        return children

    def height(self, reason: Reason) -> int:
        return self.heights.get(reason, 0)

    def skipping(self, top: Reason) -> Reason:
        """In place of a long chain of rules, a line that leads to its last few."""
        bottom, steps = top, 0
        while self.height(bottom) > _BOTTOM:
            deepest = max(
                (each for each in bottom.children if each.kind in ("rule", "or")),
                key=self.height,
                default=None,
            )
            if deepest is None or not deepest.children:
                break
            bottom, steps = deepest, steps + (bottom.kind == "rule")
        return (
            Reason("note", f"... {steps:,} more steps, down to", children=[bottom]) if steps > _TOP else top
        )


def _headline(reason: Reason) -> str:
    text = ("by " if reason.kind == "equation" else "") + reason.text
    text += f" = {reason.value}" if reason.value is not None else ""
    return text + ", with " * bool(reason.values) + ", ".join(map(" = ".join, reason.values.items()))


def _place(reason: Reason) -> str:
    return (
        printable(f"{PurePath(reason.file).name}:{reason.line}")
        if reason.file and reason.file != "<goal>"
        else ""
    )


def _identity(reason: Reason) -> Hashable:
    """Reasons that are about the same call, with nothing of it left out, are one."""
    is_call = reason.kind in ("call", "denial", "near", "rule") and "..." not in reason.text
    return (reason.kind, reason.text, reason.value, reason.line) if is_call else reason


def _rows(reason: Reason, level: int, is_whole: bool = False) -> list[tuple[str, str]]:
    """Its text and its note, in rows that fit. The text of a clause or an equation is cut instead."""
    text, note = printable(_headline(reason)), printable(f"({reason.note})") if reason.note else ""
    width = max(_LEAST_TEXT, _WIDTH - 2 * level - 2 - len(_place(reason)))
    if reason.kind in ("clause", "equation") and len(text) > width and not is_whole:
        text = text[: width - 3] + "..."
    if len(text) + len(note) + 2 * bool(note) <= width:
        return [(text, note and f"  {note}")]
    return [*((each, "") for each in wrap(text, width)), *(("", each) for each in wrap(note, width))]


def tree_lines(root: Reason, most_lines: int | None = SCREEN, is_whole: bool = False) -> Iterator[Line]:
    pending = [(_Folder(root, most_lines, is_whole).root, "", "")]
    while pending:
        shown, indent, below = pending.pop()
        reason = shown.reason
        mark, place = _MARKS[reason.holds], _place(reason)
        *rows, last = _rows(reason, shown.level, is_whole)
        ending = "  (explained elsewhere)" if shown.is_repeat else " [+]" * shown.is_folded
        for text, note in [*rows, (last[0], last[1] + ending)]:
            gap = " " * max(2, _PLACE_COLUMN - len(indent + mark + text + note)) if place else ""
            colour = "green" if reason.holds else "red"
            yield [(indent, "dim"), (mark, colour), (text, ""), (note, "cyan"), (gap + place, "dim")]
            indent, mark, place = below + ("│ " if shown.children else "  "), "", ""
        if shown.level >= _DEEPEST_INDENT:
            below = f"{f'[{shown.level}]':{2 * _DEEPEST_INDENT}}"
        for number, child in enumerate(reversed(shown.children)):
            pending.append((child, below + ("├ " if number else "└ "), below + ("│ " if number else "  ")))


def tree_text(root: Reason, most_lines: int | None = SCREEN, is_whole: bool = False) -> str:
    return "\n".join("".join(text for text, _ in line) for line in tree_lines(root, most_lines, is_whole))


def show_tree(root: Reason, stream: TextIO, most_lines: int | None = SCREEN, is_whole: bool = False) -> None:
    if stream.isatty():
        lines = (Text.assemble(*each) for each in tree_lines(root, most_lines, is_whole))
        console_for(stream).print(Text("\n").join(lines))
    else:
        stream.write(tree_text(root, most_lines, is_whole) + "\n")
        stream.flush()


def tree_html(root: Reason) -> str:
    """A fragment for a notebook, in which what a screen has no room for can be opened."""
    on_screen = {each.reason for each in _opened(_Folder(root, SCREEN, False).root)}
    pieces = ['<div style="font-family: monospace; line-height: 1.5">']
    pending: list[_Shown | str] = ["</div>", _Folder(root, 20 * SCREEN, False).root]
    while pending:
        if isinstance(shown := pending.pop(), str):
            pieces.append(shown)
            continue
        reason = shown.reason
        remarks = " ".join(
            filter(None, ["explained elsewhere" if shown.is_repeat else reason.note, _place(reason)])
        )
        line = (
            f'<span style="color: {"#2a9d4a" if reason.holds else "#d1342f"}">{_MARKS[reason.holds]}</span>'
            f"{escape(printable(_headline(reason)))} "
            f'<span style="opacity: 0.6">{escape(printable(remarks))}</span>'
        )
        if shown.children:
            is_open = reason in on_screen or reason.kind == "note"
            pieces.append(
                f'<details{" open" * is_open}><summary>{line}</summary><div style="margin-left: 1.5em">'
            )
            pending += ["</div></details>", *reversed(shown.children)]
        else:
            pieces.append(f"<div>{line}</div>")
    return "".join(pieces)


def _opened(root: _Shown) -> Iterator[_Shown]:
    for shown in (found := [root]):
        found += shown.children
    return (each for each in found if each.children)
