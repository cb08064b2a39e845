"""Nothing false is proved, even when no test stands between search and the kernel."""

from collections import Counter
from random import Random

import mutants
import pytest
from mutants import RARE, TRAPS, outcome, unguarded
from support import load

from fpl.base.limits import Limits
from fpl.laws.proving import Proving
from fpl.laws.session import Session

WIDE_TABLE = "wide: " + " x ".join(["INT"] * 12) + " -> INT\n"
for row in range(11):
    cells = ["1" if column in (row, (row * 5 + 3) % 12) else "_" for column in range(12)]
    WIDE_TABLE += f"wide({', '.join(cells)}) = {row}{', otherwise' * bool(row)}\n"
WIDE_TABLE += f"wide({', '.join('_' * 12)}) = 11, otherwise\n"

PROGRAM = f"""{TRAPS}{WIDE_TABLE}
data STREAM = more(INT, STREAM)
data SELF = self((SELF -> BOOL))
data BOX(a) = box(a)

extern outside: INT -> INT

grows: INT -> INT
grows(n) = grows(n) + 1

liar: -> BOOL
liar = not liar

ones: -> LIST(INT)
ones = [1 | ones]

from: INT -> STREAM
from(n) = more(n, from(n + 1))

count: LIST(a) -> INT
count([]) = 0
count([_ | t]) = 1 + count(t)

down: INT -> INT
down(n) = if n == 0 then 0 else down(n - 1)

halved: DECIMAL -> INT
halved(x) = if x <= 0 then 0 else halved(x / 2)

russell: SELF -> BOOL
russell(self(f)) = not f(self(f))

called: (a -> b) x a -> b
called(f, x) = f(x)

knot: INT -> INT
knot(n) = called(knot, n) + 1

same: a x a -> BOOL
same(x, y) = x == y

boxed_same: a -> BOOL
boxed_same(x) = called(y => box(y) == box(y), x)

forced: INT -> INT
forced(n) = 0, fails(n) = unused

guarded: INT -> INT
guarded(n) = 0, loops(n) > 0
guarded(_) = 0, otherwise

berry: BOOL x BOOL x BOOL -> INT
berry(true, false, _) = 1
berry(_, true, false) = 2
berry(false, _, true) = 3

front: LIST(INT) -> INT
front(xs) = h - h <- xs = [h | _]

nested: INT -> INT
nested(n) = if n <= 0 then 1 else nested(nested(n - 1))

pred spins: INT
spins(n) :- spins(n + 1)

table pred reaches: INT x INT
reaches(1, 2)
reaches(a, c) :- reaches(a, b), b = 2, c = 3
"""

# A law, and an instance of it that the interpreter does not find true.
FALSE_LAWS = [
    ("loops(n) == n", f"loops({RARE}) == {RARE}"),
    ("fails(n) == fails(n)", f"fails({RARE}) == 0"),
    ("slips(n) == n", f"slips({RARE}) == {RARE}"),
    ("fails(n) != n -> false", f"fails({RARE}) != 0"),
    ("0 * loops(n) == 0", f"0 * loops({RARE}) == 0"),
    ("grows(n) == grows(n) + 1", "grows(0) == grows(0) + 1"),
    ("liar || not liar", "liar || not liar"),
    ("ones == [1 | ones]", "ones == [1 | ones]"),
    ("count(ones) >= 0", "count(ones) >= 0"),
    ("from(n) == from(n)", "from(0) == from(0)"),
    ("down(n) == 0", "down(-1) == 0"),
    ("halved(x) == 0", "halved(1) == 0"),
    ("russell(self(russell)) || true", "russell(self(russell)) || true"),
    ("knot(n) == knot(n)", "knot(0) == knot(0)"),
    ("called(fails, n) == called(fails, n)", f"called(fails, {RARE}) == 0"),
    ("same(x => x + 1, x => x + 1)", "same(x => x + 1, x => x + 1)"),
    ("boxed_same(x => x + 1)", "boxed_same(x => x + 1)"),
    ("forced(n) == 0", f"forced({RARE}) == 0"),
    ("guarded(n) == 0", f"guarded({RARE}) == 0"),
    ("berry(p, q, r) > 0", "berry(true, true, true) > 0"),
    ("front(xs) == 0", "front([]) == 0"),
    ("nested(n) == 1", "nested(1) == 1"),
    ("spins(n) || true", "spins(0) || true"),
    ("not reaches(1, 3)", "not reaches(1, 3)"),
    ("n div k * 0 == 0", "1 div 0 * 0 == 0"),
    ("n mod k >= 0 || k == 0", "1 mod -2 >= 0"),
    ("ord(chr(n)) == n || n < 0 || n > 1114111", "ord(chr(55296)) == 55296"),
    ("wide(n, 1, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0) == 1", "wide(1, 1, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0) == 1"),
    ("outside(n) == outside(n)", None),
]


@pytest.fixture(scope="module")
def traps():
    return load(PROGRAM + "".join(f"law l{at}: {law}\n" for at, (law, _) in enumerate(FALSE_LAWS)))


@pytest.mark.parametrize("place", range(len(FALSE_LAWS)), ids=[law for law, _ in FALSE_LAWS])
def test_a_law_that_is_false_or_has_no_value_is_not_proved(traps, place):
    _, witness = FALSE_LAWS[place]
    assert witness is None or outcome(traps, witness) != "true"
    with unguarded(0.1):
        (report,) = Proving(Session(traps, Limits(), 60)).reports([traps.laws[place]])
    assert report.verdict == "OPEN"


def test_mutated_proofs_are_refused_or_prove_what_is_true():
    counts = mutants.ProofMutator(Random(1)).run(6)
    assert counts["refused"] > 50 and counts["accepted"]


@pytest.mark.parametrize(("check", "count"), [(mutants.replay_on_a_mutant, 6), (mutants.search_a_mutant, 12)])
def test_what_is_proved_of_a_mutated_program_is_true(check, count):
    random = Random(1)
    assert sum((check(random) for _ in range(count)), Counter()).keys() == {"PROVED", "OPEN"}


def test_the_check_of_mutants_would_notice():
    for trap in ("loops", "fails", "slips"):
        loaded = load(f"law same: {trap}(n) == n\n{TRAPS}")
        with pytest.raises(AssertionError):
            mutants.check_proved(mutants.Tester(loaded, loaded.laws[0], Limits(steps=1000)))
