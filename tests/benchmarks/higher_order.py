"""Programs written with `map`, `filter`, `fold` and lambdas, beside their first-order versions.

Each file has both, as `with_functions` and `by_hand`. They are built by `fpl build`, must print the same,
and are measured in instructions, which Valgrind counts.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

PROGRAMS = Path(__file__).with_name("higher_order")
SIZES = {"orders": 40_000, "words": 50_000, "queens": 9, "matrices": 200, "readings": 1_500_000}


def measure(name, function):
    """The answer, and millions of instructions."""
    with tempfile.TemporaryDirectory() as folder:
        executable, goal = Path(folder) / name, f"{function}({SIZES[name]})"
        build = ["build", PROGRAMS / f"{name}.fpl", goal, "-o", executable]
        subprocess.run([sys.executable, "-m", "fpl", *build], check=True)
        counter = [
            "valgrind",
            "--tool=cachegrind",
            "--cache-sim=no",
            f"--cachegrind-out-file={folder}/counts",
        ]
        done = subprocess.run(
            [*counter, executable, "--max-memory", "200"], capture_output=True, text=True, check=True
        )
    return done.stdout, int(re.search(r"I +refs: +([\d,]+)", done.stderr)[1].replace(",", "")) / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="PROGRAM", help=", ".join(SIZES))
    options = parser.parse_args()
    if not set(options.names) <= set(SIZES):
        parser.error(f"the programs are {', '.join(SIZES)}")
    if not shutil.which("valgrind"):
        sys.exit("this benchmark needs valgrind")
    print(f"{'program':16}{'with functions':>16}{'by hand':>10}{'ratio':>8}")
    ratios = []
    for name in options.names or SIZES:
        (answer, cost), (expected, base) = (measure(name, each) for each in ("with_functions", "by_hand"))
        if answer != expected or not answer:
            sys.exit(f"{name}: the answers differ: {answer!r} and {expected!r}")
        ratios.append(cost / base)
        print(f"{name:16}{cost:16.1f}{base:10.1f}{cost / base:8.2f}", flush=True)
    print(f"{'geometric mean':42}{geometric_mean(ratios):8.2f}")


if __name__ == "__main__":
    main()
