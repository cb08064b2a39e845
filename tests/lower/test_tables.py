"""Tabled predicates, against naive evaluation and on the cases that need care."""

from random import Random

import pytest
from lower.datalog import questions, random_facts, random_program
from properties import seeds
from support import diagnose, evaluate, load

from fpl.base.errors import EvalError


@pytest.mark.parametrize("seed", seeds(2))
def test_a_random_program_has_its_perfect_model_in_every_mode(seed):
    """Its facts are clauses. `tests/native/test_store.py` has such programs on facts that change."""
    random = Random(seed)
    program = random_program(random)
    facts = random_facts(random, program)
    model, asked = program.model(facts), questions(program)
    samples = [(each.name, *each.sample(random, model)) for each in asked * 2]
    text = program.text(facts) + "".join(each.text() for each in asked)
    goal = f"[{', '.join(f'{name}({row})' for name, row, _ in samples)}]"
    assert evaluate(text, goal) == str([value for *_, value in samples]), text


CHAIN = """
import lists

pred edge: INT x INT
{edges}

table pred left: INT x INT
left(a, b) :- edge(a, b)
left(a, c) :- left(a, b), edge(b, c)

table pred right: INT x INT
right(a, b) :- edge(a, b)
right(a, c) :- edge(a, b), right(b, c)
""".format(edges="\n".join(f"edge({n}, {n + 1})" for n in range(90)))


@pytest.mark.parametrize("goal", ["left(0, n)", "left(n, 90)", "right(0, n)", "right(n, 90)"])
def test_one_node_costs_work_in_proportion_to_what_it_reaches(goal):
    assert evaluate(CHAIN, f"length([n for {goal}])", steps=90 * 40) == "90"


PROGRAM = """
import lists
import naturals

table pred reach: LIST((a, a)) x a x a
reach(graph, a, b) :- member((a, b), graph)
reach(graph, a, c) :- reach(graph, a, b), member((b, c), graph)

table pred fib: INT x INT
fib(n, n) :- n < 2
fib(n, a + b) :- n >= 2, fib(n - 1, a), fib(n - 2, b)

table pred inverse: INT x INT
inverse(n, 12 div m) :- between(n, 3, m)

spin: INT -> BOOL
spin(n) = n <= 0 || spin(n - 1)

% The first equation is left behind in the middle of filling the table.
race: BOOL x BOOL x BOOL -> INT
race(true, false, _) = 1
race(_, true, false) = 2
race(false, _, true) = 3

extern pred given: INT
"""


@pytest.mark.parametrize(
    ("goal", "value"),
    [
        ('[b for reach([("b", "ab"), ("ab", ""), ("", "b")], "b", b)]', '["", "ab", "b"]'),
        ("([b for reach([(1, 2)], 1, b)], [b for reach([(1.0, 2)], 1, b)])", "pair([2], [2.0])"),
        ("[to_int(b) for reach([(0, 300), (to_nat(300), s(1))], 0, b)]", "[2, 300]"),
        ("[v for fib(90, v)]", "[2880067194370816120]"),
        ("[v for fib(head([w for fib(7, w)]), v)]", "[233]"),
        ("[v for inverse(1, v)]", "[4, 6, 12]"),
        ("(race(fib(900, 0), spin(900), not spin(1)), [v mod 10 for fib(900, v)])", "pair(2, [0])"),
    ],
)
def test_answers(goal, value):
    assert evaluate(PROGRAM, goal) == value


@pytest.mark.parametrize(("goal", "words"), [("[v for inverse(0, v)]", "12 div 0"), ("given(1)", "no facts")])
def test_failures(goal, words):
    with pytest.raises(EvalError, match=words):
        evaluate(load(PROGRAM), goal)


@pytest.mark.parametrize(
    ("body", "cycle"),
    [
        ("move(a, b), not wins(b)", "wins -> wins"),
        ("move(a, _), forall b (move(a, b) -> other(b))", "wins -> other -> wins"),
        ("move(a, _), [b for wins(b)] == []", "wins -> wins"),
        ("move(a, b), through(b)", "wins -> through -> wins"),
        ("move(a, b), (wins(b) || a > b)", "wins -> wins"),
    ],
)
def test_what_is_not_stratified(body, cycle):
    text = f"""
    pred move: INT x INT
    move(1, 2)
    table pred wins: INT
    wins(a) :- {body}
    pred other: INT
    other(a) :- wins(a)
    through: INT -> BOOL
    through(a) = wins(a)
    """
    (found,) = (each for each in diagnose(text) if each.severity == "error")
    assert found.code == "stratification" and found.message.endswith(cycle)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("extern pred p: INT\np(1)", "duplicate"),
        ("extern pred p: a", "sort"),
        ("extern pred p(a: INT, a: INT)", "duplicate"),
        ("extern pred p(INT, INT)", "syntax"),
        ("table pred p: (INT -> INT)", "sort"),
        ("table f: INT -> INT", "syntax"),
    ],
)
def test_faulty_declarations(text, code):
    assert [each.code for each in diagnose(text)][:1] == [code]


def test_many_written_facts_keep_their_order_and_repeats():
    rows = [(n % 7 - 3, f"k{n % 5}", n % 3) for n in range(300)]
    facts = "".join(f'row({a}, "{b}", ({c}.5, [{c}]))\n' for a, b, c in rows)
    program = load(f"import lists\npred row: INT x STRING x (DECIMAL, LIST(INT))\n{facts}")
    assert evaluate(program, '[a for row(a, "k2", _)]') == str([a for a, b, _ in rows if b == "k2"])
    assert evaluate(program, "[a for row(a, _, (1.5, [1]))]") == str([a for a, _, c in rows if c == 1])
    assert evaluate(program, '[0 for row(-3, "k0", (0.5, [0]))]') == str([0] * rows.count((-3, "k0", 0)))
