"""Ways to run programs that the tests share."""

import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from textwrap import dedent

import pytest

from fpl.base.files import text_source
from fpl.base.limits import Limits
from fpl.cli.main import main
from fpl.core.flat.match_trees import Race, subtrees
from fpl.pipeline import languages, loading
from fpl.pipeline.evaluation import Evaluation

needs_compiler = pytest.mark.needs("compiler")
ENGINES = ["interpreter", pytest.param("native", marks=needs_compiler)]
FPL = [sys.executable, "-m", "fpl"]
# Words, and quoted texts in which a shell changes nothing.
_PLAIN = re.compile(
    r"fpl (?:check|compile|eval|explain|model|query|trace|transform|why)"
    r"""(?: +(?:[-\w./=]+|"[^"$`\\]*"|'[^']*'))+"""
)


def load(program):
    return loading.loads(dedent(program), "test.fpl") if isinstance(program, str) else program


def evaluate(program, goal, engine="interpreter", numerals=False, **limits):
    """What `fpl eval` prints, less the last newline. `program` is source text, or loaded."""
    loaded = load(program)
    goals = loaded.goals() if goal is None else [loaded.goal(goal)]
    written = []
    Evaluation(loaded.linker, goals, written.append, Limits(**limits), numerals).run(engine)
    return b"".join(written).decode().removesuffix("\n")


def is_sequential(definition):
    return not any(isinstance(tree, Race) for tree in subtrees(definition.tree))


def diagnose(text, name="test.fpl"):
    """All that `fpl check` says of a text."""
    return languages.language_of(name).check(text_source(name, dedent(text).lstrip("\n")), loading.Path(name))


def command(*arguments, environment=None, **options):
    """Run the `fpl` command in a process of its own."""
    done = subprocess.run(
        [*FPL, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, **(environment or {})},
        timeout=120,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def command_here(*arguments, is_merged=False):
    """As `command`, in this process, which saves the start of Python. Merged messages go to the output."""
    arguments = list(map(str, arguments))
    output, errors = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with redirect_stdout(output), redirect_stderr(output if is_merged else errors):
        try:
            status = main(arguments)
        except SystemExit as ending:
            status = int(ending.code or 0)
    texts = (each.buffer.getvalue().decode() for each in (output, errors))
    done = subprocess.CompletedProcess(arguments, status, *texts)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def plain_arguments(line):
    """Those of an `fpl` command that needs neither a shell nor a process of its own, or else `None`."""
    if _PLAIN.fullmatch(line.strip()) and "--max-memory" not in line:
        return shlex.split(line)[1:]
    return None
