"""What one package reaches, or is reached by, in a large graph of dependencies, beside a search in Python.

python tests/benchmarks/graphs.py
"""

import random
from collections import defaultdict
from functools import partial
from pathlib import Path

from contest import contest, first_and_each, options

import fpl

EDGES, QUESTIONS = 300_000, 300


def make(size, questions):
    """A package uses a few older ones, mostly such as are used much already. A few make cycles."""
    r = random.Random(4)
    names = [f"org.example{r.randrange(500)}:library-{each:x}" for each in range(size // 4)]
    used, edges = [0], []
    for package in range(1, len(names)):
        for _ in range(r.randrange(1, 8)):
            other = r.choice(used) if r.random() < 0.5 else r.randrange(package)
            used.append(other)
            edges.append((package, other))
            if r.random() < 0.001:
                edges.append((other, package))
    r.shuffle(edges)
    return [(names[a], names[b]) for a, b in edges], r.sample(names, questions)


def in_python(question, edges, asked):
    after = defaultdict(list)
    for a, b in edges if question.endswith("from") else map(reversed, edges):
        after[a].append(b)

    def reached(start):
        seen, pending = set(), [start]
        while pending:
            for each in after.get(pending.pop(), ()):
                if each not in seen:
                    seen.add(each)
                    pending.append(each)
        return sorted(seen)

    yield from asking(reached, asked)


def in_fpl(question, edges, asked):
    program = fpl.load(Path(__file__).with_suffix(".fpl"), facts={"uses": edges}, engine="native")
    yield from asking(program.function(question), asked)


def asking(reached, asked):
    yield reached(asked[0])
    yield [hash(tuple(reached(each))) for each in asked[1:]]


if __name__ == "__main__":
    chosen = options(__doc__, f"{EDGES:,} edges", timeout=0)
    small, workload = make(100, 2), make(round(EDGES * chosen.size), QUESTIONS)
    print("| question | in | first answer, s | over Python | each answer, µs | over Python | MB |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for name in ("left_from", "left_to", "right_from", "right_to"):
        own = {"Python": partial(in_python, name), "FPL": partial(in_fpl, name)}
        contest(name, own, {}, small, workload, chosen, first_and_each)
