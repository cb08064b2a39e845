"""What a call from Python costs in each engine, beside its work alone and beside a round trip through pipes.

python tests/benchmarks/api.py
"""

import statistics
import subprocess
import time

import fpl
from fpl.base.limits import Limits
from fpl.interpreter.eval import Machine
from fpl.pipeline import loading

PROGRAM = """
import lists
fact: INT -> INT
fact(n) = if n == 0 then 1 else n * fact(n - 1)
id: a -> a
id(x) = x
pred grant: STRING x STRING x STRING
grant("ann", "read", "payroll")
grant("bob", "write", "rota")
"""


def microseconds(job, count=5000):
    """The median, which other processes disturb least."""
    times = []
    for _ in range(count):
        started = time.perf_counter()
        job()
        times.append(time.perf_counter() - started)
    return statistics.median(times) * 1e6


def interpreted():
    program, loaded = fpl.loads(PROGRAM, engine="interpreter"), loading.loads(PROGRAM)
    root, machine = loaded.linker.root(loaded.scope.symbol("fact", 1)), Machine(Limits())
    for number in (0, 1, 5):
        called = microseconds(lambda number=number: program.call("fact", number))
        bare = microseconds(lambda number=number: machine.evaluate([root, number]))
        print(f"fact({number}): call {called:.1f} us, evaluation {bare:.1f} us, ratio {called / bare:.1f}")


def native():
    program = fpl.loads(PROGRAM, engine="native")
    grant, fact = program.function("grant"), program.function("fact")
    print(f"a predicate on three strings: {microseconds(lambda: grant('ann', 'read', 'payroll')):.1f} us")
    print(f"an item of map: {microseconds(lambda: list(fact.map([1] * 100_000)), 5) / 100_000:.2f} us")
    items = program.iter("from(0)")
    print(f"an item of iter: {microseconds(lambda: next(items)):.1f} us")
    numbers = list(range(1_000_000))
    crossing = microseconds(lambda: program.call("id", numbers), 3)
    print(f"a million integers there and back: {crossing / 1e6:.2f} s")


def piped():
    with subprocess.Popen(["cat"], bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as echo:
        trip = microseconds(lambda: echo.stdin.write(bytes(100)) and echo.stdout.read(100))
    print(f"100 bytes to `cat` and back through pipes: {trip:.1f} us")


if __name__ == "__main__":
    interpreted()
    native()
    piped()
