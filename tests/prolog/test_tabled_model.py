"""The model of function-free Prolog by tables, against that by joins."""

from random import Random

import pytest
from properties import seeds

from fpl.base.errors import CheckError
from fpl.base.limits import Limits
from fpl.core.clauses import Clause, Compound
from fpl.pipeline.tabled_model import TabledModel
from fpl.prolog.programs import loads_clauses
from fpl.prolog.syntax.printer import clause_text, fact_lines, term_text
from fpl.prolog.unfold_fold.runs import perfect_model

CONSTANTS = ["a", "'B c'", "[]", "1", "1.0", "-2"]
ARITIES = {"e": 2, "n": 1, "missing": 1, "p": 2, "q": 1, "r": 0, "s": 2}


def random_program(random):
    def term():
        return random.choice(["X", "Y", "Z"] * 5 + CONSTANTS)

    def atom(names):
        name = random.choice(names)
        return name + (f"({', '.join(term() for _ in range(ARITIES[name]))})" if ARITIES[name] else "")

    def goal(names, earlier):
        return random.choice(
            [
                *[atom(names)] * 3,
                f"({atom(names)} ; {atom(names)})",
                f"\\+ {atom(earlier)}",
                f"\\+ (e({term()}, L) ; n(L), \\+ e(L, {term()}))",
                f"forall(e({term()}, M), n(M))",
                f"{term()} {random.choice(['=', '==', chr(92) + '=', '@<', '@>='])} {term()}",
                f"{random.choice(['atom', 'integer', 'number'])}({term()})",
            ]
        )

    lines = [f"e({', '.join(random.choices(CONSTANTS, k=2))})." for _ in range(12)]
    lines += [f"n({each})." for each in random.sample(CONSTANTS, 4)] + ["p(a, 1)."]
    for own, earlier in (["p", "q"], ["e", "n", "missing"]), (["r", "s"], ["e", "p", "q"]):
        for name in own * 2:
            goals = [goal(own + earlier, earlier) for _ in range(2)]
            lines.append(f"{atom([name])} :- {goals[0]}, e(X, Y), {goals[1]}, e(Y, Z).")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", seeds(4))
def test_tables_give_the_atoms_that_joins_do(seed):
    random = Random(seed)
    while True:
        loaded = loads_clauses(text := random_program(random))
        try:
            model = perfect_model(loaded, Limits())
            break
        except CheckError:  # two negations have a variable in common
            continue
    by_tables = TabledModel(model).atoms(Limits(steps=10**7))
    found, expected = (
        [term_text(each, loaded.operators) for each in atoms] for atoms in (by_tables, model.atoms())
    )
    assert found == expected, text


def test_facts_are_printed_as_clauses_are():
    operators = loads_clauses(":- op(700, xfx, likes).").operators
    names = ["p", "B c", "-", "likes", ",", ":-", "[]", "{}", "[|]", "$VAR", "|", "dynamic"]
    constants = [1, 1.0, -2, *map(Compound, names)]
    atoms = [Compound(name, (each,) * arity) for name in names for each in constants for arity in range(4)]
    expected = [clause_text(Clause(each, Compound("true")), operators) + "\n" for each in atoms]
    assert list(fact_lines(atoms, operators)) == expected
