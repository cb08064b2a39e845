"""Integers of any size, against Python's."""

import math
import operator
import random
from collections.abc import Iterator
from pathlib import Path

import pytest

from fpl.base.errors import EngineError, LimitError
from fpl.core.literals import decimal
from native.engines import Compiled, compiled, needs_gmp, use_tiny_heap

NAMED = [0, 1, -1, 2, 2**62, -(2**62), 2**64, -(10**30)]
NAMES = "\n".join(f"name({each}) = {place}" for place, each in enumerate(NAMED))
DIVISORS = [1, 2, 7, 8, -1, -8, 2**31, 2**61, 2**62, -(2**62), 10**30]
TEXT = f"""
import lists

data BOX(a) = box(a)

sums: INT x INT -> LIST(INT)
sums(a, b) = [a + b, a - b, a * b, -a] ++ (if b == 0 then [] else [a div b, a mod b])

by_constants: INT -> LIST(INT)
by_constants(a) = [{", ".join(f"a div {each}, a mod {each}" for each in DIVISORS)}]

tests: INT x INT -> LIST(BOOL)
tests(a, b) = [a < b, a <= b, a == b, a != b, a >= b, a > b, box(a) < box(b), same(a, b), a > 5, a == 1]

same: a x a -> BOOL
same(a, b) = a == b

order: INT x INT -> INT
order(a, b) = -1, a < b
order(a, b) = 0, a == b
order(a, b) = 1, a > b

name: INT -> INT
{NAMES}
name(_) = -1, otherwise

exactly: INT -> INT
exactly(n) = m <- box([n, 1]) = box([{2**64}, m])

factorial: INT -> INT
factorial(n) = if n == 0 then 1 else n * factorial(n - 1)

fibonacci: INT x INT -> LIST(INT)
fibonacci(a, b) = [a | fibonacci(b, next)], a + b = next

both_ends: LIST(INT) -> INT
both_ends(xs) = sum(xs) - sum(reverse(xs)) + last(xs)

churn: INT x INT -> INT
churn(n, big) = if n == 0 then big else churn(n - 1, big + n)

squares: INT -> LIST(INT)
squares(n) = [n | squares(n * n)]
"""
EDGES = [
    sign * (2**bits + step)
    for sign in (1, -1)
    for bits in (0, 31, 32, 61, 62, 63, 64, 128)
    for step in (-1, 0, 1)
]
RELATIONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]


@pytest.fixture(scope="module", params=["plain", "tiny heap"])
def program(
    request: pytest.FixtureRequest, native_cache: Path, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[Compiled]:
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FPL_CACHE", str(native_cache))
        if request.param == "tiny heap":
            use_tiny_heap(patch, tmp_path_factory.mktemp("probe"))
        with compiled(TEXT) as built:
            patch.undo()
            yield built


def pairs(count: int) -> list[tuple[int, int]]:
    chance = random.Random(6)

    def number() -> int:
        if chance.random() < 0.7:
            return chance.choice(EDGES)
        return chance.choice((1, -1)) * chance.getrandbits(chance.choice((3, 30, 62, 64, 300)))

    corners = [(-(2**62), -1), (2**62, -1), (-(2**62), 2**62), (2**62, 1), (2**64, 2**64), (0, 2**70)]
    return corners + [(number(), number()) for _ in range(count)]


def agree(program: Compiled, cases: dict[str, object]) -> None:
    lines = program.value(", ".join(f"{goal} = x{place}" for place, goal in enumerate(cases))).splitlines()
    found = {goal: line.partition(" = ")[2] for goal, line in zip(cases, lines, strict=True)}
    assert found == {goal: str(value).lower() for goal, value in cases.items()}


@needs_gmp
def test_compiled_arithmetic(program: Compiled) -> None:
    cases: dict[str, object] = {}
    for a, b in pairs(300):
        cases[f"sums({a}, {b})"] = [a + b, a - b, a * b, -a, *(divmod(a, b) if b else ())]
        cases[f"by_constants({a})"] = [part for each in DIVISORS for part in divmod(a, each)]
    agree(program, cases)


@needs_gmp
def test_arithmetic_in_goals(program: Compiled) -> None:
    goal = "[{0} + {1}, {0} - {1}, {0} * {1} div {1}, {0} mod {1}]"
    agree(program, {goal.format(a, b): [a + b, a - b, a, a % b] for a, b in pairs(100) if b})


@needs_gmp
def test_comparisons(program: Compiled) -> None:
    cases: dict[str, object] = {}
    for a, b in pairs(200) + [(each, each) for each in EDGES]:
        tests = [*(test(a, b) for test in RELATIONS), a < b, a == b, a > 5, a == 1]
        cases[f"tests({a} + {2**70} - {2**70}, {b})"] = tests
        cases[f"order({a}, {b})"] = (a > b) - (a < b)
    agree(program, cases)


@needs_gmp
def test_patterns(program: Compiled) -> None:
    names = {f"name({each} * 3 div 3)": NAMED.index(each) if each in NAMED else -1 for each in NAMED + EDGES}
    agree(program, {**names, f"exactly({2**32} * {2**32})": 1})
    assert program.value(f"[{2**32} * {2**32}, 7] = [{2**64}, n]") == "n = 7"


@needs_gmp
@pytest.mark.parametrize(
    "goal",
    [
        "factorial(30) div 0",
        "factorial(30) mod 0",
        f"chr({2**64})",
        f"exactly({2**64 + 1})",
        "exactly(3)",
        f"[{2**65}, 7] = [{2**64}, n]",
        f"[5, 7] = [{2**64}, n]",
        f"[{2**64}, 7] = [5, n]",
    ],
)
def test_failures(program: Compiled, goal: str) -> None:
    native, interpreted = program.native(goal).failure, program.interpreted(goal).failure
    assert native and str(native) == str(interpreted)


@needs_gmp
def test_live_numbers_outlast_collections(program: Compiled) -> None:
    assert program.value("factorial(3000)") == decimal(math.factorial(3000))
    a, b = 0, 1
    for _ in range(1999):
        a, b = b, a + b
    assert program.value("both_ends(take(2000, fibonacci(0, 1)))") == str(a)


@needs_gmp
def test_memory() -> None:
    with compiled(TEXT) as program:
        goal = "churn(300000, factorial(2000)) - factorial(2000)"
        assert program.value(goal, megabytes=30) == str(sum(range(300001)))
        assert program.value("nth(100000, fibonacci(0, 1)) > 0", megabytes=30) == "true"
        assert program.value("length(take(200, squares(3)))", megabytes=30) == "200"  # none is computed
        with pytest.raises(LimitError, match="memory"):
            program.value("nth(200, squares(3)) > 0", megabytes=20)


def test_without_gmp(monkeypatch: pytest.MonkeyPatch) -> None:
    with compiled(TEXT):  # the cache must not take this for the next
        pass
    monkeypatch.setenv("FPL_GMP", "0")
    with compiled(TEXT) as program:
        assert (
            program.value(f"[factorial(20), name(2), length([{10**30}])]") == f"[{math.factorial(20)}, 3, 1]"
        )
        with pytest.raises(EngineError, match=r"integer overflow: 21 \* 2432902008176640000 does not fit"):
            program.value("factorial(21)")
        for goal in (f"{10**30}", f"{10**30} + 1"):
            with pytest.raises(EngineError, match="too large"):
                program.value(goal)
