"""Runs work on a thread of its own, so that a deadline, a limit or Ctrl-C ends it even inside Z3."""

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache

import z3

from fpl.base.forking import Busy
from fpl.base.limits import Limits

_LOOK_SECONDS = 0.05
# After it is asked to stop, work gets this long to do so by itself, and this long before it is left behind.
_GRACE_SECONDS, _PATIENCE_SECONDS = 0.15, 0.5

# Z3's one context serves one thread at a time.
_callers, _workers = threading.Lock(), threading.Lock()


class Overdue(BaseException):
    """Ends work whose time is up. No `except Exception` on its way must hold it."""


class Watch:
    """Work should call `check` often. If it does not, the exception is raised wherever it is."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._stopped: set[threading.Thread] = set()

    def check(self) -> None:
        if self._stopped and threading.current_thread() in self._stopped:
            raise Overdue

    def run(self, work: Callable[[], object], seconds: float) -> bool:
        """Whether it ended in time. Raises what the work raises, or `LimitError`."""
        with Busy(False), _callers:
            worker, deadline = _Worker(work), time.monotonic() + seconds
            self._stopped = {each for each in self._stopped if each.is_alive()}
            try:
                worker.start()
                while not worker.done.wait(_LOOK_SECONDS) and time.monotonic() < deadline:
                    self.limits.check_time()
                    self.limits.check_memory()
            finally:
                if not (is_in_time := worker.done.is_set()):
                    self._stopped.add(worker)
                    worker.stop()
        if worker.fault and is_in_time:
            raise worker.fault
        return is_in_time


class _Worker(threading.Thread):
    def __init__(self, work: Callable[[], object]) -> None:
        super().__init__(daemon=True)
        self.done, self._ending, self._work = threading.Event(), threading.Lock(), work
        self.fault: BaseException | None = None
        self._is_working = False

    def run(self) -> None:
        with _workers, Busy(), suppress(Overdue):
            try:
                self._is_working = True
                _resume_arithmetic()
                self._work()
            except BaseException as fault:
                self.fault = fault
            finally:
                with self._ending:
                    self._is_working = False
        self._is_working = False
        self.done.set()

    def stop(self) -> None:
        start = time.monotonic()
        next_force = start + _GRACE_SECONDS
        while self.is_alive() and time.monotonic() < start + _PATIENCE_SECONDS:
            with suppress(z3.Z3Exception):  # the error of the question that it has ended
                z3.main_ctx().interrupt()
            self.join(0.01)
            with self._ending:
                if self._is_working and time.monotonic() > next_force:
                    next_force = time.monotonic() + _GRACE_SECONDS
                    _hush_finalisers()
                    ident = ctypes.c_ulong(self.ident or 0)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(Overdue))


@cache
def _hush_finalisers() -> None:
    """`Overdue` may land in a `__del__`, where Python would print it and go on. It is then raised again."""
    usual = sys.unraisablehook
    sys.unraisablehook = lambda each: None if each.exc_type is Overdue else usual(each)


def _resume_arithmetic() -> None:
    """An interruption that met no question is still pending, and the next question clears it."""
    with suppress(z3.Z3Exception):
        z3.SimpleSolver().check()
