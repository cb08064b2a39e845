from collections.abc import Iterator
from pathlib import Path

import pytest

from fpl.base.errors import EngineError
from fpl.native.host.toolchain import find_compiler
from native.engines import SAMPLE, Compiled, compiled_in


@pytest.fixture(scope="session")
def native_cache(tmp_path_factory: pytest.TempPathFactory) -> Path:
    try:
        find_compiler()
    except EngineError as error:
        pytest.skip(str(error))
    return tmp_path_factory.mktemp("native-cache")


@pytest.fixture(autouse=True)
def use_native_cache(native_cache: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("FPL_CACHE", str(native_cache))


@pytest.fixture(scope="session")
def sample(native_cache: Path) -> Iterator[Compiled]:
    yield from compiled_in(native_cache, SAMPLE)
