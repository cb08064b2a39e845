"""The C itself: it is free of warnings, and the collector holds up under the sanitizers."""

import shutil
import subprocess
from pathlib import Path

import pytest

from fpl.native.codegen.emit import emit_c
from fpl.native.codegen.spelling import string_literal
from native.engines import GOALS, SAMPLE, Compiled, compiled, use_tiny_heap


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_one_file_without_warnings(sample: Compiled, compiler: str, tmp_path: Path) -> None:
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    source, executable = tmp_path / "sample.c", tmp_path / "sample"
    source.write_text(emit_c(sample.loaded.program), encoding="utf-8")
    options = ["-O2", "-pthread", "-Wall", "-Wextra", "-Werror"]
    subprocess.run([compiler, *options, source, "-o", executable], check=True)
    alone = Compiled(sample.loaded, executable)
    for goal in [*GOALS, "countdown(5000000)", "rotate(10000001, 1, 2, 3, 4, 5, 6, 7, 8)"]:
        assert alone.value(goal, megabytes=30) == sample.value(goal)


def test_text_stays_text() -> None:
    assert string_literal('a"\\??/*/\né') == r'"a\042\134\077\077\057\052\057\012\303\251"'


def test_a_tiny_heap_under_sanitizers(
    sample: Compiled, monkeypatch: pytest.MonkeyPatch, tmp_path: Path
) -> None:
    use_tiny_heap(monkeypatch, tmp_path)
    with compiled(SAMPLE) as tiny:
        for goal in GOALS:
            assert tiny.value(goal) == sample.value(goal)
        assert (
            str(tiny.native("minus(times(5, 5), 30)").failure)
            == "no equation accepts minus(0, s(s(s(s(s(0))))))"
        )
