"""The solver gives SWI-Prolog's answers, in its order. Each `%?` line of a program is a query."""

import subprocess
from pathlib import Path

import pytest

from fpl.base.limits import Limits
from fpl.prolog.programs import load_clauses

PROGRAMS = sorted(Path(__file__).with_name("programs").glob("*.pl"))
pytestmark = pytest.mark.needs("swipl")


def reporting(query):
    """Writes each solved instance of the query, in a form that does not depend on operators."""
    write = "write_term(_Query, [quoted(true), ignore_ops(true), numbervars(true)])"
    return f"_Query = ({query}), ( ({query}), numbervars(_Query, 0, _), {write}, nl, fail ; writeln(end) )"


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_the_same_answers_in_the_same_order(path):
    goals = [reporting(line[3:]) for line in path.read_text().splitlines() if line.startswith("%? ")]
    options = [part for goal in goals for part in ("-g", goal)]
    expected = subprocess.run(
        ["swipl", "-q", "-f", "none", *options, "-t", "halt", path],
        capture_output=True,
        text=True,
        timeout=60,
        check=True,
    ).stdout
    assert expected.count("\n") > len(goals)
    for compiles in (True, False):
        loaded, written = load_clauses(path), []
        loaded.solver.database.compiles = compiles
        for goal in goals:
            next(loaded.solve(goal, Limits(seconds=60), written.append))
        assert "".join(written).splitlines() == expected.splitlines()
