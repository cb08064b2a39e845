"""Runs work on a thread of its own, so that a deadline, a limit or Ctrl-C ends it even inside Z3."""

import ctypes
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import z3

from fpl.base.forking import Busy
from fpl.base.limits import Limits

_LOOK_SECONDS = 0.05
# After it is asked to stop, work gets this long to do so by itself, and this long before it is left behind.
_GRACE_SECONDS, _PATIENCE_SECONDS = 0.2, 0.6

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
        faults: list[BaseException] = []
        done = threading.Event()

        def working() -> None:
            with suppress(Overdue):
                try:
                    with _workers, Busy():
                        _resume_arithmetic()
                        work()
                except BaseException as fault:
                    faults.append(fault)
                finally:
                    done.set()

        with Busy(False), _callers:
            worker, deadline = threading.Thread(target=working, daemon=True), time.monotonic() + seconds
            self._stopped = {each for each in self._stopped if each.is_alive()}
            try:
                worker.start()
                while not done.wait(_LOOK_SECONDS) and time.monotonic() < deadline:
                    self.limits.check_time()
                    self.limits.check_memory()
            finally:
                if not (is_in_time := done.is_set()):
                    self._stop(worker)
        if faults and is_in_time:
            raise faults[0]
        return is_in_time

    def _stop(self, worker: threading.Thread) -> None:
        self._stopped.add(worker)
        start, is_forced = time.monotonic(), False
        while worker.is_alive() and time.monotonic() < start + _PATIENCE_SECONDS:
            with suppress(z3.Z3Exception):  # the error of the question that it has ended
                z3.main_ctx().interrupt()
            worker.join(0.01)
            if not is_forced and worker.is_alive() and time.monotonic() > start + _GRACE_SECONDS:
                is_forced, thread = True, ctypes.c_ulong(worker.ident or 0)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Overdue))


def _resume_arithmetic() -> None:
    """An interruption that met no question is still pending, and the next question clears it."""
    with suppress(z3.Z3Exception):
        z3.SimpleSolver().check()
