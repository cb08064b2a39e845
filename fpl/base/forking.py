"""Lets a process fork while its other threads use the API.

A child has only the thread that forked. Whatever the others held stays held there, and whatever they had half
done stays half done: an import, a cached property, the pipes of a process being started. So a
thread is *busy* while it runs our code, and a fork waits until the others leave it or `pause`.

The package imports this first of all, so that a fork also waits for the API to be imported.
"""

import os
import sys
import time
from _thread import RLock, get_ident  # `threading` is slow to import

# A thread may be stuck in the host's code, such as its `sys.stdout`, for want of the thread that forks.
_PATIENCE_SECONDS = 30

_busy: set[int] = set()
_gate = RLock()  # held during a fork
_is_logging_earlier = "logging" in sys.modules


def _become(is_busy: bool) -> bool:
    """Returns whether this thread was busy."""
    thread = get_ident()
    was_busy = thread in _busy
    if not is_busy:
        _busy.discard(thread)
    elif not was_busy:
        with _gate:
            _busy.add(thread)
    return was_busy


class Busy:
    """A context in which forks wait for this thread or, with `False`, do not."""

    __slots__ = ("_is_busy", "_was_busy")

    def __init__(self, is_busy: bool = True) -> None:
        self._is_busy = is_busy

    def __enter__(self) -> None:
        self._was_busy = _become(self._is_busy)

    def __exit__(self, *_: object) -> None:
        _become(self._was_busy)


def pause() -> None:
    """Lets a waiting fork pass. All that this thread shares with others must be whole."""
    _become(_become(False))


def _close_gate() -> None:
    """`logging` holds a lock over a fork, and a busy thread may need that lock, since lark logs.

    Later hooks run first. So if `logging` came later, its lock is lent back for the wait. If it comes during
    the wait, its hook has missed this fork, and the lock is taken here.
    """
    lock = getattr(sys.modules.get("logging"), "_lock", None)
    if is_lent := lock and lock._is_owned():
        lock.release()
    with Busy(False):
        _gate.acquire()
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while _busy and time.monotonic() < deadline:
            time.sleep(0.001)
    if is_lent or (not _is_logging_earlier and hasattr(sys.modules.get("logging"), "captureWarnings")):
        sys.modules["logging"]._lock.acquire()


def _start_child() -> None:
    global _gate
    _gate = RLock()
    _busy.intersection_update({get_ident()})


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_close_gate, after_in_parent=lambda: _gate.release(), after_in_child=_start_child
    )
