"""How much memory this process may have. `native/runtime/capacity.h` finds the same for an executable."""

import os
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path, PurePosixPath

_ASSUMED_BYTES = 8 << 30
# For each version of control groups: the file with a group's limit, and where the groups usually are.
_VERSIONS = {
    "cgroup2": ("memory.max", "/sys/fs/cgroup"),
    "cgroup": ("memory.limit_in_bytes", "/sys/fs/cgroup/memory"),
}


def capacity_bytes(system: Path = Path("/")) -> int:
    """The machine's memory, or the least limit of this process's control group and those around it."""
    limits = (line for file in _limit_files(system) for line in _lines(file))
    return min([_machine_bytes(), *(int(each) for each in limits if each.isdecimal() and int(each))])


def _machine_bytes() -> int:
    with suppress(AttributeError, ValueError, OSError):
        if (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
            return pages * os.sysconf("SC_PAGE_SIZE")
    with suppress(ImportError, OSError):
        return int(import_module("psutil").virtual_memory().total)
    return _ASSUMED_BYTES


def _limit_files(system: Path) -> Iterator[Path]:
    groups = dict.fromkeys(_VERSIONS, PurePosixPath("/"))
    for line in _lines(system / "proc/self/cgroup"):
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    # A container's mount may show only the groups from its own down: that one is the mount's root.
    mounts = {(version, "/", folder) for version, (_, folder) in _VERSIONS.items()}
    for line in _lines(system / "proc/self/mountinfo"):
        place, _, kind = line.partition(" - ")
        if kind.startswith("cgroup2 ") or (kind.startswith("cgroup ") and "memory" in kind):
            root, folder = place.split(" ")[3:5]
            mounts.add((kind.split(" ")[0], root, folder))
    for version, root, folder in mounts:
        group = groups[version]
        below = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
        for level in (below, *below.parents):
            yield system / folder.lstrip("/") / level / _VERSIONS[version][0]


def _lines(file: Path) -> list[str]:
    try:
        with open(file, "rb") as stream:
            return [os.fsdecode(line) for line in stream.read().splitlines()]
    except OSError:
        return []
