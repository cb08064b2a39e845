"""How checking, compiling and running grow when a program is made ten times as large.

python tests/benchmarks/scaling.py [NAME...]

Each figure is the processor time of one whole `fpl` process, with its C compiler, and an empty cache.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random


def symbols(size):
    """`size` equations, two for each symbol, in a chain."""
    count = size // 2
    lines = [f"f{n}: INT -> INT\nf{n}(0) = 0\nf{n}(n) = f{n + 1}(n - 1) + 1, n != 0" for n in range(count)]
    return [*lines, f"f{count}: INT -> INT\nf{count}(n) = n"], f"f0({size})"


def table(size):
    return ["f: INT -> INT", *(f"f({n}) = {n * n}" for n in range(size))], f"f({size - 1})"


def words(size):
    return ["f: STRING -> INT", *(f'f("key{n}") = {n}' for n in range(size))], f'f("key{size - 1}")'


def guards(size):
    return ["f: STRING -> INT", *(f'f(s) = {n}, s == "key{n}"' for n in range(size))], f'f("key{size - 1}")'


def first_hit(size):
    """13 columns, with a number in 4 of them in each row. Only the last row takes the call."""
    random, lines = Random(1), [f"f: {' x '.join(['INT'] * 13)} -> INT"]
    for n in range(size):
        cells = {column: str(random.randrange(20)) for column in random.sample(range(13), 4)}
        lines.append(f"f({', '.join(cells.get(column, '_') for column in range(13))}) = {n}, otherwise")
    return [*lines, f"f({', '.join('_' * 13)}) = -1, otherwise"], f"f({', '.join(['50'] * 13)})"


def predicate(size):
    lines = ["pred edge: INT x INT", *(f"edge({n}, {n + 1})" for n in range(size))]
    return lines, f"[next for edge({size - 1}, next)]"


def literal(size):
    items = ", ".join(map(str, range(10 * size)))
    return ["import lists", "items: -> LIST(INT)", f"items = [{items}]"], "sum(items)"


def facts(size):
    rules = ["path(X, X).", "path(X, Z) :- edge(X, Y), path(Y, Z)."]
    return [*(f"edge(n{n}, n{n + 1})." for n in range(size)), *rules], f"path(n0, n{size})"


SHAPES = {
    "symbols": (symbols, "1,000 and 10,000 equations, two a symbol"),
    "table": (table, "one symbol with 1,000 and 10,000 equations on numbers"),
    "words": (words, "the same on strings"),
    "guards": (guards, 'the same with guards, `s == "key"`'),
    "first_hit": (first_hit, "a first-hit table of 13 columns, with 1,000 and 10,000 rows"),
    "predicate": (predicate, "1,000 and 10,000 facts of a `pred`"),
    "literal": (literal, "a list literal of 10,000 and 100,000 numbers"),
    "facts": (facts, "1,000 and 10,000 Prolog facts"),
}


def seconds(*arguments):
    with tempfile.TemporaryDirectory() as cache:
        before = os.times()
        command = [sys.executable, "-m", "fpl", *arguments]
        subprocess.run(command, env={**os.environ, "FPL_CACHE": cache}, capture_output=True, check=True)
        after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def measured(shape, size, folder):
    lines, goal = shape(size)
    path = Path(folder, "scaled.pl" if shape is facts else "scaled.fpl")
    path.write_text("\n".join(lines) + "\n")
    run, engines = (
        ("query", ("solver", "equations")) if shape is facts else ("eval", ("interpreter", "native"))
    )
    return [seconds("check", path), *(seconds(run, path, goal, "--engine", each) for each in engines)]


def main(names):
    print("| program | check | interpreter or solver | compiled |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for shape, title in (SHAPES[name] for name in names or SHAPES):
            pairs = zip(measured(shape, 1_000, folder), measured(shape, 10_000, folder), strict=True)
            print(f"| {title} |", *(f"{small:.1f} s, {large:.1f} s |" for small, large in pairs), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
