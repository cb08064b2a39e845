"""Search, on laws about programs as people write them. Each proof is checked again by a new theory."""

from searching import goals
from support import load

from fpl.laws.kernel.theory import Theory
from fpl.laws.search.outcomes import Proved


def verdicts(program, seconds=3):
    found = {}
    for name, prover, *formulas in goals(load(program), seconds):
        found[name] = all(isinstance(prover.prove(each), Proved) for each in formulas)
    again = Theory(prover.theory.program)
    for evidence in prover.theory.evidence:
        again.accept(evidence)
    return found


def test_induction_on_data_and_on_integers():
    program = """
    triangle: INT -> INT
    triangle(0) = 0
    triangle(n) = n + triangle(n - 1), n > 0

    law gauss: n >= 0 -> 2 * triangle(n) == n * (n + 1)
    law associative: (xs ++ ys) ++ zs == xs ++ (ys ++ zs)
    law commutative: xs ++ ys == ys ++ xs
    """
    assert verdicts(program, 0.3) == {"gauss": True, "associative": True, "commutative": False}
