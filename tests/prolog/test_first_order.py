"""The first order compiler: the paper's programs, each kind of antecedent, its errors and its costs."""

import subprocess
from pathlib import Path

import pytest

from fpl.base.errors import CheckError, EvalError
from fpl.base.limits import Limits
from fpl.core.clauses import ClauseProgram, Indicator, subterms
from fpl.prolog.files import read_library
from fpl.prolog.first_order import compile_first_order, has_quantifiers
from fpl.prolog.programs import loads_clauses
from fpl.prolog.syntax.printer import program_text

EXAMPLES = Path(__file__).parents[2] / "examples" / "prolog"


def read(text):
    return loads_clauses(text, "test.pl").program


LIBRARY = read_library()


def compiled_text(text):
    definite = compile_first_order(read(text), LIBRARY)
    return program_text(definite.program, definite.comments)


def solver_answers(text, goal, steps=1_000_000):
    """The answers, and whether some may be missing."""
    loaded = loads_clauses(text, "test.pl")
    search = loaded.solve(goal, Limits(steps))
    return [loaded.answer_text(each) for each in search], search.met_unsafe_failure


def example(name):
    return (EXAMPLES / f"{name}.pl").read_text()


PROGRAM = r"""
d(1). d(2). d(3).
twice(1). twice(1).
first(X) :- d(X), !.
larger(X, Y, X) :- X >= Y, !.
larger(_, Y, Y).
sign(N, S) :- ( N < 0 -> S = minus ; N =:= 0 -> S = zero ; S = plus ).
pick(X) :- ( d(X) -> true ; X = 0 ).
loose(_) :- !.
key(a, 1). key(b, 2). key(c, 3). key(d, 4). key(a, 5).
in(X, [H|T]) :- X = H ; in(X, T).
odd(X, [X|_]).
odd(X, [_|T]) :- even(X, T).
even(X, [_|T]) :- odd(X, T).
"""

# A goal, its answers, and whether some may be missing.
GOALS = [
    ("all([X], (d(X) -> X < 4))", ["true"], False),
    ("all([X], (d(X) -> X < 3))", [], False),
    ("all([X], (X > 1, d(X) -> X >= 2))", ["true"], False),
    ("all([X], (member(X, [A, B]) -> X = 7))", ["A = 7, B = 7"], False),
    ("all([X, Y], (between(1, 3, X), Y is X * X -> member(Y, [1, 4, 9])))", ["true"], False),
    ("all([X], (between(1, inf, X) -> X < 9))", [], False),
    ("all([X], (first(X) -> X = A))", ["A = 1"], False),
    ("all([X], (pick(X) -> X = A))", ["A = 1"], False),
    ("all([X], (larger(5, 3, X) -> X = A))", ["A = 5"], False),
    ("all([S], (sign(-2, S) -> S = A))", ["A = minus"], False),
    ("all([X], ((d(X) -> true ; X = 0) -> X = A))", ["A = 1"], False),
    ("all([X], (d(X) -> X > 2 -> X = A))", ["A = 3"], False),
    ("all([X], (d(X) -> (X > 1 -> X > 2)))", [], False),
    ("all([X], ((d(X), (X > 1 -> X > 5)) -> X = A))", ["A = 1"], False),
    ("all([X], (d(X) -> (X = 3 ; (d(_Y), _Y > X -> _Z is _Y - X, _Z < 3))))", ["true", "true"], False),
    ("all([X], (d(X) -> (d(_Y), _Y > X -> _Y =:= X + 1)))", [], False),
    ("exist([X], (d(X), (X > 1 -> fail), A = X))", ["A = 1"], False),
    ("all([X], (d(X) -> (X = 1 -> true ; X = 2 -> true)))", [], False),
    ("all([L], (findall(_X, d(_X), L) -> L = A))", ["A = [1, 2, 3]"], False),
    ("all([L], (name(ab, L) -> L = A))", ["A = [97, 98]"], False),
    ("all([N], (name(N, [97]) -> N = A))", ["A = a"], False),
    ("all([R], (reverse([1, 2], R) -> R = A))", ["A = [2, 1]"], False),
    ("all([X, Y], (permutation([1, 2], [X, Y]) -> X + Y =:= 3))", ["true"], False),
    ("all([I, X], (nth1(I, [1, 2], X) -> I = X))", ["true"], False),
    ("all([X, R], (select(X, [1, 2], R) -> \\+ member(X, R)))", ["true"], False),
    ("all([N], (length([A, B], N) -> N = A))", ["A = 2"], False),
    ("all([X, Y], ((X = 1 ; X = 2), Y is X + 1 -> Y > 2))", [], False),
    ("all([X], (d(X), \\+ twice(X) -> X > 0))", ["true"], False),
    ("all([X], (d(X), \\+ first(X) -> X > 1))", ["true"], False),
    ("all([K], (key(K, _) -> key(K, _))), !", ["true"], False),
    ("all([X, Y], (member(X, [1, 2]), member(Y, [1, 2]), X \\== Y -> X + Y =:= 3))", ["true"], False),
    ("\\+ all([X], (d(X) -> X > 2))", ["true"], False),
    ("all([], (\\+ d(A) -> fail))", ["A = 1", "A = 2", "A = 3"], False),
    ("setof(_K, all([V], (key(_K, V) -> V < 4)), A)", ["A = [b, c]"], True),
    ("all([V], (key(A, V) -> V < 4))", ["A = b", "A = c"], True),
    ("all([V], (key(a, V) -> V < 4))", [], False),
    ("all([V], (key(z, V) -> V < 0))", ["true"], False),
    ("all([X], (d(X) -> A \\= X)), A = 9", [], True),
    ("A = 9, all([X], (d(X) -> A \\= X))", ["A = 9"], False),
    ("all([X], (d(X) -> f(_Y, 0) \\= f(1, X)))", ["true"], False),
    ("exist([X], (d(X), X > 2, A = X)), X = 0", ["X = 0, A = 3"], False),
]


@pytest.mark.parametrize(("goal", "answers", "is_unsafe"), GOALS, ids=[each[0] for each in GOALS])
def test_a_goal(goal, answers, is_unsafe):
    assert solver_answers(PROGRAM, goal) == (answers, is_unsafe)


def test_the_programs_of_the_paper():
    pairs = [f"A = {a}, B = {b}" for a in (1, 2) for b in (1, 2)]
    assert solver_answers(example("one_two"), "one_two([A, B])") == (pairs, False)
    assert solver_answers(example("fib"), "fib([_, _, A, B, C])") == (["A = 1, B = 2, C = 3"], False)
    assert solver_answers(example("fib"), "fib([0, 1, 1, 3])") == ([], False)
    assert solver_answers(example("split"), "once(split(ab__c, S, 95))") == (["S = [ab, c]"], False)


@pytest.mark.parametrize(
    "goal",
    [
        "all([], (atom(A) -> fail))",
        "all([], (A @< b -> fail))",
        "all([], (A < 1 -> fail))",
        "all([], (\\+ integer(A) -> fail))",
        "all([], (first(A) -> fail))",
        "all([X], (loose(X) -> X = 1))",
    ],
)
def test_an_unbound_variable_is_not_taken_for_a_value(goal):
    with pytest.raises(EvalError):
        solver_answers(PROGRAM, goal)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "r :- all([Y], (p(1, Y) -> q(Y))). p(_, _).",
            "1:16: error[mode]: `p(1, Y)` can succeed without a value for Y",
        ),
        ("r :- all([Y], (Y > 0 -> q(Y))).", "1:16: error[mode]: `Y > 0` needs a value for Y"),
        ("r :- all([Y], (is_list(Y) -> fail)).", "`is_list(Y)` needs a value for Y"),
        ("r :- all([Y], (\\+ q(Y) -> q(Y))). q(1).", "`\\+ q(Y)` needs a value for Y"),
        ("r :- all([Y], q(Y)).", "can hold without a value for Y"),
        ("r :- all([L], (member(1, L) -> q(L))).", "`member(1, L)` can succeed without a value for L"),
        ("r :- all([Y], (q(Y), ! -> true)).", "a cut has no meaning"),
        ("r :- all([a], (q -> q)).", "must be a list of variables"),
        ("r :- all([Y], (q(Y) -> Y = 1 ; Y = 2)).", "needs an implication"),
        ("r :- " + "all([], (q -> " * 600 + "q" + "))" * 600 + ".", "too deeply nested"),
    ],
    ids=lambda each: each[:40],
)
def test_a_program_that_cannot_be_compiled(text, message):
    with pytest.raises(CheckError) as raised:
        compiled_text(text)
    assert message in str(raised.value)
    assert raised.value.diagnostics[0].hint


def test_clauses_without_quantifiers_are_kept():
    program = read(PROGRAM + "all(_, _). p :- all([X], (d(X) -> fail)).")
    assert not has_quantifiers(program)
    assert compile_first_order(program, LIBRARY).program.predicates == program.predicates


def test_a_further_test_is_a_function_of_its_other_arguments():
    program = read("p(X) :- all([Y], (double(X, Y) -> Y > 2)).")
    definite = compile_first_order(program, ClauseProgram(), tests=[Indicator("double", 2)])
    text = program_text(definite.program, definite.comments) + "double(X, Y) :- Y is 2 * X."
    assert solver_answers(text, "member(X, [1, 2]), p(X)") == (["X = 2"], False)


@pytest.mark.parametrize("fact", ["c(k{0}, {0}).", "c(k{0}(_), {0}).", "c(X, {0}) :- X = {0} ; X = a."])
def test_the_output_grows_in_step_with_the_clauses(fact):
    def size(count):
        text = "p(K) :- all([V], (c(K, V) -> V > 0)). " + " ".join(map(fact.format, range(count)))
        clauses = compile_first_order(read(text), LIBRARY).program.clauses()
        return sum(1 for each in clauses for _ in subterms(each.head, each.body))

    assert size(200) < 2.2 * size(100)


@pytest.mark.parametrize("walk", ["member(X, _L)", "in(X, _L)", "odd(X, _L)", "append(_, [X|_], _L)"])
def test_a_walk_over_a_list_takes_linear_steps(walk):
    goal = f"findall(_I, between(1, 1000, _I), _L), all([X], ({walk} -> X > 0))"
    assert solver_answers(PROGRAM, goal, steps=40_000) == (["true"], False)


@pytest.mark.needs("swipl")
def test_swi_prolog_loads_the_output_quietly_and_counts_the_same_answers(tmp_path):
    clauses = [f"g({number}, A, B) :- {goal}." for number, (goal, _, _) in enumerate(GOALS)]
    main = "main :- forall(between(0, %d, N), (findall(x, g(N, _, _), L), length(L, C), write(C), nl))."
    text = compiled_text("\n".join([PROGRAM, example("split"), *clauses, main % (len(GOALS) - 1)]))
    (tmp_path / "p.pl").write_text(text)
    command = ["swipl", "-q", "-g", "main", "-t", "halt", tmp_path / "p.pl"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.stderr == ""
    assert done.stdout.split() == [str(len(answers)) for _, answers, _ in GOALS]
