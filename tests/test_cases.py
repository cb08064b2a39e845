"""Acceptance cases: blocks of comments in the programs under `cases/`.

%$ command    run by bash, with $F the file and $T an empty folder
%> line       the next line of standard output
%! status     the exit status, if it is not 0
%~ text       occurs in standard output or standard error

Spaces are ignored throughout.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import needs_compiler

CASES = Path(__file__).with_name("cases")


def cases():
    for file in sorted(CASES.rglob("*.*")):
        for number, block in enumerate(re.split(r"^%\$", file.read_text(encoding="utf-8"), flags=re.M)[1:]):
            script, *lines = block.splitlines()
            marks = [needs_compiler] if re.search("native|fpl build|000000|--timeout [1-9]0", script) else []
            if "swipl" in script:
                marks.append(pytest.mark.skipif(not shutil.which("swipl"), reason="no SWI-Prolog"))
            yield pytest.param(
                file, script, lines, id=f"{file.parent.name}/{file.name}-{number}", marks=marks
            )


def squeezed(text):
    return "".join(text.split())


@pytest.mark.skipif(not shutil.which("bash"), reason="no bash")
@pytest.mark.parametrize(("file", "script", "lines"), list(cases()))
def test_case(file, script, lines, tmp_path):
    def marked(mark):
        return [squeezed(line[2:]) for line in lines if line.startswith(mark)]

    environment = {**os.environ, "F": str(file), "T": str(tmp_path)}
    done = subprocess.run(
        ["bash", "-c", script], env=environment, input="", capture_output=True, encoding="utf-8", timeout=120
    )
    said = done.stdout + done.stderr
    assert "Traceback" not in said
    assert [str(done.returncode)] == (marked("%!") or ["0"]), said
    if marked("%>"):
        assert [squeezed(line) for line in done.stdout.splitlines()] == marked("%>")
    for text in marked("%~"):
        assert text in squeezed(said)
