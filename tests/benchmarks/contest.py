"""Times rivals on one workload, each in a process of its own, and checks that they agree. It needs Linux.

A rival is a generator function, which yields after each stage to be timed, and at last its answers.
Its memory is how far its process grew, plus the peaks of the processes that it has running at the end.
"""

import argparse
import gc
import multiprocessing
import os
import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

ROUNDS, ENOUGH_SECONDS = 3, 3


class Result(NamedTuple):
    """The least seconds of each stage. If there are none, `answers` says why."""

    seconds: list
    megabytes: float
    answers: object


def options(description, size, timeout):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--size", type=float, default=1, help=f"times the usual size, which is {size}")
    parser.add_argument("--timeout", type=float, default=timeout, help="seconds for each peer")
    parser.add_argument("--no-peers", action="store_true", help="only FPL and plain Python")
    return parser.parse_args()


def _kilobytes(process, field):
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return next((int(each.split()[1]) for each in lines if each.startswith(field)), 0)


def _round(rival, workload):
    gc.collect()
    seconds, answers, stages = [], None, rival(*workload)
    started = time.perf_counter()
    for answers in stages:  # noqa: B007
        seconds.append(time.perf_counter() - started)
        children = (
            each for file in Path("/proc/self/task").glob("*/children") for each in file.read_text().split()
        )
        others = sum(_kilobytes(each, "VmHWM") for each in children)
        started = time.perf_counter()
    return seconds, others, answers


def _compete(rival, small, workload, results):
    """The small workload comes first, so that imports and caches are warm."""
    os.setpgid(0, 0)
    try:
        _round(rival, small)
    except (ImportError, FileNotFoundError):
        return results.send(Result([], 0, "not installed"))
    results.send(Result([], 0, "timeout"))
    gc.collect()
    Path("/proc/self/clear_refs").write_text("5")
    before, started, rounds, megabytes = _kilobytes("self", "VmRSS"), time.perf_counter(), [], 0
    while len(rounds) < ROUNDS and time.perf_counter() - started < ENOUGH_SECONDS:
        seconds, others, answers = _round(rival, workload)
        rounds.append(seconds)
        megabytes = megabytes or (_kilobytes("self", "VmHWM") - before + others) / 1024
        results.send(Result(list(map(min, zip(*rounds, strict=True))), megabytes, answers))
    return None


def measure(rival, small, workload, timeout=600):
    ours, theirs = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(
        target=_compete, args=(rival, small, workload, theirs)
    )
    process.start()
    theirs.close()
    result, deadline = Result([], 0, "timeout"), time.monotonic() + timeout
    try:
        with suppress(EOFError):
            while ours.poll(max(0, deadline - time.monotonic())):
                result = ours.recv()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.join()
    return (
        Result([], 0, "failed")
        if not result.seconds and time.monotonic() < deadline and result.answers == "timeout"
        else result
    )


def contest(title, own, peers, small, workload, chosen, cells):
    """Prints a row for each rival. `cells` draws its result beside that of the first, plain Python."""
    plain = None
    for name, rival in (own if chosen.no_peers else own | peers).items():
        result = measure(rival, small, workload, *[chosen.timeout] * (name in peers))
        plain = plain or result
        if result.seconds:
            assert result.answers == plain.answers[: len(result.answers)], f"{name} disagrees"
            print(
                f"| {title} | {name} | {' | '.join(cells(result, plain))} | {result.megabytes:.0f} |",
                flush=True,
            )
        else:
            assert name in peers, f"{name}: {result.answers}"
            print(f"| {title} | {name} | {result.answers} |", flush=True)


def first_and_each(result, plain):
    """The cells for two stages: up to the first answer, and all the questions."""
    each, plain_each = (one.seconds[1] / len(one.answers) for one in (result, plain))
    first = result.seconds[0]
    return (
        f"{first:.2f}",
        f"{first / plain.seconds[0]:.1f}",
        f"{each * 1e6:,.1f}",
        f"{each / plain_each:,.2f}",
    )
