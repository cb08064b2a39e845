"""The interpreter beside the same algorithms written directly in Python over tuples; what its hooks for
tracing cost when they are off; and start-up time.

python tests/benchmarks/interpreter.py
"""

import ast
import gc
import statistics
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

from fpl.base.limits import Limits
from fpl.interpreter import eval as machine
from fpl.pipeline import loading
from fpl.pipeline.evaluation import Evaluation

HERE = Path(__file__).parent
REPEATS = 11
ZERO, NIL, LEAF = ("0",), ("nil",), ("leaf",)


def numeral(count):
    return ("s", numeral(count - 1)) if count else ZERO


def plus(x, y):
    return y if x[0] == "0" else ("s", plus(x[1], y))


def peano_fib(n):
    if n[0] == "0" or n[1][0] == "0":
        return n
    return plus(peano_fib(n[1]), peano_fib(n[1][1]))


def even(n):
    if n[0] == "0":
        return True
    return False if n[1][0] == "0" else even(n[1][1])


def fib(n):
    return n if n < 2 else fib(n - 1) + fib(n - 2)


def numbers(n, seed):
    return NIL if n == 0 else ("cons", seed, numbers(n - 1, (seed * 75 + 74) % 65537))


def total(items):
    return 0 if items[0] == "nil" else items[1] + total(items[2])


def append(front, back):
    return back if front[0] == "nil" else ("cons", front[1], append(front[2], back))


def reverse(items):
    return NIL if items[0] == "nil" else append(reverse(items[2]), ("cons", items[1], NIL))


def insert(value, tree):
    if tree[0] == "leaf":
        return ("node", LEAF, value, LEAF)
    _, left, here, right = tree
    if value < here:
        return ("node", insert(value, left), here, right)
    return ("node", left, here, insert(value, right))


def build(items):
    return LEAF if items[0] == "nil" else insert(items[1], build(items[2]))


def size(tree):
    return 0 if tree[0] == "leaf" else size(tree[1]) + 1 + size(tree[3])


def split(pivot, items):
    if items[0] == "nil":
        return NIL, NIL
    low, high = split(pivot, items[2])
    return (("cons", items[1], low), high) if items[1] < pivot else (low, ("cons", items[1], high))


def quicksort(items):
    if items[0] == "nil":
        return NIL
    low, high = split(items[1], items[2])
    return append(quicksort(low), ("cons", items[1], quicksort(high)))


PROGRAMS = {
    "even(peano_fib(21))": lambda: even(peano_fib(numeral(21))),
    "fib(23)": lambda: fib(23),
    "total(reverse(numbers(500, 1)))": lambda: total(reverse(numbers(500, 1))),
    "size(build(numbers(5000, 1)))": lambda: size(build(numbers(5000, 1))),
    "total(quicksort(numbers(4000, 1)))": lambda: total(quicksort(numbers(4000, 1))),
}


def medians(*jobs):
    """The median seconds of each job. They take turns, so that a busy spell falls on all of them."""
    times = [[] for _ in jobs]
    for _ in range(REPEATS):
        for job, taken in zip(jobs, times, strict=True):
            started = time.perf_counter()
            job()
            taken.append(time.perf_counter() - started)
    return [statistics.median(each) for each in times]


def interpreted(loaded, text):
    goals = [loaded.goal(text)]

    def job():
        written = []
        Evaluation(loaded.linker, goals, written.append, Limits()).run("interpreter")
        return b"".join(written).decode().strip()

    return job


def without_hooks(job):
    """The job on a copy of the machine from which every `if on_step ...` and `if on_rewrite ...` is cut."""

    class Cutter(ast.NodeTransformer):
        def visit_If(self, node):
            is_hook = ast.unparse(node.test) in ("on_step is not None", "on_rewrite is not None")
            return None if is_hook else self.generic_visit(node)

    names = {}
    exec(compile(Cutter().visit(ast.parse(Path(machine.__file__).read_text())), "bare", "exec"), names)
    return mock.patch.object(machine.Machine, "evaluate", names["Machine"].evaluate)(job)


def process(*command):
    return lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def main():
    sys.setrecursionlimit(100_000)
    gc.disable()  # as the `fpl` command does; it helps both sides
    loaded = loading.load(HERE / "interpreter.fpl")
    ratios, costs = [], []
    print(f"{'goal':36} {'FPL ms':>8} {'Python ms':>10} {'ratio':>6} {'hooks':>7}")
    for goal, direct in PROGRAMS.items():
        job = interpreted(loaded, goal)
        assert job() == str(direct()).lower(), goal
        ours, bare, theirs = medians(job, without_hooks(job), direct)
        ratios.append(ours / theirs)
        costs.append(ours / bare)
        print(f"{goal:36} {ours * 1000:8.1f} {theirs * 1000:10.1f} {ratios[-1]:6.1f} {costs[-1] - 1:+7.1%}")
    ratio, cost = map(statistics.geometric_mean, (ratios, costs))
    print(f"{'geometric mean':56} {ratio:6.1f} {cost - 1:+7.1%}")

    fpl = Path(sys.executable).with_name("fpl")
    ours, theirs = medians(
        process(fpl, "eval", HERE.parent.parent / "examples" / "isfact.fpl", "isfact(s(s(0)),s(0))"),
        process(sys.executable, "-c", "import lark, rich.console"),
    )
    print(f"{'start-up, against lark and rich':36} {ours * 1000:8.1f} {theirs * 1000:10.1f}", end="")
    print(f" {ours / theirs:6.2f}")


if __name__ == "__main__":
    main()
