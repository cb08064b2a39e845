"""What becomes of a test that needs a C compiler where there is none."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.needs("compiler")
def test_that_has_the_marker():
    assert os.environ.get("CC") != "no-such-compiler"


@pytest.mark.parametrize(("ci", "status", "outcome"), [("", 0, "1 skipped"), ("1", 1, "CI is set")])
def test_a_missing_compiler_fails_only_in_ci(ci, status, outcome):
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-n0", "-q", f"{Path(__file__)}::test_that_has_the_marker"],
        env={**os.environ, "CC": "no-such-compiler", "CI": ci},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, outcome in done.stdout) == (status, True), done.stdout
