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
def sample(native_cache: Path) -> Iterator[Compiled]:
    yield from compiled_in(native_cache, SAMPLE)
