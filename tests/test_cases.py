"""Acceptance cases: blocks of comments in the programs under `cases/`.

%$ command    run by bash, with $F the file and $T an empty folder
%> line       the next line of standard output
%! status     the exit status, if it is not 0
%~ text       occurs in standard output or standard error
%? need       `compiler`, or a program such as `swipl`: the case gets the marker `needs`

Spaces are ignored throughout. A plain `fpl` command is run in this process, to save starting another.
"""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from support import command_here, plain_arguments

CASES = Path(__file__).with_name("cases")


def cases():
    for file in sorted(CASES.rglob("*.*")):
        for number, block in enumerate(re.split(r"^%\$", file.read_text(encoding="utf-8"), flags=re.M)[1:]):
            script, *lines = block.splitlines()
            marks = [pytest.mark.needs(*line[2:].split()) for line in lines if line.startswith("%?")]
            yield pytest.param(
                file, script, lines, id=f"{file.parent.name}/{file.name}-{number}", marks=marks
            )


def squeezed(text):
    return "".join(text.split())


def run(script, file, folder):
    if arguments := plain_arguments(script.replace(' "$F"', f" {shlex.quote(str(file))}", 1)):
        return command_here(*arguments)
    environment = {**os.environ, "F": str(file), "T": str(folder)}
    return subprocess.run(
        ["bash", "-c", script], env=environment, input="", capture_output=True, encoding="utf-8", timeout=120
    )


@pytest.mark.needs("bash")
@pytest.mark.parametrize(("file", "script", "lines"), list(cases()))
def test_case(file, script, lines, tmp_path):
    def marked(mark):
        return [squeezed(line[2:]) for line in lines if line.startswith(mark)]

    done = run(script, file, tmp_path)
    said = done.stdout + done.stderr
    assert "Traceback" not in said
    assert [str(done.returncode)] == (marked("%!") or ["0"]), said
    if marked("%>"):
        assert [squeezed(line) for line in done.stdout.splitlines()] == marked("%>")
    for text in marked("%~"):
        assert text in squeezed(said)
