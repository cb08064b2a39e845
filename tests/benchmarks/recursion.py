"""Transitive closure and points-to analysis on random graphs with cycles, beside Python and three peers.

pip install ".[benchmark]"
python tests/benchmarks/recursion.py

Each goes from rows in Python to the number of answers. SWI-Prolog is run as `swipl`.
"""

import random
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

from contest import contest, options

import fpl

NODES = {"closure": 1060, "points": 5000}
# For clingo and for Prolog.
RULES = {
    "closure": "answer(A, B) :- edge(A, B). answer(A, C) :- answer(A, B), edge(B, C).",
    "points": """
        answer(V, O) :- new(V, O).
        answer(V, O) :- answer(W, O), assign(W, V).
        answer(V, O) :- load(W, F, V), answer(W, B), heap(B, F, O).
        heap(B, F, O) :- store(V, F, W), answer(V, B), answer(W, O).
    """,
}
# SQL has only linear recursion, so the outer loop of `in_python` is here too.
SPREAD = """
    insert into answer with recursive found(v, o) as (
        from news
        union select flow.b, found.o from found join flow on flow.a = found.v
        where not exists (from answer where answer.v = flow.b and answer.o = found.o)
    ) from found
"""
THROUGH_THE_HEAP = """
    create or replace table news as
    with heap as (
        select distinct base.o as b, store.b as f, store.c as w
        from store join answer base on base.v = store.a
    ), loaded as (
        select distinct load.c as v, heap.w from load join answer base on base.v = load.a
        join heap on heap.b = base.o and heap.f = load.b
    ) select loaded.v, answer.o from loaded join answer on answer.v = loaded.w except from answer
"""


def make(workload, size):
    r = random.Random(3)

    def rows(count, *ranges):
        return sorted({tuple(r.randrange(n) for n in ranges) for _ in range(count)})

    if workload == "closure":
        return {"edge": rows(3 * size, size, size)}
    return {
        "new": [(r.randrange(size), o) for o in range(size // 10)],
        "assign": rows(size * 3 // 2, size, size),
        "store": rows(10, size, 5, size),
        "load": rows(10, size, 5, size),
    }


def in_python(workload, tables):
    after, r = defaultdict(list), defaultdict(set)
    for a, b in tables.get("edge") or tables["assign"]:
        after[a].append(b)
    news = [(b, a) for a, b in tables["edge"]] if workload == "closure" else tables["new"]
    while news:
        pending = list(news)
        while pending:
            v, o = pending.pop()
            if o not in r[v]:
                r[v].add(o)
                pending += [(w, o) for w in after[v]]
        heap = defaultdict(set)
        for v, f, w in tables.get("store", ()):
            for b in r[v]:
                heap[b, f] |= r[w]
        news = {(v, o) for w, f, v in tables.get("load", ()) for b in r[w] for o in heap[b, f] - r[v]}
    yield [sum(map(len, r.values()))]


def in_fpl(workload, tables):
    facts = {name: tables.get(name, []) for name in ("edge", "new", "assign", "store", "load")}
    program = fpl.load(Path(__file__).with_suffix(".fpl"), facts=facts, engine="native")
    yield [program.eval(workload)]


def in_duckdb(workload, tables):
    import duckdb

    run = duckdb.connect().execute
    for name, rows in tables.items():
        columns = ", ".join(
            f"unnest({list(column)}) as {letter}"
            for letter, column in zip("abc", zip(*rows, strict=True), strict=False)
        )
        run(f"create table {name} as select {columns}")
    run(f"create view flow as from {'edge' if workload == 'closure' else 'assign'}")
    if workload == "closure":
        step = "select path.a, edge.b from path join edge on edge.a = path.b"
        yield [*run(f"with recursive path as (from edge union {step}) select count(*) from path").fetchone()]
        return
    run("create table answer (v int, o int); create table news as select distinct a as v, b as o from new")
    while run(SPREAD).fetchone()[0]:
        run(THROUGH_THE_HEAP)
    yield [*run("select count(*) from answer").fetchone()]


def clauses(workload, tables):
    return "".join(f"{name}{row}.\n" for name, rows in tables.items() for row in rows) + RULES[workload]


def in_clingo(workload, tables):
    import clingo

    control = clingo.Control()
    control.add(clauses(workload, tables) + "total(N) :- N = #count { A, B : answer(A, B) }.")
    control.ground([("base", [])])
    yield [each.symbol.arguments[0].number for each in control.symbolic_atoms.by_signature("total", 1)]


def in_prolog(workload, tables):
    """It waits for its input to close, so that its memory can be read."""
    goal = "aggregate_all(count, answer(_, _), N), writeln(N), flush_output, read(_)"
    with tempfile.NamedTemporaryFile("w", suffix=".pl") as file:
        print(":- table answer/2, heap/3.", clauses(workload, tables), sep="\n", file=file, flush=True)
        command = ["swipl", "-O", "--table-space=8g", "--stack-limit=4g", "-g", goal, "-t", "halt", file.name]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as prolog:
            yield [int(prolog.stdout.readline())]
            prolog.kill()


def cells(result, plain):
    return f"{result.answers[0]:,}", f"{result.seconds[0]:.2f}", f"{result.seconds[0] / plain.seconds[0]:.2f}"


if __name__ == "__main__":
    chosen = options(__doc__, "about a million answers", timeout=15)
    own = {"Python": in_python, "FPL": in_fpl}
    peers = {"DuckDB": in_duckdb, "clingo": in_clingo, "SWI-Prolog": in_prolog}
    print(
        "| workload | in | answers | seconds | over Python | MB |\n| --- | --- | ---: | ---: | ---: | ---: |"
    )
    for name, nodes in NODES.items():
        small, workload = (name, make(name, 50)), (name, make(name, round(nodes * chosen.size**0.5)))
        contest(name, own, peers, small, workload, chosen, cells)
