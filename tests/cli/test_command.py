import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import ENGINES, FPL, command, needs_compiler

PROGRAM = """\
import lists
spin: INT -> INT
spin(n) = spin(n + 1)
count: INT -> INT
count(n) = if n == 0 then 0 else count(n - 1)
deepen: INT -> INT
deepen(n) = if n < 0 then 0 else 1 + deepen(n + 1)
"""


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("program") / "a [red] b.fpl"
    path.write_text(PROGRAM)
    return path


def start(*arguments, **options):
    return subprocess.Popen(
        [*FPL, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        **options,
    )


def processes_in(session):
    found = []
    for status in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, owner = status.read_text().rpartition(")")[2].split()[:4]
        except OSError:
            continue
        found += [status] * (int(owner) == session and state != "Z")
    return found


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["evl"],
        ["eval"],
        ["eval", "F"],
        ["eval", "F", "1", "--timeout", "-1"],
        ["eval", "F", "1", "--max-steps", "x"],
    ],
)
def test_a_wrong_command_line(file, arguments):
    done = command(*(file if each == "F" else each for each in arguments))
    assert (done.returncode, done.stdout) == (2, "")
    assert "usage" in done.stderr


def test_options_go_anywhere_and_goals_may_start_with_a_minus(file):
    assert command("eval", "--numerals", file, "--engine", "interpreter", "-abs(-3)").stdout == "-3\n"


def test_diagnostics_are_plain_text_off_a_terminal(file):
    done = command("eval", file, '["[red]\x1b" | 1]', environment={"FORCE_COLOR": "1"})
    assert done.stderr.splitlines()[1:3] == ['  1 | ["[red]\ufffd" | 1]', "    |             ^"]


def test_json_is_a_list_even_when_empty(file):
    assert json.loads(command("check", file, "--format", "json").stdout) == []


def test_an_ascii_locale(file):
    environment = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert command("eval", file, '"é" ++ "\\u{20ac}"', environment=environment).stdout == '"é€"\n'


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("limit", [("spin(0)", "--timeout", "1"), ("deepen(0)", "--max-memory", "50")])
def test_limits(file, engine, limit):
    done = command("eval", file, *limit, "--engine", engine)
    assert done.returncode == 3
    assert limit[1] in done.stderr


@pytest.mark.skipif(not Path("/proc/self").exists(), reason="looks for processes in /proc")
@pytest.mark.parametrize("engine", [*ENGINES, "auto"])
@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_leaves_no_process(file, tmp_path, engine, sent, status):
    environment = {**os.environ, "FPL_CACHE": str(tmp_path)} if engine == "auto" else None
    with start("eval", file, "[1, spin(0)]", "--engine", engine, env=environment) as process:
        assert process.stdout.read(4) == b"[1, "
        time.sleep(0.3)
        process.send_signal(sent)
        assert process.wait(30) == status
        assert b"Traceback" not in process.stderr.read()
    for _ in range(500):  # a killed compiler takes a moment to die
        if not processes_in(process.pid):
            break
        time.sleep(0.02)
    assert not processes_in(process.pid)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_closed_pipe_ends_the_run_quietly(file, engine):
    with start("eval", file, "from(1)", "--engine", engine) as process:
        assert process.stdout.read(8) == b"[1, 2, 3"
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@needs_compiler
def test_auto_moves_to_native_code_and_shows_nothing_twice(file):
    done = command("eval", file, '"é" = a, [1, count(200000000), 2] = b', "--stats")
    assert done.stdout == 'a = "é"\nb = [1, 0, 2]\n'
    assert "engine: native" in done.stderr


@needs_compiler
def test_auto_never_wraps_an_integer(file):
    command("eval", file, "1", "--engine", "native")
    done = command("eval", file, f"[1, count(300000), 2, (count(1) + {2**61}) * {2**61}]")
    assert done.stdout == f"[1, 0, 2, {2**122}]\n"


def test_without_a_compiler(file):
    environment = {"CC": "no-such-compiler"}
    assert command("eval", file, "count(200000)", environment=environment).stdout == "0\n"
    done = command("eval", file, "1", "--engine", "native", environment=environment)
    assert done.returncode == 2
    assert "no-such-compiler" in done.stderr


def test_parser_tables_are_made_once(file, tmp_path):
    def after_a_run():
        assert (
            command("eval", file, "1 + 1", environment={"FPL_CACHE": str(tmp_path / "cache")}).stdout == "2\n"
        )
        return [(each.name, each.stat().st_mtime_ns) for each in (tmp_path / "cache").iterdir()]

    first = after_a_run()
    assert len(first) == 1
    assert after_a_run() == first


def test_a_damaged_or_missing_cache(file, tmp_path):
    command("eval", file, "1 + 1", environment={"FPL_CACHE": str(tmp_path)})
    (tables,) = tmp_path.glob("parser-*")
    tables.write_bytes(b"nonsense")
    for cache in (tmp_path, tables / "below a file"):
        done = command("eval", file, "1 + 1", environment={"FPL_CACHE": str(cache)})
        assert (done.stdout, done.stderr) == ("2\n", "")


def test_core_shows_equations_and_tree(file):
    assert "equation 1, line 3: always -> n2" in command("compile", file, "--to", "core").stdout
