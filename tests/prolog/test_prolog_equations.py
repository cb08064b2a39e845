"""Prolog that is compiled to equations gives the solver's answers, in its order, and stops where it does."""

import signal
import subprocess
from pathlib import Path

import pytest
from prolog.moded_programs import RandomProgram, TrappedProgram, is_refusal, outcome
from support import ENGINES, FPL, command, needs_compiler

from fpl.base.errors import CheckError
from fpl.core.clauses import Indicator, variables
from fpl.pipeline import loading
from fpl.pipeline.moded_queries import PrologEquations
from fpl.pipeline.translation import translation
from fpl.prolog.programs import load_clauses, loads_clauses
from fpl.prolog.to_equations.term_sort import OPERATIONS

PROGRAMS = Path(__file__).with_name("programs")
COVERED = ["moded", "derivative", "tak", "naive_reverse", "queens", "peano", "family"]


def queries(path):
    return [line[3:] for line in path.read_text().splitlines() if line.startswith("%? ")]


def agree(loaded, query, engine="interpreter"):
    """False if the query is refused."""
    try:
        found = outcome(loaded, query, engine)
    except CheckError as fault:
        assert is_refusal(fault), fault
        return False
    assert found == outcome(loaded, query, "solver"), query
    return True


@pytest.mark.parametrize("name", COVERED)
def test_programs(name):
    path = PROGRAMS / f"{name}.pl"
    loaded = load_clauses(path)
    refused = [each for each in queries(path) if not agree(loaded, each)]
    assert not refused if name == "moded" else refused != queries(path)


@pytest.mark.parametrize("kind", [RandomProgram, TrappedProgram])
def test_random_programs(kind):
    programs = [kind(seed) for seed in range(14, 24)]
    assert sum(agree(loads_clauses(each.text), each.queries[-1]) for each in programs) > 5


def test_printed_equations_pass_the_checks():
    loaded = load_clauses(PROGRAMS / "moded.pl")
    span = loaded.goal("here").span
    modes = [("int", "o" * 15), ("nested", "oo"), ("evens", "io"), ("digits", "oio"), ("by_size", "oii")]
    entries = [(Indicator(name, len(mode)), mode, span) for name, mode in modes]
    compiled, functions = PrologEquations(loaded.program, loaded.library).with_modes(entries)
    assert loading.loads(translation(compiled.loaded, compiled, functions)).scope.symbol("evens_io", 1)


def test_arithmetic():
    """One query for all operators. Each also stands in a term that is evaluated as data."""
    numbers = "[-70000000000000000001, -7, -1, 0, 2, 36893488147419103233]"
    domains = {"/": "B =\\= 0, A mod B =:= 0", "msb": "A > 0"}
    domains |= dict.fromkeys(("//", "rem", "div", "mod"), "B =\\= 0")
    domains |= dict.fromkeys(("**", "^"), "abs(B) < 9, ( B >= 0 ; A =:= -1 )")
    domains |= {"<<": "B < 9", ">>": "B > -9"}
    clauses = []
    for name, arity in OPERATIONS:
        term = "'{}'({})".format(name.replace("\\", "\\\\"), ", ".join("AB"[:arity]))
        clauses.append(f"v(A, B, V) :- {domains.get(name, 'true')}, V is {term}, E = {term}, V =:= E.")
    loaded = loads_clauses("\n".join(clauses))
    query = f"_Ns = {numbers}, member(A, _Ns), member(B, _Ns), findall(_V, v(A, B, _V), Vs)"
    assert agree(loaded, query) and len(outcome(loaded, query, "solver")[0]) == 36


@pytest.mark.parametrize(
    "query",
    [
        "skipped(a, Y)",
        "excluded(0, a)",
        "same_or_more(a, a, Y)",
        "\\+ (late, 1 > 2)",
        "forall(late, true)",
        "between(1, 1 + 1, X)",
        "length([a], a)",
        "must_be(positive_integer, 0)",
        "member(X, [1, 2]), ( X > 1 -> throw(big) ; true )",
    ],
)
def test_errors_are_not_passed_over(query):
    loaded = loads_clauses("""
        skipped(X, 1) :- X > 0, 1 > 2.
        skipped(_, 2).
        same_or_more(X, X, same).
        same_or_more(X, Y, more) :- X > Y.
        late.
        late :- throw(late).
        excluded(0, _).
        excluded(N, M) :- M > 0, N > 0.
    """)
    assert agree(loaded, query) and outcome(loaded, query, "solver")[1] == "error"


@pytest.mark.parametrize(
    "query",
    [
        "length(L, 2)",
        "length([a|_], N)",
        "permutation(L, [1, 2])",
        "'$length'([], 0, N)",
        "X = f(X)",
        "same(X, f(X))",
        "grow(true)",
        "write(a)",
        "bagof(X, member(X-Y, [1-a, 2-b]), L)",
        "T = X-Y, setof(T, member(X-Y, [1-a, 2-b]), L)",
        "maplist([X, Y]>>(Y = Z), [1], L), Z = 1",
        "same([X]>>true, G)",
    ],
)
def test_refusals(query):
    assert not agree(loads_clauses("grow(G) :- G, grow((G, G)). same(X, X)."), query)


@pytest.mark.parametrize(
    ("query", "cell", "sorts"),
    [
        ("total([1, 2], 0, S)", "INT", ["TERM", "INT"]),
        ("total([1, 1 + 1], 0, S)", "TERM", ["TERM", "INT"]),
        ("findall(N, between(1, 3, N), _L), total(_L, 1 + 1, S)", "INT", ["TERM", "TERM"]),
    ],
)
def test_places_that_hold_only_integers_are_unboxed(query, cell, sorts):
    loaded = loads_clauses("total([], S, S). total([X|Xs], A, S) :- B is A + X, total(Xs, B, S).")
    goal = loaded.goal(query)
    (compiled, listed), _ = PrologEquations(loaded.program, loaded.library).query(
        goal, variables(goal), goal.span
    )
    total = next(each for each in listed.program.definitions if each.name == "total_iio")
    assert [each.family.name for each in total.inputs] == sorts
    assert compiled.scope.symbol("cons", 2).inputs[0].family.name == cell
    assert agree(loaded, query)


def test_type_tests():
    tests = ["atom", "atomic", "number", "integer", "float", "compound", "callable", "is_list", "ground"]
    passed = " ; ".join(f"{each}(X), _T = {each}" for each in tests)
    query = f"member(X, [[], a, {{}}, -1, [a], [a|b], f(1)]), findall(_T, ({passed}), Passed)"
    assert agree(loads_clauses(""), query)


def test_a_refusal_names_the_goal_that_was_written():
    with pytest.raises(CheckError, match=r"<goal>:1:7: .*`subsumes_term/2` cannot"):
        outcome(loads_clauses(""), "true, subsumes_term(a, a)", "interpreter")
    with pytest.raises(CheckError, match=r"<goal>:1:7: .*a grammar body"):
        outcome(loads_clauses(""), "true, phrase([a], [a])", "interpreter")
    with pytest.raises(CheckError, match=r"`length\(L, 2\)` cannot run without a value for `L`$"):
        outcome(loads_clauses(""), "length(L, 2)", "interpreter")
    with pytest.raises(CheckError, match="unknown predicate `n/2`"):
        outcome(loads_clauses("n(1)."), "n(X, Y)", "interpreter")


@pytest.mark.parametrize("engine", ENGINES)
def test_own_predicates_hide_the_library_only_from_the_program(engine):
    loaded = loads_clauses("member(mine, _). once(own). succ(a, 'été'). p(_rest, _nil, _rest-_nil-rest).")
    query = "member(M, []), once(O), memberchk(b, [a, b]), maplist(succ, [a], L), p(1, 2, P)"
    assert agree(loaded, query, engine)


class TestAuto:
    """The solver alone would need minutes to count to a hundred million."""

    @pytest.fixture
    def program(self, tmp_path):
        (tmp_path / "long.pl").write_text("""
            count(N) :- ( N > 0 -> M is N - 1, count(M) ; true ).
            p(_, 1).
            p(N, 2) :- count(N).
            p(_, X) :- member(Y, [1, 2, 0]), X is 3 // Y.
            endless(N, X) :- between(1, inf, X), X =< 3, count(N).
        """)
        return tmp_path / "long.pl"

    @needs_compiler
    def test_answers_come_once_and_at_once(self, program):
        done = command("query", program, "endless(100000000, X)", "--limit", 3)
        assert (done.stdout, done.returncode) == ("X = 1\nX = 2\nX = 3\n", 0)

    @pytest.mark.parametrize("environment", [{}, {"CC": "no-such-compiler"}])
    def test_the_solver_reports_an_error(self, program, environment):
        done = command("query", program, "p(400000, X)", environment=environment)
        assert (done.stdout, done.returncode) == ("X = 1\nX = 2\nX = 3\nX = 1\n", 1)
        assert "long.pl:5" in done.stderr and "zero" in done.stderr

    @needs_compiler
    def test_interruption(self, program):
        arguments = [*FPL, "query", program, "endless(100000000, X)"]
        with subprocess.Popen(
            arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        ) as process:
            assert process.stdout.readline() == "X = 1\n"
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode in (130, -signal.SIGINT)
