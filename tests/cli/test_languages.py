"""What the commands and Python ask of each language."""

import pytest
from support import command_here

import fpl

# The first clause fails unsafely, and the second never ends.
UNSAFE = """
pred same: INT x INT
same(x, x)
pred loop: INT
loop(x) :- loop(x)
pred other: INT
other(x) :- not same(x, 1)
other(x) :- loop(x)
"""


@pytest.mark.parametrize(("stage", "comment"), [("resolved", "% n\n"), ("sorted", "% n: INT\n")])
def test_the_early_stages_are_printed(tmp_path, stage, comment):
    (tmp_path / "a.fpl").write_text("double: INT -> INT\ndouble(n) = n + n")
    assert (
        command_here("compile", tmp_path / "a.fpl", "--to", stage).stdout == f"double(n) = n + n    {comment}"
    )


def test_an_unsafe_failure_is_told_when_a_limit_ends_the_query(tmp_path):
    (tmp_path / "a.fpl").write_text(UNSAFE)
    done = command_here("query", tmp_path / "a.fpl", "other(x)", "--max-steps", 1000)
    assert done.returncode == 3
    assert "answers may be missing" in done.stderr
    with pytest.warns(UserWarning, match="answers may be missing"), pytest.raises(fpl.LimitError):
        list(fpl.loads(UNSAFE).query("other(x)", max_steps=1000))
