"""A defined constant is computed once, in both engines and for all of Python's calls."""

import contextlib
import random
import threading

import pytest
from native.engines import compiled, compiled_in, use_tiny_heap
from support import command, evaluate, load, needs_compiler

import fpl
from fpl.base.errors import EvalError, LimitError
from fpl.base.limits import Limits
from fpl.interpreter import linker
from fpl.interpreter.tracing.tracer import Tracer

TEXT = """
import lists
import naturals

memo: -> LIST(INT)
memo = [fib(n) for member(n, from(0))]
fib: INT -> INT
fib(n) = if n < 2 then n else nth(n - 1, memo) + nth(n - 2, memo)

next: LIST(INT) -> LIST(INT)
next([n | ns]) = [m | next(ns)], n + 1 = m
counted: -> LIST(INT)
counted = from(0)
knotted: -> LIST(INT)
knotted = [0 | next(knotted)]
reach: INT x LIST(INT) -> INT
reach(goal, [n | ns]) = if n == goal then n else reach(goal, ns)
peeking: INT x LIST(INT) -> INT
peeking(goal, [n | ns]) = if n == goal + nth(0, counted) then n else peeking(goal, ns)

same: a -> a
same(v) = v
forever: -> BOOL
forever = forever
more: -> INT
more = more + 1
itself: -> INT
itself = same(itself)
part: -> PAIR(INT, INT)
part = pair(left(part), 1 + right(part))
left: PAIR(a, b) -> a
left(pair(v, _)) = v
right: PAIR(a, b) -> b
right(pair(_, v)) = v
both: -> INT x INT
both(in: ; out: u, v) <- both(in: ; out: v, u)

ring: -> STRING
ring = "ab" ++ ring
infinity: -> NAT
infinity = s(same(infinity))
depth: INT x NAT -> INT
depth(n, s(m)) = if n == 0 then 0 else depth(n - 1, m)
refuse: INT x STRING x NAT x INT -> INT
refuse(1, _, _, _) = 0
"""
RACES = """
berry: BOOL x BOOL x BOOL -> BOOL
berry(true, false, _) = true
berry(false, _, true) = false
berry(_, true, false) = true
berry(true, true, true) = false
berry(false, false, false) = true
slowly: INT -> BOOL
slowly(n) = if n == 0 then true else slowly(n - 1)
same: a -> a
same(v) = v
"""
STREAMS = ["reach({}, counted)", "reach({}, knotted)", "peeking({}, counted)"]
CIRCULAR = ["more", "itself", "left(part)", "right(part)", "both(in: ; out: u, v)"]
ROUND = "nth(3000, ring) == 'a' && depth(3000, infinity) == 0"
REFUSED = f"refuse(if {ROUND} then 2 else 1, ring, infinity, left(part))"


@pytest.fixture(scope="module")
def program():
    return load(TEXT)


@pytest.fixture(scope="module")
def native(tmp_path_factory):
    yield from compiled_in(tmp_path_factory.mktemp("cache"), TEXT)


def test_a_recursive_constant_memoises(program):
    assert evaluate(program, "fib(90)", steps=50_000) == "2880067194370816120"


def test_each_run_starts_afresh(program):
    for _ in range(3):
        with pytest.raises(LimitError):
            evaluate(program, "fib(30)", steps=900)


@pytest.mark.parametrize("goal", CIRCULAR)
def test_a_constant_that_needs_itself_fails(program, goal):
    with pytest.raises(EvalError, match="needs its own value"):
        evaluate(program, goal)


@pytest.mark.parametrize("goal", ["forever", "ring", "ring == ring", "infinity", "infinity < infinity"])
def test_a_value_without_end_meets_the_limit_of_steps(program, goal):
    with pytest.raises(LimitError, match="1000 steps"):
        evaluate(program, goal, numerals=True, steps=1000, seconds=60)


@pytest.mark.parametrize(
    "body", ["berry(it, slowly(5000), false)", "berry(same(it), berry(it, slowly(900), false), false)"]
)
def test_a_race_goes_on_without_an_equation_that_needs_the_result(body):
    assert evaluate(f"{RACES}it: -> BOOL\nit = {body}", "it", seconds=60) == "true"


def test_random_recursive_constants_mean_what_calls_do(monkeypatch):
    choose = random.Random(1).choice

    def term(depth):
        if depth == 0:
            return choose(["c0", "c1", "c2", "c0", "c1", "true", "false", "slowly(150)", "1 div 0 == 0"])
        forms = [
            "berry({}, slowly(99), false)",
            "berry({}, {}, {})",
            "berry({}, {}, false)",
            "not ({})",
            "same({})",
            "({}) && ({})",
            "{}",
        ]
        return choose(forms).format(term(depth - 1), term(choose(range(depth))), term(0))

    def outcome(text, steps):
        with contextlib.suppress(EvalError, LimitError):
            return evaluate(text, "[c0, c1]", steps=steps, seconds=60)

    values = 0
    for _ in range(30):
        text = RACES + "".join(f"c{each}: -> BOOL\nc{each} = {term(2)}\n" for each in range(3))
        loaded = load(text)
        with contextlib.suppress(EvalError, LimitError):
            Tracer(loaded.linker, Limits(60), lambda _: None).run(loaded.goal("c0"), False, lambda _: None)
        with monkeypatch.context() as patch:
            patch.setattr(linker, "is_shared", lambda _: False)
            unshared = outcome(text, 3000)
        shared = outcome(loaded, 100_000 if unshared else 3000)
        assert unshared in (None, shared), text
        values += unshared is not None
    assert values > 3


@pytest.mark.parametrize("call", STREAMS)
def test_a_named_stream_is_no_leak(tmp_path, call):
    (file := tmp_path / "streams.fpl").write_text(TEXT)
    done = command("eval", file, call.format(120_000), "--engine", "interpreter", "--max-memory", 10)
    assert done.stdout == "120000\n", done.stderr


def test_a_trace_tells_of_a_constant_that_is_known(program):
    def texts():
        events = []
        Tracer(program.linker, Limits(), events.append).run(program.goal("fib(4)"), False, lambda _: None)
        return [each.text for each in events]

    first = texts()
    assert any("memo is already" in each for each in first)
    assert texts() == first


@needs_compiler
def test_native_code_memoises(native):
    assert native.value("fib(90)") == "2880067194370816120"


@needs_compiler
@pytest.mark.parametrize("call", STREAMS)
def test_native_streams_are_no_leak(native, call):
    assert native.value(call.format(9_000_000), megabytes=30) == "9000000"


@needs_compiler
def test_cycles_in_a_tiny_heap(program, monkeypatch, tmp_path):
    use_tiny_heap(monkeypatch, tmp_path)
    with compiled(TEXT) as tiny:
        assert tiny.value(f"pair(fib(40), {ROUND})") == "pair(102334155, true)"
        for goal in CIRCULAR:
            assert str(tiny.native(goal).failure) == str(tiny.interpreted(goal).failure)
        assert str(tiny.native(REFUSED).failure).startswith("no equation accepts refuse(2, ")


HOSTED = """
import lists
extern ask: INT -> INT
extern now: -> INT
extern weigh: LIST(INT) -> INT
table: -> LIST(INT)
table = [ask(n) for member(n, from(0))]
at: INT -> INT
at(n) = nth(n, table)
ring: -> LIST(INT)
ring = [1, 2] ++ ring
"""


def test_python_computes_a_constant_once_whatever_goes_wrong():
    asked, faults = [], {}

    def ask(n):
        asked.append(n)
        if n in faults:
            raise faults.pop(n)
        return 10 * n

    program = fpl.loads(HOSTED, {"ask": ask, "now": lambda: len(asked), "weigh": len})
    assert [program.call("at", 1), program.eval("at(1)"), program.eval("now")] == [10, 10, 1]
    assert next(program.iter("drop(1, table)")) == 10
    faults[2] = ValueError()
    for goal, error in [
        ("at(2)", fpl.EvalError),
        ("at(900)", fpl.LimitError),
        ("weigh(ring)", fpl.LimitError),
    ]:
        with pytest.raises(error):
            program.eval(goal, max_steps=100)
    assert program.eval("[at(1), at(2), at(900), now]") == [10, 20, 9000, 4]
    assert asked == [1, 2, 2, 900]
    faults[3] = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        program.call("at", 3)
    assert program.eval("take(4, table)") == [0, 10, 20, 30]


def test_an_extern_may_call_the_program_that_called_it():
    program = fpl.loads(HOSTED, {"ask": lambda n: n and n + program.call("at", n - 1)})
    assert program.call("at", 20) == 210


def test_threads_and_iterators_do_not_disturb_each_other():
    program, results = fpl.loads(TEXT), []
    items = program.iter("memo")
    expected = [next(items) for _ in range(60)]

    def work():
        results.append([program.call("fib", n, max_steps=10**6) for n in range(60)])

    threads = [threading.Thread(target=work) for _ in range(4)]
    for each in threads:
        each.start()
    for each in threads:
        each.join()
    assert results == [expected] * 4
    assert next(items) == expected[-1] + expected[-2]
