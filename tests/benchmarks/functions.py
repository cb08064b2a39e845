"""What `program.function` costs in native code, beside plain Python and zen-engine. All answers are checked.

pip install ".[benchmark]"
python tests/benchmarks/functions.py

Times are by the wall clock, since native code runs in a worker. Rivals take turns, and the best round counts.
"""

import random
import time

import pricing

import fpl

ROUNDS = 7
ORDERS, ORDERS_FOR_ZEN = 20_000, 500
REPEATS = 200
WORK = """
import lists

steps: INT x INT -> INT
steps(n, seed) = if n == 0 then seed else steps(n - 1, (seed * 48271 + 11) mod 2147483647)
"""


def race(*jobs):
    """The least seconds that each job takes, and their results."""
    least, results = [float("inf")] * len(jobs), [None] * len(jobs)
    for _ in range(ROUNDS):
        for place, job in enumerate(jobs):
            results[place] = None
            started = time.perf_counter()
            results[place] = job()
            least[place] = min(least[place], time.perf_counter() - started)
    return least, results


def row(measure, ours, theirs):
    print(f"| {measure} | {ours * 1e6:,.1f} | {theirs * 1e6:,.1f} | {ours / theirs:.2f} |", flush=True)


def decisions():
    orders = pricing.make_orders(ORDERS)
    decide = fpl.load(pricing.RULES, engine="native").function("decide")
    (python, single, mapped), (expected, *others) = race(
        lambda: [pricing.by_python(each) for each in orders],
        lambda: [decide(each) for each in orders],
        lambda: list(decide.map(orders)),
    )
    assert others == [expected, expected]
    row("a pricing decision, over plain Python", single / ORDERS, python / ORDERS)
    row("the same with `.map`", mapped / ORDERS, python / ORDERS)
    try:
        evaluate = pricing.zen_decision()
    except ImportError:
        print("| the same call, over `zen-engine` | | not installed | |")
        return
    few = orders[:ORDERS_FOR_ZEN]
    floats = list(map(pricing.for_zen, few))
    (ours, theirs), (quotes, answers) = race(
        lambda: [decide(each) for each in few], lambda: [evaluate(each) for each in floats]
    )
    assert list(map(pricing.from_zen, answers)) == quotes
    row("the same call, over `zen-engine`", ours / len(few), theirs / len(few))


def repeated_call():
    """The work is timed inside one call that does it many times. The engine is the default one."""
    steps = fpl.loads(WORK).function("steps")
    steps(200_000_000, 1)
    (seconds,), _ = race(lambda: steps(10_000_000, 1))
    count = round(10_000_000 * 0.001 / seconds)

    def one_by_one():
        seed = 1
        for _ in range(REPEATS):
            seed = steps(count, seed)
        return seed

    (called, work), (result, expected) = race(one_by_one, lambda: steps(count * REPEATS, 1))
    assert result == expected
    row("a repeated call with 1 ms of native work, over that work", called / REPEATS, work / REPEATS)


def sorting():
    r = random.Random(1)
    numbers = [r.randrange(10**9) for _ in range(100_000)]
    sort = fpl.loads(WORK, engine="native").function("sort")
    (ours, theirs), (result, expected) = race(lambda: sort(numbers), lambda: sorted(numbers))
    assert result == expected
    row("`sort` of 100,000 integers, over `sorted`", ours, theirs)


if __name__ == "__main__":
    print("| measure | FPL, µs | peer, µs | ratio |\n| --- | ---: | ---: | ---: |")
    decisions()
    repeated_call()
    sorting()
