import contextlib
import io
import re
from pathlib import Path

import pytest
from properties import seeds
from properties.generator import generate
from rich.cells import cell_len
from support import load

from fpl.base.errors import EvalError, FplError
from fpl.base.limits import Limits
from fpl.interpreter.tracing.tracer import Tracer
from fpl.pipeline import loading
from fpl.pipeline.evaluation import Evaluation
from fpl.render import trace_text
from fpl.render.failures import show_failure

EXAMPLES = Path(__file__).parents[2] / "examples"
PROGRAM = """
import lists
double: INT -> INT
double(x) = y + y <- id(x) = y
id: a -> a
id(x) = x
spin: INT -> BOOL
spin(n) = spin(n + 1)
berry: BOOL x BOOL x BOOL -> INT
berry(true, false, _) = 1
berry(false, _, true) = 2
berry(_, true, false) = 3
total: LIST(INT) -> INT
total([]) = 0
total([h | t]) = h + total(t)
fact: INT -> INT
fact(0) = 1
fact(n) = n * fact(n - 1), n > 0
"""


def traced(loaded, goal, only=(), steps=2000):
    events, pieces = [], []
    with contextlib.suppress(FplError):
        Tracer(loaded.linker, Limits(steps), events.append, only).run(loaded.goal(goal), False, pieces.append)
    return events, "".join(pieces)


def drawn(events):
    stream = io.StringIO()
    with trace_text.writer(stream) as show:
        for event in events:
            show(event)
    return stream.getvalue()


@pytest.fixture(scope="module")
def program():
    return load(PROGRAM)


def test_lambdas_fields_and_updates_are_shown_as_they_are_written():
    loaded = load("""
        import lists
        data LINE = line(sku: STRING, count: INT)
        data SHAPE = dot(name: STRING) | box(name: STRING, width: INT)
        adder: INT -> (INT -> INT)
        adder(n) = m => m + n
        more: LINE -> LINE
        more(l) = line(..l, count: l.count + 1)
        id: a -> a
        id(x) = x
    """)
    items = 'more(id(line("a", 1))).count, fold((+), 0, map(id, [length(id(dot("b")).name)]))'
    events, answer = traced(loaded, f"map(adder(id(1)), [{items}])")
    assert answer == "[3, 2]\n"
    assert "_lambda" not in repr(traced(loaded, "map(a => [b for between(1, a, b)], [1])")[0])
    assert not re.search(r"apply\d|_lambda|_update|field\d|v1", repr(events))
    for written in (
        r"\(m => m \+ n {n = #\d+}\)\(",
        r"line\(\.\.#\d+, count: #",
        r"#\d+\.count",
        r"#\d+\.name",
    ):
        assert any(re.search(written, each.text) for each in events), written
    assert {each.text for event in events for each in event.equations if "=>" in each.text} == {
        "adder(n) = m => m + n",
        "m => m + n",
    }


def test_the_papers_example_shares_one_guard():
    events, _ = traced(loading.load(EXAMPLES / "isfact.fpl"), "isfact(s(s(0)),s(0))")
    assert [each.symbol for each in events if each.event == "rewrite"] == ["lt", "lt", "ndiv", "isfact"]
    assert [(each.symbol, each.depth) for each in events if each.event == "eval"] == [
        ("isfact", 0),
        ("ndiv", 1),
        ("lt", 2),
    ]
    guard = next(each for each in events if each.event == "guard")
    assert "ndiv(in: s(0), s(s(0))), shared by" in guard.text
    assert [each.text[:18] for each in guard.equations] == ["isfact(x,y)=false,", "isfact(x,y)=true,n"]


def test_a_shared_closure_is_drawn_once_under_the_users_name(program):
    events, _ = traced(program, "double(3)")
    graph = next(each.graph for each in events if each.event == "rewrite")
    assert [(each.label, each.text, each.state, each.changed) for each in graph.closures] == [
        ("#1", "y#2 + y#2", "in progress", True),
        ("y#2", "id(3)", "unevaluated", True),
    ]


def test_fair_turns_are_told(program):
    events, answer = traced(program, "berry(spin(0), id(true), false)", only=["berry"])
    assert answer == "3\n"
    assert [each.equations[0].line for each in events if each.event == "turn"] == [10, 11, 12]
    assert {each.symbol for each in events} == {"berry", None}


def test_a_long_run_stays_narrow_and_its_pictures_small(program):
    events, _ = traced(program, 'total(range(1, 60)) = t, replicate(30, "[red]日本") = r')
    assert max(len(each.graph.closures) for each in events if each.graph) <= 21
    text = drawn(events)
    assert max(map(cell_len, text.splitlines())) <= 80
    assert '"[red]日本"' in text
    assert "\x1b" not in text


@pytest.mark.parametrize("seed", seeds(3))
def test_a_traced_run_is_the_untraced_one(seed):
    generated = generate(seed, symbols=8, goals_per_symbol=2)
    loaded = load(generated.text)
    for goal in generated.goals:
        written = []
        plain = Evaluation(loaded.linker, [loaded.goal(goal.text)], written.append, Limits(300))
        with contextlib.suppress(FplError):
            plain.run("interpreter")
        events, answer = traced(loaded, goal.text, steps=300)
        assert answer == b"".join(written).decode()
        assert sum(each.event == "rewrite" for each in events) == plain.statistics.rewrites


def explained(program, goal):
    with pytest.raises(EvalError) as failure:
        Evaluation(program.linker, [program.goal(goal)], [].append, Limits()).run("interpreter")
    stream = io.StringIO()
    show_failure(failure.value, stream)
    return stream.getvalue()


def test_a_failure_has_its_reasons_and_its_callers(program):
    assert explained(program, "berry(fact(-1) > 0, false, true)").splitlines()[:5] == [
        "test.fpl:16:1: error[failure]: no equation accepts fact(-1)",
        "    17 | fact(0) = 1",
        "       |      ^ the pattern `0` does not fit -1",
        "    18 | fact(n) = n * fact(n - 1), n > 0",
        "       |                            ^^^^^ the guard `n > 0` does not hold: compare(-1, 0) is less",
    ]
    assert "test.fpl:14:7: needed by total(head([]))" in explained(program, "total(head([]))")
    assert explained(program, "berry(true, true, true)").count("does not fit") == 3


def test_a_long_chain_of_callers_is_cut(program):
    text = explained(program, "total(range(1, 500) ++ [1 div 0])")
    assert text.count("needed by") == 9
    assert "492 more calls" in text


def test_a_relations_outputs_keep_the_users_names():
    loaded = load("""
        two: INT -> INT x LIST(INT)
        two(in: n; out: n, [n])
        last: INT -> INT
        last(n) = a <- two(in: n; out: a, _)
        inner: INT -> INT
        inner(n) = b + 1 <- two(in: n; out: _, [b])
    """)
    assert "#1 becomes a#2" in drawn(traced(loaded, "last(1)")[0])
    text = drawn(traced(loaded, "inner(1)")[0])
    assert "b#3 if field2#3 fits []" in text and "1 if [] fits []" in text


def test_a_failure_names_its_closure(program):
    events, _ = traced(program, "double(fact(-1))")
    begun = [each for each in events if each.event == "match"][-1]
    assert (events[-1].event, events[-1].closure, events[-1].symbol) == ("failure", begun.closure, "fact")


def test_a_list_of_the_wrong_length_is_called_so(program):
    assert "longer than the pattern" in explained(program, "[1, 2, 3] = [a, b]")
    assert "shorter than the pattern" in explained(program, "[1] = [a, b]")
