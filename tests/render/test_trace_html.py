"""The HTML form of a trace: what is written, and what a real browser makes of it."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

import pytest
from support import command_here

from fpl.interpreter.tracing.events import Citation, Event, Link, Picture, Root, Vertex
from fpl.render import trace_html

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
needs_browser = pytest.mark.skipif(BROWSER is None, reason="no Chromium")
ISFACT = Path(__file__).parents[2] / "examples" / "isfact.fpl"
ANSWER = Event("answer", "done")
MARKUP = '</script><!--<script><img src=x> "\\" &amp; {{events}} /* {{script}} */ \u2028λ'

DRIVER = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((node) => node.textContent);
const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
const place = () => Number(all("#slider")[0].value);
const errors = [];
addEventListener("error", (event) => errors.push(event.message));
const value = (() => { BODY })();
document.body.textContent = `RESULT:${encodeURIComponent(JSON.stringify({ value, errors }))}:`;
</script>"""


def page(events, sources=None):
    written = []
    with trace_html.writer(written.append, sources or {}) as add:
        for event in events:
            add(event)
    return "".join(written)


def records(text):
    return [json.loads(line) for line in re.search(r'ndjson">\n(.*?)</script>', text, re.S)[1].splitlines()]


def picture(text):
    closure = Vertex(1, "#1", "unevaluated", text, [Link(7, text, is_guard=True)], True)
    return Picture([Root(text, "#1", [Link(1, text)])], [closure])


@pytest.fixture
def browse(tmp_path):
    """Open a page in a small window, run the body of a function in it, and give what that returns."""

    def run(text, body):
        file = tmp_path / "trace.html"
        file.write_text(text + DRIVER.replace("BODY", body), encoding="utf-8")
        options = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
        options += ["--disable-background-networking", "--disable-component-update", "--window-size=500,720"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            options.append("--no-sandbox")
        arguments = [
            BROWSER,
            *options,
            f"--user-data-dir={tmp_path / 'profile'}",
            "--dump-dom",
            file.as_uri(),
        ]
        done = subprocess.run(arguments, capture_output=True, encoding="utf-8", timeout=60)
        found = re.search(r"RESULT:(%7B\S*):", done.stdout)
        assert found, done.stderr
        result = json.loads(unquote(found[1]))
        assert result["errors"] == []
        return result["value"]

    return run


@pytest.fixture(scope="module")
def isfact():
    return command_here("trace", ISFACT, "isfact(s(s(0)),s(0))", "--format", "html").stdout


def test_the_page_refers_to_nothing_else():
    assert not re.search(r"https?:|\b(src|href)=|@import|\{\{", page([ANSWER]))


def test_an_interrupted_trace_has_streamed_and_is_complete():
    written = []
    with pytest.raises(KeyboardInterrupt), trace_html.writer(written.append, {}) as add:
        add(Event("start", "goal"))
        assert '"goal"' in written[-1]
        raise KeyboardInterrupt
    assert "".join(written).endswith("</html>\n")
    assert records("".join(written))[0]["text"] == "goal"


def test_large_events_are_bounded_by_size():
    text = page([*[Event("eval", "x" * 5000)] * 3000, ANSWER])
    assert len(text) < trace_html.MAX_FIRST_BYTES * 1.5


def test_only_cited_files_are_kept_and_of_a_long_one_only_the_cited_parts():
    sources = {"long.fpl": "line\n" * 5000, "unused.fpl": "other"}
    kept = records(page([Event("rewrite", "", equations=[Citation("long.fpl", 100, 101, "")])], sources))[-1]
    assert kept == {"sources": {"long.fpl": [[number, "line"] for number in range(97, 105)]}}


@needs_browser
def test_keys_buttons_and_slider(browse, isfact):
    events = records(isfact)[:-1]
    rewrites = [index for index, event in enumerate(events) if event["event"] == "rewrite"]
    last = len(events) - 1
    places = browse(
        isfact,
        """const keys = "ArrowLeft ArrowRight ArrowDown ArrowDown ArrowUp End ArrowRight Home".split(" ");
        const places = keys.map((key) => (press(key), place()));
        for (const id of ["#last", "#previous", "#first", "#next"]) all(id)[0].click(), places.push(place());
        all("#slider")[0].value = 3;
        all("#slider")[0].dispatchEvent(new Event("input"));
        press("?");
        return [...places, texts("#sentence")[0], all("#help")[0].open];""",
    )
    by_keys = [0, 1, rewrites[0], rewrites[1], rewrites[0], last, last, 0]
    assert places == [*by_keys, last, last - 1, 0, 1, events[3]["text"], True]


@needs_browser
def test_every_step_of_the_example_of_the_paper(browse, isfact):
    steps = browse(
        isfact,
        """const steps = [];
        const frames = (selector) => all(selector).map((node) => node.getBoundingClientRect());
        const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
        for (let at = -1; at !== place(); at = place(), press("ArrowRight")) steps.push({
          overlap: frames(".outline").some((a, i, rest) => rest.slice(0, i).some((b) => meet(a, b))),
          fits: document.documentElement.scrollWidth <= innerWidth,
          inView: frames(".applied").every((line) => meet(line, frames("#source")[0])),
          applied: all(".line.applied").map((line) => Number(line.dataset.line)),
          refuted: texts(".verdict"), guards: texts(".arc.guard"), nesting: texts("#stack b"),
          boxes: texts(".box > title"), idle: all(".working.unevaluated").length,
        });
        return steps;""",
    )
    events = records(isfact)[:-1]
    for step, event in zip(steps, events, strict=True):
        assert step["fits"] and step["inView"] and not step["overlap"] and not step["idle"]
        assert step["nesting"][-1] == event["procedure"]
        assert step["applied"] == [at["line"] for at in event["equations"] if event["event"] == "rewrite"]
        assert all(f"refuted: {equation['reason']}" in step["refuted"] for equation in event["refuted"])
    assert max(sum("ndiv(" in box for box in step["boxes"]) for step in steps) == 1
    assert any("guard of lines 30 and 31" in step["guards"] for step in steps)
    assert any(step["nesting"][:4] == ["EVAL", "MATCH", "UNIFY", "EVAL"] for step in steps)


@needs_browser
def test_text_stays_text(browse):
    cited = [Citation(MARKUP, 1, 1, MARKUP, MARKUP)]
    event = Event("unify", MARKUP, refuted=cited, bindings={"x": MARKUP}, graph=picture(MARKUP))
    shown = browse(
        page([event, ANSWER], {MARKUP: MARKUP}),
        """return [all("img").length,
        texts("#sentence, #bindings, .unevaluated > title, .code, .verdict")];""",
    )
    assert shown[0] == 0
    assert [MARKUP in text for text in shown[1]] == [True] * 5


@needs_browser
def test_a_long_run_keeps_its_beginning_and_its_ending(browse):
    middle = [Event("rewrite", "", graph=picture("late")), *[Event("eval", "", depth=5000)] * 1198]
    beginning = [Event("eval", "", graph=picture("early"))] * trace_html.MAX_FIRST_EVENTS
    position, notice, _, closure, elided = browse(
        page([*beginning, *middle, ANSWER]),
        """press("End"); return texts("#notice, #position, .box > title");""",
    )
    assert "step 4,200 of 4,200" in position
    assert "1,000 steps" in notice
    assert "late" in closure
    assert "elided" in elided


@needs_browser
def test_a_failure_shows_the_shared_closure_and_who_needed_it(browse):
    failed = command_here("trace", ISFACT, "isfact(2, minus(1, 2))", "--format", "html").stdout
    [closure], nesting, refuted = browse(
        failed, 'press("End"); return [".working > title", "#stack b", ".line.refuted"].map(texts);'
    )
    assert "minus(0, s(0))" in closure and "shared by 3" in closure
    assert nesting.count("EVAL") == 4 and nesting[-1] == "FAILURE"
    assert len(refuted) == 2
