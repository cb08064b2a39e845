"""The default memory limit follows control groups, in Python and in C, and a limit holds without `/proc`."""

import shutil
import subprocess

import pytest
from support import command, needs_compiler

from fpl.base.capacity import capacity_bytes

MB = 1 << 20
NONE = 9223372036854771712
V1, V2 = "sys/fs/cgroup/memory", "sys/fs/cgroup"
# In each, the limit that counts is 64 MB.
SYSTEMS = {
    "container": {"proc/self/cgroup": "0::/", f"{V2}/memory.max": 64 * MB},
    "no proc": {f"{V2}/memory.max": 64 * MB},
    "nested": {
        "proc/self/cgroup": "0::/a/b:c/d",
        f"{V2}/a/memory.max": 128 * MB,
        f"{V2}/a/b:c/memory.max": 64 * MB,
        f"{V2}/a/b:c/d/memory.max": "max",
        f"{V2}/other/memory.max": 32 * MB,
    },
    "version 1": {
        "proc/self/cgroup": "5:cpu:/other\n4:blkio,memory:/a/b\n0::/",
        f"{V1}/memory.limit_in_bytes": NONE,
        f"{V1}/a/memory.limit_in_bytes": 64 * MB,
        f"{V1}/a/b/memory.limit_in_bytes": NONE,
        f"{V1}/other/memory.limit_in_bytes": 32 * MB,
    },
    "mounted from within": {
        "proc/self/cgroup": "4:memory:/docker/abc/job",
        "proc/self/mountinfo": "40 36 0:36 /docker/abc /groups rw shared:1 - cgroup cgroup rw,memory",
        "groups/memory.limit_in_bytes": 128 * MB,
        "groups/job/memory.limit_in_bytes": 64 * MB,
    },
}


def lay_out(system, files):
    shutil.rmtree(system, ignore_errors=True)
    for name, content in files.items():
        (system / name).parent.mkdir(parents=True, exist_ok=True)
        (system / name).write_text(f"{content}\n")


@pytest.mark.parametrize("name", SYSTEMS)
def test_in_python(name, tmp_path):
    lay_out(tmp_path, SYSTEMS[name])
    assert capacity_bytes(tmp_path) == 64 * MB


def test_no_limit_is_the_machine(tmp_path):
    machine = capacity_bytes(tmp_path)
    lay_out(tmp_path, {f"{V1}/memory.limit_in_bytes": NONE, f"{V2}/memory.max": "max"})
    assert capacity_bytes(tmp_path) == machine > 64 * MB


@needs_compiler
def test_in_an_executable(tmp_path):
    """Its /proc has no `statm`. The integers take 400 MB, from `malloc`, outside the guarded regions."""
    system, source, executable = tmp_path / "system", tmp_path / "main.fpl", tmp_path / "main"
    source.write_text(
        "import lists\n"
        "squared: INT x INT -> INT\nsquared(n, k) = if k == 0 then n else squared(n * n, k - 1)\n"
        "upwards: INT -> LIST(INT)\nupwards(n) = if n > 0 then [n | upwards(n + 1)] else []\n"
    )
    compiler = next(filter(None, map(shutil.which, ("cc", "gcc", "clang"))))
    environment = {"CC": f"""{compiler} '-DSYSTEM_FOLDER="{system}"'"""}
    goal = "length(reverse(take(3000, upwards(squared(2, 20)))))"
    assert command("build", source, goal, "-o", executable, environment=environment).returncode == 0
    for name, files in SYSTEMS.items():
        lay_out(system, files)
        done = subprocess.run([executable], capture_output=True, text=True, timeout=60)
        if "without GMP" in done.stderr:
            pytest.skip("no GMP")
        assert (done.returncode, "limit of 32 MB" in done.stderr) == (3, True), name
