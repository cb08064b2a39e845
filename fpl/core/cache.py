"""The folder that keeps parser tables and native executables between runs."""

import os
import stat
from pathlib import Path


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
