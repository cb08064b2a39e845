"""`fpl build`: its executables beside `fpl eval`, and its own faults."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from support import command, command_here

from fpl.native.host.standalone import standalone_text
from fpl.pipeline.loading import loads
from native.engines import needs_gmp

TEXT = r"""
import naturals

from: INT -> LIST(INT)
from(n) = [n | from(n + 1)]

doubled: INT -> INT
doubled(n) = if n == 0 then 1 else 2 * doubled(n - 1)

onto: LIST(a) x LIST(a) -> LIST(a)
onto([], back) = back
onto([first | rest], back) = onto(rest, [first | back])

half: INT -> INT
half(n) = n div 2, n mod 2 == 0

parts: INT -> INT x INT
parts(in: 1; out: 1, 2)

only: LIST(STRING) -> STRING
only(xs) = x <- xs = [x | ["%s \"é\" ??/"]]
"""


@pytest.fixture
def source(tmp_path: Path) -> Path:
    (tmp_path / "a.fpl").write_text(TEXT, encoding="utf-8")
    return tmp_path / "a.fpl"


def built(source: Path, *arguments: str, **environment: str) -> Path:
    executable = source.with_name("made")
    done = command("build", source, *arguments, "-o", executable, environment=environment)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    return executable


def outcome(*arguments: object) -> tuple[int, str, str]:
    done = subprocess.run(list(map(str, arguments)), env={}, input="", capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["divide(in: 7, 2; out: q, r)", "--numerals"], 0),
        (["[half(4), half(3)]"], 1),
        (["parts(in: 2; out: a, b)"], 1),
        (['only(["x"])'], 1),
        (["1 div (half(2) - 1)"], 1),
    ],
)
def test_it_says_what_eval_says(source: Path, arguments: list[str], status: int) -> None:
    expected = command_here("eval", source, *arguments, "--engine", "native")
    assert outcome(built(source, *arguments)) == (status, expected.stdout, expected.stderr)
    assert expected.returncode == status


@needs_gmp
def test_big_integers(source: Path) -> None:
    goal = "doubled(70)"
    assert outcome(built(source, goal)) == (0, f"{2**70}\n", "")
    status, _, complaint = outcome(built(source, goal, FPL_GMP="0"))
    assert status == 2 and complaint.startswith("made: error: integer overflow")


def test_the_memory_limit(source: Path) -> None:
    executable = built(source, "[1, if onto(from(1), []) == [] then 0 else 1]")
    message = "made: error[limit]: stopped at the memory limit of 20 MB (--max-memory)\n"
    assert outcome(executable, "--max-memory", 20) == (3, "[1, \n", message)
    assert outcome(executable, "--max-memory", "lots")[0] == 2


def test_an_endless_answer(source: Path) -> None:
    executable = built(source, "from(1)")
    for status in (0, 130):
        with subprocess.Popen([executable], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            assert child.stdout and child.stdout.read(8) == b"[1, 2, 3"
            child.send_signal(signal.SIGINT) if status else child.stdout.close()
            assert child.wait(60) == status


def test_refusals_leave_the_files_alone(source: Path) -> None:
    old, link = source.with_name("old"), source.with_name("link")
    old.write_text("old")
    link.symlink_to(source)
    for output, environment, reason in [
        (source, {}, "would overwrite the program"),
        (link, {}, "would overwrite the program"),
        (source.parent, {}, "not a regular file"),
        (source.parent / "absent" / "made", {}, "cannot write"),
        (old, {"CC": "/no/such/compiler"}, "no C compiler"),
        (old, {"CC": "false"}, "the C compiler failed"),
    ]:
        done = command("build", source, "half(2)", "-o", output, environment=environment)
        assert done.returncode == 2 and reason in done.stderr
    assert (old.read_text(), source.read_text(encoding="utf-8")) == ("old", TEXT)
    assert sorted(os.listdir(source.parent)) == ["a.fpl", "link", "old"]


def test_a_goal_that_native_code_does_not_cover(source: Path) -> None:
    source.write_text(
        "b: BOOL x BOOL x BOOL -> INT\nb(true, false, _) = 1\nb(_, true, false) = 2\nb(false, _, true) = 3\n"
    )
    done = command_here("build", source, "b(true, false, true)", "-o", source.with_name("made"))
    assert done.returncode == 2 and "b is not sequential" in done.stderr


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_no_warnings(compiler: str) -> None:
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    loaded = loads(TEXT)
    text = standalone_text(loaded.program, [loaded.goal('only(["x"])')], False, str)
    for choice in ("-DFPL_LINKED_GMP", "-DFPL_NO_GMP"):
        options = [choice, "-O2", "-Wall", "-Wextra", "-Werror", "-S", "-o", "-", "-x", "c", "-"]
        subprocess.run([compiler, *options], input=text.encode(), stdout=subprocess.DEVNULL, check=True)
