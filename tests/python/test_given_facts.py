"""Facts from Python: their forms, their errors, changes, threads and pickles."""

import os
import pickle
import threading
from collections import namedtuple
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import pytest

import fpl
from fpl.python.fact_rows import RowReader

TEXT = """
import lists
import maybe
import dates
data TIER = gold | silver
extern pred reports(person: STRING, manager: STRING)
extern pred edge: INT x INT
extern pred admin(user: STRING)
extern pred route: LIST(INT)
extern pred price(tier: TIER, amount: DECIMAL, until: MAYBE(DATE))

table pred under: STRING x STRING
under(a, b) :- reports(a, b)
under(a, c) :- under(a, b), reports(b, c)

edges: -> INT
edges = length([a for edge(a, _)])
"""
Pair = namedtuple("Pair", "manager person")


@dataclass
class Line:
    person: str
    manager: str


def loaded(**facts):
    return fpl.loads(TEXT, facts=facts, engine="interpreter")


def rows(program, goal):
    return [tuple(each.values()) for each in program.query(goal, plain=True)]


@pytest.fixture(scope="module")
def blank():
    return pickle.dumps(loaded())


@pytest.fixture
def program(blank):
    return pickle.loads(blank)


def test_rows_of_every_form_make_a_set_in_rising_order():
    given = [
        ["d", "e"],
        {"manager": "d", "person": "c", "age": 1},
        Pair("c", "b"),
        Line("a", "b"),
        ("d", "e"),
    ]
    assert rows(loaded(reports=iter(given)), "reports(a, b)") == list(zip("abcd", "bcde", strict=True))


def test_one_argument_may_be_bare(program):
    program.add_facts("admin", ["b", ("a",), ["c"], {"user": "d"}])
    program.add_facts("route", [[2], [1, 2], ([3],), []])
    assert rows(program, "admin(a)") == [("a",), ("b",), ("c",), ("d",)]
    assert rows(program, "route(a)") == [([],), ([1, 2],), ([2],), ([3],)]


def test_plain_values_are_read_by_sort_and_survive_a_pickle(program):
    program.add_facts(
        "price",
        [("silver", 2, "2025-01-31"), {"tier": "gold", "amount": 0.1}, ("gold", Decimal("0.10"), None)],
    )
    expected = [("gold", Decimal("0.1"), None), ("silver", 2, date(2025, 1, 31))]
    assert rows(program, "price(a, b, c)") == expected
    copy = pickle.loads(pickle.dumps(program))
    assert rows(copy, "price(a, b, c)") == expected
    copy.remove_facts("price", expected[1:])
    assert rows(copy, "price(a, b, c)") == expected[:1]


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("edge", [(1, 2), (3, "4"), ("5", 6)], "row 2 for `edge`: column 2 is"),
        ("edge", [(1, 2), (True, 2)], "row 2 for `edge`: column 1 is"),
        ("edge", [(1, 2), (1, 2, 3), ("a", 1)], "row 2 for `edge`: it has 3 values, but `edge` has 2"),
        ("edge", [(1, 2), 7], "it is 7, but a fact of `edge` is a tuple of 2 values"),
        ("edge", [{1, 2}], "is a tuple of 2 values"),
        ("edge", [{"a": 1}], "have no names"),
        ("edge", b"ab", "are a bytes, not rows"),
        ("reports", ["ab"], "it is 'ab', but"),
        ("reports", [("a", "\ud800")], "manager .column 2. holds a surrogate"),
        ("reports", [{"person": "a", "manger": "b"}], "has no `manager`; is 'manger' meant"),
        ("price", [("gld", 1, None)], "tier .column 1. .*gold"),
        ("route", [[1, "a"]], r"column 1, at \[1\], is"),
    ],
)
def test_a_bad_row_is_named_and_changes_nothing(program, name, given, words):
    before = pickle.dumps(program)
    with pytest.raises(fpl.SortError, match=words):
        program.add_facts(name, given)
    assert pickle.dumps(program) == before


def test_unknown_names(program):
    with pytest.raises(fpl.FplError, match="did you mean `reports`"):
        program.add_facts("report", [])
    with pytest.raises(fpl.FplError, match="`under` is not declared with `extern`"):
        program.remove_facts("under", [])


def test_no_facts_is_an_error_and_no_rows_is_not(program):
    with pytest.raises(fpl.EvalError, match="`edge` was given no facts"):
        program.eval("edges")
    program.add_facts("edge", [])
    assert program.eval("edges") == 0


def test_a_change_drops_constants_and_tables(program):
    under, edges = program.function("under"), program.function("edges")
    program.add_facts("reports", [("a", "b")])
    program.add_facts("edge", [(1, 2)])
    assert (under("a", "c"), edges()) == (False, 1)
    program.add_facts("reports", [("b", "c")])
    program.add_facts("edge", [(2, 3)])
    assert (under("a", "c"), edges()) == (True, 2)
    program.remove_facts("reports", [("a", "b"), ("x", "y")])
    assert not under("a", "c")


def test_an_open_iterator_keeps_its_facts(program):
    program.add_facts("edge", [(1, 2), (2, 3), (3, 4)])
    answers = program.query("edge(a, b), edge(b, c)")
    assert next(answers)["c"] == 3
    program.remove_facts("edge", [(3, 4)])
    program.add_facts("edge", [(3, 9)])
    assert [each["c"] for each in answers] == [4]
    assert rows(program, "edge(2, b), edge(b, c)") == [(3, 9)]


def test_a_call_sees_all_of_a_change_or_none(program):
    program.add_facts("edge", [])
    edges, change = program.function("edges"), [(each, each) for each in range(20)]

    def keep_changing():
        for _ in range(200):
            program.add_facts("edge", change)
            program.remove_facts("edge", change)

    (thread := threading.Thread(target=keep_changing)).start()
    seen = {edges()}
    while thread.is_alive():
        seen.add(edges())
    assert seen <= {0, 20} and edges() == 0


def test_the_child_of_a_fork_has_its_own_facts(program):
    program.add_facts("edge", [(1, 2)])
    if not (child := os.fork()):
        try:
            program.add_facts("edge", [(2, 3)])
            os._exit(program.eval("edges"))
        finally:
            os._exit(99)
    assert (os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), program.eval("edges")) == (2, 1)


def test_copies_do_not_share_facts(program):
    program.add_facts("edge", [(1, 2)])
    one = pickle.dumps(program.function("edges"))
    program.add_facts("edge", [(2, 3)])
    first, second = (pickle.loads(pickle.dumps(program)) for _ in range(2))
    first.add_facts("edge", [(3, 4)])
    assert [pickle.loads(one)(), first.eval("edges"), second.eval("edges")] == [1, 3, 2]
    del first
    assert pickle.loads(pickle.dumps(program)).eval("edges") == 2


def test_facts_that_arrive_again_are_not_read_again(program, monkeypatch):
    program.add_facts("edge", [(5, 6)])
    data = pickle.dumps(program.function("edges"))
    assert pickle.loads(data)() == 1
    monkeypatch.delattr(RowReader, "rows")
    assert pickle.loads(data)() == 1


def test_a_file_by_header_and_by_position(program, tmp_path):
    (tmp_path / "r.csv").write_text("Manager;Person\nb;a\n\nc;b\n")
    (tmp_path / "e.csv").write_text("1,2\n2,x\n")
    program.add_facts("reports", tmp_path / "r.csv")
    assert rows(program, 'under("a", m)') == [("b",), ("c",)]
    with pytest.raises(fpl.SortError, match=r"e\.csv:2: column 2 is 'x'"):
        program.add_facts("edge", str(tmp_path / "e.csv"))
