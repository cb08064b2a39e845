"""The warning about recursion that would end as a table."""

from pathlib import Path

import pytest
from support import diagnose

from fpl.pipeline import languages

ROOT = Path(__file__).parents[2]
HEAD = """
import lists
extern pred out: INT x INT
pred tree: INT x INT
tree(1, 2)
tree(1, 3)
tree(2, 4)
tree(3, 4)
pred ring: INT x INT
ring(0, 1)
ring(1, 2)
ring(2, 3)
ring(3, 1)
pred road: INT x INT x INT
road(1, 7, 2)
road(2, 8, 1)
pred both: INT x INT
both(a, b) :- tree(a, b) ; tree(b, a)
pred q: INT x INT
q(0, 0)
pred l: LIST(INT) x INT x INT
l([], 0, 0)
pred p: INT x INT
p(0, 0)
"""


def warnings(clauses):
    found = diagnose(HEAD + clauses)
    assert [each.message for each in found if each.severity == "error"] == []
    return [each for each in found if each.code == "recursion"]


@pytest.mark.parametrize(
    ("clauses", "words"),
    [
        ("p(a, c) :- p(a, b), tree(b, c)", "left-recursive"),
        ("p(a, b) :- p(b, a)", "left-recursive"),
        ("p(a, c) :- tree(a, c) ; q(a, b), tree(b, c)\nq(a, b) :- p(a, b)", "left-recursive"),
        ("p(a, c) :- out(a, b), p(b, c)", "facts of `out`"),
        ("p(a, n + 1) :- out(b, a), p(b, n)", "facts of `out`"),
        ("p(a, d) :- tree(a, b), out(b, c), p(c, d)", "facts of `out`"),
        ("p(a, c) :- ring(a, b), p(b, c)", "1 -> 2 -> 3 -> 1"),
        ("p(a, c) :- both(a, b), p(b, c)", "facts of `tree`, which have a cycle"),
        ("p(a, c) :- tree(a, b), q(b, c)\nq(a, c) :- tree(b, a), p(b, c)", "which have a cycle"),
        ("p(a, c) :- road(a, _, b), p(b, c)", "1 -> 2 -> 1"),
    ],
)
def test_a_search_that_may_go_round(clauses, words):
    (found,) = warnings(clauses)
    assert words in " ".join([found.message, *(text for _, text in found.labels)])
    assert "table pred" in found.hint


@pytest.mark.parametrize(
    "clauses",
    [
        "p(a, c) :- tree(a, b), p(b, c)",
        "p(a, c) :- road(a, 7, b), p(b, c)",
        "p(a, c) :- ring(a, b), a < b, p(b, c)",
        "p(a, c) :- out(a, _), tree(a, b), p(b, c)",
        "p(a, c) :- tree(a, b), out(b, k), out(c, k), p(b, c)",
        "p(n, r * n) :- p(n - 1, r), n > 0",
        "p(n, r) :- p(m, s), m = n - 1, tree(s, r)",
        "p(n + 1, 0) :- p(n, 0)",
        "p(n, k) :- p(m, k), n = m + 1",
        "p(a, b) :- a < b, p(b, a)",
        "p(1, b) :- p(2, b)",
        "p(a, 1) :- ring(a, b), p(b, 2)",
        "p(a, n) :- n > 0, out(a, b), p(b, n - 1)",
        "p(a, c) :- out(a, b), not p(b, c)",
        "l([_ | t], a, c) :- l(t, a, b), ring(b, c)",
        "l(xs, a, c) :- xs = [_ | t], ring(a, b), l(t, b, c)",
        "l(seen, a, c) :- out(a, b), not member(b, seen), l([b | seen], b, c)",
        "table pred t: INT x INT\nt(a, c) :- out(a, b), p(b, c)\np(a, c) :- t(a, c)",
    ],
)
def test_no_false_alarm(clauses):
    assert warnings(clauses) == []


def test_none_in_the_library_or_the_examples():
    paths = [*ROOT.glob("examples/*.fpl"), *ROOT.glob("fpl/lib/*.fpl")]
    paths = [each for each in paths if "pred " in each.read_text(encoding="utf-8")]
    assert paths
    assert [each for path in paths for each in languages.check(path) if each.code == "recursion"] == []
