"""Very large programs get compact code, which must compute what any other does."""

import pytest
from support import evaluate, needs_compiler

from fpl.native.codegen import emit
from fpl.pipeline import loading

KEYS = "".join(f'lookup("key{n}") = {n * n}\n' for n in range(30))
CHAIN = "".join(f"f{n}: INT -> INT\nf{n}(0) = 0\nf{n}(n) = f{n + 1}(n - 1) + 1, n != 0\n" for n in range(12))
PROGRAM = f"""
import lists
lookup: STRING -> INT
{KEYS}{CHAIN}
f12: INT -> INT
f12(n) = -n * n * n
shifted: CHAR -> CHAR
shifted(c) = chr(ord(c) + 1)
down: INT -> INT
down(n) = if n == 0 then 7 else again(n - 1)
again: INT -> INT
again(n) = if n == 0 then 7 else down(n - 1)
"""


@pytest.fixture
def loaded(monkeypatch):
    monkeypatch.setattr(emit, "_MOST_HOT_EXPRESSIONS", 0)
    monkeypatch.setattr(emit, "_LOOP_EXPRESSIONS", 0)
    return loading.loads(PROGRAM)


def test_compact_code_is_used(loaded):
    assert "goto failure0;" in list(emit.program_units(loaded.program, []))[-1].text


@needs_compiler
@pytest.mark.parametrize(
    ("goal", "value"),
    [
        ('lookup("key" ++ "29")', "841"),
        ("f0(5)", "5"),
        ("f0(10000012)", str(12 - 10**21)),
        ("shifted('a')", "'b'"),
        ("down(30000000)", "7"),
    ],
)
def test_compact_code_computes(loaded, goal, value):
    assert evaluate(loaded, goal, "native", megabytes=64) == value
