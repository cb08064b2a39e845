"""How much memory this process holds, and how much some of its objects do."""

import builtins
import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from types import FrameType, FunctionType, ModuleType

_USUAL_BLOCK_BYTES = 56


def resident_bytes() -> int:
    """The resident size or, where the system does not tell it, an estimate that grows as that does."""
    try:
        with open("/proc/self/statm", "rb", buffering=0) as status:
            return int(status.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return _other_gauge()()


@cache
def _other_gauge() -> Callable[[], int]:
    """psutil is installed with us on every system but Linux, where it too would need `/proc`."""
    with suppress(Exception):
        process = import_module("psutil").Process
        process().memory_info()
        return lambda: int(process().memory_info().rss)
    with suppress(ImportError, OSError, AttributeError, TypeError):
        return _glibc_gauge()
    with suppress(ImportError):
        resource = import_module("resource")  # it knows only the peak
        unit = 1 if sys.platform == "darwin" else 1024
        return lambda: int(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss) * unit
    return small_bytes


def small_bytes() -> int:
    """An estimate of what small objects take. It falls as soon as they are freed."""
    return sys.getallocatedblocks() * _USUAL_BLOCK_BYTES


def _glibc_gauge() -> Callable[[], int]:
    """Python keeps small objects itself, and has large ones from `malloc`."""
    import ctypes

    class Totals(ctypes.Structure):
        _fields_ = (("fields", ctypes.c_size_t * 10),)

    totals = ctypes.CDLL(None).mallinfo2
    totals.restype = Totals

    def gauge() -> int:
        _, _, _, _, mapped, _, _, in_use, _, _ = totals().fields
        return int(mapped + in_use) + small_bytes()

    return gauge


def held_bytes(holder: object, shared: object) -> int:
    """The size of all that is reached from `holder`, which must not be running, and not from `shared`."""
    seen = {id(vars(builtins)), id(holder)}  # `shared` may lead to the holder, by way of an extern
    for _ in _parts(shared, seen):
        pass
    seen.remove(id(holder))
    return sum(map(sys.getsizeof, _parts(holder, seen)))


def _parts(root: object, seen: set[int]) -> Iterator[object]:
    """Most objects have one referrer, and are met only once. Leaving those out keeps `seen` small."""
    part: object = []
    with_one_referrer = sys.getrefcount(part) + 1
    pending = [root]
    while pending:
        part = pending.pop()
        if sys.getrefcount(part) > with_one_referrer:
            if id(part) in seen:
                continue
            seen.add(id(part))
        if type(part) is FunctionType:
            seen.add(id(part.__globals__))
        if not issubclass(type(part), (type, ModuleType, FrameType)):
            yield part
            pending += gc.get_referents(part)
