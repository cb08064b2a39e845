"""The solver beside SWI-Prolog: processor time for one run of `bench`, the best of three rounds."""

import gc
import shutil
import subprocess
import sys
import time
from pathlib import Path

from fpl.prolog.programs import load_clauses

PROGRAMS = Path(__file__).parent.parent / "prolog" / "programs"
# Runs in a round. SWI-Prolog does more, so that its clock has something to measure.
RUNS = {"naive_reverse": 500, "queens": 2, "zebra": 5}
PEER_FACTOR = 10


def loop(runs):
    return f"( between(1, {runs}, _), bench, fail ; true )"


def solver_seconds(path, runs):
    loaded = load_clauses(path)
    started = time.process_time()
    next(loaded.solve(loop(runs)))
    return (time.process_time() - started) / runs


def peer_seconds(path, runs):
    goal = f"bench, A is cputime, {loop(runs)}, B is cputime - A, print(B)"
    return float(subprocess.check_output(["swipl", "-q", "-g", goal, "-t", "halt", path])) / runs


def main():
    if not shutil.which("swipl"):
        sys.exit("this benchmark needs swipl")
    gc.disable()  # as the `fpl` command does
    print(f"{'program':15}{'solver, ms':>12}{'swipl, ms':>12}{'ratio':>8}")
    for name, runs in RUNS.items():
        path = PROGRAMS / f"{name}.pl"
        rounds = [(solver_seconds(path, runs), peer_seconds(path, runs * PEER_FACTOR)) for _ in range(3)]
        ours, theirs = map(min, zip(*rounds, strict=True))
        print(f"{name:15}{ours * 1000:12.3f}{theirs * 1000:12.3f}{ours / theirs:8.1f}")


if __name__ == "__main__":
    main()
