"""Guards with linear arithmetic. Python's own arithmetic says which calls they accept."""

import re
from itertools import product
from random import Random

import pytest
from support import ENGINES, diagnose, evaluate, load

from fpl.base.errors import EvalError
from fpl.checks.conditions import conditions_4_and_5 as overlap
from fpl.checks.matching import linear_trees

HELPERS = "g: INT -> INT\ng(n) = n * n - 3\np: INT -> BOOL\np(n) = n mod 3 == 0\n"
POINTS = list(product(range(-4, 5), repeat=3))


def program(*guards):
    rows = [f"f(a, b, c) = {number}, {guard}" for number, guard in enumerate(guards)]
    return "\n".join(["f: INT x INT x INT -> INT", *rows, HELPERS])


def predicate(guard):
    for ours, pythons in ("&&", "and"), ("||", "or"), (",", " and"), ("div", "//"), ("mod", "%"):
        guard = guard.replace(ours, pythons)
    names = {"g": lambda n: n * n - 3, "p": lambda n: n % 3 == 0, "otherwise": True}
    return eval(f"lambda a, b, c: {guard}", names)


def witness(report):
    found = re.search(r"accepts? f\((.*)\)$", report.message)
    return found and tuple(map(int, found[1].split(",")))


def codes(text):
    return {each.code for each in diagnose(text)}


def calls(points):
    return "[" + ", ".join(f"f{point}" for point in points) + "]"


@pytest.mark.parametrize(
    "guards",
    [
        ["a + b > 10", "b + a <= 10"],
        ["a > b + 1", "a < b", "otherwise"],
        ["a < b, b < c", "c < a", "otherwise"],
        ["a < b, b < c", "c <= a + 1", "otherwise"],
        ["a < b, b < 5", "a > 3", "otherwise"],
        ["2 * a == 2 * b + 1", "a + b > 0", "-a >= b"],
        ["3 * (a - b) > 1", "b * 3 > 3 * a - 3"],
        ["a + b > 1 || c > 0", "not (b + a > 1) && 2 * c < 1"],
        ["a + b == c", "c - a != b"],
        ["a mod 2 == 0", "(a + 1) mod 2 == 0"],
        ["a mod 4 == 1", "a mod -2 == 0", "(a - 3) mod 4 == 0"],
        ["a div 3 > b", "a < 3 * b + 3"],
        ["g(a) + b > 0", "b <= -g(a)"],
        ["a * b > 1", "b * a < 2"],
        ["a > 1, b > 1, p(c)", "a + b < 4, p(a)", "otherwise"],
        ["a + b > 1, p(c)", "b + a <= 1, g(c) > 0", "otherwise, c > 2", "otherwise"],
    ],
    ids=" | ".join,
)
def test_disjoint_complete_and_sequential(guards):
    assert not codes(program(*guards)) & {"condition-5", "incomplete", "non-sequential"}
    points, tests = POINTS[::13], list(map(predicate, guards))
    expected = [next(at for at, test in enumerate(tests) if test(*point)) for point in points]
    assert evaluate(program(*guards), calls(points)) == str(expected)


def test_a_pattern_fixes_a_variable():
    text = "f: INT x INT -> INT\nf(3, b) = 1, b > 4\nf(a, b) = 2, a * b + a <= 15\nf(_, _) = 3, otherwise"
    assert codes(text) == set()
    assert "both accept f(3, 5)" in diagnose(text.replace("15", "18"))[0].message


def test_calls_on_equal_sums_are_the_same_call():
    assert "condition-5" not in codes(program("p(a + b)", "not p(b + a)"))
    assert "condition-5" in codes(program("p(a + b)", "not p(b - a)"))


def test_chains_hold_in_any_sort():
    text = "f: a x a x a -> INT\nf(x, y, z) = 1, x < y, y < z\nf(x, _, z) = 2, z < x"
    assert "condition-5" not in codes(text)
    assert "condition-5" in codes(text.replace("z < x", "x < z"))


@pytest.mark.parametrize(
    ("guards", "accepting"),
    [
        (["2 * a + b >= 1000", "b + a + a <= 1000"], 2),
        (["7 * a - 11 * b == 100003", "a > 5000000000000000000000, c > a + b"], 2),
        (["a mod 97 == 13", "a mod 101 == 55"], 2),
        (["a + b > 98765", "b + a < 98765"], 0),
        (["3 * a - b > 7000", "b - 3 * a > -7000", "b + 7000 == 3 * a, c + a != 123456"], 0),
    ],
)
def test_a_witness_far_from_small_values(guards, accepting):
    (report,) = diagnose(program(*guards))
    assert sum(predicate(each)(*witness(report)) for each in guards) == accepting


@pytest.mark.parametrize("engine", ENGINES)
def test_only_what_every_equation_needs_is_evaluated(engine):
    text = program("a > b + 1", "a < b, b + c > 0", "otherwise")
    assert (
        evaluate(text, "[f(3, 1, 1 div 0), f(2, 1, 1 div 0), f(0, 1, 0), f(0, 1, -1)]", engine)
        == "[0, 2, 1, 2]"
    )
    with pytest.raises(EvalError, match="zero"):
        evaluate(text, "f(0, 1, 1 div 0)", engine)


def test_a_race_stays_where_an_order_would_lose_a_value():
    text = program("a > 0, c + a > 10", "b > 0, a + c <= 10", "otherwise")
    assert evaluate(text, "[f(1, 1 div 0, 10), f(0, 0, 1 div 0)]") == "[0, 2]"


@pytest.mark.parametrize("guards", [["a > b + 1", "a > 0, a < b"], ["a > 20", "a > 0, a < 10"]])
def test_a_guard_that_holds_is_not_blamed(guards):
    with pytest.raises(EvalError) as failure:
        evaluate(program(f"{guards[0]}, p(c)", guards[1]), "f(30, 1, 1)")
    assert "`a > 0` does not hold" not in failure.value.refutations()[1].reason


def random_sum(random):
    names = random.sample(["a", "b", "c", "a", "b", "g(a)", "(a div 2)", "(b mod 3)"], random.randint(1, 2))
    terms = [random.choice([name, name, f"{random.randint(2, 3)} * {name}", f"(-{name})"]) for name in names]
    return [*terms, str(random.randint(0, 3))]


def random_guard(random, sums, depth):
    if depth and random.random() < 0.6:
        parts = [random_guard(random, sums, depth - 1) for _ in range(2)]
        return random.choice(["({} && {})", "({} && {})", "({} || {})", "(not ({}) && {})"]).format(*parts)
    terms = random.choice(sums)
    terms = [*random.sample(terms, len(terms)), str(random.randint(0, 1))]
    cut = random.randrange(1, len(terms))
    relation = random.choice(["<", "<=", ">", ">=", "<", ">", "==", "!="])
    return f"{' + '.join(terms[:cut])} {relation} {' - '.join(['0', *terms[cut:]])}"


@pytest.mark.parametrize("is_respelled", [False, True])
@pytest.mark.parametrize("batch", range(2))
def test_random_guards_against_brute_force(batch, is_respelled, monkeypatch):
    if is_respelled:
        monkeypatch.setattr(overlap, "_LONGEST_SHORT_TABLE", 0)
    random, accepted = Random(2 * batch + is_respelled), 0
    for _ in range(40):
        sums = [random_sum(random) for _ in range(random.randint(1, 3))]
        guards = [random_guard(random, sums, random.randint(0, 2)) for _ in range(random.choice([2, 2, 3]))]
        tests = list(map(predicate, guards))
        chosen = {point: [at for at, test in enumerate(tests) if test(*point)] for point in POINTS}
        reports = diagnose(program(*guards))
        overlaps = [each for each in reports if each.code == "condition-5"]
        gaps = [each for each in reports if each.code == "incomplete"]
        is_linear = "g(" not in "".join(guards)
        for report in overlaps:
            if point := witness(report):
                assert sum(test(*point) for test in tests) > 1, guards
            assert point or not is_linear, guards
        assert not any(test(*witness(report)) for report in gaps for test in tests), guards
        if not overlaps:
            accepted += 1
            assert max(map(len, chosen.values())) <= 1, guards
            assert gaps or all(chosen.values()) or not is_linear, guards
            points = random.sample(POINTS, 25)
            expected = [[*chosen[point], len(guards)][0] for point in points]
            assert evaluate(program(*guards, "otherwise"), calls(points)) == str(expected), guards
    assert accepted > 3


@pytest.mark.parametrize(
    "row",
    [
        "a + 2 * b >= {0}, 2 * b + a < {1}",
        "a > b + {0} && 2 * b + 2 * {1} >= 2 * a",
        "b > 0, {0} * b <= 7 * a, 7 * a < {1} * b",
    ],
)
def test_a_long_table(row):
    guards = [row.format(3 * number, 3 * number + 3) for number in range(60)]
    text, tests = program(*guards, "otherwise"), list(map(predicate, [*guards, "otherwise"]))
    assert codes(text) == set()
    points = [(a, b, 0) for a in range(-3, 190, 7) for b in (-1, 2, 9)]
    expected = [next(at for at, test in enumerate(tests) if test(*point)) for point in points]
    assert evaluate(text, calls(points)) == str(expected)
    (report,) = diagnose(program(*guards, row.format(100, 101)))
    assert sum(test(*witness(report)) for test in tests[:-1]) == 1


def outcomes(text, points):
    """The value of each call, or `None` where it fails."""
    loaded, found = load(text), []
    for point in points:
        try:
            found.append(evaluate(loaded, f"f({', '.join(point)})"))
        except EvalError:
            found.append(None)
    return found


def random_regions(random):
    """Guards that exclude each other: the leaves of a decision tree, with each test spelled anew."""
    leaves = [[]]
    for _ in range(random.choice([1, 2, 3, 9])):
        leaf, terms = leaves.pop(random.randrange(len(leaves))), random_sum(random)
        leaves += [[*leaf, (terms, each)] for each in random.choice([("<", ">="), ("==", "!="), ("<", ">")])]
    guards = []
    for leaf in leaves:
        tests = [f"{' + '.join(random.sample(terms, len(terms)))} {relation} 2" for terms, relation in leaf]
        tests += random.choice([[], [], ["p(b)"], ["c > 0"]])
        guards.append(random.choice([", ", " && "]).join(random.sample(tests, len(tests))))
    return guards


@pytest.mark.parametrize("seed", range(20))
def test_switches_keep_each_value_of_the_race(seed, monkeypatch):
    random = Random(seed)
    guards = [*random_regions(random), *random.choice([[], ["otherwise"], ["otherwise, c > 1", "otherwise"]])]
    text, tests = program(*guards), list(map(predicate, guards))
    points = [[random.choice(["1 div 0", *map(str, range(-3, 4))]) for _ in "abc"] for _ in range(30)]
    switched = outcomes(text, points)
    monkeypatch.setattr(linear_trees, "without_races", lambda _, tree, races, groups: (tree, groups))
    for point, value, raced in zip(points, switched, outcomes(text, points), strict=True):
        assert raced in (None, value), (guards, point)
        if "1 div 0" not in point:
            assert value == next((str(at) for at, test in enumerate(tests) if test(*map(int, point))), None)
