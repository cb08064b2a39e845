import pytest
from support import ENGINES, diagnose, evaluate, is_sequential, load

from fpl.base.errors import EvalError
from fpl.core.flat.match_trees import subtrees

PREAMBLE = """
data NAT = 0 | s(NAT)
p: INT -> BOOL
p(n) = n mod 2 == 0
q: INT -> BOOL
q(n) = n mod 2 == 1
"""


def report(sort, *equations):
    text = f"{PREAMBLE}f: {sort} -> INT\n" + "\n".join(equations)
    return [(each.code, each.message) for each in diagnose(text)]


@pytest.mark.parametrize(
    "definition",
    [
        ("a x a", "f(x, y) = 1, x < y", "f(x, y) = 2, y <= x"),
        ("NAT", "f(0) = 1", "f(n) = 2, n > 0"),
        ("NAT", "f(n) = 1, n < 5", "f(n) = 2, n > 4"),
        ("INT", "f(n) = 1, n < 0 || n > 9", "f(n) = 2, n >= 0 && n <= 9"),
        ("CHAR", "f(c) = 1, c < 'b'", "f('b') = 2", "f(c) = 3, c >= 'c'"),
        ("STRING", 'f("a") = 1', 'f(s) = 2, s == "ab"', 'f(s) = 3, s != "a", s != "ab"'),
        ("INT", "f(n) = 1, p(n) && q(n)", "f(n) = 2, not (p(n) && q(n))"),
    ],
)
def test_disjoint_complete_and_sequential(definition):
    assert report(*definition) == []


def test_an_overlap_is_claimed_only_with_a_call_that_shows_it():
    ((code, message),) = report("INT", "f(n) = 1, p(n)", "f(n) = 2, q(n)")
    assert (code, message) == (
        "condition-5",
        "the guards of two equations of `f` cannot be shown to be disjoint",
    )
    ((code, message),) = report("INT", "f(n) = 1, q(n)", "f(n) = 2, n > 99")
    assert message.endswith("both accept f(101)")


def test_a_missing_case_is_claimed_only_with_a_call_that_shows_it():
    assert report("INT", "f(n) = 1, p(n)", "f(n) = 2, otherwise, q(n)") == []
    assert report("LIST(NAT)", "f([]) = 1", "f([0 | _]) = 2") == [
        ("incomplete", "no equation of `f` accepts f([s(0)])")
    ]


def test_a_guard_protects_those_after_it():
    program = """
        f: INT x INT -> INT
        f(x, _) = 1, x != 0, 10 div x > 1
        f(x, y) = 2, y != 0, 10 div x <= 1
        f(_, _) = 3, otherwise
    """
    assert evaluate(program, "[f(0, 0), f(1, 0), f(10, 1)]") == "[3, 1, 2]"


def test_wide_patterns_share_their_subtrees():
    rows = [", ".join("true" if column // 2 == row else "_" for column in range(60)) for row in range(30)]
    text = f"f: {' x '.join(['BOOL'] * 60)} -> INT\n" + "".join(f"f({row}) = 1, otherwise\n" for row in rows)
    (definition,) = load(text).own_definitions
    assert is_sequential(definition)
    assert len(list(subtrees(definition.tree))) < 200


def test_a_table_of_ranges():
    loaded = load(
        "f: INT -> INT\n" + "".join(f"f(n) = {k}, n >= {10 * k}, n < {10 * k + 10}\n" for k in range(100))
    )
    numbers = list(range(0, 1000, 7))
    assert evaluate(loaded, str([f"f({n})" for n in numbers]).replace("'", "")) == str(
        [n // 10 for n in numbers]
    )


def test_long_patterns_without_variables():
    text = "ab" * 400
    loaded = load(f'f: STRING -> INT\nf("{text}") = 1\nf("{text}c") = 2\nf("") = 3\nf(_) = 4, otherwise')
    assert is_sequential(loaded.own_definitions[0])
    assert evaluate(loaded, f'[f("{text}"), f("{text}c"), f(""), f("{text}d")]') == "[1, 2, 3, 4]"


@pytest.mark.parametrize(
    ("equations", "call"),
    [
        (["f(1, 0) = 1", "f(x, 1) = 2, x > 5, x < 9"], "f(1 div 0, 7)"),
        (["f(1, 0) = 1", "f(x, 1) = 2, x > 5, x < 9"], "f(3, 1 div 0)"),
        (["f(x, y) = 1, g(x) = 1, g(y) = 1", "f(x, y) = 2, g(y) = 2, g(x) = 2"], "f(3, 1 div 0)"),
        (["f(x, y) = 1, g(x) = 1, g(y) = 1", "f(x, y) = 2, g(y) = 2, g(x) = 2"], "f(1 div 0, 3)"),
    ],
)
def test_the_order_of_the_equations_above_otherwise_does_not_matter(equations, call):
    def outcome(ordered):
        text = "\n".join(
            ["g: INT -> INT", "g(n) = n", "f: INT x INT -> INT", *ordered, "f(_, _) = 3, otherwise"]
        )
        try:
            return evaluate(text, call)
        except EvalError:
            return "fails"

    assert outcome(equations) == outcome(equations[::-1])


def test_an_overlap_through_an_equality_with_data_is_shown():
    ((_, message),) = report("LIST(INT) x INT", "f(xs, _) = 1, xs == [-7]", "f(_, n) = 2, n > 0")
    assert message.endswith("both accept f([-7], 1)")


BACKWARDS = "s: N -> N; 0: -> N\nsame: N -> N\nsame(n) = n\nf: N -> INT\n"


@pytest.mark.parametrize("engine", ENGINES)
def test_a_successor_that_is_declared_first_is_smaller(engine):
    program = BACKWARDS + "f(n) = 1, n < 300\nf(n) = 2, n >= 300, n < 2\nf(n) = 3, n >= 2"
    assert diagnose(program) == []
    goal = "[same(2) < 3, same(1000) < 1001, same(1001) < 1000, f(301) == 1, f(300) == 2, f(2) == 3]"
    assert evaluate(program, goal, engine) == "[false, false, true, true, true, true]"


def test_ranges_overlap_in_the_declared_order():
    (found,) = diagnose(BACKWARDS + "f(n) = 1, n < 2\nf(n) = 2, n > 5")
    assert found.message.endswith("both accept f(s(s(s(0))))")
