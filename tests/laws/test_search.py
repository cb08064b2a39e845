"""Search, on laws about programs as people write them. Budgets count work here, and never time."""

from itertools import product
from pathlib import Path
from random import Random

import pytest
from searching import goals
from support import load

from fpl.laws.kernel.terms import INT, TRUE, equal, less, make, variable
from fpl.laws.kernel.theory import Theory
from fpl.laws.search import linear
from fpl.laws.search.budget import Budget, Exhausted
from fpl.laws.search.outcomes import Proved, Stuck

PROGRAMS = Path(__file__).with_name("programs")
NUMERALS = """
data NATURAL = zero | next(NATURAL)

plus: NATURAL x NATURAL -> NATURAL
plus(zero, y) = y
plus(next(x), y) = next(plus(x, y))

times: NATURAL x NATURAL -> NATURAL
times(zero, _) = zero
times(next(x), y) = plus(y, times(x, y))

backwards: LIST(a) -> LIST(a)
backwards([]) = []
backwards([x | xs]) = backwards(xs) ++ [x]
"""


def outcomes(program, seconds=5):
    """For each law, of its claim, unless it may have no value. A new theory checks all the proofs again."""
    found = {}
    for name, prover, has_values, claim in goals(load(program), seconds):
        outcome = prover.prove(has_values)
        found[name] = prover.prove(claim) if isinstance(outcome, Proved) else outcome
    again = Theory(prover.theory.program)
    for evidence in prover.theory.evidence:
        again.accept(evidence)
    return found


@pytest.mark.parametrize("name", sorted(each.stem for each in PROGRAMS.glob("*.fpl")))
def test_laws_of_programs(name):
    found = outcomes((PROGRAMS / f"{name}.fpl").read_text())
    assert found and [law for law, outcome in found.items() if isinstance(outcome, Stuck)] == []


def test_numerals_are_compared_by_their_sizes():
    law = "law square: times(plus(x, y), plus(y, x)) == plus(times(x, plus(x, plus(y, y))), times(y, y))"
    assert isinstance(outcomes(NUMERALS + law)["square"], Proved)


def test_a_proof_tells_its_cases_and_lemmas():
    proved = outcomes(NUMERALS + "law twice: backwards(backwards(xs)) == xs")["twice"]
    (_, base), (_, step) = proved.story.branches
    assert len(proved.theorem.measure) == 1 and proved.story.subject is not None
    assert base.goal is TRUE and len(step.hypotheses) == 1
    assert set(step.lemmas) & {each.theorem.formula for each in proved.lemmas}


def test_false_laws_and_endless_functions_are_stuck():
    program = """
    climb: INT -> INT
    climb(n) = climb(n + 1) + 1

    law commutative: xs ++ ys == ys ++ xs
    law rare: n * 7 != 864199
    law endless: climb(n) == climb(n + 1) + 1
    """
    assert all(isinstance(each, Stuck) for each in outcomes(program, 0.1).values())


def test_the_same_work_gives_the_same_proof():
    def spent():
        ((_, prover, _, claim),) = goals(load(NUMERALS + "law twice: backwards(backwards(xs)) == xs"))
        return isinstance(prover.prove(claim), Proved), prover.budget.spent

    assert spent() == spent()


def test_a_reward_stays_within_a_firm_share():
    budget = Budget(1, lambda: 0)
    with budget.share(100):
        with budget.share(10, is_firm=False):
            budget.reward(1000)
            assert budget.left == 100
            budget.spend(101)
        pytest.fail("the firm share went on")
    with pytest.raises(Exhausted):
        budget.spend(10**9)


def test_what_elimination_decides_is_so_for_all_small_integers():
    random, names = Random(0), [variable(each, INT) for each in "xy"]

    def term(depth):
        if not depth:
            return random.choice([*names, make(random.randint(-3, 3), (), INT)])
        kind = random.choice([linear.ADD, linear.SUBTRACT, linear.MULTIPLY, linear.DIVIDE, linear.MODULO])
        is_sum = kind in (linear.ADD, linear.SUBTRACT)
        return make(
            kind, (term(depth - 1), term(0) if is_sum else make(random.choice([-2, 2, 3]), (), INT)), INT
        )

    def value(term, point):
        if not term.arguments:
            return point.get(term, term.head)
        left, right = (value(each, point) for each in term.arguments)
        if term.sort is INT:
            return term.head.compute(left, right)
        return left < right if term.head.value == "<" else left == right

    decided = 0
    for _ in range(300):
        *given, asked = (random.choice([less, less, equal])(term(2), term(1)) for _ in range(3))
        facts = tuple((each, random.random() < 0.5) for each in given)
        if (holds := linear.decided(asked, facts)) is not None:
            decided += 1
            for point in (dict(zip(names, each, strict=True)) for each in product(range(-4, 5), repeat=2)):
                assert value(asked, point) == holds or any(value(each, point) != so for each, so in facts)
    assert decided > 20
