"""The solver's space, limits, errors, fair selection and interface."""

from itertools import islice

import pytest
from support import command, diagnose

from fpl.base.errors import CheckError, LimitError
from fpl.base.limits import Limits
from fpl.core.clauses import Indicator, Variable
from fpl.prolog.programs import loads_clauses
from fpl.prolog.solver.faults import NotReady
from fpl.prolog.solver.solver import UncaughtError


def answers(program, query, fair=False, **limits):
    loaded = loads_clauses(program, "test.pl")
    return list(map(loaded.answer_text, loaded.solve(query, Limits(**{"seconds": 60, **limits}), fair=fair)))


@pytest.mark.parametrize(
    "loop",
    [
        "loop(0) :- !. loop(N) :- before(N, M), loop(M).",
        "loop(N) :- member(X, [N, 0]), X > 0, !, before(N, M), call(loop, M). loop(0).",
        "loop(N) :- ( N = 0 -> true ; catch(before(N, M), _, fail), loop(M) ).",
    ],
)
def test_a_deterministic_loop_keeps_all_stacks_short(loop):
    loaded = loads_clauses(f"before(N, M) :- M is N - 1, ( M =:= 1 -> depth ; true ). {loop}")
    sizes = []
    loaded.extras = {Indicator("depth", 0): lambda _: sizes.append(len(search.machine.trail)) or ()}
    search = loaded.solve("member(_, [1, 2]), loop(30000)")
    assert next(search) == {}
    assert 0 < len(sizes) < 3 and max(sizes) < 6000 and len(search.machine.choices) < 4


def test_bindings_are_undone_after_the_trail_is_tidied():
    query = "length(_L, 9000), member(X, [a, b]), maplist(=(X), _L), last(_L, Y)"
    assert answers("", query) == ["X = a, Y = a", "X = b, Y = b"]


def test_indexing_leaves_no_choice():
    search = loads_clauses("p(a). p(f(_)). p(f(_, _)). p(1). p([]).").solve("p(a), p(f(x)), p(1)")
    assert next(search) == {} and len(search.machine.choices) == 1


def test_deep_terms_and_huge_clauses():
    program = f"nest(0, 0) :- !. nest(N, T + 1) :- M is N - 1, nest(M, T). big(X, {list(range(3000))}, X)."
    query = "nest(30000, _T), copy_term(_T, _U), _T == _U, _T = _U, N is _U, big(N, _L, M), last(_L, Z)"
    assert answers(program, query) == ["N = 30000, M = 30000, Z = 2999"]


def test_cyclic_terms():
    query = (
        "X = f(X), _Y = f(f(_Y)), X = _Y, X == _Y, copy_term(X, _Z), ground(_Z), _L = [a|_L], \\+ is_list(_L)"
    )
    assert answers("", query) == ["X = f(X)"]
    for goal in ("X = X + 1, _ is X", "L = [a|L], length(L, _)"):
        with pytest.raises(UncaughtError, match="type error"):
            answers("", goal)


@pytest.mark.parametrize(
    "query", ["repeat, fail", "between(1, inf, _), fail", "G = (true, G), G", "G = m:G, G"]
)
@pytest.mark.parametrize("limit", [{"steps": 500}, {"seconds": 0.05}])
def test_no_catch_takes_a_limit(query, limit):
    with pytest.raises(LimitError):
        answers("", f"catch(({query}), _, true)", **limit)


def test_a_step_is_a_call():
    program = "p(0) :- !. p(N) :- M is N - 1, p(M)."
    assert answers(program, "p(9)", steps=10) == ["true"]
    with pytest.raises(LimitError):
        answers(program, "p(10)", steps=10)


@pytest.mark.parametrize("fair", [False, True])
@pytest.mark.parametrize(
    ("body", "culprit"),
    [
        ("true, X is _ + 1, write(X)", "X is _ + 1"),
        ("( 1 < 2, X < 3 -> true ; p(X) )", "X < 3"),
        ("sum_list([a], X)", "sum_list([a], X)"),
        ("catch((true, throw(X-1)), other, true)", "throw(X-1)"),
        ("findall(Y, (member(Y, [a]), Y > 0), X)", "Y > 0"),
    ],
)
def test_an_error_has_the_place_of_its_goal(body, culprit, fair):
    with pytest.raises(UncaughtError) as raised:
        answers(f"p(X) :- {body}.", "p(_)", fair)
    assert raised.value.span.text == culprit


def test_unknown_and_refused_predicates():
    with pytest.raises(CheckError, match=r"test.pl:2:6: .*`parnet/1`") as raised:
        answers("parent(a).\np :- parnet(a).", "p")
    assert "parent/1" in raised.value.diagnostics[0].hint
    with pytest.raises(CheckError, match="`assertz/1` is not supported"):
        answers("", "catch(assertz(a), _, true)")
    found = diagnose("p(X) :- maplist(q, [1]), findall(Y, retract(Y), _), call(p, 1).", "test.pl")
    assert [each.code for each in found] == ["singleton", "undeclared", "unsupported"]


def test_a_definition_hides_the_librarys_only_from_the_program():
    program = "member(mine, _). length(_, mine)."
    assert answers(program, "member(X, [a]), length([], N), memberchk(Y, [b])") == [
        "X = mine, N = mine, Y = b"
    ]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("loop, fail", []),
        ("loop, X > 1, X = 0", []),
        ("\\+ (loop, fail)", ["true"]),
        ("\\+ n(X), X = 3", ["X = 3"]),
        ("Y is X + 1, n(X)", ["Y = 2, X = 1", "Y = 3, X = 2"]),
        ("n(X), !, n(Y)", ["X = 1, Y = 1", "X = 1, Y = 2"]),
        ("first(X), X = 2", []),
        ("( n(X) ; X = 3 ), X > 1", ["X = 2", "X = 3"]),
    ],
)
def test_fair_selection(query, expected):
    assert answers("loop :- loop. n(1). n(2). first(X) :- n(X), !.", query, True, steps=1000) == expected


def test_a_callers_builtin():
    def double(arguments):
        if isinstance(arguments[0], Variable):
            raise NotReady
        return arguments[0], 2 * arguments[0]

    loaded = loads_clauses("")
    loaded.extras = {Indicator("double", 2): double}
    assert list(loaded.solve("member(X, [1, 2]), double(X, 4)")) == [{"X": 2}]
    assert list(loaded.solve("double(X, Y), X = 3", fair=True)) == [{"X": 3, "Y": 6}]
    with pytest.raises(UncaughtError, match="unbound"):
        next(loaded.solve("double(X, Y), X = 3"))


def test_searches_are_lazy_and_independent():
    loaded = loads_clauses("from(N, N). from(N, X) :- M is N + 1, from(M, X).")
    pairs = zip(loaded.solve("from(0, X)"), loaded.solve("from(10, X)"), strict=True)
    assert [(one["X"], other["X"]) for one, other in islice(pairs, 3)] == [(0, 10), (1, 11), (2, 12)]


@pytest.mark.parametrize(
    ("goal", "is_unsafe"),
    [("'$differ'(X, a, [X])", True), ("'$differ'(X, _, [X])", False), ("'$differ'(a, a, [_])", False)],
)
def test_an_unsafe_failure_is_one_that_binds_a_free_variable(goal, is_unsafe):
    search = loads_clauses("").solve(goal)
    assert list(search) == [] and search.met_unsafe_failure == is_unsafe


@pytest.mark.parametrize(
    ("arguments", "status", "output", "message"),
    [
        (["query", "write(hi), p(X)", "--limit", "1"], 0, "hi\nX = 1\n", ""),
        (["query", "p(X), p(3)", "--trace"], 1, "false\n", "by the clause at line 2"),
        (["query", "X is 1 / 0"], 1, "", "<goal>:1:1: error[exception]: arithmetic error: division by zero"),
        (["query", "grow(a)", "--max-memory", "20"], 3, "", "memory limit"),
        (["query", "halt(7)"], 7, "", ""),
        (["eval", "p(1)"], 2, "", "fpl query"),
    ],
)
def test_the_command(tmp_path, arguments, status, output, message):
    (tmp_path / "p.pl").write_text("p(1).\np(2).\ngrow(X) :- grow(f(X)).\n")
    done = command(arguments[0], tmp_path / "p.pl", *arguments[1:])
    assert (done.returncode, done.stdout) == (status, output) and message in done.stderr
