"""Seeded properties of random programs.

`FPL_SEEDS=50` runs fifty times as many seeds, and `FPL_FIRST_SEED=1000` starts elsewhere.
"""

import os


def seeds(count):
    first = int(os.environ.get("FPL_FIRST_SEED", "0"))
    return range(first, first + count * int(os.environ.get("FPL_SEEDS", "1")))
