"""However a run ends, its child process ends too."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pytest

from fpl.base.errors import EngineError, LimitError
from fpl.base.limits import Limits
from fpl.native.host.goals import Form
from fpl.native.host.run import run
from native.engines import Compiled, has_ended, wait_until

# It prints a little, and then computes for ever.
ENDLESS = "[1, spin(0)]"


@pytest.fixture
def announcing(sample: Compiled, tmp_path: Path) -> Compiled:
    """The sample, behind a script that leaves its process number in the file `process`."""
    script = tmp_path / "announce"
    script.write_text(f"#!/bin/sh\necho $$ > '{tmp_path}/process'\nexec '{sample.executable}'\n")
    script.chmod(0o700)
    return Compiled(sample.loaded, script)


def process_of(program: Compiled) -> int:
    return int(program.executable.with_name("process").read_text())


def run_endlessly(program: Compiled, write: Callable[[bytes], object], seconds: float = 60) -> None:
    loaded = program.loaded
    run(program.executable, loaded.program, [loaded.goal(ENDLESS)], write, Limits(seconds=seconds), Form.TEXT)


@pytest.mark.parametrize("interruption", [KeyboardInterrupt, BrokenPipeError])
def test_output_arrives_early_and_can_end_the_run(
    announcing: Compiled, interruption: type[BaseException]
) -> None:
    def write(piece: bytes) -> None:
        assert b"[1, ".startswith(piece)
        raise interruption

    with pytest.raises(interruption):
        run_endlessly(announcing, write)
    assert has_ended(process_of(announcing))


def test_the_time_limit(sample: Compiled) -> None:
    with pytest.raises(LimitError, match="time limit"):
        run_endlessly(sample, len, seconds=0.1)


def test_a_killed_child(announcing: Compiled) -> None:
    with pytest.raises(EngineError, match="was killed"):
        run_endlessly(announcing, lambda _: os.kill(process_of(announcing), signal.SIGTERM))


def test_a_killed_parent(announcing: Compiled) -> None:
    script = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parent.parent)!r})
from native.engines import SAMPLE, Compiled, loads
from native.test_child import run_endlessly
run_endlessly(Compiled(loads(SAMPLE), sys.argv[1]), lambda _: print(flush=True))
"""
    command = [sys.executable, "-c", script, str(announcing.executable)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as parent:
        assert parent.stdout and parent.stdout.readline()
        parent.kill()
    wait_until(lambda: has_ended(process_of(announcing)))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on address space")
def test_rationed_address_space(sample: Compiled, tmp_path: Path) -> None:
    script = tmp_path / "rationed"
    script.write_text(f"#!/bin/sh\nulimit -v 400000\nexec '{sample.executable}'\n")
    script.chmod(0o700)
    rationed = Compiled(sample.loaded, script)
    assert rationed.value("total(take(100000, from(1)))", megabytes=8000) == "5000050000"
    with pytest.raises(LimitError, match="memory"):
        rationed.native("total(from(1))", megabytes=8000)
