"""The runtime's C, as text that includes no file of ours."""

import posixpath
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

_FOLDER = Path(__file__).parent.with_name("runtime")
_INCLUDE = re.compile(r'^#include "(.+)"\n', re.MULTILINE)
# Where a run spends its time. The rest of the runtime is compiled as quickly as can be.
_HOT = ["collect.c", "compare.c", "force.c", "output.c", "print.c", "scan.c", "values.c"]


class Unit(NamedTuple):
    """A translation unit, and the option that says how hard to optimise it."""

    text: str
    level: str


def interface() -> str:
    """What a program's code must see."""
    return _joined(["runtime.h"], set())


def runtime(has_store: bool) -> str:
    """The whole runtime, interface included, as one translation unit."""
    return _joined([*sorted(path.name for path in _FOLDER.glob("*.c")), *_store_files() * has_store], set())


def store_unit() -> Unit:
    """What keeps facts and tables."""
    return Unit(_joined(_store_files(), set()), "-O2")


def _store_files() -> list[str]:
    return sorted(f"store/{path.name}" for path in _FOLDER.glob("store/*.c"))


def runtime_units() -> list[Unit]:
    cold = sorted(path.name for path in _FOLDER.glob("*.c") if path.name not in _HOT)
    return [Unit(_joined(_HOT, set()), "-O2"), Unit(_joined(cold, set()), "-Og")]


def json_unit() -> Unit:
    """What lets a worker read and write JSON Lines."""
    return Unit(_joined(["json_lines.h"], set()), "-O2")


def standalone(reads_json: bool = False) -> str:
    """What takes the place of the parent process in a stand-alone executable."""
    return _joined(["standalone_lines.h" if reads_json else "standalone_goals.h"], set())


def caller() -> str:
    """The host's side of the channel to a worker."""
    return _joined(["caller.h"], set())


def _joined(names: Iterable[str], included: set[str]) -> str:
    texts = []
    for name in names:
        if name not in included:
            included.add(name)
            text = (_FOLDER / name).read_text(encoding="utf-8")
            for place, part in enumerate(_INCLUDE.split(text)):
                path = posixpath.normpath(posixpath.join(posixpath.dirname(name), part)) if place % 2 else ""
                texts.append(_joined([path], included) if path else part)
    return "".join(texts)
