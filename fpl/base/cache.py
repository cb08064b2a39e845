"""The folder that keeps parser tables and native executables between runs."""

import os
import stat
from binascii import crc32
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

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


def cached_bytes(name: str, key: str, make: Callable[[], bytes]) -> bytes:
    """What `make` gives, from an earlier run with the same `key` if the cache has it.

    A file appears by a rename, and ends with a checksum of the key and its content.
    """
    folder = cache_folder()
    if folder is None:
        return make()
    seed = crc32(key.encode(), 1)  # from 1, so that a file of zeros does not pass
    kept, draft = folder / f"{name}-{seed:08x}", folder / f"{name}.{os.getpid()}"
    with suppress(OSError):
        content = kept.read_bytes()
        data = content[:-_CHECKSUM_BYTES]
        if content == data + _checksum(data, seed):
            return data
    data = make()
    try:
        with suppress(OSError):
            draft.touch(0o600, exist_ok=False)
            draft.write_bytes(data + _checksum(data, seed))
            draft.replace(kept)
    finally:
        with suppress(OSError):
            draft.unlink()
    return data


def _checksum(data: bytes, seed: int) -> bytes:
    return crc32(data, seed).to_bytes(_CHECKSUM_BYTES)
