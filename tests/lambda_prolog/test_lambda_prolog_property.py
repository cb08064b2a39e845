"""Random programs: the three forms against a direct reading of Cervesato's figure 1.

The only terms are constants, so `i.all` can try each in turn, and the reading needs no unification.
A clause calls only predicates of lower rank than its head, so every search ends.
"""

import random
from itertools import count

import pytest

from fpl.lambda_prolog import instructions
from fpl.lambda_prolog.programs import loads_lambda_prolog


def substitute(formula, name, term):
    if isinstance(formula, str):
        return term if formula == name else formula
    return tuple(substitute(each, name, term) for each in formula)


def provable(program, constants, goal):
    match goal:
        case ("=>", clause, body):
            return provable([*program, clause], constants, body)
        case ("pi", name, body):
            new = f"new{len(constants)}"
            return provable(program, [*constants, new], substitute(body, name, new))
        case (",", first, second):
            return provable(program, constants, first) and provable(program, constants, second)
    return any(entails(program, constants, clause, goal) for clause in program)


def entails(program, constants, clause, atom):
    match clause:
        case ("=>", premise, rest):
            return entails(program, constants, rest, atom) and provable(program, constants, premise)
        case ("pi", name, rest):
            return any(entails(program, constants, substitute(rest, name, each), atom) for each in constants)
        case (",", first, second):
            return entails(program, constants, first, atom) or entails(program, constants, second, atom)
    return clause == atom


def text(formula):
    match formula:
        case ("=>" | "," as connective, first, second):
            return f"({text(first)} {connective} {text(second)})"
        case ("pi", name, body):
            return f"(pi {name}\\ {text(body)})"
    return " ".join(formula)


def formula(rng, names, terms, rank, depth, is_goal):
    def part(terms=terms, rank=rank, is_goal=is_goal):
        return formula(rng, names, terms, rank, depth - 1, is_goal)

    match rng.choice(["atom", "pi", "pi", "=>", "=>", ","]) if depth else "atom":
        case "pi":
            name = f"v{next(names)}"
            return "pi", name, part(terms=[*terms, name, name])
        case "=>" if is_goal or rank:
            return "=>", part(rank=rng.randrange(rank + is_goal), is_goal=not is_goal), part()
        case ",":
            return ",", part(), part()
    return f"p{rank}", rng.choice(terms), rng.choice(terms)


@pytest.mark.parametrize("seed", range(4))
def test_the_forms_prove_what_figure_1_does(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(instructions, "USES_BEFORE_COMPILING", 0)
    rng, names, outcomes = random.Random(seed), count(), set()
    for _ in range(12):
        program = [formula(rng, names, ["a", "b"], rank, 3, False) for rank in (0, 0, 1, 1, 2, 2)]
        # Outputs only: an input would be matched, which figure 1 knows nothing of.
        modes = "".join(f"mode (p{rank} o o).\n" for rank in range(3))
        loaded = loads_lambda_prolog(modes + "".join(f"{text(each)}.\n" for each in program))
        for _ in range(4):
            goal = formula(rng, names, ["a", "b"], rng.randrange(3), 2, True)
            expected = provable(program, ["a", "b"], goal)
            outcomes.add(expected)
            for form in ("lc0", "lc1", "lc2"):
                for fair in (False, True):
                    found = next(loaded.solve(text(goal), form, fair=fair), None)
                    assert (found is not None) == expected, (program, goal)
    assert outcomes == {True, False}
