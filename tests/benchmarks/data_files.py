"""`fpl run` and `fpl build --run` on a file of orders, beside a Python loop with `json` and `Decimal`.

    python tests/benchmarks/data_files.py [--orders N] [--jobs N]

Each is a whole process from a file to a file, with a warm cache, and the best of three runs.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import SUPPRESS, ArgumentParser
from decimal import Decimal
from itertools import cycle, islice
from pathlib import Path

from pricing import RULES, by_python, make_orders

FPL = [sys.executable, "-m", "fpl"]
DISTINCT_ORDERS = 50_000


def python_loop(path):
    """The amounts are written as strings, which is the quickest exact way that `json` has."""
    read, write = json.JSONDecoder(parse_float=Decimal).decode, json.JSONEncoder(default=str).encode
    with open(path, encoding="utf-8") as lines:
        sys.stdout.writelines(write(by_python(read(line))) + "\n" for line in lines)


def write_orders(path, count):
    lines = [json.dumps(each, default=float) + "\n" for each in make_orders(min(count, DISTINCT_ORDERS))]
    with open(path, "w", encoding="utf-8") as file:
        file.writelines(islice(cycle(lines), count))


def measured(command, output):
    """Seconds, and the megabytes of the largest process. Those are never less than this one's own."""
    with output.open("wb") as file:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=file)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    assert status == 0, command
    return time.perf_counter() - started, usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def quotes(path):
    with path.open(encoding="utf-8") as lines:
        for line in lines:
            quote = json.loads(line, parse_float=Decimal)
            yield quote.pop("reasons"), {name: Decimal(amount) for name, amount in quote.items()}


def compare(count, jobs, folder):
    orders, expected, found, alone = (folder / each for each in ("orders.jsonl", "python", "fpl", "decide"))
    subprocess.run([sys.executable, __file__, "--orders", str(count), "--write", orders], check=True)
    subprocess.run([*FPL, "build", RULES, "--run", "decide", "-o", alone], check=True)
    run = [*FPL, "run", RULES, "decide", orders, "--jobs", jobs]
    measured([*run, "--engine", "native"], found)
    print(f"{count:,} orders, {orders.stat().st_size >> 20} MB")
    loop = None
    for name, command, output in [
        ("Python", [sys.executable, __file__, "--loop", orders], expected),
        ("fpl run", run, found),
        ("fpl build --run", [alone, orders], found),
    ]:
        seconds, megabytes = min(measured(command, output) for _ in range(3))
        loop = loop or seconds
        print(f"{name:16} {seconds:6.2f} s {megabytes:4} MB   {seconds / loop:.3f} of Python")
        if output is found:
            assert all(one == other for one, other in zip(quotes(found), quotes(expected), strict=True))


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1_000_000)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--loop", help=SUPPRESS)
    parser.add_argument("--write", help=SUPPRESS)
    options = parser.parse_args()
    if options.loop:
        python_loop(options.loop)
    elif options.write:
        write_orders(options.write, options.orders)
    else:
        with tempfile.TemporaryDirectory() as temporary:
            compare(options.orders, options.jobs, Path(temporary))
