"""Built-ins given arguments of every kind, and built-ins that are not there."""

import re
import subprocess
from itertools import product

import pytest

from fpl.base.errors import CheckError, EvalError
from fpl.base.limits import Limits
from fpl.pipeline.prolog_queries import by_equations
from fpl.prolog.programs import loads_clauses
from fpl.prolog.solver.absent import PREDICATES_ELSEWHERE

KINDS = ["_", "a", "'7'", "7", "-3", "2.5", "g(1)", "[a|_]", "[a|b]", "['0','7']", "[g(1)]"]
CONVERSIONS = ["name", "atom_codes", "atom_chars", "number_codes", "number_chars", "atom_number", "char_code"]
SPELLINGS = ["07", "+7", " 7", "7 ", "1_000", "36''z", "2''102", "0''a", "0xff", "1e3", "-1.0Inf"]
GOALS = [
    *(
        f"{name}({left}, {right})"
        for name in (*CONVERSIONS, "atom_length", "upcase_atom", "succ", "length", "memberchk")
        for left, right in product(KINDS, KINDS)
    ),
    *(
        shape.format(each)
        for shape in (
            "arg({}, f(a), _)",
            "functor(_, g, {})",
            "compare({}, 1, 2)",
            "sub_atom(ab, {}, _, _, _)",
        )
        for each in KINDS
    ),
    *(f"atom_number('{each}', _)" for each in SPELLINGS),
    "f(a) =.. b",
]
REPORT = """
report(G) :- catch((G -> R = G ; R = no), error(_, _), R = error), numbervars(R, 0, _),
    write_term(R, [ignore_ops(true), numbervars(true)]), nl.
main :- forall(goal(G), report(G)).
"""


@pytest.mark.needs("swipl")
def test_a_goal_succeeds_fails_or_raises_as_in_swi_prolog(tmp_path):
    path, written = tmp_path / "grid.pl", []
    path.write_text(REPORT + "".join(f"goal({each}).\n" for each in GOALS))
    command = ["swipl", "-q", "-f", "none", "-g", "main", "-t", "halt", path]
    expected = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout
    next(loads_clauses(path.read_text()).solve("main", output=written.append))
    rows = zip(GOALS, "".join(written).splitlines(), expected.splitlines(), strict=True)
    assert [each for each in rows if each[1] != each[2]] == []


@pytest.mark.parametrize("goal", ["compare(less, 1, 2)", "memberchk(a, b)", "memberchk(a, [b|c])"])
def test_equations_raise_where_the_solver_does(goal):
    loaded = loads_clauses("")
    with pytest.raises(EvalError):
        next(loaded.solve(goal))
    with pytest.raises(EvalError):
        by_equations(loaded, loaded.goal(goal), Limits(), print, "interpreter")


@pytest.mark.parametrize("fair", [False, True])
@pytest.mark.parametrize(
    "goal",
    [
        "current_prolog_flag(bounded, _)",
        "set_prolog_flag(unknown, fail)",
        "setup_call_cleanup(true, true, true)",
        "nl(user_error)",
        "G = limit(1, true), call(G)",
        "_ is random(6)",
        "cputime > 0",
        "must_be(list(integer), [1])",
        "char_type(a, print)",
        "format(user_error, a, [])",
        "format('~@', [true])",
    ],
)
def test_catch_does_not_hide_what_is_absent(goal, fair):
    with pytest.raises(CheckError) as refusal:
        next(loads_clauses("").solve(f"catch(({goal}), _, true)", fair=fair))
    assert [each.code for each in refusal.value.diagnostics] == ["unsupported"]


def test_a_program_may_define_what_is_absent_and_catch_what_nobody_defines():
    loaded = loads_clauses("limit(1, 2).")
    goal = "limit(1, X), catch(limit(X), error(existence_error(_, Y), _), true)"
    assert list(map(loaded.answer_text, loaded.solve(goal))) == ["X = 2, Y = limit/1"]


def test_nothing_that_is_built_in_is_listed_as_absent():
    listed = re.findall(r"(\S+)/(\S+)", PREDICATES_ELSEWHERE)
    absent = {(name, int(arity)) for name, arities in listed for arity in arities.split(",")}
    assert absent and not absent & set(loads_clauses("").solver.database.known())
