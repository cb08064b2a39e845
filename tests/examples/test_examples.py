"""The programs in examples/, on both engines."""

import re
import shlex
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from properties import seeds
from support import ENGINES, evaluate

from fpl.core.literals import quoted
from fpl.pipeline import languages, loading

EXAMPLES = Path(__file__).parents[2] / "examples"

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=len(seeds(30)))
on_both_engines = pytest.mark.parametrize("engine", ENGINES)


@cache
def example(name):
    return loading.load(EXAMPLES / f"{name}.fpl")


def strings(texts):
    return f"[{', '.join(map(quoted, texts))}]"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.fpl")), ids=lambda path: path.stem)
def test_an_example_checks_and_says_how_to_run_it(path):
    assert [each for each in languages.check(path) if each.severity == "error"] == []
    commands = re.findall(r"^% +(fpl eval .*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    assert commands
    for words in map(shlex.split, commands):
        assert words[2] == f"examples/{path.name}"
        assert example(path.stem).goal(words[3])


@pytest.mark.parametrize(
    "name", ["fib.pl", "fusion.pl", "one_two.pl", "split.pl", "lambda.elpi", "typing.elpi"]
)
def test_the_released_path_of_an_example_in_another_language(name):
    (home,) = EXAMPLES.glob(f"*/{name}")
    assert (EXAMPLES / name).read_bytes() == home.read_bytes()


@on_both_engines
def test_isfact(engine):
    assert evaluate(example("isfact"), "isfact(s(s(0)),s(0))", engine) == "false"
    for x in range(1, 5):
        for y in range(7):
            assert evaluate(example("isfact"), f"isfact({x}, {y})", engine) == str(y % x == 0).lower()


@on_both_engines
def test_primes(engine):
    primes = [n for n in range(2, 1000) if all(n % d for d in range(2, n))]
    assert evaluate(example("primes"), "take_below(1000, primes)", engine) == str(primes)


@on_both_engines
@pytest.mark.parametrize(
    ("source", "output"),
    [
        ("", []),
        ("print 1 + 2 * 3; print (1 + 2) * 3; print 9 - 3 - 2; print -7 / 2;", ["7", "9", "4", "-4"]),
        ("print 1 < 2 && !(2 <= 1); print 0 && 1 / 0; print 2 || y; print 0 || 0;", ["1", "0", "1", "0"]),
        ("a = 84; b = 36; while b != 0 { t = b; b = a % b; a = t; } print a; # gcd", ["12"]),
        ("if 0 { print 1; } else { print 2; } if 3 > 2 { print 3; }", ["2", "3"]),
        ("print 1; print 1 / 0; print 2;", ["1", "error: division by zero"]),
        ("print y;", ["error: y has no value"]),
        ("print 1; print (1;", ["syntax error: expected ) but found ;"]),
        ("while 1 { x = ; }", ["syntax error: expected an expression but found ;"]),
        ("if 1 { print 1;", ["syntax error: expected } but found the end"]),
        ("x = 2x;", ["syntax error: expected an expression but found 2x"]),
        ("}", ["syntax error: expected a statement but found }"]),
    ],
)
def test_imp(engine, source, output):
    assert evaluate(example("imp"), f"run({quoted(source)})", engine) == strings(output)


@on_both_engines
def test_imp_runs_long_and_endless_programs(engine):
    assert evaluate(example("imp"), "run(collatz_program)", engine) == '["111", "9232"]'
    assert evaluate(example("imp"), 'take(2, run("while 1 { print 7; }"))', engine) == '["7", "7"]'


repeats = st.sampled_from(["*", "+", "?", "{2}", "{1,}", "{0,2}"])
patterns = st.recursive(
    st.sampled_from(["a", "b", "", ".", "[ab]", "[^a]", "[a-b1]", r"[\d-]", r"\w", r"\D", r"\s", r"\."]),
    lambda inner: (
        st.builds("{}{}".format, inner, inner)
        | st.builds("{}|{}".format, inner, inner)
        | st.builds("({}){}".format, inner, repeats)
    ),
    max_leaves=6,
)


@on_both_engines
@seeded
@given(pattern=patterns, texts=st.lists(st.text("aab1.\n", max_size=4), min_size=5, max_size=5))
def test_regex_agrees_with_re(engine, pattern, texts):
    goal = ", ".join(f"matches({quoted(pattern)}, {quoted(text)})" for text in texts)
    expected = ", ".join("ok(true)" if re.fullmatch(pattern, text) else "ok(false)" for text in texts)
    assert evaluate(example("regex"), f"[{goal}]", engine) == f"[{expected}]"


@on_both_engines
@pytest.mark.parametrize("pattern", [r"\d+", r"[a-z]+@\w+", "n{2}|o", "x"])
def test_regex_finds_what_re_finds(engine, pattern):
    text = "to ann@pisa in 1980, room 16"
    goal = f"find_all({quoted(pattern)}, {quoted(text)})"
    assert evaluate(example("regex"), goal, engine) == f"ok({strings(re.findall(pattern, text))})"


@on_both_engines
@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("(a", "missing )"),
        ("a)", "unexpected )"),
        ("[a", "missing ]"),
        ("a{2", "missing }"),
        ("a{2,1}", "bad count"),
        ("(*a)", "nothing to repeat before *"),
        ("a\\", "nothing follows the backslash"),
    ],
)
def test_regex_reports_bad_patterns(engine, pattern, message):
    assert evaluate(example("regex"), f'matches({quoted(pattern)}, "")', engine) == f'error("{message}")'


def test_regex_does_not_backtrack():
    goal = "matches(\"(a*)*b\", replicate(200, 'a'))"
    assert evaluate(example("regex"), goal, steps=50_000) == "ok(false)"


@on_both_engines
def test_infer(engine):
    """The types are those that Haskell gives to the same terms."""
    types = {
        "compose": "(t0 -> t1) -> (t2 -> t0) -> t2 -> t1",
        'let("i", identity, choose(apply(var("i"), truth(true)), var("i"), var("i")))': "t0 -> t0",
        'lambda("x", let("y", var("x"), choose(var("y"), var("x"), var("y"))))': "bool -> bool",
        'lambda("x", apply(var("x"), var("x")))': "error: infinite type",
        "choose(number(1), identity, identity)": "error: cannot match int with bool",
        'var("x")': "error: unbound x",
    }
    for term, expected in types.items():
        assert evaluate(example("infer"), f"type_of({term})", engine) == quoted(expected)


@on_both_engines
def test_timetable(engine):
    """The hall alone takes three courses, and one teacher cannot use two rooms at once."""
    fewest = {"courses": 3, "[compilers, databases]": 2, "[algebra, databases]": 1, "[]": 0}
    for courses, slots in fewest.items():
        assert evaluate(example("timetable"), f"fewest_slots({courses})", engine) == str(slots)
