"""The DOT form of a trace, read back by Graphviz where it is installed."""

import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import command_here

from fpl.interpreter.tracing.events import Event, Link, Picture, Root, Vertex
from fpl.render import trace_dot

needs_dot = pytest.mark.needs("dot")
ISFACT = Path(__file__).parents[2] / "examples" / "isfact.fpl"
ANSWER = Event("answer", "done")


def picture(text="f(#2, #2)"):
    links = [Link(2, "#2"), Link(9, "#9", is_guard=True)]
    return Picture(
        [Root("q", "#1", [Link(1, "#1"), Link(2, "#2")])],
        [Vertex(1, "#1", "in progress", text, links, True), Vertex(2, "#2", "evaluated", "0", [], False)],
    )


def document(events):
    written = []
    with trace_dot.writer(written.append, {}) as add:
        for event in events:
            add(event)
    return "".join(written)


def drawn(text):
    """The lines of text in Graphviz's drawing, from top to bottom."""
    done = subprocess.run(["dot", "-Tsvg"], input=text.encode(), capture_output=True, check=True, timeout=60)
    assert not done.stderr
    lines = sorted(
        ElementTree.fromstring(done.stdout).findall(".//{*}text"), key=lambda at: float(at.get("y"))
    )
    return [line.text.replace("\xa0", " ") for line in lines]


def test_a_shared_closure_is_one_node_with_several_arcs():
    text = document([Event("start", "goal", graph=picture()), ANSWER])
    assert text.count("● #2") == 1
    assert text.count("-> p0_2;") == 2
    assert "p0_1 -> p0_9 [style=dashed" in text
    assert "#9 … elided" in text


@needs_dot
def test_pictures_lie_in_order():
    events = [Event("rewrite", f"number {number}", graph=picture()) for number in range(5)]
    captions = [line for line in drawn(document([*events, ANSWER])) if line.startswith(("REWRITE", "ANSWER"))]
    assert captions == [*(f"REWRITE number {number}" for number in range(5)), "ANSWER done"]


@needs_dot
@pytest.mark.parametrize("text", ['"}; a -> b', "\\N \\l \\", "<b>&lt;</b>", "λ×"])
def test_text_stays_text(text):
    lines = drawn(document([Event("start", text, graph=picture(text)), ANSWER]))
    assert f"GOAL {text}" in lines
    assert f"▶ #1  {text}" in lines


@needs_dot
def test_control_characters_and_huge_texts_are_drawn():
    assert drawn(document([Event("start", "\0\x1b\ud800", graph=picture("x" * 100_000)), ANSWER]))


def test_a_long_run_keeps_its_beginning_and_its_last_picture():
    total = trace_dot.MAX_PICTURES + 1001
    text = document([*(Event("rewrite", f"number {n}", graph=picture()) for n in range(total)), ANSWER])
    assert text.count("subgraph") == trace_dot.MAX_PICTURES + 1
    assert text.index("left out: 1,000") < text.index(f"number {total - 1}") < text.index("ANSWER done")


@needs_dot
def test_an_interrupted_trace_has_streamed_and_is_complete():
    written = []
    with pytest.raises(KeyboardInterrupt), trace_dot.writer(written.append, {}) as add:
        add(Event("start", "goal", graph=picture()))
        assert "GOAL goal" in written[-1]
        raise KeyboardInterrupt
    assert any("stops here" in line for line in drawn("".join(written)))


@needs_dot
def test_the_example_of_the_paper():
    lines = drawn(command_here("trace", ISFACT, "isfact(s(s(0)),s(0))", "--format", "dot").stdout)
    assert any("ndiv" in line for line in lines)
    assert any(line.startswith("ANSWER") and "false" in line for line in lines)
