"""Goals with unknown variables in any place give right answers, and all of them or an error.

The reference tries every value of a small sort, with a meaning for names that is worked out here anew.
"""

from itertools import product
from random import Random

from support import load

import fpl

VALUES = ("red", "green", "blue")
NAMES = ("a", "b", "c")


def random_goal(random, depth):
    term = lambda: random.choice([*NAMES, *NAMES, *VALUES])  # noqa: E731
    kinds = ["p", "p", "q", "="] + [",", ",", ",", ";", "not", "not", "not", "exists", "forall"] * (depth > 0)
    match kind := random.choice(kinds):
        case "p" | "=":
            return kind, term(), random.choice(NAMES)
        case "q":
            return kind, term()
        case "not":
            return kind, random_goal(random, depth - 1)
        case "exists":
            return kind, random.choice(NAMES), random_goal(random, depth - 1)
        case "forall":
            return kind, random.choice(NAMES), random_goal(random, depth - 1), random_goal(random, depth - 1)
    return kind, random_goal(random, depth - 1), random_goal(random, depth - 1)


def text(goal):
    kind, *parts = goal
    match kind:
        case "p" | "q":
            return f"{kind}({', '.join(parts)})"
        case "=":
            return f"same({', '.join(parts)})"
        case "not":
            return f"not ({text(parts[0])})"
        case "exists" | "forall":
            return f"{kind} {parts[0]} ({' -> '.join(map(text, parts[1:]))})"
    return f"({text(parts[0])} {kind} {text(parts[1])})"


def exposed(goal):
    """The names that stand outside every `not`, and outside every quantifier of their own."""
    kind, *parts = goal
    if kind in ("p", "q", "="):
        return set(parts) & set(NAMES)
    if kind in ("exists", "forall"):
        return set().union(*map(exposed, parts[1:])) - {parts[0]}
    return set() if kind == "not" else exposed(parts[0]) | exposed(parts[1])


def extensions(known, names):
    return (known | dict(zip(names, each, strict=True)) for each in product(VALUES, repeat=len(names)))


def holds(goal, known, facts):
    kind, *parts = goal
    match kind:
        case "p" | "q" | "=":
            values = tuple(known.get(each, each) for each in parts)
            return values[0] == values[1] if kind == "=" else (kind, *values) in facts
        case "not":
            local = sorted(exposed(parts[0]) - known.keys())
            return not any(holds(parts[0], each, facts) for each in extensions(known, local))
        case "exists":
            return any(holds(parts[1], each, facts) for each in extensions(known, parts[:1]))
        case "forall":
            cases = extensions(known, parts[:1])
            return all(holds(parts[2], each, facts) for each in cases if holds(parts[1], each, facts))
    return (all if kind == "," else any)(holds(each, known, facts) for each in parts)


def instances(answer, names):
    """An answer may leave variables open, and may make two of them one."""
    values = [answer.get(name, fpl.Variable(name)) for name in names]
    open_ones = list({each for each in values if isinstance(each, fpl.Variable)})
    for choice in extensions({}, open_ones):
        yield tuple(choice.get(each) or each.name for each in values)


def compare(seed, goals=60):
    random = Random(seed)
    facts = [("p", *each) for each in random.sample(list(product(VALUES, VALUES)), 4)] + [("q", "red")]
    source = "data COLOUR = red | green | blue\npred p: COLOUR x COLOUR\npred q: COLOUR\n"
    source += "pred same: COLOUR x COLOUR\nsame(v, v)\n" + "".join(text(each) + "\n" for each in facts)
    assert not load(source).diagnostics
    program, complete = fpl.loads(source), 0
    for _ in range(goals):
        goal = random_goal(random, 3)
        names = sorted(exposed(goal))
        right = {tuple(each.values()) for each in extensions({}, names) if holds(goal, each, facts)}
        found = set()
        try:
            for answer in program.query(text(goal), max_steps=100_000):
                found.update(instances(answer, names))
        except fpl.CheckError as fault:
            assert {each.code for each in fault.diagnostics} == {"mode"}, text(goal)
            assert found <= right, text(goal)
        else:
            assert found == right, text(goal)
            complete += 1
    return complete


def test_answers_are_right_and_whole_unless_an_error_says_otherwise():
    assert sum(compare(seed) for seed in range(4)) > 100
