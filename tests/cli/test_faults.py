"""What goes wrong around a command: its input, its streams, its cache, its children and its memory."""

import gc
import io
import json
import os
import re
import shutil
import signal
import stat
import subprocess
import sys
import threading
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
from support import ENGINES, FPL, command, needs_compiler

from fpl.base.cache import cached_bytes
from fpl.base.limits import Limits
from fpl.cli.main import main
from fpl.pipeline import loading
from fpl.pipeline.evaluation import Evaluation

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's devices and limits")
resource = pytest.importorskip("resource")

FILES = {
    "a.fpl": """\
import lists
count: INT -> INT
count(n) = if n == 0 then 0 else count(n - 1)
deepen: INT -> INT
deepen(n) = if n < 0 then 0 else 1 + deepen(n + 1)
law wrong: abs(n)  ==  n
""",
    "bad.fpl": "f(x) = \n",
    "a.pl": "p(a).\nq(X) :- p(X), p(X).\nsingleton(X) :- p(a), p(X), Y = a.\n",
    "loop.pl": "loop :- loop.\nnat(0).\nnat(s(N)) :- nat(N).\ngrow(L) :- grow([L|L]), nat(L).\n",
    "a.elpi": "pred p.\np.\npred loop.\nloop :- loop.\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def run(line, output=None, errors=None):
    """The status, output and messages of a command that is run in this process."""
    streams = [
        each or io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for each in (output, errors)
    ]
    with redirect_stdout(streams[0]), redirect_stderr(streams[1]):
        try:
            status = main(line.split() if isinstance(line, str) else line)
        except SystemExit as ending:
            status = ending.code
    return status, *(each.buffer.getvalue().decode() if each.readable() else "" for each in streams)


def capped(kind, size):
    return lambda: resource.setrlimit(kind, (size, size))


READERS = [
    *(f"check in.{ending}" for ending in ("fpl", "rec", "pl", "elpi")),
    *(f"query in.{ending} true" for ending in ("fpl", "pl", "elpi")),
    *(f"compile in.{ending}" for ending in ("fpl", "rec", "pl", "elpi")),
    *["eval in.fpl 1", "eval in.rec", "trace in.fpl 1", "model in.fpl", "model in.pl", "test in.fpl"],
    *["fmt in.fpl", "transform in.pl --auto p/1", "transform a.pl in.steps"],
]


@pytest.mark.parametrize("line", [*READERS, "build in.fpl 1 -o out", "repl in.fpl", "repl in.pl"])
def test_a_folder_or_a_binary_file(line):
    path = Path(re.search(r"in\.\w+", line)[0])
    path.write_bytes(b"\x7fELF\2\1\1\0\0\0" + bytes(range(256)))
    status, output, errors = run(line)
    assert (status, output) == (2, "") and f"{path}:1:1: error[file]: {path} is a binary file" in errors
    path.unlink()
    path.mkdir()
    status, output, errors = run(line)
    assert (status, output) == (2, "") and "it is a folder" in errors


@pytest.mark.parametrize("line", READERS)
def test_an_empty_fifo_is_read_once_and_like_an_empty_file(line):
    path = Path(re.search(r"in\.\w+", line)[0])
    path.touch()
    expected = run(line)
    assert expected[0] in (0, 2)
    path.unlink()
    os.mkfifo(path)
    threading.Thread(target=path.write_text, args=("",), daemon=True).start()
    assert run(line) == expected


def test_a_program_on_standard_input():
    assert command("eval", "/dev/stdin", "count(3)", input=FILES["a.fpl"]).stdout == "0\n"


def test_an_import_cycle():
    Path("b.fpl").write_text('import "c.fpl"\n')
    Path("c.fpl").write_text('import "b.fpl"\n')
    Path("b.rec").write_text('REC-SPEC B\n#include "b.rec"\nEND-SPEC\n')
    Path("b.elpi").write_text("accumulate b.\n")
    assert "c.fpl:1:8: error[import]: the imports form a cycle" in run("eval b.fpl 1")[2]
    assert "b.rec:2:" in run("check b.rec")[2]
    assert run("check b.elpi")[0] in (0, 2)


def test_an_ascii_locale_and_other_names():
    Path("é.fpl").write_text('import "ü.fpl"\n', encoding="utf-8")
    Path("ü.fpl").write_text("f: INT -> INT\nf(0) = 1\n")
    environment = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    done = command("eval", "é.fpl", "f(1)", environment=environment)
    assert done.returncode == 1 and done.stderr.startswith("ü.fpl:1:1: error[failure]")


def broken(kind):
    if kind == "full":
        return io.TextIOWrapper(io.FileIO("/dev/full", "w"), "utf-8", write_through=True)
    reading, writing = os.pipe()
    os.close(reading)
    return io.TextIOWrapper(io.FileIO(writing, "w"), "utf-8", write_through=True)


PRINTERS = {
    **dict.fromkeys(["--help", "--version", "eval --help", "explain", "eval a.fpl 1 --stats"], 0),
    **{f"trace a.fpl count(1) --format {form}": 0 for form in ("text", "json", "dot", "html")},
    **dict.fromkeys(["query a.pl p(X)", "query a.elpi p", "model a.pl", "compile a.fpl"], 0),
    "transform a.pl --auto q/1": 0,
    "check bad.fpl --format json": 2,
    "test a.fpl": 1,
    "fmt --check a.fpl": 1,
}


@pytest.mark.parametrize(("line", "status"), PRINTERS.items())
def test_output_that_cannot_be_written(line, status):
    with broken("pipe") as pipe, broken("full") as full:
        assert run(line, output=pipe)[0] == status
        status, _, errors = run(line, output=full)
    assert status == 1 and "cannot write the output: No space left" in errors


@pytest.mark.parametrize(
    "line",
    [
        *["check bad.fpl", "evl", "eval", "eval a.fpl 1 --stats", "eval a.fpl div(1,0)", "model a.pl"],
        *["eval a.fpl count(9) --max-steps 1", "transform a.pl --auto q/1", "query a.pl nothing"],
    ],
)
def test_lost_messages_change_neither_result_nor_status(line):
    expected = run(line)[:2]
    for kind in ("pipe", "full"):
        with broken(kind) as stream:
            assert run(line, errors=stream)[:2] == expected


@pytest.mark.parametrize(("redirection", "status"), [("<&- >&- 2>&-", 2), (">/dev/full 2>/dev/full", 1)])
def test_the_process_without_its_streams(redirection, status):
    script = f'"$@" check bad.fpl --format json {redirection}'
    assert subprocess.run(["sh", "-c", script, "sh", *FPL], timeout=60).returncode == status


def test_the_prompt_ends_when_its_output_is_full():
    done = subprocess.run(
        ["sh", "-c", '"$@" repl >/dev/full', "sh", *FPL], input=b"1\n2\n", capture_output=True
    )
    assert done.returncode == 1 and done.stderr.count(b"cannot write the output") == 1


def test_an_internal_error(monkeypatch):
    monkeypatch.setattr("fpl.pipeline.languages.check", lambda _: {}["key"])
    with pytest.raises(KeyError):
        run("check a.fpl")
    monkeypatch.delenv("FPL_TRACEBACK")
    status, _, errors = run("check a.fpl")
    assert status == 70 and errors.startswith("fpl: internal error: KeyError: 'key'\n")
    assert "FPL_TRACEBACK=1" in errors


@pytest.mark.parametrize("module", ["fpl.base.errors", "fpl.syntax.parser"])
def test_ctrl_c_during_imports(module):
    script = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, about: event == "import" and about[0] == {module!r} and signal.raise_signal(2))
import fpl.__main__
"""
    done = subprocess.run([sys.executable, "-c", script, "check", "a.fpl"], capture_output=True, timeout=60)
    assert done.returncode == 130 and b"Traceback" not in done.stderr


@pytest.mark.parametrize(
    "line",
    [
        *["query loop.pl loop --engine solver", "query loop.pl nat(X) --fair", "query a.elpi loop"],
        *["trace a.fpl count(-1) -o t.html", "trace a.fpl count(-1)", "model long.fpl --depth 150"],
        "test long.fpl --cases 1000000000",
    ],
)
def test_ctrl_c_during_a_long_command(line, request):
    gc.disable()  # as the command does: a callback of the collector would swallow the interruption
    request.addfinalizer(gc.enable)
    Path("long.fpl").write_text("add: INT x INT -> INT\nadd(m, n) = m + n\nlaw right: abs(n) >= n\n")
    previous = signal.signal(signal.SIGPROF, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_PROF, 0.2)
    try:
        status, _, errors = run(line)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    assert status == 130 and errors.endswith("fpl: interrupted\n")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_cap_on_address_space(engine):
    assert run(f"eval a.fpl 1 --engine {engine}")[0] == 0  # the compiler needs more room
    cap = capped(resource.RLIMIT_AS, (150 if engine == "native" else 60) << 20)
    done = command("eval", "a.fpl", "deepen(0)", "--engine", engine, preexec_fn=cap)
    assert done.returncode == 3
    assert (
        done.stderr == "fpl: error[limit]: stopped: the system has no more memory to give (see `ulimit -v`)\n"
    )


def test_a_full_cache(tmp_path):
    environment = {"FPL_CACHE": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    cap = capped(resource.RLIMIT_FSIZE, 1000)
    done = command("eval", "a.fpl", "count(50000)", environment=environment, preexec_fn=cap)
    assert (done.stdout, done.stderr) == ("0\n", "")
    assert not [each for each in (tmp_path / "cache").rglob("*") if each.is_file()]


def test_a_read_only_cache(monkeypatch):
    Path("cache").mkdir(0o500)
    monkeypatch.setenv("FPL_CACHE", "cache")
    prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] * (os.geteuid() == 0)
    if prefix and (not shutil.which("setpriv") or subprocess.call([*prefix, "true"])):
        pytest.skip("nothing is read-only to root")
    done = subprocess.run([*prefix, *FPL, "eval", "a.fpl", "count(50000)"], capture_output=True, timeout=60)
    assert (done.stdout, done.stderr, os.listdir("cache")) == (b"0\n", b"", [])


def test_a_cached_file_is_private_and_never_loaded_if_damaged(tmp_path, monkeypatch):
    folder = tmp_path / "cache"
    monkeypatch.setenv("FPL_CACHE", str(folder))
    assert cached_bytes("file", "key", lambda: b"first") == b"first"
    assert cached_bytes("file", "key", lambda: b"second") == b"first"
    (file,) = folder.iterdir()
    assert [stat.S_IMODE(each.stat().st_mode) for each in (folder, file)] == [0o700, 0o600]
    assert cached_bytes("file", "another key", lambda: b"other") == b"other"
    for damaged in (file.read_bytes().replace(b"t", b"c", 1), bytes(4), b""):
        file.write_bytes(damaged)
        assert cached_bytes("file", "key", lambda: b"again") == b"again"
    folder.chmod(0o777)
    assert cached_bytes("file", "key", lambda: b"afresh") == b"afresh"


@pytest.mark.parametrize(
    ("script", "message"),
    [("exit 3", "failed with status 3"), ("kill -9 $$", "was killed"), ("exec sleep 100", "time limit")],
)
def test_a_compiler_that_fails_dies_or_hangs(script, message, monkeypatch):
    Path("compiler").write_text(f"#!/bin/sh\n{script}\n")
    Path("compiler").chmod(0o700)
    monkeypatch.setenv("CC", "./compiler")
    monkeypatch.setattr("fpl.pipeline.engine_policy._BUDGET", 0)
    assert run("eval a.fpl count(20000)") == (0, "0\n", "")
    limit = " --timeout 0.3" * ("sleep" in script)
    assert message in run(f"eval a.fpl 1 --engine native{limit}")[2]


@needs_compiler
def test_auto_outlives_its_child_and_shows_nothing_twice(monkeypatch):
    assert run("eval a.fpl 1 --engine native")[0] == 0
    children, written, start = [], [], subprocess.Popen

    def recorded(*arguments, **options):
        children.append(start(*arguments, **options))
        return children[-1]

    def write(data):
        written.append(data)
        for child in children:
            child.kill()

    monkeypatch.setattr(subprocess, "Popen", recorded)
    monkeypatch.setattr("fpl.pipeline.engine_policy._BUDGET", 0)
    loaded = loading.load("a.fpl")
    evaluation = Evaluation(loaded.linker, [loaded.goal("take(40000, from(1))")], write, Limits())
    evaluation.run("auto")
    assert [child.returncode for child in children] == [-signal.SIGKILL]
    assert evaluation.statistics.engine == "interpreter"
    assert json.loads(b"".join(written)) == list(range(1, 40001))


TEXT = "*/ ??/ %s %n </script> [/red] \" ' \\"
LITERAL = json.dumps(TEXT)


@pytest.fixture
def odd():
    """A program with the text in its strings, its comments and its name."""
    path = Path(f"./{TEXT}\x1b\n.fpl")
    path.parent.mkdir(parents=True)
    path.write_text(f"f: STRING -> STRING\nf({LITERAL}) = {LITERAL} % {TEXT}\nlaw l: f({LITERAL}) == s\n")
    return str(path)


def test_text_stays_text_on_the_terminal(odd):
    for arguments in (["eval", odd, f"f({LITERAL})"], ["trace", odd, f"f({LITERAL})"], ["test", odd]):
        output = run(arguments)[1]
        assert LITERAL in output and "\x1b" not in output
    assert LITERAL in run(["eval", odd, 'f("")'])[2]
    for arguments in (
        [odd],
        ["check", odd],
        ["eval", odd + ".pl", "1"],
        ["check", odd, "--" + odd[:2] + "\x1b"],
    ):
        errors = run(arguments)[2]
        assert "*/" in errors and "\x1b" not in errors


def test_text_stays_text_in_translations(odd):
    Path("user.fpl").write_text(f"import {json.dumps(odd).replace('u001b', 'u{1b}')}\n")
    for file in (odd, "user.fpl"):
        Path("again.fpl").write_text(run(["compile", file])[1])
        assert run(["eval", "again.fpl", f"f({LITERAL})"])[1] == LITERAL + "\n"
    atom = r"""'*/ %s\n[/red] \' "'"""
    clauses = f"{atom}([]).\n{atom}([_|T]) :- {atom}(T).\np(L) :- {atom}(L), {atom}(L).\n"
    prolog = odd + ".pl"
    Path(prolog).write_text(clauses)
    assert atom in run(["query", prolog, "p([])", "--trace"])[2]
    for arguments in (["compile", prolog], ["transform", prolog, "--auto", "p/1"]):
        Path("again.pl").write_text(run(arguments)[1])
        assert run(["query", "again.pl", f"p([a]), {atom}([])"])[:2] == (0, "true\n")
    Path("again.fpl").write_text(run(["compile", prolog, "--mode", "p(+)"])[1])
    assert run("check again.fpl")[0] == 0


@pytest.mark.needs("dot")
def test_text_stays_text_in_dot(odd):
    graph = run(["trace", odd, f"f({LITERAL})", "--format", "dot"])[1]
    assert "%n &lt;/script&gt; [/red]" in subprocess.check_output(["dot", "-Tsvg"], input=graph, text=True)


@needs_compiler
def test_text_stays_text_in_an_executable(odd):
    assert run(["build", odd, f'[f({LITERAL}), f("%s")]', "-o", "out"])[0] == 0
    done = subprocess.run(["./out"], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1 and LITERAL in done.stdout and TEXT in done.stderr
