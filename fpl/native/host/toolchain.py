"""Finding the C compiler, and running it in the background."""

import importlib.util
import os
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from fpl.base.errors import EngineError

# Tail calls must be jumps, whatever else the optimiser does.
_OPTIONS = ["-foptimize-sibling-calls", "-fno-stack-protector", "-fno-asynchronous-unwind-tables", "-pthread"]
# Without these, zig first spends most of a minute on debugging libraries of its own.
_ZIG_OPTIONS = ["-O2", "-s", "-fno-sanitize=all"]
_QUOTED_LINES = 12
# A host that ignores SIGCHLD or reaps children leaves us no exit status, so a shell notes it in a file.
_NOTING_STATUS = ["/bin/sh", "-c", '"$@"; echo $? > "$0"']
_SIGNALLED = 128
# Where a compiler may not look by itself.
_LIBRARY_FOLDERS = ["/opt/homebrew/lib", "/usr/local/lib", "/usr/lib/{machine}-linux-gnu"]


def find_compiler() -> list[str]:
    """The command that compiles C. Raises `EngineError` if there is none."""
    if setting := os.environ.get("CC", "").strip():
        try:
            name, *options = shlex.split(setting)
        except ValueError as error:
            raise EngineError(f"no C compiler: CC cannot be read as a command ({error})") from None
        if found := shutil.which(name):
            return [os.path.abspath(found), *options]
        raise EngineError(f"no C compiler: CC is {name}, which was not found")
    for name in ("cc", "gcc", "clang"):
        if found := shutil.which(name):
            return [os.path.abspath(found)]
    if importlib.util.find_spec("ziglang"):
        return [sys.executable, "-m", "ziglang", "cc", *_ZIG_OPTIONS]
    raise EngineError("no C compiler: install gcc or clang, name one in CC, or `pip install ziglang`")


def wants_gmp() -> bool:
    return os.environ.get("FPL_GMP") != "0"


def libraries() -> list[str]:
    """What every executable is linked with. The runtime loads GMP by `dlopen`."""
    return ["-ldl"] if sys.platform == "linux" else []


def static_gmp() -> list[list[str]]:
    """The options with which GMP may be linked into a stand-alone executable, in the order to try them."""
    if not wants_gmp():
        return []
    archives = (Path(folder.format(machine=os.uname().machine), "libgmp.a") for folder in _LIBRARY_FOLDERS)
    choices = [str(archive) for archive in archives if archive.is_file()]
    return [["-DFPL_LINKED_GMP", each] for each in [*choices, "-l:libgmp.a"]]


class Job:
    """One run of the compiler, in a process group of its own. All its files are in the folder of `output`."""

    def __init__(self, compiler: list[str], arguments: list[str], output: Path) -> None:
        self.output = output
        self._log = output.with_name(f"{output.name}.log")
        self._status = output.with_name(f"{output.name}.status")
        self._status.write_bytes(b"")
        choice = [] if wants_gmp() else ["-DFPL_NO_GMP"]
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [*_NOTING_STATUS, self._status, *compiler, *_OPTIONS, *choice, *arguments, "-o", str(output)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=os.environ | {"TMPDIR": str(output.parent)},
                process_group=0,
            )

    def is_running(self) -> bool:
        return self._process.poll() is None

    def is_done(self) -> bool:
        """Raises `EngineError` if the compiler has failed."""
        if self.is_running():
            return False
        noted = self._status.read_bytes()
        if not noted:
            outcome = "was stopped"
        elif (status := int(noted)) - _SIGNALLED in signal.valid_signals():
            outcome = f"was killed ({signal.strsignal(status - _SIGNALLED)})"
        elif status:
            outcome = f"failed with status {status}"
        elif not self.output.exists():
            outcome = "made no output"
        else:
            return True
        lines = self._log.read_text(errors="replace").splitlines()[:_QUOTED_LINES]
        raise EngineError("\n".join([f"the C compiler {outcome}", *lines]))

    def disown(self) -> None:
        self._process.returncode = 0

    def stop(self) -> None:
        if self.is_running():
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
