"""The folder that keeps parser tables and native executables between runs."""

import os
import stat
from binascii import crc32
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

_Made = TypeVar("_Made")
_CHECKSUM_BYTES = 4


def cache_folder() -> Path | None:
    """`$FPL_CACHE`, or `fpl` in the user's cache folder, made if it is missing.

    What the folder holds is loaded and run, so it is refused (`None`) unless it belongs to this user
    and nobody else can write to it. Callers must work without it, and when it is read-only or full.
    """
    try:
        base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(os.environ.get("FPL_CACHE") or Path(base, "fpl")).absolute()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    if os.name == "posix" and (
        status.st_uid != os.geteuid() or status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    ):
        return None
    return folder


def with_cached_file(name: str, make: Callable[[Path | None], _Made]) -> _Made:
    """`make` is given a sound file to load, an empty one to fill, or none if there is no usable cache.

    A file is kept with a checksum at its end, which `make` must ignore, and appears by a rename.
    """
    folder = cache_folder()
    if folder is None:
        return make(None)
    kept, draft = folder / name, folder / f"{name}.{os.getpid()}"
    try:
        data = kept.read_bytes()
    except OSError:
        data = b""
    if data[-_CHECKSUM_BYTES:] == _checksum(data[:-_CHECKSUM_BYTES]):
        return make(kept)
    try:
        draft.touch(0o600, exist_ok=False)
    except OSError:
        return make(None)
    try:
        made = make(draft)
        with suppress(OSError):
            with draft.open("r+b") as file:
                file.write(_checksum(file.read()))
            draft.replace(kept)
        return made
    except OSError:  # the disk is full
        return make(None)
    finally:
        with suppress(OSError):
            draft.unlink()


def _checksum(data: bytes) -> bytes:
    return crc32(data, 1).to_bytes(_CHECKSUM_BYTES)  # from 1, so that a file of zeros does not pass
