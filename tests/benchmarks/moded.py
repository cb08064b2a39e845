"""Well-moded Prolog under `fpl query` beside `swipl -O`: wall time of the whole process.

A cold run has an empty cache, so it also compiles the C runtime and the program. Every round of a program
has its own input and adds to a checksum, which all runs must agree on.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median

PROGRAMS = Path(__file__).with_name("prolog")
# SWI-Prolog needs about five seconds for each.
ROUNDS = {"naive_reverse": 25_000, "tak": 1_000, "quicksort": 2_800, "queens": 105, "derivative": 12_000}


def timed(arguments, **environment):
    started = time.perf_counter()
    output = subprocess.check_output(arguments, text=True, env={**os.environ, **environment}, timeout=600)
    return time.perf_counter() - started, output.strip()


def measure(name):
    """Seconds for SWI-Prolog, a cold run and a warm run."""
    path, goal = PROGRAMS / f"{name}.pl", f"bench({ROUNDS[name]}, Sum)"
    peer_goal = f"forall({goal}, format('Sum = ~w~n', [Sum]))"
    runs = [timed(["swipl", "-O", "-q", "-f", "none", "-g", peer_goal, "-t", "halt", path])]
    with tempfile.TemporaryDirectory() as cache:
        runs += [timed([sys.executable, "-m", "fpl", "query", path, goal], FPL_CACHE=cache) for _ in range(2)]
    seconds, answers = zip(*runs, strict=True)
    if len(set(answers)) != 1 or not answers[0]:
        sys.exit(f"{name}: the answers differ: {answers}")
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="PROGRAM", help=", ".join(ROUNDS))
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if options.repeats < 1 or not set(options.names) <= set(ROUNDS):
        parser.error(f"the programs are {', '.join(ROUNDS)}, and each runs at least once")
    if not shutil.which("swipl"):
        sys.exit("this benchmark needs swipl")
    print(f"{'program':16}{'swipl, s':>10}{'cold, s':>10}{'warm, s':>10}{'cold ratio':>12}{'warm ratio':>12}")
    ratios = []
    for name in options.names or ROUNDS:
        peer, cold, warm = map(median, zip(*(measure(name) for _ in range(options.repeats)), strict=True))
        ratios.append((cold / peer, warm / peer))
        print(
            f"{name:16}{peer:10.2f}{cold:10.2f}{warm:10.2f}{cold / peer:12.2f}{warm / peer:12.2f}", flush=True
        )
    cold, warm = map(geometric_mean, zip(*ratios, strict=True))
    print(f"{'geometric mean':46}{cold:12.2f}{warm:12.2f}")


if __name__ == "__main__":
    main()
