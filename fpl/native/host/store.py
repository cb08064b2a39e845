"""The cache of executables and object code, which any number of runs may share.

An entry is one file, named `KEY-DIGEST` after what it is for and what it holds. It appears by a rename, so
no run sees half of one, and one that has been damaged since no longer fits its name. Nothing here raises:
without a usable cache, nothing is found and nothing is kept.
"""

import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from fpl.base.cache import cache_folder
from fpl.native.host.fingerprint import digest

MOST_BYTES = 200 << 20
MOST_ENTRIES = 500

_WORK_PREFIX = "fpl-work-"
_STALE_SECONDS = 6 * 3600


class Store:
    def __init__(self) -> None:
        cache = cache_folder()
        self.folder = cache and cache / "native"

    def find(self, key: str) -> Path | None:
        if self.folder is None:
            return None
        with suppress(OSError):
            for entry in self.folder.glob(f"{key}-*"):
                if _is_sound(entry, key):
                    with suppress(OSError):
                        os.utime(entry)  # entries are evicted by last use
                    return entry
        return None

    def keep(self, key: str, file: Path) -> None:
        if self.folder is None:
            return
        with suppress(OSError):
            content = file.read_bytes()
            self.folder.mkdir(mode=0o700, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=_WORK_PREFIX, dir=self.folder) as work:
                copy = Path(work, "entry")
                copy.write_bytes(content)
                copy.chmod(0o700)
                copy.replace(self.folder / f"{key}-{digest(content)}")
        with suppress(OSError):
            _sweep(self.folder)

    def work_folder(self) -> Path:
        """A new folder, for the caller to remove. In the cache, it is swept up if the caller is killed.

        Raises `OSError` if there is no room for one anywhere.
        """
        if self.folder is not None:
            with suppress(OSError):
                self.folder.mkdir(mode=0o700, exist_ok=True)
                if _can_build_in(self.folder):
                    return Path(tempfile.mkdtemp(prefix=_WORK_PREFIX, dir=self.folder))
        return Path(tempfile.mkdtemp(prefix=_WORK_PREFIX))


def _can_build_in(folder: Path) -> bool:
    status = os.statvfs(folder)
    forbids_running = status.f_flag & getattr(os, "ST_NOEXEC", 0)
    return not forbids_running and status.f_bavail * status.f_frsize > MOST_BYTES


def _is_sound(entry: Path, key: str) -> bool:
    try:
        return os.access(entry, os.X_OK) and entry.name == f"{key}-{digest(entry.read_bytes())}"
    except OSError:
        return False


def _sweep(folder: Path) -> None:
    """Removes what killed runs left, and the least recently used entries past the bounds."""
    entries = []
    for path in folder.iterdir():
        with suppress(OSError):
            status = path.stat()
            if not path.name.startswith(_WORK_PREFIX):
                entries.append((status.st_mtime, status.st_size, path))
            elif time.time() - status.st_mtime > _STALE_SECONDS:
                shutil.rmtree(path)
    total = 0
    for place, (_, size, path) in enumerate(sorted(entries, reverse=True)):
        total += size
        if place >= MOST_ENTRIES or total > MOST_BYTES:
            with suppress(OSError):
                path.unlink()
