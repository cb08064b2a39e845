"""What a small `call` costs beside its evaluation alone, and a million items crossing both ways.

python tests/benchmarks/api.py
"""

import time
import timeit

import fpl
from fpl.base.limits import Limits
from fpl.interpreter.eval import Machine
from fpl.pipeline import loading

PROGRAM = """
fact: INT -> INT
fact(n) = if n == 0 then 1 else n * fact(n - 1)
id: a -> a
id(x) = x
"""


def microseconds(job):
    return min(timeit.repeat(job, number=2000, repeat=7)) / 2000 * 1e6


def main():
    program, loaded = fpl.loads(PROGRAM), loading.loads(PROGRAM)
    root, machine = loaded.linker.root(loaded.scope.symbol("fact", 1)), Machine(Limits())
    for number in (0, 1, 5):
        called = microseconds(lambda number=number: program.call("fact", number))
        bare = microseconds(lambda number=number: machine.evaluate([root, number]))
        print(f"fact({number}): call {called:.1f} us, evaluation {bare:.1f} us, ratio {called / bare:.1f}")
    numbers = list(range(1_000_000))
    started = time.perf_counter()
    assert program.call("id", numbers) == numbers
    print(f"a million integers there and back: {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    main()
