"""A trace as one Graphviz digraph: a cluster for each picture of the closure graph, from top to bottom."""

import textwrap
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from fpl.interpreter.tracing.events import Event, Link, Picture, State, Vertex

MAX_PICTURES = 60  # besides the last; Graphviz is slow on many more

_HEADER = """digraph trace {
  graph [compound=true, fontname="Helvetica", fontsize=11, labeljust=l, labelloc=t, nodesep=0.3, ranksep=0.3,
    label="○ unevaluated    ▶ in progress    ● evaluated    thick border: changed    dashed arc: guard\\l"];
  node [shape=box, fontname="Courier", fontsize=11, height=0.3, margin="0.12,0.04"];
  edge [fontname="Helvetica", fontsize=9, arrowsize=0.7];
"""
_GLYPHS: dict[State, str] = {"unevaluated": "○", "in progress": "▶", "evaluated": "●"}
_STYLES: dict[State, str] = {
    "unevaluated": 'style="dashed"',
    "in progress": 'style="filled", fillcolor="#ffe9b8"',
    "evaluated": 'style="filled,rounded", fillcolor="#d9f2e0"',
}


@contextmanager
def writer(write: Callable[[str], None], sources: Mapping[str, str]) -> Iterator[Callable[[Event], None]]:
    """Give a function that takes each event. The digraph is complete however the context is left."""
    document = _Document(write)
    write(_HEADER)
    try:
        yield document.add
    finally:
        document.finish()


class _Document:
    """Writes the first pictures as they come, and holds back only the newest of the rest."""

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self._clusters = 0
        self._bottom: list[str] = []  # the nodes that the next cluster must lie below
        self._held_back = 0
        self._newest: Event | None = None
        self._last: Event | None = None

    def add(self, event: Event) -> None:
        self._last = event
        if event.graph is None:
            return
        if self._clusters < MAX_PICTURES:
            self._cluster(_caption(event), event.graph)
        else:
            self._newest = event
            self._held_back += 1

    def finish(self) -> None:
        if self._held_back > 1:
            self._cluster(f"… pictures left out: {self._held_back - 1:,}")
        if self._newest is not None:
            self._cluster(_caption(self._newest), self._newest.graph)
        if self._last is None or self._last.event not in ("answer", "failure", "limit"):
            self._cluster("The trace stops here, before the run had ended.")
        elif self._last.graph is None:
            self._cluster(_caption(self._last))
        self._write("}\n")

    def _cluster(self, caption: str, picture: Picture | None = None) -> None:
        """One write for a whole cluster, so that an interruption leaves no brace open."""
        prefix = f"p{self._clusters}"
        self._clusters += 1
        if picture is None or not (picture.roots or picture.closures):
            top = bottom = [prefix]
            lines = [f'{prefix} [shape=note, fontname="Helvetica", label={_label(caption, 80)}];']
        else:
            statements, top, bottom = _drawing(prefix, picture)
            lines = [f"subgraph cluster_{prefix} {{", f'  label={_label(caption, 80)}; color="#999999";']
            lines += [*(f"  {statement}" for statement in statements), "}"]
        # Left alone, dot would set the clusters side by side, in an order of its own.
        lines += [f"{above} -> {below} [style=invis, minlen=2];" for above in self._bottom for below in top]
        self._bottom = bottom
        self._write("".join(f"  {line}\n" for line in lines))


def _caption(event: Event) -> str:
    lines = [f"{event.procedure} {event.text}"]
    if event.event == "rewrite":
        lines += [f"line {equation.line}: {equation.text}" for equation in event.equations]
    lines += [f"line {equation.line} is refuted: {equation.reason}" for equation in event.refuted]
    return "\n".join([*lines, f"rewrites so far: {event.rewrites:,}"])


def _drawing(prefix: str, picture: Picture) -> tuple[list[str], list[str], list[str]]:
    """The statements of a picture, the nodes that no arc enters, and those that no arc leaves."""
    nodes: dict[str, str] = {}
    arcs: list[tuple[str, str, Link]] = []
    for number, root in enumerate(picture.roots):
        name = f"{prefix}_root{number}"
        text = f"{root.name} = {root.text}" if root.name else root.text
        nodes[name] = f"shape=plaintext, label={_label(text, 48)}"
        arcs += [(name, f"{prefix}_{link.to}", link) for link in root.links]
    for vertex in picture.closures:
        name = f"{prefix}_{vertex.id}"
        nodes[name] = _attributes(vertex)
        arcs += [(name, f"{prefix}_{link.to}", link) for link in vertex.links]
    for _, head, link in arcs:
        nodes.setdefault(head, f'style=dotted, fontcolor="#666666", label="#{link.to} … elided"')
    labels = {vertex.id: vertex.label for vertex in picture.closures}
    statements = [f"{name} [{attributes}];" for name, attributes in nodes.items()]
    statements += [f"{tail} -> {head}{_arc(link, labels.get(link.to))};" for tail, head, link in arcs]
    tails, heads = {arc[0] for arc in arcs}, {arc[1] for arc in arcs}
    top, bottom = [name for name in nodes if name not in heads], [name for name in nodes if name not in tails]
    return statements, top, bottom


def _attributes(vertex: Vertex) -> str:
    label = _label(f"{_GLYPHS[vertex.state]} {vertex.label}  {vertex.text}", 48)
    return f"{_STYLES[vertex.state]}, penwidth={2.5 if vertex.changed else 1}, label={label}"


def _arc(link: Link, target_label: str | None) -> str:
    if link.is_guard:
        return ' [style=dashed, arrowhead=empty, color="#7a3fb8", fontcolor="#7a3fb8", label=" guard"]'
    return "" if link.name == target_label else f" [label={_label(link.name, 24)}]"


def _label(text: str, width: int) -> str:
    """A quoted string that shows `text` itself, wrapped and flush left, and cut short if it is very long."""
    lines = [part for line in text[:2000].split("\n") for part in textwrap.wrap(line, width, max_lines=8)]
    return '"' + "".join(_escape(line) + "\\l" for line in lines) + '"'


def _escape(line: str) -> str:
    # Graphviz reads entities such as &lt; even in quoted strings.
    line = "".join(character if character.isprintable() else "\ufffd" for character in line)
    return line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
