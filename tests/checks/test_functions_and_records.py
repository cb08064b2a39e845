"""Functions as values, records, tuples, aliases and mixed numbers: their meanings and their errors."""

import pytest
from support import ENGINES, diagnose, evaluate, load

from fpl.base.errors import CheckError, EvalError
from fpl.core.notation import sort_text
from fpl.pipeline.translation import translation

PROGRAM = """
import lists

data LINE = line(sku: STRING, quantity: INT, price: DECIMAL)
data SHAPE = dot(name: STRING) | box(name: STRING, width: INT)
data CELL(a) = cell(name: STRING, content: a)
data STEP = step(run: (INT -> INT))
type BASKET = LIST(LINE)
type TWICE(a) = (a, a)

tea: -> LINE
tea = line(price: 4.50, sku: "tea", quantity: 3)

double: INT -> INT
double(n) = 2 * n

compose: (b -> c) x (a -> b) -> (a -> c)
compose(f, g) = v => f(g(v))

% The variable hides the function only where it has a function's sort.
hidden: (INT -> INT) x INT -> INT
hidden(double, n) = double(n)

plain: INT -> INT
plain(double) = double(double)

later: INT -> INT
later(n) = double(n) <- (m => m + n) = double

swap: TWICE(a) -> TWICE(a)
swap((a, b)) = (b, a)

split: INT -> INT x INT
split(in: n; out: n div 2, n mod 2)

pred bulk: LINE
bulk(line(quantity: n)) :- n > 2

pred gives: (INT -> INT) x INT x INT
gives(f, n, m) :- f(n) = m

many: INT -> BOOL
many(n) = true, count(a => a > n, [1, 2]) > 1
many(n) = false, count(b => b > n, [1, 2]) <= 1
"""


@pytest.fixture(scope="module")
def program():
    return load(PROGRAM)


MEANINGS = {
    "map(compose(double, n => n + 1), [1, 2])": "[4, 6]",
    "compose(double, double)(1)": "4",
    "[hidden(n => n + 1, 5), plain(5), later(5)]": "[6, 10, 10]",
    "map(f => f(3), [double, abs, n => -n])": "[6, 3, -3]",
    "map(a => map(b => a * b, [1, 2]), [1, 10])": "[[1, 2], [10, 20]]",
    "map(a => [b for between(1, a, b)], [1, 2])": "[[1], [1, 2]]",
    "[m for member(f, [double, n => n + 1]), gives(f, 3, m)]": "[6, 4]",
    "[map(double, xs) for member(xs, [[1], [2]])]": "[[2], [4]]",
    "zip_with((<), [1, 2], [2, 1])": "[true, false]",
    "map(((a, _)) => a, [(1, 2)])": "[1]",
    "map(just, [1]) == [nothing]": "false",
    "step(double).run(4)": "8",
    "length(filter(bulk, [tea, line(..tea, quantity: 1)]))": "1",
    "[s for member(line(sku: s), [tea])]": '["tea"]',
    'map(s => s.name, [dot("a"), box("b", 2)])': '["a", "b"]',
    "(l => l.sku)(tea)": '"tea"',
    'cell(..cell("a", 1), content: true).content': "true",
    "swap((1, 2))": "pair(2, 1)",
    "(1, 'a', true)": "triple(1, 'a', true)",
    "[many(0), many(1)]": "[true, false]",
    "tea.quantity * tea.price": "13.5",
    "[(i, i * 0.5) for member(i, [1, 2]), i < 1.5]": "[pair(1, 0.5)]",
    "[1, 2.5]": "[1.0, 2.5]",
    "fold((+), 0, [0.5, 1])": "1.5",
    "(sum([1, 2]), sum([1, 0.5]), abs(-0.5))": "triple(3, 1.5, 0.5)",
    "[7 / 2 > 3, 3 == 3.0, length([1]) < 0.5]": "[true, true, false]",
}


@pytest.mark.parametrize(("goal", "value"), MEANINGS.items())
def test_meaning(program, goal, value):
    assert evaluate(program, goal) == value


def test_all_meanings_survive_translation(program):
    constants = (
        f"\nc{number}: -> {sort_text(program.goal(term).outputs[0].sort)}\nc{number} = {term}\n"
        for number, term in enumerate(MEANINGS)
    )
    translated = load(translation(load(PROGRAM + "".join(constants))))
    assert [evaluate(translated, f"c{each}") for each in range(len(MEANINGS))] == list(MEANINGS.values())


@pytest.mark.parametrize("engine", ENGINES)
def test_all_meanings_in_one_run(program, engine):
    goal = ", ".join(f"({term}) = v{number}" for number, term in enumerate(MEANINGS))
    assert evaluate(program, goal, engine).splitlines() == [
        f"v{number} = {value}" for number, value in enumerate(MEANINGS.values())
    ]


@pytest.mark.parametrize(
    ("goal", "code", "place", "words"),
    [
        ("double", "sort", "double", "cannot be printed"),
        ("[step(double)] = s", "sort", "s", "cannot be printed"),
        ("double == double", "sort", "double == double", "cannot be compared"),
        ("[step(abs)] < []", "sort", "[step(abs)] < []", "cannot be compared"),
        ("map(split, [1])", "sort", "split", "relations are not values"),
        ("map(double(1), [1])", "sort", "double(1)", "its name alone"),
        ("map((a, b) => a, [(1, 2)])", "sort", "(a, b) => a", "two pairs of brackets"),
        ("fold(a => b => a, 0, [1])", "sort", "a => b => a", "no currying"),
        ("map(n => n(1), [1 div 1])", "sort", "n", "cannot be called"),
        ("compose(double, double)(1, 2)", "sort", "compose(double, double)", "is given 2"),
        ("zip_with((a, a) => a, [1], [2])", "condition-1", "a", "twice"),
        ("map(double(n) => n, [1])", "pattern", "double(n)", "call"),
        ("tea.sk", "sort", "sk", "`sku`"),
        ('dot("a").width', "sort", "width", "`dot` lacks it"),
        ("length([r => r.name])", "sort", "name", "SHAPE and CELL(a)"),
        ('line(sku: "a", quantity: 1)', "sort", 'line(sku: "a", quantity: 1)', "`price`"),
        ("line(..tea, cost: 1)", "sort", "cost", "no field `cost`"),
        ('line(..tea, sku: "a", sku: "b")', "duplicate", "sku", "twice"),
        ('line(..tea, quantity: "a")', "sort", '"a"', "INT is needed"),
        ("double(n: 1)", "sort", "double(n: 1)", "no named fields"),
        ("(1, 2, 3, 4)", "syntax", "(1, 2, 3, 4)", "record"),
        ("double(4 / 2)", "sort", "4 / 2", "`div`"),
        ("double(1 + 0.5)", "sort", "0.5", "rounded"),
        ("line(..tea, price: double(1) + double(1))", "sort", "double(1) + double(1)", "decimal(n)"),
        ('0.5 + "a"', "sort", '"a"', "STRING"),
    ],
)
def test_an_error_has_its_place_and_says_why(program, goal, code, place, words):
    with pytest.raises(CheckError) as caught:
        program.goal(goal)
    found = caught.value.diagnostics[0]
    assert (found.code, found.span.text) == (code, place)
    assert words in f"{found.message} {found.hint}"


@pytest.mark.parametrize(
    ("goal", "text"),
    [
        ("map(just(n) => n + 1, [nothing])", "(just(n) => n + 1)(nothing)"),
        ('box(..dot("a"), width: 1)', 'box(..dot(name: "a"), width: 1)'),
    ],
)
def test_a_failure_shows_what_was_written(program, goal, text):
    with pytest.raises(EvalError) as caught:
        evaluate(program, goal)
    assert str(caught.value) == f"no equation accepts {text}"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("type A = LIST(B)\ntype B = (A, INT)", "sort"),
        ("type A = a", "sort"),
        ("type A = INT\ndata A = one", "duplicate"),
        ("type A0 = INT\n" + "".join(f"type A{n + 1} = (A{n}, A{n})\n" for n in range(60)), "limit"),
        ("data A = one(f: INT, f: INT)", "duplicate"),
        ("f: (INT, INT, INT, INT) -> INT\nf(_) = 1", "sort"),
        ("extern f: (INT -> INT) -> INT", "sort"),
        ("data A = one(f: INT)\ng: A -> INT\ng(a.f) = 1", "pattern"),
        ("data A = one(f: INT)\ng: A -> INT\ng(one(..a, f: 1)) = 1", "pattern"),
    ],
)
def test_a_faulty_declaration_or_pattern(text, code):
    assert diagnose(text)[0].code == code


def test_lambdas_that_differ_are_different_terms():
    text = PROGRAM.replace("count(b => b > n", "count(b => n > b")
    assert [each.code for each in diagnose(text)] == ["condition-5"]
