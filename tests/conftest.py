import os
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def private_environment(tmp_path_factory):
    """The tests keep out of the user's cache, and shell commands find the `fpl` that is under test.

    An internal error is not hidden behind its short message.
    """
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FPL_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("FPL_TRACEBACK", "1")
        patch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
        yield
