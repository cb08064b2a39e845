"""The compiler's and the cache's faults."""

import os
from collections.abc import Iterator
from pathlib import Path

import pytest

from fpl.base.errors import EngineError, LimitError
from fpl.base.limits import Limits
from fpl.native.host import store
from fpl.native.host.build import Build
from fpl.native.host.fingerprint import program_key
from fpl.pipeline.evaluation import Evaluation
from fpl.pipeline.loading import loads
from native.engines import Compiled, compiled, has_ended, use_copy_of_cache, wait_until

TEXT = "twice: INT -> INT\ntwice(n) = 2 * n\n"


@pytest.fixture
def cache(sample: Compiled, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """A cache to spoil, which starts with the runtime in it."""
    return use_copy_of_cache(monkeypatch, tmp_path)


def work_folders(cache: Path) -> Iterator[Path]:
    return cache.glob("fpl-work-*")


def assert_builds() -> Path:
    with compiled(TEXT) as program:
        assert program.value("twice(21)") == "42"
        return program.executable


def use_script_as_compiler(script: str, folder: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (folder / "compiler").write_text(script)
    monkeypatch.setenv("CC", f"sh '{folder / 'compiler'}'")


def test_a_hit_needs_no_compiler(cache: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    assert_builds()
    assert not any(work_folders(cache))
    monkeypatch.setenv("PATH", "")
    with Build(loads("% The same core.\n" + TEXT.replace("n", "m")).program) as build:
        assert build.poll()


def test_the_key_follows_the_core() -> None:
    variants = [
        TEXT,
        TEXT.replace("2", "3"),
        TEXT.replace("*", "+"),
        TEXT.replace("2 * n", "n * 2"),
        TEXT + "data A = a | b",
        TEXT + "data A = b | a",
        TEXT + "data A = a(LIST(INT))",
        TEXT + "data A = a(STRING)",
    ]
    assert len({program_key(loads(text).program) for text in variants}) == len(variants)


def test_damaged_entries_are_built_again(cache: Path) -> None:
    assert_builds()
    for entry in cache.iterdir():
        entry.write_bytes(entry.read_bytes()[:1000])
    assert_builds()
    assert assert_builds().parent == cache


def test_two_builds_at_once(cache: Path) -> None:
    loaded = loads(TEXT)
    with Build(loaded.program) as first, Build(loaded.program) as second:
        for build in (second, first):
            assert Compiled(loaded, build.wait(Limits())).value("twice(1)") == "2"
    assert assert_builds().parent == cache


def test_no_usable_cache(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (tmp_path / "native").touch()
    monkeypatch.setenv("FPL_CACHE", str(tmp_path))
    assert not assert_builds().parent.exists()


def test_the_cache_is_swept(cache: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    stale, busy = cache / "fpl-work-stale", cache / "fpl-work-busy"
    stale.mkdir()
    busy.mkdir()
    os.utime(stale, (0, 0))
    monkeypatch.setattr(store, "MOST_ENTRIES", 1)
    assert_builds()
    assert set(cache.iterdir()) == {busy, assert_builds()}


def test_a_missing_compiler(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("CC", "/no/such/compiler -O1")
    with pytest.raises(EngineError, match="no C compiler: CC is /no/such/compiler"):
        assert_builds()


def test_a_failing_compiler(cache: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    use_script_as_compiler("echo out of order >&2; exit 3", tmp_path, monkeypatch)
    with pytest.raises(EngineError, match="failed with status 3\nout of order"):
        assert_builds()
    assert not any(work_folders(cache))


def test_leaving_stops_the_compiler(cache: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    record = tmp_path / "processes"
    record.touch()
    use_script_as_compiler(f"sleep 100 & echo $! >> '{record}'; wait", tmp_path, monkeypatch)
    with Build(loads(TEXT).program) as build:
        wait_until(lambda: len(record.read_text().split()) >= 3)
        assert build.poll() is None
        with pytest.raises(LimitError):
            build.wait(Limits(seconds=0.01))
    wait_until(lambda: all(has_ended(int(process)) for process in record.read_text().split()))
    assert not any(work_folders(cache))


@pytest.mark.parametrize(("count", "size", "is_hasty"), [(2000, 300, True), (2, 3_000_000, False)])
def test_only_many_short_goals_are_compiled_in_haste(count, size, is_hasty, monkeypatch):
    def build(*arguments, is_hasty):
        choices.append(is_hasty)
        return Build(*arguments, is_hasty=is_hasty)

    choices, output = [], bytearray()
    monkeypatch.setattr("fpl.native.host.build.Build", build)
    loaded = loads("down: INT -> INT\ndown(n) = if n == 0 then 7 else down(n - 1)\n")
    Evaluation(loaded.linker, [loaded.goal(f"down({size})")] * count, output.extend, Limits()).run("auto")
    assert (output, choices) == (b"7\n" * count, [is_hasty])
