"""C that runs in this process, as a shared library from the cache or from the compiler."""

import ctypes
import shutil
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from fpl.base.errors import EngineError
from fpl.native.host.fingerprint import digest, machine_key
from fpl.native.host.store import Store

# Whatever CC says, a sanitizer cannot be loaded into a process that started without it.
_OPTIONS = ["-O2", "-shared", "-fPIC", "-fno-sanitize=all"]
# A library may use Python's own symbols, which only the process has.
_OPTIONS += ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else []
_POLL_SECONDS = 0.002


def load_library(text: str) -> ctypes.CDLL:
    """Its functions release the interpreter's lock. Raises `EngineError`."""
    store, key = Store(), digest(machine_key().encode(), text.encode())
    if cached := store.find(key):
        with suppress(OSError):
            return ctypes.CDLL(str(cached.absolute()))
    try:
        with ExitStack() as cleanup:
            built = _built(text, store, cleanup)
            store.keep(key, built)
            return ctypes.CDLL(str(built.absolute()))
    except OSError as error:
        raise EngineError(f"native code could not be loaded: {error}") from None


def _built(text: str, store: Store, cleanup: ExitStack) -> Path:
    from fpl.native.host.toolchain import Job, find_compiler

    compiler, folder = find_compiler(), store.work_folder()
    cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
    (source := folder / "library.c").write_text(text, encoding="utf-8")
    job = Job(compiler, [*_OPTIONS, str(source)], folder / "library.so")
    cleanup.callback(job.stop)
    while not job.is_done():
        time.sleep(_POLL_SECONDS)
    return job.output
