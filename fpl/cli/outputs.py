"""The file that `-o` names. Open it only when the program has been read."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from fpl.base.errors import FplError
from fpl.base.files import was_read


def refuse_to_overwrite(path: str, option: str = "-o") -> None:
    """`missing/../a.fpl` names no file for the system, but a command that resolves it comes to `a.fpl`."""
    for name in (path, os.path.realpath(path)):
        with suppress(OSError):
            file = os.stat(name)
            if not stat.S_ISREG(file.st_mode):
                return  # a terminal can be both read and written
            if was_read(file):
                raise FplError(f"{option} {path} would overwrite the program or its facts")
            if any(os.path.samestat(file, each) for each in _own_files()):
                raise FplError(f"{option} {path} would overwrite a file of fpl itself")


def _own_files() -> Iterator[os.stat_result]:
    """The library, the runtime and the rest, which a run may have yet to read."""
    for package in ("fpl", "fpl.checks", "fpl.interpreter"):
        for folder in sys.modules[package].__path__:
            for path in Path(folder).rglob("*"):
                with suppress(OSError):
                    yield path.stat()


def output_file(path: str, option: str = "-o") -> TextIO:
    refuse_to_overwrite(path, option)
    try:
        return open(path, "w", encoding="utf-8", errors="backslashreplace")
    except OSError as fault:
        raise FplError(f"cannot write {path}: {fault.strerror}") from None
