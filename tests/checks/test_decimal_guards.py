"""Guards on decimals, alone and beside integers. Python's `Fraction` says which calls they accept."""

import re
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from support import ENGINES, diagnose, evaluate, load

from fpl.base.errors import EvalError
from fpl.checks.conditions import conditions_4_and_5 as overlap
from fpl.checks.matching import sequentiality
from fpl.core.flat.match_trees import Switch

HELPERS = "g: DECIMAL -> DECIMAL\ng(x) = x * x - 1\nh: INT -> INT\nh(n) = n * n - 1\n"
QUARTERS = [Fraction(each, 4) for each in range(-5, 12)]
POINTS = list(product(QUARTERS, QUARTERS[1::2], range(-1, 4)))


def program(*guards):
    rows = [f"f(x, y, n) = {number}, {guard}" for number, guard in enumerate(guards)]
    return "\n".join(["f: DECIMAL x DECIMAL x INT -> INT", *rows, HELPERS])


def exactly(text):
    return re.sub(r"\d+(\.\d+)?", r"Fraction('\g<0>')", text)


def predicate(guard):
    for ours, pythons in ("&&", "and"), ("||", "or"), (",", " and"), ("div", "//"), ("mod", "%"):
        guard = guard.replace(ours, pythons)
    names = {"g": lambda x: x * x - 1, "h": lambda n: n * n - 1, "otherwise": True, "Fraction": Fraction}
    numbers = {}
    text = re.sub(r"\d+(\.\d+)?", lambda each: numbers.setdefault(each[0], f"c{len(numbers)}"), guard)
    return eval(f"lambda x, y, n: {text}", names | {name: Fraction(each) for each, name in numbers.items()})


def witness(report):
    found = re.search(r"accepts? f(\(.*\))$", report.message)
    return found and eval(exactly(found[1]))


def codes(text):
    return {each.code for each in diagnose(text)}


def chosen_by(text, points):
    calls = (f"f({float(x)}, {float(y)}, {n})" for x, y, n in points)
    return eval(evaluate(text, f"[{', '.join(calls)}]"))


def first_hits(guards, points):
    tests = list(map(predicate, guards))
    return [next(at for at, test in enumerate(tests) if test(*point)) for point in points]


@pytest.mark.parametrize(
    "guards",
    [
        ["x <= 9", "x > 9, x < 10", "x >= 10"],
        ["x == 0.5", "x != 0.5"],
        ["x < 1 / 3", "3 * x >= 1"],
        ["x + y > 1.5", "y + x <= 1.5"],
        ["x / 4 < 0.25", "-x <= -1"],
        ["n < 2.5", "n >= 3"],
        ["n == 2.5 || n > 0.5", "n < 1"],
        ["n / 2 > 1", "n <= 2"],
        ["x < n", "n <= x"],
        ["x > n, x < 1", "n >= 1", "otherwise"],
        ["n + 0.5 > h(n)", "h(n) >= n + 0.75"],
        ["x >= 1, x <= 1, g(x) > 0", "g(1) <= 0, x == 1", "otherwise"],
        ["g(x + y) > 0", "g(y + x) <= 0"],
    ],
    ids=" | ".join,
)
def test_disjoint_and_complete(guards):
    text = program(*guards)
    assert not codes(text) & {"condition-5", "incomplete"}
    assert "non-sequential" not in codes(text) or "g(" in guards[0]
    assert chosen_by(text, POINTS[::11]) == first_hits(guards, POINTS[::11])


@pytest.mark.parametrize(
    ("guards", "accepting"),
    [
        (["x < 10", "x > 9"], 2),
        (["x > 9", "x < 10, x != 9.5"], 2),
        (["x > 0.001", "x < 0.002"], 2),
        (["3 * x == 1", "x > 0"], 2),
        (["2 * x == 2 * y + 1", "x > y"], 2),
        (["x > n", "x < n + 1"], 2),
        (["0 < x, x < y", "y < 1"], 2),
        (["x > y, n > 0", "x < y + 1"], 2),
        (["g(n + 0.0) > 0, n == 2", "h(n) > 0, g(2) > h(2) - 1"], 2),
        (["x <= 9", "x >= 10"], 0),
        (["x < 0.5", "x > 0.5"], 0),
        (["x <= n", "x >= n + 1"], 0),
        (["x + y <= 1000.01", "y + x >= 1000.02"], 0),
        (["n < 2.5", "n > 3.5"], 0),
    ],
    ids=str,
)
def test_a_witness(guards, accepting):
    report = diagnose(program(*guards))[0]
    assert sum(predicate(each)(*witness(report)) for each in guards) == accepting


def test_a_witness_has_few_places():
    assert diagnose(program("x <= 9", "x >= 10"))[0].message.endswith("f(9.5, 0.0, 0)")
    assert diagnose(program("3 * x <= 1", "7 * x >= 3"))[0].message.endswith("f(0.4, 0.0, 0)")


@pytest.mark.parametrize(
    ("guards", "is_dead"),
    [
        (["x > 9, x < 10", "otherwise"], False),
        (["x > 9, x < 9", "otherwise"], True),
        (["n > 9.1, n < 9.9", "otherwise"], True),
        (["x <= 9", "x >= 10", "otherwise"], False),
        (["x < 10", "x < 9.5, otherwise", "otherwise"], True),
        (["x < 10", "x == 10", "x > 10", "y > 0, otherwise"], True),
    ],
    ids=str,
)
def test_equations_that_never_apply(guards, is_dead):
    assert codes(program(*guards)) == ({"unreachable"} if is_dead else set())


def depth(tree):
    below = [*tree.branches.values(), tree.default] if isinstance(tree, Switch) else []
    return 1 + max(map(depth, below), default=-1)


def test_a_table_of_literal_patterns():
    rows = [f"f({number / 4}) = {number}" for number in range(-100, 100)]
    text = "\n".join(["f: DECIMAL -> INT", *rows, "f(_) = 1000, otherwise"])
    assert codes(text) == set()
    assert depth(load(text).own_definitions[0].tree) < 16
    assert evaluate(text, "[f(0), f(-1.5), f(24.75), f(0.1)]") == "[0, -6, 99, 1000]"
    assert "both accept f(-1.5)" in diagnose(text.replace("f(3.0)", "f(-1.50)"))[0].message


@pytest.mark.parametrize(
    "row",
    ["x >= {0}, x < {1}", "x > y + {0} && 2 * y + 2 * {1} >= 2 * x", "x + n >= {0}, (n + x) / 2 < {1} / 2"],
)
def test_a_table_of_bands(row):
    guards = [row.format(number / 4, (number + 1) / 4) for number in range(-20, 40)]
    text = program(*guards, "otherwise")
    assert codes(text) == set()
    assert depth(load(text).own_definitions[0].tree) < 20
    assert chosen_by(text, POINTS[::7]) == first_hits([*guards, "otherwise"], POINTS[::7])
    (report,) = diagnose(program(*guards, row.format(1.01, 1.02)))
    assert sum(predicate(each)(*witness(report)) for each in guards) == 1


def random_guard(random, sums, depth):
    if depth and random.random() < 0.6:
        parts = [random_guard(random, sums, depth - 1) for _ in range(2)]
        return random.choice(["({} && {})", "({} && {})", "({} || {})", "(not ({}) && {})"]).format(*parts)
    terms = random.choice(sums)
    terms = [*random.sample(terms, len(terms)), random.choice(["0", "1", "2", "0.5", "1.25"])]
    cut = random.randrange(1, len(terms))
    relation = random.choice(["<", "<=", ">", ">=", "<", ">", "==", "!="])
    return f"{' + '.join(terms[:cut])} {relation} {' - '.join(terms[cut:][::-1])}"


def random_guards(random):
    names = [
        "x",
        "y",
        "n",
        "x",
        "n",
        "2 * x",
        "y / 2",
        "(-y)",
        "n / 2",
        "0.5 * n",
        "(n mod 2)",
        "g(x)",
        "h(n)",
    ]
    sums = [random.sample(names, random.randint(1, 2)) for _ in range(random.randint(1, 2))]
    return [random_guard(random, sums, random.randint(0, 2)) for _ in range(random.choice([2, 2, 3]))]


@pytest.mark.parametrize("seed", range(2))
def test_random_guards_against_brute_force(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(overlap, "_LONGEST_SHORT_TABLE", 0)
        monkeypatch.setattr(overlap, "_FEW_ROWS", 0)
    random, accepted = Random(seed), 0
    for _ in range(40):
        guards = random_guards(random)
        tests, reports = list(map(predicate, guards)), diagnose(program(*guards))
        is_linear = not re.search(r"[gh]\(", "".join(guards))
        for report in reports:
            assert report.code in ("condition-5", "incomplete", "unreachable", "non-sequential"), guards
            if report.code == "unreachable":
                assert not any(tests[report.span.line - 2](*point) for point in POINTS), guards
            elif point := witness(report):
                count = sum(test(*point) for test in tests)
                assert count == 0 if report.code == "incomplete" else count > 1, guards
            else:
                assert report.code == "non-sequential" or not is_linear, guards
        found = {each.code for each in reports}
        if "condition-5" not in found:
            accepted += 1
            counts = {sum(test(*point) for test in tests) for point in POINTS}
            assert max(counts) <= 1, guards
            assert 0 not in counts or "incomplete" in found or not is_linear, guards
            points, guards = random.sample(POINTS, 25), [*guards, "otherwise"]
            assert chosen_by(program(*guards), points) == first_hits(guards, points), guards
    assert accepted > 3


@pytest.mark.parametrize("is_scanned", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_random_first_hit_tables_against_brute_force(seed, is_scanned, monkeypatch):
    if is_scanned:
        monkeypatch.setattr(sequentiality, "_COPIES_PER_TEST", 0)
        monkeypatch.setattr(sequentiality, "_SPARE_COPIES", 0)
    random = Random(seed)

    def cell():
        relation = random.choice(["<", "<=", ">", ">=", "=="])
        return f"{random.choice('xyn')} {relation} {random.choice([0, 1, 2])}"

    guards = [", ".join([*(cell() for _ in range(random.randint(2, 3))), "otherwise"]) for _ in range(14)]
    hits = first_hits([*guards, "otherwise"], POINTS)
    assert chosen_by(program(*guards, "otherwise"), POINTS[::5]) == hits[::5]
    reports = diagnose(program(*guards))
    assert {each.span.line - 2 for each in reports if each.code == "unreachable"} == {*range(14)} - {*hits}
    assert any(each.code == "incomplete" for each in reports) == (14 in hits)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_scan_ranks_a_decimal_once(engine, monkeypatch):
    monkeypatch.setattr(sequentiality, "_COPIES_PER_TEST", 0)
    monkeypatch.setattr(sequentiality, "_SPARE_COPIES", 0)
    huge = f"{10**30}.5"
    guards = [
        "x < -1.5",
        "x == 0.5, y > 0",
        f"y >= {huge}",
        "x > 0.25, x <= 2",
        "n > 0, x > 3",
        "g(y) = z, y < 0",
    ]
    guards = [f"{each}, otherwise" for each in guards]
    loaded = load(program(*guards))
    assert loaded.own_definitions[0].scan
    numbers = ["-2", "-1.5", "0.25", "1 / 3", "0.50", "2", "3.5", huge, f"{huge} - 1 / 3"]
    calls = [f"f({x}, {y}, 0)" for x in numbers for y in numbers]
    tests = [predicate(each.replace("g(y) = z, ", "")) for each in guards]
    points = [eval(exactly(each[1:])) for each in calls]
    hits = [next((at for at, test in enumerate(tests) if test(*point)), None) for point in points]
    accepted = {call: hit for call, hit in zip(calls, hits, strict=True) if hit is not None}
    # What is known of `x` refutes a row before its `n` is needed.
    accepted["f(2.5, -1, 1 div 0)"] = 5
    assert evaluate(loaded, f"[{', '.join(accepted)}]", engine) == str(list(accepted.values()))
    with pytest.raises(EvalError) as failure:
        evaluate(loaded, "f(2.5, 1, 0)")
    assert "`x <= 2` does not hold" in failure.value.refutations()[3].reason
