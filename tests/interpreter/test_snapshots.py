"""Snapshots of facts, against copies of a set."""

from random import Random

from fpl.core.builtins import INT
from fpl.core.sorts import Predicate
from fpl.interpreter.facts import FactBase


def test_a_snapshot_sees_no_later_change():
    random, base, predicate = Random(1), FactBase(), Predicate("p", (INT, INT), None)
    never_given = base.now
    base.add(predicate, {})
    present, history = set(), []
    for _ in range(60):
        rows = [(random.randrange(4), random.randrange(4)) for _ in range(3)]
        if random.random() < 0.6:
            base.add(predicate, dict.fromkeys(rows))
            present = present | set(rows)
        else:
            base.remove(predicate, rows)
            present = present - set(rows)
        history.append((base.now, present))
        snapshot, then = random.choice(history)
        for known in [(), (0,), (1,), (0, 1)]:
            key = tuple(rows[0][each] for each in known)
            wanted = sorted(row for row in then if tuple(row[each] for each in known) == key)
            assert snapshot.matching(predicate, known, key) == wanted
    assert never_given.matching(predicate, (), ()) is None
