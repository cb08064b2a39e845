from collections.abc import Iterator
from pathlib import Path

import pytest
from support import needs_compiler

from native.engines import SAMPLE, Compiled, compiled_in


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Every test in this folder has the marker."""
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(needs_compiler)


@pytest.fixture(scope="session")
def native_cache(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return tmp_path_factory.mktemp("native-cache")


@pytest.fixture(autouse=True)
def use_native_cache(native_cache: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("FPL_CACHE", str(native_cache))


@pytest.fixture(scope="session")
def sample(native_cache: Path) -> Iterator[Compiled]:
    yield from compiled_in(native_cache, SAMPLE)
