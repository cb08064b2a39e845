import enum
import os
import pickle
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from textwrap import dedent

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from properties import seeds
from support import needs_compiler

import fpl
from fpl import Term, Variable

PROGRAM = dedent("""
    import lists
    data NAT = 0 | s(NAT)
    data BIT = 0 | 1
    data COUNT = none | more(COUNT)
    data TREE(a) = leaf | node(TREE(a), a, TREE(a))
    data ALL = all(BOOL, INT, NAT, BIT, COUNT, CHAR, STRING, LIST(TREE(STRING)))

    id: a -> a
    id(x) = x
    spin: INT -> INT
    spin(n) = spin(n + 1)
    after: INT x a -> a
    after(n, x) = if n == 0 then x else after(n - 1, x)
    twice: INT x a -> a x a
    twice(in: n, x; out: y, y) <- after(n, x) = y
    chain: INT -> TREE(INT)
    chain(n) = if n == 0 then leaf else node(leaf, n, chain(n - 1))

    extern shout: STRING -> STRING
    extern halves: LIST(NAT) -> INT x NAT
""")

trees = some.recursive(
    some.just(Term("leaf")),
    lambda below: some.builds(Term, some.just("node"), below, some.text(), below),
    max_leaves=4,
)
values = some.builds(
    Term,
    some.just("all"),
    some.booleans(),
    some.integers(),
    some.integers(0, 10**12),
    some.integers(0, 1),
    some.sampled_from([Term("none"), Term("more", Term("more", Term("none")))]),
    some.characters(exclude_categories=["Cs"]),
    some.text(),
    some.lists(trees, max_size=3),
)


def halves(numbers):
    return len(numbers), sum(numbers) // 2


@pytest.fixture(scope="module")
def program():
    return fpl.loads(PROGRAM, {"shout": str.upper, "halves": halves})


@settings(derandomize=True, max_examples=len(seeds(30)), deadline=None, database=None)
@given(value=values)
def test_values_cross_both_ways(program, value):
    assert program.call("id", value) == value
    assert pickle.loads(pickle.dumps(value)) == value
    assert eval(repr(value)) in {value}


@needs_compiler
@settings(derandomize=True, max_examples=6, deadline=None, database=None)
@given(value=some.lists(values, min_size=2, max_size=4))
def test_a_long_call_reaches_native_code(program, value):
    assert program.call("twice", 30_000_000, value, timeout=60) == (value, value)


def test_a_long_call_without_a_compiler(program, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    monkeypatch.setattr("fpl.pipeline.engine_policy._BUDGET", 0)
    assert program.eval('after(20000, "a\\n") = text, [-1] = numbers') == {"text": "a\n", "numbers": [-1]}


def test_sort_variables_follow_the_values(program):
    assert program.call("reverse", "abc") == "cba"
    assert program.call("take", 0, "abc") == ""
    assert program.call("take", 0, ["abc"]) == []
    assert program.call("contains", "abc", "b") is True
    assert program.call("id", enum.IntEnum("Size", "small large").large) == 2
    assert program.call("member", "b", "abc") is True
    assert program.call("member", 1, [2, 1]) is True


def test_large_values(program):
    numbers = list(range(30_000))
    assert program.call("id", numbers) == numbers
    deep = program.call("chain", 5000, max_steps=10**6)
    copy = pickle.loads(pickle.dumps(deep))
    assert program.call("id", deep) == copy
    assert hash(deep) == hash(copy)
    assert repr(deep).count("node") == 5000


def cyclic():
    items = []
    items.append(items)
    return items


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (("spin", True), "argument 1 of `spin` is True, a bool"),
        (("spin", "1"), "INT crosses as int"),
        (("after", 1), "takes 2 arguments"),
        (("id", 1.5j), "a complex has no sort"),
        (("id", [1, "two"]), "argument 1 of `id`, at [0],"),
        (("sum", {1, 2}), "a set"),
        (("id", Term("node", Term("lea"), 1, Term("leaf"))), "did you mean 'leaf'"),
        (("id", Term("node")), "no arguments, not 3"),
        (("halves", [1, -1]), "at [1], is -1, which is not a NAT"),
        (("shout", "\ud800"), "surrogate"),
        (("id", cyclic()), "contains itself"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_mismatch_names_the_argument(program, call, words):
    with pytest.raises(fpl.SortError) as fault:
        program.call(*call)
    assert words in str(fault.value)


def test_a_term_is_immutable():
    items = [[1]]
    term = Term("box", items)
    items[0].append(2)
    term.args[0][0].append(3)
    with pytest.raises(AttributeError):
        term.name = "other"
    match term:
        case Term("box", _, _) | Term("other"):
            found = None
        case Term("box", found):
            pass
    assert found == [[1]]


def test_externs(program):
    assert program.eval('shout(reverse("ab") ++ "\\"")') == 'BA"'
    assert program.eval("halves(in: [3, 1000000000000]; out: n, half)") == {"n": 2, "half": 500000000001}
    assert program.eval('after(50000, shout("a"))') == "A"
    with pytest.raises(fpl.EvalError, match="not supplied"):
        fpl.loads(PROGRAM).call("shout", "a")
    with pytest.raises(fpl.SortError, match="the result of the extern `shout`"):
        fpl.loads(PROGRAM, {"shout": len}).call("shout", "a")
    with pytest.raises(fpl.EvalError) as failure:
        fpl.loads(PROGRAM, {"shout": int}).call("shout", "a")
    assert isinstance(failure.value.__cause__, ValueError)
    with pytest.raises(fpl.FplError, match="did you mean `shout`"):
        fpl.loads(PROGRAM, {"shuot": len})
    with pytest.raises(fpl.CheckError, match="sort variables"):
        fpl.loads("extern same: a -> a")


def test_limits_and_interrupts_leave_the_program_usable(program):
    for limit in ({"max_steps": 100}, {"timeout": 0.3}):
        with pytest.raises(fpl.LimitError, match=r"\((max_steps|timeout)\)"):
            program.call("spin", 0, **limit)
    with pytest.raises(fpl.LimitError):
        list(program.iter("from", 1, max_steps=100))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        program.eval("spin(0)")
    signal.signal(signal.SIGINT, previous)
    assert program.call("id", 1) == 1


def test_iterators_are_lazy_and_independent(program):
    first, second = program.iter("from(1)"), program.iter("from(1)")
    assert [next(first), next(first), next(second)] == [1, 2, 1]
    assert next(program.query("member(n, from(1)), n > low", {"low": 5})) == {"n": 6}
    with pytest.raises(fpl.SortError, match="only a list"):
        program.iter("1")


def test_queries(program):
    assert list(program.query("append(a, b, whole)", {"whole": "x"})) == [
        {"a": "", "b": "x"},
        {"a": "x", "b": ""},
    ]
    assert list(program.query("append(front, b, c)", {"front": []})) == [
        {"b": Variable("b"), "c": Variable("b")}
    ]
    assert list(program.query("member(3, [1])")) == []
    prolog = fpl.loads("p(X, f(X, [1.5, 'A b'])).", language="pl")
    assert list(prolog.query("p(X, Y)", {"X": [1, "'), halt, ('"]})) == [
        {"Y": Term("f", [1, Term("'), halt, ('")], [1.5, Term("A b")])}
    ]
    with pytest.raises(fpl.EvalError):
        list(prolog.query("X is Y + 1"))
    harrop = fpl.loads("type p int -> prop.\np 1.", language="elpi")
    assert list(harrop.query("pi x\\ p N")) == [{"N": 1}]


def test_a_pickle_needs_no_files(tmp_path):
    (tmp_path / "base.fpl").write_text("one: -> INT\none = 1")
    (tmp_path / "main.fpl").write_text('import "base.fpl"')
    pickled = pickle.dumps(fpl.load(tmp_path / "main.fpl"))
    for file in list(tmp_path.iterdir()):
        file.unlink()
    assert pickle.loads(pickled).call("one") == 1


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_pools(program, pool):
    goals = [f'[shout([c]) for member(c, "ab"), exists k (between(0, {n}, k))]' for n in range(6)]
    with pool(3) as workers:
        assert list(workers.map(program.eval, goals)) == [["A", "B"]] * 6
        for goal, error in (("head([])", fpl.EvalError), ("1 +", fpl.CheckError)):
            assert isinstance(workers.submit(program.eval, goal).exception(), error)
