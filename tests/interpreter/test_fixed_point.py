"""What `fpl model` shows, and what it refuses."""

import re
from pathlib import Path

import pytest
from support import command_here, load

from fpl.base.errors import LimitError
from fpl.base.limits import Limits
from fpl.interpreter.model.atoms import model

ISFACT = Path(__file__).parents[2] / "examples" / "isfact.fpl"
NAT = "data NAT = 0 | s(NAT)\n"


def atoms(text, depth=3, show_all=False, **limits):
    loaded = load(text)
    symbols = [each.symbol for each in loaded.own_definitions]
    return list(map(str, model(loaded.program, symbols, depth, Limits(**limits), show_all)))


def test_the_papers_example():
    found = atoms(ISFACT.read_text(encoding="utf-8"))
    assert {
        "lt(0, s(0)) = true",
        "lt(_, 0) = false",
        "ndiv(in: s(s(0)), s(0); out: s(s(0)), 0)",
        "ndiv(in: s(0), 0; out: s(s(s(_))), _)",
        "isfact(s(s(0)), s(0)) = false",
    } <= set(found)
    assert not [each for each in found if each.startswith(("minus(0, s(", "isfact(0, "))]


def test_only_the_least_partial_inputs_are_shown():
    text = NAT + "f: NAT -> NAT\nf(x) = s(x)"
    assert atoms(text, 1) == ["f(0) = s(0)", "f(_) = s(_)"]
    assert "f(s(_)) = s(s(_))" in set(atoms(text, show_all=True)) - set(atoms(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("f: -> BOOL\nf = f", []),
        ("f: CHAR -> STRING\nf('z') = \"long enough\"", ["f('z') = \"long enough\""]),
        ("f: INT -> INT\nf(n) = 1, 2 div n > 1\nf(n) = 0, n >= 0, otherwise", ["f(1) = 1", "f(2) = 0"]),
        ("f: -> LIST(INT)\nf = [1, x] <- [2] = [x, _]", ["f = [1, _]"]),
        ("f: -> LIST(INT)\nf = [1] ++ [2]", ["f = [1, 2]"]),
        (NAT + "f: -> NAT\nf = 1000000000000", ["f = s(s(s(_)))"]),
        ("r: BOOL -> ()\nr(in: true; out: )", ["r(in: true; out: )"]),
    ],
)
def test_small_models(text, expected):
    assert atoms(text) == expected


def test_otherwise_waits_for_an_input_that_the_equations_above_all_need():
    head, last = "f: BOOL x BOOL x BOOL -> INT\nf(true, _, true) = 1\n", "f(_, _, _) = 3, otherwise"
    assert "f(false, _, _) = 3" in atoms(head + last)
    assert "f(false, false, _) = 3" not in atoms(head + "f(_, true, false) = 2\n" + last, show_all=True)


def test_deep_and_huge_values_end():
    assert atoms(NAT + "f: -> NAT\nf = s(f)", 1000) == ["f = " + "s(" * 1000 + "_" + ")" * 1000]
    assert len(atoms("data T = t(T, T)\nf: -> T\nf = t(f, f)", 100)[0]) < 100_000
    assert len(atoms("f: INT -> INT\nf(0) = 2\nf(n) = f(n - 1) * f(n - 1), n > 0", 100)) == 12


@pytest.mark.parametrize("depth", [9, 10**17])
@pytest.mark.parametrize("sort", ["LIST(LIST(INT))", "T(BOOL)"])
def test_a_refusal_names_a_depth_that_would_do(sort, depth):
    text = f"data T(a) = e | l(T(LIST(a))) | r(T(T(a)))\nf: {sort} x {sort} -> BOOL\nf(_, _) = true"
    with pytest.raises(LimitError, match="too large") as refusal:
        atoms(text, depth)
    with pytest.raises(LimitError, match="max-steps"):
        atoms(text, int(re.search(r"--depth (\d+) would do", str(refusal.value))[1]), steps=1)


@pytest.mark.parametrize("limit", [{"steps": 5}, {"seconds": 1e-9}, {"megabytes": 1}])
def test_limits(limit):
    with pytest.raises(LimitError, match="stopped at"):
        atoms(ISFACT.read_text(encoding="utf-8"), **limit)


def test_imported_symbols_are_shown_only_by_a_file_without_its_own(tmp_path):
    (tmp_path / "a.fpl").write_text("a: -> INT\na = abs(-1)")
    (tmp_path / "b.fpl").write_text('import "a.fpl"\nb: -> INT\nb = a + 1')
    (tmp_path / "c.fpl").write_text('import "b.fpl"')
    assert command_here("model", tmp_path / "b.fpl").stdout == "b = 2\n"
    assert command_here("model", tmp_path / "c.fpl").stdout == "b = 2\n"
    assert command_here("model", ISFACT, "--depth", 500).returncode == 3


def test_records_and_tuples():
    text = "data P = p(x: BOOL, y: BOOL)\nflip: P -> (BOOL, P)\nflip(a) = (a.x, p(..a, x: not a.y))"
    assert "flip(p(x: false, y: false)) = pair(false, p(x: true, y: false))" in atoms(text)


def test_decimals():
    text = "f: DECIMAL x INT -> DECIMAL\nf(a, n) = a / n, a > 0.25\nf(0.25, 1) = 7"
    assert atoms(text, 2) == [
        "f(0.25, 1) = 7.0",
        "f(0.5, -1) = -0.5",
        "f(0.5, 1) = 0.5",
        "f(1.0, -1) = -1.0",
        "f(1.0, 1) = 1.0",
    ]


def test_functions_are_called_but_neither_listed_nor_compared(tmp_path):
    (path := tmp_path / "twice.fpl").write_text(
        "data S = c(on: BOOL) | d(on: BOOL)\n"
        "twice: (a -> a) x a -> a\ntwice(f, a) = f(f(a))\n"
        "two: -> INT\ntwo = twice(m => m + 1, 0)\n"
        "same: a -> BOOL\nsame(a) = a == a\n"
        "fails: -> BOOL\nfails = same([n => n + 1])\n"
    )
    done = command_here("model", path)
    assert done.stdout.splitlines() == ["two = 2", "same(false) = true", "same(true) = true"]
    assert done.stderr.count("note[") == 1 and "twice.fpl:2:1: note[not-listed]" in done.stderr


def test_the_private_symbols_of_the_library_add_no_literals():
    text = "import strings\nf: CHAR -> STRING\nf(c) = to_lower([c])"
    assert "f('Z') = \"z\"" in atoms(text)
    assert all(each.isascii() for each in atoms(text))
