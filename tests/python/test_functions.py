"""`program.function`, and the choice of an engine from Python."""

import concurrent.futures
import itertools
import multiprocessing
import pickle
import pickletools
import time
from pathlib import Path

import pytest
from support import ENGINES, needs_compiler

import fpl
from fpl.native.host.build import Build
from fpl.pipeline import loading

RULES = Path(__file__).with_name("rules.fpl")


def split(number):
    return number + 1, f"<{number}>"


def rules(engine, price=len):
    return fpl.load(RULES, {"price": price, "split": split}, engine=engine)


def workers(program):
    return list(program._equations.setting.workers.living)


def noting(asked):
    return lambda item: asked.append(item) or len(item)


def outcomes(results):
    while True:
        try:
            yield next(results)
        except StopIteration:
            return
        except fpl.FplError as error:
            yield fpl.EvalError if isinstance(error, fpl.EvalError) else type(error)


@pytest.fixture(scope="module", params=ENGINES)
def program(request):
    return rules(request.param)


def test_plain_values_in_and_out(program):
    for _ in range(2):  # a second native call takes the short path
        assert program.function("doubled")({"tier": "gold", "quantity": 2}) == {"tier": "gold", "quantity": 4}
        assert program.function("divided")(7, 2) == (3, 1)
        assert program.function("grant")("ann", "gold") is True
        assert program.function("grant")("bob", "gold") is False
        assert program.function("reverse")("abc") == "cba"
        assert program.function("reverse")([(1, "a"), (2, "b")]) == [(2, "b"), (1, "a")]
        assert program.function("sum")([0.5, 1]) == 1.5
        assert program.function("member")(2, [1, 2]) is True


def test_plain_is_an_option_of_the_other_ways_in(program):
    sale = {"tier": "basic", "quantity": 2}
    assert program.call("doubled", sale) == fpl.Term("sale", fpl.Term("basic"), 4)
    assert program.call("doubled", sale, plain=True) == sale | {"quantity": 4}
    assert program.eval("sale(basic, 2) = s", plain=True) == {"s": sale}
    assert list(program.iter("[gold]", plain=True)) == ["gold"]
    assert list(program.query("grant(who, tier)", {"who": "ann"}, plain=True)) == [
        {"tier": "gold"},
        {"tier": "basic"},
    ]
    assert list(program.query("grant(who, tier)", {"who": "bob"})) == [{"tier": fpl.Term("basic")}]


def test_wrong_uses(program):
    share = program.function("share")
    assert share(5) == 20
    with pytest.raises(fpl.SortError, match="argument 1 of `share`"):
        share("5")
    with pytest.raises(fpl.SortError, match="takes 1 argument, but is given 2"):
        share(1, 2)
    with pytest.raises(fpl.SortError, match="`starmap` takes tuples"):
        program.function("divided").map([1])
    with pytest.raises(fpl.FplError, match="did you mean `share`"):
        program.function("shaer")
    with pytest.raises(fpl.FplError, match="engine must be"):
        fpl.Program("", "empty.fpl", engine="fast")


def test_map_gives_each_error_in_its_place(program):
    items = [0 if n % 97 == 96 else "x" if n % 701 == 700 else n + 1 for n in range(3000)]
    expected = [fpl.EvalError if n == 0 else fpl.SortError if n == "x" else 100 // n for n in items]
    assert list(outcomes(program.function("share").map(items))) == expected
    calls = [(n, 7) for n in range(40)]
    results = program.function("divided").starmap([*calls, (1,), *calls])
    expected = [divmod(*each) for each in calls]
    assert list(outcomes(results)) == [*expected, fpl.SortError, *expected]


def test_map_is_lazy_and_loses_nothing_to_a_faulty_source(program):
    def source():
        yield from range(100)
        raise OSError("the disk is gone")

    echo, numbers = program.function("echo"), itertools.count()
    assert list(itertools.islice(echo.map(numbers), 10)) == list(range(10))
    assert next(numbers) < 40
    results = []
    with pytest.raises(OSError, match="the disk"):
        results += echo.map(source())
    assert results == list(range(100))


def test_limits_are_for_each_call(program):
    count = program.function("count", timeout=0.2)
    assert list(outcomes(count.map([*range(20), -1, 5]))) == [*[0] * 20, fpl.LimitError, 0]
    with pytest.raises(fpl.LimitError, match="10 steps"):
        count(50, max_steps=10)
    assert count(5, max_steps=100) == 0


def test_lists_are_computed_only_as_far_as_they_are_read(program):
    assert next(program.iter("stalling")) == 1
    assert list(outcomes(program.iter("falling", 2))) == [50, 100, fpl.EvalError]
    with pytest.raises(fpl.LimitError):
        sum(program.iter("from(0)", timeout=0.05))


def test_externs(program):
    assert program.call("prices", ["tea", ""]) == [3, 0]
    assert program.call("nested", "tea") == 3
    assert program.call("label", 4) == "<4>"
    assert program.call("split", 4) == (5, "<4>")
    assert program.call("prices", ["x" * 70_000] * 5) == [70_000] * 5
    with pytest.raises(fpl.EvalError, match=r"absent\(1\)|not supplied"):
        program.call("absent", 1)


def test_what_native_code_lacks_runs_in_the_interpreter(program):
    assert program.function("berry")(False, False, True) == 3


@pytest.mark.parametrize("engine", ENGINES)
def test_an_extern_may_raise_or_call_the_program(engine):
    program = rules(engine, lambda item: program.call("share", len(item)))
    assert program.call("prices", ["a", "ab"]) == [100, 50]
    with pytest.raises(fpl.EvalError, match="the extern `price` raised") as fault:
        program.call("prices", ["a", ""])
    assert "division by zero" in str(fault.value.__cause__)
    assert program.call("prices", ["abcd"]) == [25]


@needs_compiler
def test_a_call_that_moves_runs_no_extern_twice():
    program = rules("auto", noting(asked := []))
    assert program.call("slow_price", "tea", 10**8, timeout=100) == 4
    assert asked == ["tea", "last"]


@needs_compiler
def test_a_list_that_moves_gives_each_item_once():
    program = rules("auto", noting(asked := []))
    items, taken = program.iter('map(n => price(take(n mod 3, "ab")) + n, from(0))', timeout=100), []
    while not workers(program):
        taken.append(next(items))
        time.sleep(0.001 if len(taken) > 2000 else 0)
    taken += itertools.islice(items, 10)
    assert taken == [n + n % 3 for n in range(len(taken))]
    assert len(asked) == len(taken)


@needs_compiler
def test_short_calls_add_up_and_share_one_build(monkeypatch):
    builds, start = [], Build.__init__
    monkeypatch.setattr(Build, "__init__", lambda *each, **more: builds.append(1) or start(*each, **more))
    program, deadline = rules("auto"), time.monotonic() + 100
    while not workers(program):
        assert program.call("count", 100) == 0
        assert time.monotonic() < deadline
    monkeypatch.setattr("fpl.python.runs.Machine", None)
    assert program.call("grant", "ann", "gold")
    assert program.eval("share(50)") == 2
    assert next(program.iter("falling", 4)) == 25
    assert (len(builds), len(workers(program))) == (1, 1)


@needs_compiler
def test_a_prolog_query_moves_and_the_solver_reports_its_error():
    text = (
        "down(0) :- !. down(N) :- M is N - 1, down(M). p(N, X) :- member(K, [2, 1, 0]), down(N), X is 6 // K."
    )
    slow = fpl.loads(text, language="pl").query("p(30000000, X)", timeout=100)
    assert [next(slow), next(slow)] == [{"X": 3}, {"X": 6}]
    program = fpl.loads(text, language="pl", engine="native")
    answers = program.query("p(3, X)")
    assert [next(answers), next(answers)] == [{"X": 3}, {"X": 6}]
    with pytest.raises(fpl.FplError, match="zero"):
        next(answers)
    assert list(program.query("X = f(Y), Y = 1, atom_length(abc, _)")) == [{"X": fpl.Term("f", 1), "Y": 1}]


def test_without_a_compiler(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    monkeypatch.setattr("fpl.pipeline.engine_policy._BUDGET", 0)
    assert list(rules("auto").function("count").map([5000] * 5)) == [0] * 5
    with pytest.raises(fpl.EngineError, match="no C compiler"):
        rules("native").function("count")(1)


def test_a_program_is_loaded_once_however_often_it_arrives(monkeypatch):
    text = 'extern price: STRING -> INT\nrate: -> INT\nrate = price("rate") + 1'
    pickles = [
        pickle.dumps(fpl.loads(text, {"price": {"rate": each}.get}).function("rate", max_steps=99))
        for each in (1, 2, 1)
    ]
    assert not [each for _, each, _ in pickletools.genops(pickles[0]) if str(each).startswith("fpl.")]
    loads, real = [], loading.loads
    monkeypatch.setattr(loading, "loads", lambda *each: loads.append(1) or real(*each))
    assert [pickle.loads(each)() for each in pickles] == [2, 3, 2]
    assert len(loads) == 1


def test_a_pool_of_processes():
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        doubled = fpl.loads("f: INT -> INT\nf(n) = 2 * n").function("f")
        assert list(pool.map(doubled, range(5))) == [0, 2, 4, 6, 8]


def test_diagnostics():
    assert [each.severity for each in fpl.loads("f: INT -> INT\nf(n) = 1, n > 0").diagnostics] == ["warning"]
    assert [each.code for each in fpl.loads("p(X).", language="pl").diagnostics] == ["singleton"]
