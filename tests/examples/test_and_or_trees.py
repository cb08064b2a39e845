"""Fuchi's provers in examples/and_or_trees.fpl agree with each other and with Python's `all` and `any`."""

import random
from pathlib import Path

import pytest
from support import ENGINES, evaluate

from fpl.pipeline import loading

EXAMPLE = Path(__file__).parents[2] / "examples" / "and_or_trees.fpl"


def random_node(generator, depth):
    width = generator.choice([0, 1, 2, 2, 3]) if depth else 0
    return [random_node(generator, generator.randrange(depth // 2, depth)) for _ in range(width)]


def holds(goals):
    return all(any(map(holds, clauses)) for clauses in goals)


def written(children, constructor="one_of", other="all_of"):
    return f"[{', '.join(f'{constructor}({written(each, other, constructor)})' for each in children)}]"


@pytest.mark.parametrize("engine", ENGINES)
def test_the_provers_agree(engine):
    generator = random.Random(1984)
    trees = [random_node(generator, 5) for _ in range(120)]
    assert 30 < sum(map(holds, trees)) < 90
    goal = f"[{', '.join(f'verdicts({written(tree)})' for tree in trees)}]"
    expected = str([[holds(tree)] * 5 for tree in trees]).lower()
    assert evaluate(loading.load(EXAMPLE), goal, engine) == expected
