import os
import subprocess

import pytest
from support import FPL, command

SPIN = "spin: INT -> INT\nspin(n) = spin(n + 1)\nid: a -> a\nid(x) = x\n"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "spin.fpl").write_text(SPIN)
    return tmp_path / "spin.fpl"


def test_a_long_run_on_a_terminal_shows_that_it_is_alive(file):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    arguments = [*FPL, "eval", file, "spin(0)", "--engine", "interpreter"]
    with subprocess.Popen(
        [*arguments, "--timeout", "60"], stderr=theirs, env={**os.environ, "TERM": "xterm"}
    ) as process:
        shown = os.read(ours, 1000)
        process.kill()
    os.close(ours)
    os.close(theirs)
    assert b"rewrites; Ctrl-C stops" in shown


def test_stats_list_the_busiest_symbols(file):
    lines = command("eval", file, "spin(id(0)) + id(1)", "--max-steps", "100", "--stats").stderr.splitlines()
    assert lines[2:4] == ["rewrites: 100", "  100 100.0%  spin"]


def test_a_trace_never_overwrites_the_program(file):
    assert command("trace", file, "1", "-o", file).returncode == 2
    assert file.read_text() == SPIN


def test_only_names_a_symbol(file):
    assert "did you mean `spin`" in command("trace", file, "1", "--only", "spn").stderr
