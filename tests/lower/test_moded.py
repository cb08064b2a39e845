"""What FPL's predicates and first-order goals promise, beyond having the right answers."""

import re
import sys
import tracemalloc
from itertools import islice

import pytest
from support import ENGINES, command_here, diagnose, evaluate, load, needs_compiler

from fpl.base.errors import CheckError, EvalError
from fpl.base.limits import Limits
from fpl.pipeline.languages.interface import Question
from fpl.pipeline.predicate_queries import PredicateQuery
from fpl.pipeline.translation import translation

LISTS = "import lists\n"
on_both_engines = pytest.mark.parametrize("engine", ENGINES)


def errors(program):
    return [each for each in diagnose(program) if each.severity == "error"]


def solve(program, goal, count=10):
    query = PredicateQuery(load(program), goal)
    answers = islice(query.by_solver(Question("", Limits(steps=100_000), print, print)), count)
    return [", ".join(f"{name} = {text}" for name, text in query.texts(each)) for each in answers]


def value(program, term, sort):
    """The value of a term, which the printed translation must have too."""
    program = f"{program}\nmain: -> {sort}\nmain = {term}\n"
    text = evaluate(program, "main", steps=100_000)
    assert evaluate(translation(load(program)), "main", steps=100_000) == text
    return text


# Modes


@pytest.mark.parametrize(
    ("goal", "place", "name"),
    [
        ("exists wanted (not member(wanted, [1]))", "not member(wanted, [1])", "wanted"),
        ("[n for n > 0]", "n > 0", "n"),
        ("[[a, b] for member(a, [1])]", "[[a, b] for member(a, [1])]", "b"),
        ("[b for member(a, [1]), (b = a ; a > 0)]", "a > 0", "b"),
        ("[whole for member(1, whole)]", "member(1, whole)", "whole"),
        ("[top for between(1, top, 3)]", "between(1, top, 3)", "top"),
        ("forall a, b (member(a, [1]) -> a = b)", "forall a, b (member(a, [1]) -> a = b)", "b"),
    ],
)
def test_a_mode_error_has_the_users_name_and_place(goal, place, name):
    with pytest.raises(CheckError) as caught:
        evaluate(LISTS, goal)
    (fault,) = caught.value.diagnostics
    assert (fault.code, fault.span.text) == ("mode", place)
    assert f"`{name}`" in fault.message


def test_a_predicate_with_no_mode_is_a_warning_until_it_is_used():
    program = "pred big: INT\nbig(n) :- m > n\n"
    assert [(each.severity, each.code) for each in diagnose(program)] == [
        ("warning", "singleton"),
        ("warning", "mode"),
    ]
    assert [each.code for each in errors(program + "f: -> BOOL\nf = big(1)")] == ["mode"]


@pytest.mark.parametrize(
    "use",
    [
        "f: -> LIST(INT)\nf = [y for member(y, xs)]",
        "f: -> BOOL\nf = forall y (member(y, xs) -> y > 0)",
        "pred p: INT\np(y) :- member(y, xs)\nf: -> BOOL\nf = p(1)",
    ],
)
def test_an_undeclared_constant_is_not_also_a_mode_error(use):
    assert [each.code for each in diagnose(f"import lists\nxs = [1]\n{use}\n")] == ["undeclared"]


def test_an_output_that_nobody_reads_is_not_computed():
    assert value(LISTS, "exists l (member(1, l))", "BOOL") == "true"


def test_a_call_has_an_answer_for_each_proof_and_a_quantifier_has_one():
    goals = "[[0 for member(1, [1, 1])], [0 for 1 = 1 ; 2 = 2], [0 for exists n (member(n, [1, 1]))]]"
    assert value(LISTS, goals, "LIST(LIST(INT))") == "[[0, 0], [0, 0], [0]]"


def test_the_body_guards_a_function_in_the_head():
    program = "pred inverse: INT x INT\ninverse(n, 12 div n) :- n != 0\n"
    assert value(program, "[inverse(0, 1), inverse(4, 3)]", "LIST(BOOL)") == "[false, true]"
    assert solve(program, "inverse(0, r)") == []


@pytest.mark.parametrize(
    ("goal", "answers"),
    [
        ("(member(_n, [5]), a = _n ; a = 2), between(1, a, b), b > 4", ["a = 5, b = 5"]),
        ("next(n - 1, n)", ["n = 3"]),
        ("next(a, _), double(_, _)", ["a = 2"]),
        ("_x = a, a = 1", ["a = 1"]),
    ],
)
def test_the_solver_runs_whatever_has_a_mode(goal, answers):
    program = LISTS + "pred next: INT x INT\nnext(2, 3)\npred double: INT x INT\ndouble(n, 2 * n)\n"
    assert solve(program, goal) == answers


def test_the_solver_leaves_variables_open():
    assert solve(LISTS, "append([1], back, whole)") == ["whole = [1 | back]"]


# Cost


@on_both_engines
def test_answers_come_on_demand(engine):
    program = LISTS + "pred natural: INT\nnatural(0)\nnatural(n + 1) :- natural(n)\n"
    goal = "take(3, [n * m for natural(n), member(m, [10]), n mod 2 == 1])"
    assert evaluate(program, goal, engine, seconds=60) == "[10, 30, 50]"
    goal = "take(3, [front for append(front, _, from(1))])"
    assert evaluate(program, goal, engine, seconds=60) == "[[], [1], [1, 2]]"


def test_one_answer_at_most_needs_no_search():
    text = translation(load(LISTS + "f: -> LIST(LIST(INT))\nf = [l for append([1], [2], l)]"))
    assert re.findall(r"^append_iio\(.*", re.sub(r"\n +", " ", text), re.MULTILINE) == [
        "append_iio(in: [], back; out: back)",
        "append_iio(in: [first | front], back; out: [first | whole])"
        " <- append_iio(in: front, back; out: whole)",
    ]


@pytest.mark.parametrize(("first", "is_plain"), [("y <= p", True), ("y < p", False)])
def test_tests_that_leave_no_gap_make_a_plain_relation(first, is_plain):
    program = f"""
import lists
pred split: LIST(INT) x INT x LIST(INT) x LIST(INT)
split([], _, [], [])
split([y | t], p, [y | low], high) :- {first}, split(t, p, low, high)
split([y | t], p, low, [y | high]) :- y > p, split(t, p, low, high)
halves: LIST(INT) -> LIST(LIST(LIST(INT)))
halves(l) = [[low, high] for split(l, 2, low, high)]
"""
    assert ("split_iioo(in: " in translation(load(program))) == is_plain
    assert evaluate(program, "halves([3, 1, 2])") == ("[[[1, 2], [3]]]" if is_plain else "[]")


UNIVERSALS = [
    "forall n (member(n, range(1, {0})) -> n > 0)",
    "forall n (between(1, {0}, n) -> n > 0)",
    "forall a, b (append(_, [a, b | _], range(1, {0})) -> a < b)",
    "forall n (between(1, {0}, n), n mod 2 == 0 -> exists m (member(m, [1, n]), m > 1))",
    "forall n (holds(tree(1, {0}), n) -> n > 0)",
]
TREES = """
import lists
data TREE = leaf | node(TREE, INT, TREE)
tree: INT x INT -> TREE
tree(a, b) = if a > b then leaf else node(tree(a, m - 1), m, tree(m + 1, b)) <- (a + b) div 2 = m
pred holds: TREE x INT
holds(node(left, _, _), n) :- holds(left, n)
holds(node(_, n, _), n)
holds(node(_, _, right), n) :- holds(right, n)
"""


@pytest.mark.parametrize("goal", UNIVERSALS)
def test_forall_takes_linear_rewrites_and_constant_space(goal):
    loaded, peaks = load(TREES), []
    for size in (10, 500, 5000):
        tracemalloc.start()
        assert evaluate(loaded, goal.format(size), steps=30 * size) == "true"
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 100_000


@needs_compiler
def test_forall_takes_constant_space_in_native_code():
    goal = f"[{', '.join(UNIVERSALS)}]".format(3_000_000)
    assert evaluate(TREES, goal, "native", megabytes=30) == "[true, true, true, true, true]"


def calls_made(action):
    """A measure of work that does not depend on the clock."""
    count = 0

    def note(*_):
        nonlocal count
        count += 1

    sys.setprofile(note)
    try:
        action()
    finally:
        sys.setprofile(None)
    return count


@pytest.mark.parametrize(
    "clauses",
    [
        lambda size: "".join(f"edge({n}, {n + 1})\n" for n in range(size)),
        lambda size: "".join(f"edge(7, {n})\n" for n in range(size)),
        lambda size: "edge(7, n) :- " + " ; ".join(f"n = {n}" for n in range(size)),
    ],
    ids=["a chain", "a star", "a disjunction"],
)
def test_a_table_takes_linear_work(clauses):
    def run(size):
        goal = "[edge(7, 8), [n for edge(n, 8)] == [7], exists n (edge(7, n), n == 8)]"
        assert evaluate("pred edge: INT x INT\n" + clauses(size), goal) == "[true, true, true]"

    run(10)
    assert calls_made(lambda: run(160)) < 4.5 * calls_made(lambda: run(40))


# Generators that a `forall` copies


@pytest.mark.parametrize(
    "clauses",
    [
        "p(k) :- size([1], k) ; size([true, true], k)\npred size: LIST(a) x INT\n"
        "size(_, 0)\nsize([_ | l], k) :- size(l, k)",
        "p(k) :- d(n(z([1])), k)\ndata NEST(a) = z(a) | n(NEST(LIST(a)))\npred d: NEST(a) x INT\n"
        "pred e: NEST(a) x INT\nd(z(_), 0)\nd(z(_), 1)\nd(n(t), k) :- e(t, k)\ne(t, k) :- d(t, k)",
        "p(k) :- q(3, k)\npred q: INT x INT\nq(_, 0)\nq(n, 1) :- n > 0, forall j (q(n - 1, j) -> j < 2)",
        "p(k) :- q0(k)\npred q9: INT\nq9(0)\nq9(1)\n"
        + "".join(f"pred q{n}: INT\nq{n}(k) :- q{n + 1}(k) ; q{n + 1}(k)\n" for n in range(9)),
    ],
    ids=["at two sorts", "mutual recursion at another sort", "recursion under forall", "many paths"],
)
def test_any_generator_can_stand_under_forall(clauses):
    goals = "[forall k (p(k) -> k < 2), forall k (p(k) -> k > 0)]"
    assert value(f"pred p: INT\n{clauses}", goals, "LIST(BOOL)") == "[true, false]"


# Among equations


def test_equal_goals_in_guards_meet_condition_5():
    program = LISTS + "f: LIST(INT) -> INT\nf(l) = 1, forall n (member(n, l) -> n > 0)\n"
    assert errors(program + "f(k) = 2, not forall m (member(m, k) -> m > 0)") == []
    assert [each.code for each in errors(program + "f(k) = 2, not forall m (member(m, k) -> m > 1)")] == [
        "condition-5"
    ]


def test_a_goal_that_is_never_needed_is_still_printed():
    assert value(LISTS, "true || exists n (member(n, [1]))", "BOOL") == "true"


SHARES = LISTS + "pred share: INT x INT\nshare(0, 0)\nshare(n, part) :- member(d, [n]), 12 div d = part\n"


def test_a_failure_points_at_the_clause(tmp_path):
    with pytest.raises(EvalError, match="division by zero"):
        evaluate(SHARES, "[part for share(0, part)]")
    (path := tmp_path / "shares.fpl").write_text(SHARES)
    for words in (("eval", path, "[part for share(0, part)]"), ("query", path, "share(0, part)")):
        assert "shares.fpl:4:" in command_here(*words).stderr


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["trace", "share(3, 4)"], "share(3, 4)"),
        (["compile", "--to", "core"], "share"),
        (["compile", "--to", "c"], "share"),
        (["compile", "--mode", "share(+,-)"], "% share(+, -), from line 2 of shares.fpl"),
        (["query", "share(3, part)"], "part = 4"),
        (["query", "share(3, part)", "--engine", "solver"], "part = 4"),
    ],
    ids=lambda each: " ".join(each) if isinstance(each, list) else "",
)
def test_other_commands_take_predicates(tmp_path, words, expected):
    (path := tmp_path / "shares.fpl").write_text(SHARES)
    done = command_here(words[0], path, *words[1:])
    assert done.returncode == 0, done.stderr
    assert expected in done.stdout


@pytest.mark.parametrize(
    "own",
    [
        "member: INT -> INT\nmember(n) = n\nlength: INT -> INT\nlength(n) = n",
        "pred member: INT\nmember(7)",
        "data N = z | s(N)\n+: N x N -> N\n+(a, _) = a\n<: N x N -> BOOL\n<(_, _) = true",
        "==: INT x INT -> BOOL\n==(_, _) = false\n&&: INT x INT -> INT\n&&(a, _) = a",
        "data WORD = rest | more | answers | later | input | value | other | low | first | item",
        "data ANSWER2 = answer2\nbetween_iio: -> INT\nbetween_iio = 0\nmain_for: -> INT\nmain_for = 0",
    ],
)
def test_a_files_own_names_do_not_capture_generated_ones(own):
    goal = "[[n, m] for between(1, 2, n), select(m, [2, 3], _), not select(n, [m], _)]"
    assert value(LISTS + own, goal, "LIST(LIST(INT))") == "[[1, 2], [1, 3], [2, 3]]"


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("f: BOOL -> INT\nf(p(1)) = 1", "pattern", "a goal cannot stand in a pattern"),
        ("p(n) :- (n < 0 -> n = 1 ; n = 2)", "syntax", "only directly inside `forall`"),
        ("p(n) :- forall m (p(m))", "syntax", "goal -> goal"),
        ("q(1)", "undeclared", "not declared as a predicate"),
        ("import lists\nmember(1, [])", "undeclared", "is imported"),
        ("p(1, 2)", "sort", "takes 1 argument"),
        ("p(n) :- p(in: n; out: m)", "sort", "is a predicate"),
        ("p(n) = 1", "sort", "clauses and not equations"),
        ("p(n) :- n", "sort", "BOOL is needed"),
        ("p(n) :- " + "not (" * 500 + "n = 1" + ")" * 500, "limit", "nest at most"),
        ("p(1) :- ,\np(2)\nf: -> BOOL\nf = p(2)", "syntax", "unexpected"),
    ],
    ids=lambda each: each[:24],
)
def test_bad_input_gets_one_clear_error(text, code, words):
    (fault,) = errors("pred p: INT\n" + text)
    assert fault.code == code
    assert words in fault.message
