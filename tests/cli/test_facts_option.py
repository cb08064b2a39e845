"""`--facts`, and what the commands make of facts and tables."""

import json
from pathlib import Path

import pytest

from fpl.cli.main import main

PROGRAM = """
import lists
extern pred reports(person: STRING, manager: STRING)
extern pred age: STRING x INT

table pred under: STRING x STRING
under(a, b) :- reports(a, b)
under(a, c) :- under(a, b), reports(b, c)

table pred fib: INT x INT
fib(n, n) :- n < 2
fib(n, a + b) :- n >= 2, fib(n - 1, a), fib(n - 2, b)

pred above: STRING x STRING
above(a, c) :- reports(b, a), (b = c ; above(b, c))

bosses: STRING -> LIST(STRING)
bosses(a) = [b for under(a, b)]

law all_report: forall a (under(a, _) -> reports(a, _))
"""
REPORTS = "--facts=reports=r.csv"


@pytest.fixture
def fpl(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("p.fpl").write_text(PROGRAM)
    Path("r.csv").write_text("Manager,Person\nb,a\nc,b\nb,c\n")

    def run(command, *arguments, file="p.fpl"):
        return main([command, file, *arguments]), *capfd.readouterr()

    return run


def test_each_command_takes_them(fpl):
    Path("in.jsonl").write_text('"b"\n')
    assert fpl("eval", 'bosses("a")', REPORTS)[1] == '["b", "c"]\n'
    assert fpl("query", 'under(a, "c")', REPORTS)[1] == 'a = "a"\na = "b"\na = "c"\n'
    assert json.loads(fpl("run", "bosses", "in.jsonl", REPORTS)[1]) == ["b", "c"]
    assert "no counter-example" in fpl("test", REPORTS)[1]
    trace = fpl("trace", 'bosses("a")', REPORTS)[1]
    assert 'fills the table for under("a", _)' in trace and "_take" not in trace


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("r.jsonl", '{"manager": "b", "person": "a"}\n\n["b", "c"]\n'),
        ("r.json", '[\n  {"manager": "b", "person": "a", "since": 1},\n  ["b", "c"]\n]'),
        ("r.json", '["a", "b"]\n["b", "c"]\n'),
        ("r.jsonl", '[\n  ["a", "b"],\n  ["b", "c"]\n]\n'),
        ("r", '[["a", "b"], ["b", "c"]]'),
        ("r", '["a", "b"]\n["b", "c"]'),
        ("r.txt", "Staff list\n\nperson\tmanager\na\tb\nb\tc\n"),
    ],
)
def test_formats(fpl, name, text):
    Path(name).write_text(text)
    assert fpl("eval", 'bosses("a")', f"--facts=reports={name}")[1:] == ('["b", "c"]\n', "")


def test_several_files_for_one_name(fpl):
    Path("more.csv").write_text("person,manager\nc,d\n")
    assert fpl("eval", 'bosses("a")', REPORTS, "--facts=reports=more.csv")[1] == '["b", "c", "d"]\n'


@pytest.mark.parametrize(
    ("option", "text", "words"),
    [
        ("age=a.csv", "ann,3\n\nbo,x\n", "a.csv:3: column 2 is 'x'"),
        ("age=a.csv", "name,age\nann,3\n", "a header only if `age` names its arguments"),
        ("age=a.jsonl", '["a", 1]\n["b", "x"]\n[', "a.jsonl:2: column 2 is"),
        ("age=a.json", '[["a", 1], ["b"]]', "a.json:1: item 2: it has 1 value"),
        ("reports=a.csv", "a,b\n", "the file has no header"),
        ("reports=a.jsonl", '{"person": "a", "manager": 1}', "a.jsonl:1: manager (column 2) is"),
        ("report=a.csv", "", "did you mean `reports`?"),
    ],
)
def test_bad_facts(fpl, option, text, words):
    Path(option.partition("=")[2]).write_text(text)
    status, output, errors = fpl("eval", "1", "--facts", option)
    assert (status, output) == (2, "") and words in errors


@pytest.mark.parametrize(
    ("option", "text", "words"),
    [
        ("reports=a.csv", "person,manager\na,b\nb,\nc,\n", "a.csv:3: warning: manager (column 2) is empty"),
        ("reports=a.csv", "", "a.csv:1: warning: the file has no rows"),
        ("age=a.csv", "ann,3\nTotal,3\n", "a.csv:2: warning: this row seems to hold totals"),
    ],
)
def test_doubtful_facts(fpl, option, text, words):
    Path("a.csv").write_text(text)
    status, _, errors = fpl("eval", "1", "--facts", option)
    assert status == 0 and words in errors and errors.count("warning") == 1


def test_a_file_of_facts_is_not_overwritten(fpl):
    before = Path("r.csv").read_text()
    assert fpl("trace", "1", REPORTS, "-o", "r.csv")[0] == 2
    assert Path("r.csv").read_text() == before


@pytest.mark.parametrize("option", ["--engine=solver", "--fair"])
@pytest.mark.parametrize(
    "goal",
    ["under(a, b), not reports(a, b)", "member(n, [5, 10]), fib(n, v)", 'under("a", "c")', "under(a, a)"],
)
def test_the_solver_gives_what_equations_do(fpl, option, goal):
    assert fpl("query", goal, REPORTS, option) == fpl("query", goal, REPORTS, "--engine=equations")


def test_the_solver_where_no_order_works(fpl):
    lines = fpl("query", 'l = [a, _x], reports(a, "c"), forall b (under(a, b) -> under(b, b))', REPORTS)[1]
    assert lines.startswith('l = ["b", _')
    status, _, errors = fpl("query", "a = b, not reports(a, _), l = [_x]", REPORTS)
    assert status == 2 and "error[mode]" in errors


@pytest.mark.parametrize("option", ["--engine=auto", "--engine=solver", "--fair"])
@pytest.mark.parametrize(
    "goal", ["n(a, 1), n(b, a), l = [_x]", "a = b, not n(a, 9), l = [_x]", "n(2, _), n(1, 1)"]
)
def test_many_written_facts_answer_as_compiled_ones_do(fpl, monkeypatch, option, goal):
    Path("w.fpl").write_text(
        "pred n: INT x INT\n" + "".join(f"n({each * 5 % 7}, {each % 3})\n" for each in range(12))
    )
    compiled = fpl("query", goal, option, file="w.fpl")
    monkeypatch.setattr("fpl.lower.predicates.lowering._MOST_COMPILED_FACTS", 5)
    assert fpl("query", goal, option, file="w.fpl") == compiled and compiled[0] == 0


def test_a_failure_shows_a_table_once(fpl):
    status, _, errors = fpl("eval", 'bosses("a")', "--engine=interpreter")
    assert status == 1 and 'p.fpl:7:16: needed by under("a", _)' in errors
    assert errors.count("needed by under") == 1


@pytest.mark.parametrize("goal", ['above("b", "z")', "fib(100000, 0)"])
def test_a_limit_names_the_predicate(fpl, goal):
    status, _, errors = fpl("eval", goal, REPORTS, "--max-steps=2000")
    assert status == 3 and f"`{goal.partition('(')[0]}`" in errors


def test_a_compiled_program_checks_and_gives_the_same(fpl):
    goal = '(bosses("a"), [v for fib(20, v)], [under("c", "a"), above("c", "a")])'
    Path("r.csv").write_text("person,manager\na,b\nb,c\n")
    assert fpl("compile", "-o", "c.fpl")[0] == 0
    assert "table pred under" in Path("c.fpl").read_text() and "pred above" not in Path("c.fpl").read_text()
    assert fpl("check", file="c.fpl")[0] == 0
    expected = (0, 'triple(["b", "c"], [6765], [false, true])\n', "")
    assert fpl("eval", goal, REPORTS, file="c.fpl") == fpl("eval", goal, REPORTS) == expected


def test_the_model_of_functions_has_the_facts(fpl):
    Path("m.fpl").write_text("extern pred odd: INT\nf: INT -> BOOL\nf(n) = odd(n + 6)\n")
    Path("o.csv").write_text("7\n")
    atoms = fpl("model", "--depth=2", "--facts=odd=o.csv", file="m.fpl")[1]
    assert atoms == "f(-1) = false\nf(0) = false\nf(1) = true\n"
    assert fpl("model", file="m.fpl")[0] == 1
