"""What `fpl why` and `Function.why` say, on the cases that need care."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from support import command, evaluate, load

import fpl
from fpl.base.errors import CheckError, LimitError
from fpl.base.limits import Limits
from fpl.render.why import SCREEN, tree_text
from fpl.why.explain import explain

EXAMPLES = Path(__file__).parents[2] / "examples"
PROGRAM = """
import lists
data LINE = line(item: STRING, quantity: INT, price: DECIMAL)
data SHAPE = dot(name: STRING) | box(name: STRING, width: INT)

cost: LINE -> DECIMAL
cost(l) = l.quantity * l.price * 0.9, l.quantity >= 10
cost(l) = l.quantity * l.price, otherwise

total: LIST(LINE) -> DECIMAL
total(lines) = sum(map(l => cost(line(..l, quantity: 2 * l.quantity)), lines))

is_lid: SHAPE -> BOOL
is_lid(s) = true, s.name == "lid"
is_lid(_) = false, otherwise

first: a x b -> a
first(a, _) = a

forever: -> BOOL
forever = forever

ones: -> LIST(INT)
ones = [1 | ones]

berry: BOOL x BOOL x BOOL -> INT
berry(true, false, _) = 1
berry(_, true, false) = 2
berry(false, _, true) = 3

factorial: INT -> INT
factorial(n) = if n == 0 then 1 else n * factorial(n - 1)

sign: INT -> INT
sign(n) = 1, n > 0
sign(n) = -1, n < 0

halves: INT -> INT x INT
halves(in: n; out: n div 2, n mod 2)

pred label: STRING x INT
label("a", 1)
label("a", 2)
label("b", 1)

pred clear: INT
clear(1)

pred trusted: STRING
trusted(s) :- forall n (label(s, n) -> clear(n))

pred glue: LIST(a) x LIST(a) x LIST(a)
glue([], l, l)
glue([h | t], l, [h | r]) :- glue(t, l, r)

pred small: INT
small(n) :- % a comment
    (n < 2 ; halves(in: n; out: q, 0), factorial(q) < 5), not label("b", n)

pred some_square: INT
some_square(n) :- exists m (member(m, from(1)), m * m >= n)

table pred suffix: LIST(INT)
suffix([1, 1, 2])
suffix(l) :- suffix([1 | l])

table pred fib: INT x INT
fib(n, n) :- n < 2
fib(n, a + b) :- n >= 2, fib(n - 1, a), fib(n - 2, b)
"""


@pytest.fixture(scope="module")
def loaded():
    return load(PROGRAM)


def why(loaded, goal, depth=3):
    return tree_text(explain(loaded, goal, Limits(seconds=30), depth).tree)


@pytest.mark.parametrize(
    ("goal", "said"),
    [
        ('cost(line("a", 3, 2.0))', ["= 6.0", "otherwise", "✗ l.quantity >= 10, with l.quantity = 3"]),
        (
            'total([line("", 5, 1.0)])',
            ["(l => cost(line(..l, ", 'item: "", quantity: 10', "✓ l.quantity >= 10"],
        ),
        ('is_lid(box("lid", 1))', ['✓ s.name == "lid", with s.name = "lid"']),
        ("first(1, forever)", ["= 1", "by first(a, _) = a"]),
        ("1 + first(1, 1 div 0)", ["first(1, _) = 1"]),
        ("berry(forever, true, false)", ["by berry(_, true, false) = 2"]),
        ("ones", ["[1, 1, 1, ", "..."]),
        ("take(2, map(factorial, from(3)))", ["from(3) = [3, 4 | _]", "factorial(4) = 24"]),
        ("factorial(3000)", ["<a number of 30332 bits>", "✗ n == 0, with n = 2998"]),
        ("1 + sign(0)", ["✗ sign(0)  (no equation accepts it)", "✗ n > 0, with n = 0", "✗ n < 0"]),
        ("halves(in: 7; out: q, r)", ["q = 3, r = 1", "halves(in: 7) = (3, 1)"]),
        ('[n for label("a", n), not clear(n)]', ["= [2]", "for n = 2", '✓ label("a", 2)', "✓ not clear(2)"]),
        ('trusted("a")', ['✗ forall n (label("a", n) -> clear(n))', '✓ label("a", 2)', "✗ clear(2)"]),
        ('trusted("b")', ["for n = 1", "✓ clear(1)"]),
        ('trusted("c")', ["there is no such case"]),
        ('label("b", 2)', ["no such fact", "but label(_, 2) has one fact"]),
        ("label(s, n), not clear(n)", ['with s = "a", n = 2']),
        ("label(s, n), n > 2", ["✗ n > 2, with n = 1  (nor with n = 2)"]),
        ("glue(a, b, [1, 2]), length(a) == 2", ["✓ glue([2], [], [2])", "length([1, 2]) = 2"]),
        ("glue(from(1), [], l)", ["its proof may have no end"]),
        ("small(4)", ["✓ halves(in: n; out: q, 0), with q = 2", "factorial(2) = 2"]),
        ("small(6)", ["small(n) :- (n < 2 ;", "✗ n < 2, with n = 6", "✗ factorial(q) < 5"]),
        ("small(1)", ['✗ not label("b", 1)', '✓ label("b", 1)']),
        ("some_square(10)", ["✓ m * m >= n, with m = 4, n = 10"]),
        ("suffix(l), length(l) == 1", ["✓ suffix([2])", "✓ suffix([1, 2])", "✓ suffix([1, 1, 2])"]),
        ("fib(90, v)", ["v = 2880067194370816120", "more steps"]),
        ("fib(10, 56)", ["✗ a + b = 56, with a = 34, b = 21"]),
    ],
)
def test_it_says(loaded, goal, said):
    text = why(loaded, goal)
    assert [each for each in said if each not in text] == [], text
    assert len(text.split("\n")) <= SCREEN
    assert not any(each in text for each in ("_lambda", "apply1", "_update", "goal_", "comment"))


def test_depth_counts_levels_of_calls(loaded):
    assert [why(loaded, "factorial(9)", depth).count("by factorial") for depth in (1, 2, 5)] == [1, 2, 5]


def test_a_large_first_hit_table_names_its_row():
    rows = [
        f"pick(a, b, c) = {n}, a > {n * 7 % 50}, b < {n * 11 % 50}, c > {n * 13 % 50}" for n in range(120)
    ]
    loaded = load(
        "pick: INT x INT x INT -> INT\n"
        + ", otherwise\n".join(rows).replace(", otherwise", "", 1)
        + ", otherwise"
    )
    assert loaded.own_definitions[0].scan
    account = explain(loaded, "pick(9, 40, 30)", Limits())
    assert account.tree.children[0].line == int(account.answer) + 2
    assert explain(loaded, "pick(0, 99, 0)", Limits()).failure


def test_the_answer_is_that_of_eval(loaded):
    for goal in ('total([line("a", 7, 1.5)])', "[s for label(s, _), trusted(s)]", "[small(0), small(3)]"):
        assert explain(loaded, goal, Limits()).answer == evaluate(PROGRAM, goal)


def test_errors_and_limits(loaded):
    with pytest.raises(CheckError, match="undeclared"):
        why(loaded, "nothing_such(1)")
    with pytest.raises(CheckError, match="mode"):
        why(loaded, "not clear(n), n > 1")
    with pytest.raises(LimitError):
        explain(loaded, "not forever", Limits(steps=1000))


CHAINS = """
extern pred edge: INT x INT
table pred left: INT x INT
left(a, b) :- edge(a, b)
left(a, c) :- left(a, b), edge(b, c)
table pred right: INT x INT
right(a, b) :- edge(a, b)
right(a, c) :- edge(a, b), right(b, c)
pred plain: INT x INT
plain(a, b) :- edge(a, b)
plain(a, c) :- edge(a, b), plain(b, c)
pred last: INT x INT
last(a, c) :- plain(a, b), not edge(b, _), b == c
"""


@pytest.mark.parametrize("name", ["left", "right", "plain", "last"])
def test_a_long_chain_is_folded_and_takes_linear_work(name):
    function = fpl.loads(CHAINS, facts={"edge": [(n, n + 1) for n in range(1500)]}).function(name)
    proof = function.why(0, 1500, max_steps=200 * 1500)
    assert sum(each["kind"] == "fact" for each in proof.as_dict()["reasons"]) == 1500
    assert "edge(0, 1)" in str(proof) and "edge(1499, 1500)" in str(proof) and "more steps" in str(proof)
    denial = function.why(0, 2000, max_steps=200 * 1500)
    assert (proof.value, denial.value) == (True, False)
    assert max(len(str(each).split("\n")) for each in (proof, denial)) <= SCREEN


def test_a_lazy_relation_on_a_long_list_has_its_whole_proof():
    text = "pred size: LIST(a) x INT\nsize([], 0)\nsize([_ | l], n + 1) :- size(l, n)\n"
    long = fpl.loads(text + "pred long: LIST(INT)\nlong(l) :- size(l, n), n > 9").function("long")
    reasons = long.why(list(range(3000))).as_dict()["reasons"]
    assert [each["text"] for each in reasons[-1:]] == ["size([], 0)"]


def test_a_later_branch_may_have_the_shallower_proof():
    text = "pred b: ()\nb\ntable pred deep: ()\ndeep :- b\ntable pred t: ()\nt :- (deep ; b)\n"
    (choice,) = fpl.loads(text).function("t").why().tree.children
    assert [each.text for each in choice.children] == ["b"]


def test_many_written_facts_have_their_lines():
    text = "pred n: INT\n" + "".join(f"n({each})\n" for each in range(200))
    assert fpl.loads(text).function("n").why(150).tree.line == 152


def test_python_gets_plain_values_and_text_stays_text():
    program = fpl.loads(PROGRAM)
    explanation = program.function("cost").why({"item": "<b>[red]\x1b", "quantity": 10, "price": 1.5})
    assert explanation.value == Decimal("13.5")
    assert "<b>[red]" in str(explanation) and "\x1b" not in str(explanation)
    assert "&lt;b&gt;[red]" in explanation._repr_html_() and "<b>" not in explanation._repr_html_()
    assert program.function("halves").why(7).value == (3, 1)
    failed = program.function("sign").why(0)
    assert "no equation accepts it" in str(failed)
    with pytest.raises(fpl.EvalError):
        _ = failed.value
    with pytest.raises(fpl.SortError):
        program.function("sign").why("one")


def test_an_extern_is_called_once_and_only_if_it_is_needed():
    calls = []
    text = (
        "extern age: STRING -> INT\npred adult: STRING x STRING\nadult(a, b) :- age(a) >= 18 ; age(b) >= 18"
    )
    adult = fpl.loads(text, externs={"age": lambda name: calls.append(name) or 30}).function("adult")
    assert 'age("ann") = 30' in str(adult.why("ann", "bo"))
    assert calls == ["ann"]


def test_the_command_tells_an_administrator_what_is_missing():
    files = {"inside": "groups", "parent": "folders", "grant": "grants"}
    facts = [f"--facts={name}={EXAMPLES / 'access_policy' / file}.csv" for name, file in files.items()]
    denial = command("why", EXAMPLES / "access_policy.fpl", 'allowed("dee", "read", "payroll")', *facts)
    assert denial.returncode == 1
    assert '✗ belongs("dee", "controllers")  (nor with group = "payroll-clerks")' in denial.stdout
    proof = command("why", EXAMPLES / "access_policy.fpl", 'belongs("ann", g)', "--format=json", *facts)
    assert proof.returncode == 0
    data = json.loads(proof.stdout)
    assert data["answer"] == 'g = "accounting"'
    rows = {each["text"]: (Path(each["file"]).name, each["line"]) for each in data["reasons"]}
    assert rows['inside("ann", "payroll-clerks")'] == ("groups.csv", 2)


def test_the_prompt_explains_typed_definitions():
    done = command("repl", input="double: INT -> INT\ndouble(n) = 2 * n\n:why double(4)\n")
    assert "double(4) = 8" in done.stdout and "by double(n) = 2 * n" in done.stdout
