"""The decimals that laws are tried on: in order, at random, and simpler than a given one."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from math import ceil, floor
from random import Random

# Whole numbers, halves, cents and thirds are where rounding and division most often go wrong.
_POSITIVE = (
    "1",
    "0.5",
    "2",
    "0.1",
    "1/3",
    "1.5",
    "0.01",
    "3",
    "2/3",
    "2.5",
    "0.25",
    "0.99",
    "0.005",
    "10",
    "100",
)
_FIRST = [Fraction(0), *(sign * Fraction(each) for each in _POSITIVE for sign in (1, -1))]
_RANKS = {each: rank for rank, each in enumerate(_FIRST)}
_DENOMINATORS = (1, 2, 3, 4, 7, 10, 100, 100, 100, 200, 1000)
_STEPS = [Fraction(each) for each in ("0", "0", "0", "0.001", "0.01", "0.01", "0.5", "1")]


def _height(number: Fraction) -> int:
    return abs(number.numerator) + number.denominator


@cache
def _up_to(height: int) -> list[Fraction]:
    """The first decimals, and then all others up to this height, the lowest first."""
    every = (Fraction(total - each, each) for total in range(2, height + 1) for each in range(1, total))
    return list(dict.fromkeys([*_FIRST, *(sign * each for each in every for sign in (1, -1))]))


def decimal_at(rank: int) -> Fraction:
    """Each decimal has one rank."""
    height = 8
    while len(_up_to(height)) <= rank:
        height *= 2
    return _up_to(height)[rank]


def complexity(number: Fraction) -> int:
    """The rank of one of the first decimals. For any other it is greater, and grows with its digits."""
    return _RANKS.get(number, len(_FIRST) + 2 * _height(number) + (number < 0))


def random_decimal(random: Random, whole: int, scale: int, landmarks: Sequence[Fraction]) -> Fraction:
    """`whole` is a random integer, which may be huge."""
    kind = random.random()
    if kind < 0.3 and landmarks:
        return random.choice(landmarks) + random.choice((1, -1)) * random.choice(_STEPS)
    denominator = random.choice(_DENOMINATORS)
    if kind < 0.5:
        return Fraction(whole, denominator)
    limit = scale ** random.choice((1, 1, 2, 3)) * denominator
    return Fraction(random.randint(-limit, limit), denominator)


def simpler_decimals(number: Fraction) -> Iterator[Fraction]:
    """The boldest changes first: a small one, one with fewer digits, and one that is nearer to 0."""
    yield from _FIRST[:14]
    whole = int(number)
    part = number - whole
    yield from (int(Fraction(whole, 2**bits)) + part for bits in (256, 32, 8))
    for scale in (1, 2, 10, 100, 1000):
        yield from (Fraction(rounded(number * scale), scale) for rounded in (floor, ceil))
    yield abs(number)
    sign = 1 if number > 0 else -1
    for size, unit in ((abs(whole), 1), (abs(number.numerator), number.denominator)):
        yield from (number - Fraction(sign * (size >> bits), unit) for bits in range(1, size.bit_length()))
