"""First-hit tables that are too large for a tree, and equations that never apply, against brute force."""

from dataclasses import replace
from itertools import product

import pytest
from properties.decision_tables import COLUMNS, DECLARATIONS, Table
from properties.small_symbols import accepting, small_calls, small_symbol
from properties.test_overlaps import DECLARATIONS as SMALL_DECLARATIONS
from properties.test_overlaps import number_at
from properties.trees import symbol_text
from support import ENGINES, command_here, diagnose, evaluate, is_sequential, load

from fpl.base.errors import EvalError
from fpl.checks.matching import sequentiality

FIRST_ROW = DECLARATIONS.count("\n") + 2


@pytest.fixture
def always_scan(monkeypatch):
    monkeypatch.setattr(sequentiality, "_COPIES_PER_TEST", 0)
    monkeypatch.setattr(sequentiality, "_SPARE_COPIES", 0)


def call_text(arguments):
    return f"f({', '.join(arguments)})"


def outcome(loaded, goal, engine="interpreter"):
    try:
        return evaluate(loaded, goal, engine)
    except EvalError:
        return "fails"


@pytest.mark.parametrize("engine", ENGINES)
def test_the_first_row_that_fits_wins(engine):
    table = Table(list(COLUMNS), 200)
    loaded = load(table.text)
    assert loaded.own_definitions[-1].scan
    assert is_sequential(loaded.own_definitions[-1])
    calls = [table.call() for _ in range(300)]
    goal = f"[{', '.join(map(call_text, calls))}]"
    assert evaluate(loaded, goal, engine) == str(list(map(table.first_hit, calls)))


@pytest.mark.parametrize("seed", range(3))
def test_a_scan_is_as_lazy_as_the_tree(seed, request):
    table = Table(["int", "enum", "nested", "range", "string", "call"], 7, seed, least_cells=2)
    text = table.text + "missing: INT -> a\nmissing(n) = missing(n), n div 0 == 0\n"
    tree = load(text)
    request.getfixturevalue("always_scan")
    scan = load(text)
    assert scan.own_definitions[1].scan
    assert not tree.own_definitions[1].scan
    for _ in range(60):
        goal = call_text(each if table.random.random() < 0.7 else "missing(1)" for each in table.call())
        assert outcome(scan, goal) == outcome(tree, goal), goal


SHARING = """
    data MAYBE = nothing | just(INT)
    half: INT -> MAYBE
    half(n) = if n mod 2 == 0 then just(n div 2) else nothing
    depth: INT x INT -> INT
    depth(0, _) = 0
    depth(n, 1) = -1, depth(n - 1, 0) < 0, otherwise
    depth(n, _) = m + 1, depth(n - 1, 0) = m, m >= 0, otherwise
    r: INT x INT x INT -> INT
    r(in: 0, 0, _; out: 0)
    r(in: _, 1, n; out: h), half(n) = just(h), otherwise
    r(in: 5, 2, _; out: 5), otherwise
    r(in: 6, 3, _; out: 6)
    r(in: _, 4, n; out: x), n > 0, otherwise <- r(in: 9, 4, n - 1; out: x)
    r(in: _, 4, _; out: 7), otherwise
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_a_scan_shares_its_guards_and_keeps_tail_calls(engine, always_scan):
    loaded = load(SHARING)
    assert all(each.scan for each in loaded.own_definitions[1:])
    assert evaluate(loaded, "depth(200, 1)", engine) == "200"
    for inputs, output in [("1, 1, 8", 4), ("5, 2, 1 div 0", 5), ("6, 3, 0", 6), ("1, 4, 20000", 7)]:
        assert evaluate(loaded, f"r(in: {inputs}; out: x)", engine) == f"x = {output}"
    assert outcome(loaded, "r(in: 1, 1, 7; out: x)", engine) == "fails"
    assert outcome(loaded, "r(in: 1, 1, 1 div 0; out: x)", engine) == "fails"


@pytest.mark.parametrize("engine", ENGINES)
def test_a_table_below_guards_that_only_arithmetic_tells_apart(engine):
    rows = "".join(f"f(a, b) = {n}, a == {n} || b == {n}, otherwise\n" for n in range(50))
    loaded = load("f: INT x INT -> INT\nf(a, b) = -1, a + b > 99\nf(a, b) = -2, b + a < 0\n" + rows)
    assert loaded.own_definitions[0].scan
    assert evaluate(loaded, "[f(60, 60), f(1, -5), f(40, 7), f(49, 50)]", engine) == "[-1, -2, 7, 49]"


def test_a_table_without_a_default(tmp_path):
    path = tmp_path / "table.fpl"
    path.write_text(Table(["int"] * 13, 100, has_default=False).text)
    (found,) = diagnose(path.read_text())
    assert found.code == "incomplete"
    goal = found.message.partition(" accepts ")[2]
    assert "does not fit" in command_here("eval", path, goal, "--engine", "interpreter").stderr
    assert "looks in a table" in command_here("trace", path, goal).stdout
    assert "by table" in command_here("compile", path, "--to", "core").stdout


def test_the_gap_below_a_long_staircase_of_thresholds_is_found():
    rows = "".join(f"f(n) = {k}, n > {600 - k}, otherwise\n" for k in range(600))
    assert [each.message for each in diagnose("f: INT -> INT\n" + rows)] == [
        "no equation of `f` accepts f(0)"
    ]


def dead_rows(text):
    return [each.span.line for each in diagnose(text) if each.code == "unreachable"]


@pytest.mark.parametrize("size", [12, 150])
def test_exactly_the_rows_that_no_call_reaches_are_reported(size):
    table = Table(["bool"] * 5 + ["enum"] * 2, size, least_cells=2)
    reached = set(map(table.first_hit, product(*(COLUMNS[kind][1] for kind in table.kinds))))
    assert dead_rows(table.text) == [FIRST_ROW + row for row in range(size + 1) if row not in reached]


def test_a_repeated_row_of_a_large_table_is_reported():
    table = Table(["range", "int", "string"] * 4, 200)
    table.rows.insert(190, table.rows[170])
    assert FIRST_ROW + 190 in dead_rows(table.text)


@pytest.mark.parametrize("batch", range(3))
def test_no_equation_that_applies_is_reported(batch, request):
    if batch:
        request.getfixturevalue("always_scan")
    for seed in range(40 * batch, 40 * batch + 40):
        symbol = small_symbol(seed)
        symbol.equations[1:] = [replace(each, otherwise=True) for each in symbol.equations[1:]]
        found = diagnose(SMALL_DECLARATIONS + symbol_text(symbol))
        dead = {number_at(each.span) for each in found if each.code == "unreachable"}
        for arguments in small_calls(symbol, 150) if dead else ():
            assert dead.isdisjoint(accepting(symbol, arguments)[:1]), seed


@pytest.mark.parametrize(
    "left_parts",
    [
        ["f(_, _)", "f(2, _), otherwise"],
        ["f(n, _), n > 10", "f(n, _), n > 100, otherwise"],
        ["f(n, _), n > 0", "f(n, _), n < 1", "f(_, _), otherwise"],
        ["f(x, y), x < y", "f(x, y), y <= x", "f(1, _), otherwise"],
        ["f(x, _), twice(x) = 2", "f(x, 1), twice(x) == 2, otherwise"],
        ["f(x, _), twice(x) = 2", "f(x, y), x == y, twice(y) = 2, otherwise"],
        ["f(n, _), n > 5, n < 3"],
        ["f(n, _), n > 5, n < 7, n != 6"],
        ["f(x, y), x == y, x > 3, y < 2"],
        ["f(0, _)", "f(_, _), 1 > 2"],
    ],
)
def test_the_last_equation_never_applies(left_parts):
    equations = [each.replace(")", ") = 0", 1) for each in left_parts]
    text = DECLARATIONS + "f: INT x INT -> INT\n" + "\n".join(equations)
    assert dead_rows(text) == [FIRST_ROW + len(equations) - 1]
