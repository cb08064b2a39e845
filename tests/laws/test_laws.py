"""Laws are checked and tried, and each counter-example is confirmed by `fpl eval`."""

import shlex
from fractions import Fraction
from itertools import islice, product, takewhile
from pathlib import Path

import pytest
from support import diagnose, load

import fpl
from fpl.cli.main import main
from fpl.laws.functions import Tables
from fpl.laws.values import Samples, size_of, values_of
from fpl.pipeline.loaded import Extension

PROGRAM = r"""import lists
data NAT = 0 | s(NAT)
data LIGHT = red | green
data ROSE(a) = rose(a, FOREST(a))
data FOREST(a) = bare | grove(ROSE(a), FOREST(a))
data BINARY = tip | fork(BINARY, BINARY)
data NEST(a) = flat(a) | nest(NEST(LIST(a)))
data STREAM = more(INT, STREAM)
data RULE = rule(name: STRING, test: (STRING -> BOOL))
data SALE = sale(quantity: INT, price: DECIMAL)
extern outside: INT -> INT
count: NAT -> INT
count(0) = 0
count(s(n)) = 1 + count(n)
trees: FOREST(a) -> INT
trees(bare) = 0
trees(grove(rose(_, f), g)) = 1 + trees(f) + trees(g)
loop: INT -> BOOL
loop(n) = loop(n)
pred mem: a x LIST(a)
mem(y, [y | _])
mem(y, [_ | v]) :- mem(y, v)
"""


@pytest.fixture
def tried(tmp_path, capsys):
    def run(law, *options):
        (tmp_path / "it's.fpl").write_text(f"{PROGRAM}law it: {law}\n", encoding="utf-8")
        status = main(["test", str(tmp_path / "it's.fpl"), "--cases", "300", *options])
        return status, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("law", "lines"),
    [
        ("reverse(xs) == xs", ["xs = [0, 1]", "left:  [1, 0]", "right: [0, 1]"]),
        ("1 -n  % why not\n   <= 1", ["n = -1"]),
        ("n < 5000000000", ["n = 5000000000"]),
        ("n != -77777", ["n = -77777"]),
        ("length(xs) < 15", [f"xs = {[0] * 15}"]),
        ("count(n) < 2", ["n = s(s(0))"]),
        ("trees(f) < 2", ["f = grove(rose(0, bare), grove(rose(0, bare), bare))"]),
        ("ord(c) < 200", ["c = 'È'"]),
        ('t ++ "%  \'" == "%  \'" ++ t', ['t = "a"']),
        ("nest(n) != nest(flat([1]))", ["n = flat([1])"]),
        ("not(b)", ["b = true"]),
        ("not mem(y, xs)", ["y = 0", "xs = [0]"]),
        ("mem(x, xs), x > 0 -> x = 1 ; x = 3", ["x = 2", "xs = [2]"]),
        ("[y for mem(y, xs), y >= 0] == xs", ["xs = [-1]", "left:  []"]),
        ("forall y (mem(y, xs) -> y < 1)", ["xs = [1]"]),
        ("from(n) == [n]", ["right: [0]"]),
        ("1 == 2", ["left:  1"]),
        ("a * 3.0 != 1", ["a = 1 / 3"]),
        ("1 / (a + 5.0) != 1 / 4.5", ["a = -0.5"]),
        ("a < 5000.5", ["a = 5001.0"]),
        ("a * 1.0 > -123456789", ["a = -123456789.0"]),
        ("a != 1234.56", ["a = 1234.56"]),
        ("sale(..l, quantity: 2).price * l.quantity >= 0", ["l = sale(quantity: 1, price: -1.0)"]),
        ("p != (1, 0.5)", ["p = pair(1, 0.5)"]),
        ("map(f, [0, 1]) == [f(1), f(0)]", ["f = x => if x == 0 then 0 else 1"]),
        ("fold(f, 0, [0]) == f(0, 1)", ["f = (x, y) => if x == 0 && y == 0 then 0 else 1"]),
        ('r.test("") == r.test("a")', ['r = rule(name: "", test: x => if x == "" then false else true)']),
        ("map(h, [n => n + 1]) == [0]", ["h = _ => 1"]),
        ("map(g => g(0), map(f, [1])) == [f(1)(1)]", ["f = _ => (x => if x == 0 then 0 else 1)"]),
        ("length(xs) > 7 -> all(p, xs) || not any(p, xs)", [f"xs = {[0] * 7 + [1]}"]),
    ],
)
def test_a_counter_example_is_small_and_evaluates_to_false(tried, capsys, law, lines):
    status, text = tried(law)
    printed = [each.strip() for each in text.splitlines()]
    assert status == 1 and "BROKEN" in text
    assert set(lines) <= set(printed), text
    assert main([*shlex.split(printed[-1])[1:], "--engine", "interpreter"]) == 0
    assert capsys.readouterr().out == "false\n"


@pytest.mark.parametrize(
    ("law", "status", "words"),
    [
        ("a < b -> a + 1 <= b", 0, "no counter-example in 300 cases"),
        ("l == red || l == green || b", 0, "4 cases (there are no other finite values)"),
        ("map(f, map(g, xs)) == map(x => f(g(x)), xs)", 0, "no counter-example in 300 cases"),
        ("a / 3 * 3 == a + 0.0", 0, "no counter-example in 300 cases"),
        ("n div n == 1", 1, "division by zero"),
        ("1 div n > 0 -> true", 1, "in the premise: division by zero"),
        ("n < n -> false", 1, "premise was never true in 300 cases"),
        ("more(1, x) == x", 1, "STREAM, which has no finite value"),
        ("outside(n) == n", 1, "extern `outside`"),
        ("n < 2 || loop(n)", 3, "n = 2"),
        ("length(range(1, n)) >= 0", 0, "ran out of steps"),
        ("n + 1", 2, "error[sort]"),
    ],
)
def test_other_outcomes(tried, monkeypatch, law, status, words):
    monkeypatch.setattr("fpl.laws.tester.STEPS_PER_CASE", 2000)
    found, text = tried(law)
    assert found == status and words in text, text


def test_limits_and_seeds(tried):
    assert tried("length(range(1, n)) >= 0", "--max-steps", "100")[0] == 3
    status, text = tried("loop(n)", "--max-steps", "1000000000", "--timeout", "0.3")
    assert status == 3 and "time limit" in text
    law = "n < 1000 || n mod 7 != 3"
    assert tried(law, "--seed", "5") == tried(law, "--seed", "5") != tried(law, "--seed", "6")


@pytest.mark.parametrize(
    ("law", "codes"),
    [
        ("1 -> true", ["sort"]),
        ("true\nlaw it: true", ["duplicate"]),
        ("gren != red", ["typo"]),
        ("nothing_such(x)", ["undeclared"]),
        ("_ == 1", ["syntax"]),
        ("a -> (b -> c)", ["syntax"]),
        ("exists y (y > x)", ["mode"]),
        ("mem(_, xs) -> xs != []", []),
    ],
)
def test_checks(law, codes):
    assert [each.code for each in diagnose(f"{PROGRAM}law it: {law}\n")] == codes


def samples(law):
    loaded = load(f"{PROGRAM}law it: {law}\n")
    (checked,) = loaded.laws
    tables = Tables(Extension(loaded), checked.span)
    return Samples([each.sort for each in checked.variables], set(), tables.closures).in_order()


def test_trees_come_in_catalan_numbers():
    sizes = [size_of(each) for each in islice(samples("t == tip"), 65)]
    assert sizes == [size for size, count in enumerate([1, 1, 2, 5, 14, 42]) for _ in range(count)]


def test_no_decimal_is_missed_or_repeated():
    found = [values_of(each)[0] for each in islice(samples("a == 0.5"), 600)]
    assert len(set(found)) == 600
    assert {Fraction(top, bottom) for top in range(-9, 10) for bottom in range(1, 10)} <= set(found)


def test_no_pair_is_missed_or_repeated():
    found = [tuple(values_of(each)) for each in takewhile(lambda each: size_of(each) < 7, samples("a < b"))]
    numbers = list(enumerate([0, 1, -1, 2, -2, 3, -3]))
    assert sorted(found) == sorted((a, b) for (i, a), (j, b) in product(numbers, numbers) if i + j < 7)


def test_the_example():
    assert main(["test", str(Path(__file__).parents[2] / "examples/laws.fpl"), "--cases", "60"]) == 0


def test_facts_that_were_not_given_refute_no_law():
    (report,) = fpl.loads("extern pred e: INT\nlaw l: e(n) || not e(n)").prove(effort=1)
    assert report.verdict == "OPEN"
