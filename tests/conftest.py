import compileall
import gc
import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

from fpl.base.errors import EngineError
from fpl.native.host.toolchain import find_compiler


def pytest_configure(config):
    # A background job ignores Ctrl-C, and so would the runs that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Hundreds of tests start `fpl`. Where Python may not write bytecode, each would compile it afresh.
    if sys.dont_write_bytecode and not hasattr(config, "workerinput"):
        for folder in ("fpl", "checks", "interpreter"):
            compileall.compile_dir(config.rootpath / folder, quiet=2)


def pytest_collection_finish():
    """At its usual pace, the collector takes a quarter of the time of tests that build large graphs."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


def has_compiler():
    try:
        return os.name == "posix" and bool(find_compiler())
    except EngineError:
        return False


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """A test that lacks what it `needs` is skipped. In CI, that would hide the whole native engine."""
    for name in (name for mark in item.iter_markers("needs") for name in mark.args):
        if name != "compiler":
            if not shutil.which(name):
                pytest.skip(f"{name} is not installed")
        elif not has_compiler():
            if os.environ.get("CI"):
                pytest.fail("no C compiler, and CI is set", pytrace=False)
            pytest.skip("no C compiler")


def pytest_runtest_teardown():
    """Hypothesis leaves a callback with the collector, which would swallow a later test's Ctrl-C."""
    gc.callbacks[:] = [each for each in gc.callbacks if not each.__module__.startswith("hypothesis")]


@pytest.fixture(scope="session")
def native_cache(request, tmp_path_factory):
    """One cache for all the processes of a run, so that each runtime is compiled once."""
    own = tmp_path_factory.getbasetemp()
    return (own.parent if hasattr(request.config, "workerinput") else own) / "shared-cache"


@pytest.fixture(scope="session", autouse=True)
def private_environment(native_cache):
    """The tests keep out of the user's cache, and shell commands find the `fpl` that is under test.

    An internal error is not hidden behind its short message.
    """
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FPL_CACHE", str(native_cache))
        patch.setenv("FPL_TRACEBACK", "1")
        patch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
        yield
