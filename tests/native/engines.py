"""Runs one program on both engines."""

from __future__ import annotations

import ctypes.util
import os
import shlex
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pytest

from fpl.base.errors import EvalError
from fpl.base.limits import Limits
from fpl.native.host.build import Build
from fpl.native.host.goals import Form
from fpl.native.host.run import run
from fpl.native.host.toolchain import find_compiler
from fpl.pipeline.evaluation import Evaluation
from fpl.pipeline.loaded import Loaded
from fpl.pipeline.loading import loads

needs_gmp = pytest.mark.skipif(not ctypes.util.find_library("gmp"), reason="no GMP")

SAMPLE = Path(__file__).with_name("sample.fpl").read_text(encoding="utf-8")

# Goals of the sample that have values.
GOALS = [
    "take(60, sieve(from(2)))",
    "choice(1 < 2, 7, spin(0)) + (if false then 1 div 0 else 1)",
    "take(2, arithmetic(1, 0))",
    "[arithmetic(7, 2), arithmetic(-7, 2), arithmetic(7, -2), arithmetic(-7, -2), arithmetic(-6, 3)]",
    "[-7 div 2, -7 mod 2, ord('é'), power(61), -power(61) * 2]",
    "[huge_unless(true, 1), length([100000000000000000000], 0)]",
    "times(12, plus(5, 6))",
    "ndiv(in: z, 5; out: q, r), minus(20, 3) = z",
    "from(1) = [a, _ | _c], take(2, _c) = [3, d]",
    "plus(2, 1) = s(s(n))",
    "both_parts(3000)",
    "flatten(build(scatter(take(300, from(1)))))",
    "total(take(3000, from(1)))",
    'build(["pear", "", "café"])',
    'pair(pair("", [""]), pair(take(0, [1]), [[]]))',
    "[nest(flat([])), nest(nest(flat([\"a\", []]))), flat('x')]",
    r"""pair("a\"'\n\t\r\\", ['"', '\'', chr(0), chr(127), chr(160), chr(8232), chr(8364), chr(128512)])""",
    "[from(1) == from(2), from(1) < from(2), build([1, 2]) == build([1, 2]), 'a' < 'b', red < grey(1)]",
    "[times(3, 4) == 12, plus(2, 2) < 5, 5 < plus(2, 2), minus(4, 2) >= s(s(0))]",
    "[top < below(top), below(below(top)) < below(top), below(choice(true, top, top)) == below(top)]",
    "[max(café, grey(1)), min(mixed(red, red), blue), max(green, red)]",
    "[shade(mixed(grey(10), mixed(café, blue))), vowel('é'), vowel('e'), vowel('z')]",
    "[countdown(1000), second([1, 2, 3]) | rotate(11, 1, 2, 3, 4, 5, 6, 7, 8)]",
]


@dataclass
class Answer:
    text: str
    failure: EvalError | None


@dataclass
class Compiled:
    loaded: Loaded
    executable: Path

    def native(self, goal: str, numerals: bool = False, megabytes: int = 1000) -> Answer:
        output, failure = bytearray(), None
        limits = Limits(seconds=120, megabytes=megabytes)
        try:
            run(
                self.executable,
                self.loaded.program,
                [self.loaded.goal(goal)],
                output.extend,
                limits,
                Form(numerals),
            )
        except EvalError as error:
            failure = error
        return Answer(output.decode(), failure)

    def interpreted(self, goal: str, numerals: bool = False, steps: int | None = None) -> Answer:
        output, failure = bytearray(), None
        goals = [self.loaded.goal(goal)]
        try:
            Evaluation(self.loaded.linker, goals, output.extend, Limits(steps), numerals).run("interpreter")
        except EvalError as error:
            failure = error
        return Answer(output.decode(), failure)

    def value(self, goal: str, numerals: bool = False, megabytes: int = 1000) -> str:
        answer = self.native(goal, numerals, megabytes)
        assert answer.failure is None
        return answer.text.removesuffix("\n")


@contextmanager
def compiled(text: str) -> Iterator[Compiled]:
    loaded = loads(text)
    with Build(loaded.program) as build:
        yield Compiled(loaded, build.wait(Limits(seconds=300)))


def compiled_in(cache: Path, text: str) -> Iterator[Compiled]:
    """The body of a fixture that outlasts one test."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FPL_CACHE", str(cache))
        with compiled(text) as program:
            patch.undo()
            yield program


def use_copy_of_cache(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> Path:
    """A cache to spoil, and its folder of native code. Other processes may be changing the original."""
    copy = tmp_path / "cache" / "native"
    copy.parent.mkdir(mode=0o700)
    copy.mkdir(mode=0o700)
    for entry in Path(os.environ["FPL_CACHE"], "native").iterdir():
        with suppress(FileNotFoundError, IsADirectoryError):
            shutil.copy(entry, copy)
    monkeypatch.setenv("FPL_CACHE", str(copy.parent))
    return copy


def use_tiny_heap(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    """Later builds collect all the time, under the sanitizers. Skips the test where those do not work.

    The sanitizers make compiling several times as slow. So all is compiled at `-O1`, and they watch only the
    runtime and the optimised code, not the cheap units, which hold what is left of the standard library.
    """
    compiler = [*find_compiler(), "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    (tmp_path / "probe.c").write_text("int main(void) { return 0; }\n")
    probe = f"{shlex.join(compiler)} probe.c -o probe && ./probe"
    if subprocess.run(probe, shell=True, cwd=tmp_path, capture_output=True).returncode != 0:
        pytest.skip("the sanitizers do not work here")
    script = 'case "$*" in *" -O1 "*) "$@" -fno-sanitize=all;; *) "$@" -O1;; esac'
    monkeypatch.setenv("CC", shlex.join(["sh", "-c", script, "sh", *compiler, "-DFPL_TINY_HEAP"]))


def has_ended(process: int) -> bool:
    """An orphan counts as ended even if nothing has reaped it yet."""
    try:
        os.kill(process, 0)
        return Path("/proc/self").exists() and ") Z " in Path(f"/proc/{process}/stat").read_text()
    except (ProcessLookupError, FileNotFoundError):
        return True


def wait_until(condition: Callable[[], bool]) -> None:
    patience = Limits(seconds=60)
    while not condition():
        patience.check_time()
        time.sleep(0.01)
