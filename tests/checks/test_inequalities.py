"""The solver of linear constraints, against trying every point of a grid."""

from fractions import Fraction
from itertools import product
from math import lcm
from operator import eq, ge, gt, ne
from random import Random

import pytest

from fpl.checks.conditions.inequalities import Constraint, Effort, Undecided, solve

RELATIONS = {">=": ge, ">": gt, "==": eq, "!=": ne}


def constraint(terms, constant, relation):
    """With whole coefficients, none of them 0."""
    scale = lcm(constant.denominator, *(each.denominator for each in terms.values()))
    whole = {unknown: int(each * scale) for unknown, each in terms.items() if each}
    return Constraint(whole, int(constant * scale), relation)


def solved(rows, integers):
    return solve([constraint(*row) for row in rows], integers.__contains__, Effort())


def meets(rows, values):
    return all(
        RELATIONS[relation](constant + sum(size * values.get(name, 0) for name, size in terms.items()), 0)
        for terms, constant, relation in rows
    )


@pytest.mark.parametrize("integers", ["xyz", "xy", "x", ""])
def test_a_solution_is_one_and_none_is_missed(integers):
    random, verdicts = Random(integers), []
    for _ in range(150):
        names = random.sample("xyz", random.choice([1, 2, 2, 3]))
        rows = [
            (
                {name: Fraction(random.randint(-5, 5), random.choice([1, 1, 2])) for name in names},
                random.randint(-6, 6),
                random.choice([">=", ">=", ">", ">", "==", "!="]),
            )
            for _ in range(random.randint(2, 5))
        ]
        values = solved(rows, integers)
        verdicts.append(values is None)
        if values is None:
            axes = [[Fraction(n, 1 if name in integers else 2) for n in range(-3, 4)] for name in names]
            assert not any(meets(rows, dict(zip(names, point, strict=True))) for point in product(*axes)), (
                rows
            )
        else:
            assert meets(rows, values), rows
            assert all(values.get(name, 0).denominator == 1 for name in integers), rows
    assert 20 < sum(verdicts) < 130


def test_there_are_rationals_between_neighbouring_integers():
    between = [({"x": 1}, -9, ">"), ({"x": -1}, 10, ">")]
    assert solved(between, "x") is None
    assert solved(between, "") == {"x": Fraction(19, 2)}
    assert solved([*between, ({"x": 1, "n": -1}, 0, "==")], "n") is None
    assert solved([*between, ({"x": 3, "n": -1}, 0, "==")], "n")["n"] in (28, 29)


def test_a_region_with_no_integer_point():
    rows = [
        ({"x": 11, "y": 13}, -27, ">="),
        ({"x": -11, "y": -13}, 45, ">="),
        ({"x": 7, "y": -9}, 10, ">="),
        ({"x": -7, "y": 9}, 4, ">="),
    ]
    assert solved(rows, "xy") is None
    assert meets(rows, solved(rows, "x"))


def test_a_large_dense_problem_is_given_up():
    random = Random(0)
    rows = [({name: random.randint(-9, 9) for name in range(12)}, 1, ">=") for _ in range(40)]
    with pytest.raises(Undecided):
        solved(rows, range(12))
