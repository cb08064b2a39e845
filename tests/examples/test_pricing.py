"""The shop's rules, from Python and on Dask. The amounts are worked out by hand."""

import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def output_of(script, *arguments):
    done = subprocess.run(
        [sys.executable, EXAMPLES / script, *arguments], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_quotes():
    assert output_of("pricing.py").splitlines() == [
        "21.00 - 0.00 + 4.90 = 25.90",
        "87.60 - 8.76 + 0.00 = 78.84",
        "48.00 - 12.00 + 15.62 = 51.62",
    ]


def test_quotes_on_a_local_cluster():
    pytest.importorskip("distributed")
    assert output_of("pricing_dask.py", *[EXAMPLES / "orders.jsonl"] * 4) == "625.44\n"
