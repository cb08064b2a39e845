"""How much memory this process holds."""

import os
import sys


def resident_bytes() -> int:
    """The resident size on Linux, its peak on other Unix systems, and 0 where neither can be had."""
    try:
        with open("/proc/self/statm", "rb", buffering=0) as status:
            return int(status.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        if sys.platform == "win32":
            return 0
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
