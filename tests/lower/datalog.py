"""Random stratified programs over small integers, and their perfect models by naive iteration."""

from itertools import product
from typing import NamedTuple

VALUES = range(4)
NAMES = "abcd"


class Atom(NamedTuple):
    """An argument is a variable's name or a number."""

    predicate: str
    arguments: tuple

    def __str__(self):
        return (
            f"{self.predicate}({', '.join(map(str, self.arguments))})" if self.arguments else self.predicate
        )

    def row(self, bindings):
        return tuple(bindings.get(each, each) for each in self.arguments)


class Rule(NamedTuple):
    """Each of `choices` is a disjunction of atoms that have the same variables."""

    head: Atom
    choices: list
    negated: list
    below: list

    def __str__(self):
        goals = [
            f"({' ; '.join(map(str, each))})" if len(each) > 1 else str(each[0]) for each in self.choices
        ]
        tests = [*(f"not {each}" for each in self.negated), *(f"{a} < {b}" for a, b in self.below)]
        return f"{self.head} :- {', '.join([*tests[:1], *goals, *tests[1:]])}"


class Datalog(NamedTuple):
    """`strata` has the rules of each stratum. The `plain` predicates recurse only through tables."""

    arities: dict
    stored: list
    strata: list
    plain: set

    def text(self, facts=None):
        """With the `facts` written out, or else declared `extern`."""
        lines = []
        for name, arity in self.arities.items():
            keyword = (
                "extern " * (facts is None) if name in self.stored else "table " * (name not in self.plain)
            )
            lines.append(f"{keyword}pred {name}: {' x '.join(['INT'] * arity) or '()'}")
        lines += [str(Atom(name, row)) for name, rows in (facts or {}).items() for row in sorted(rows)]
        return "\n".join([*lines, *(str(each) for rules in self.strata for each in rules), ""])

    def model(self, facts):
        model = {name: set(facts.get(name, ())) for name in self.arities}
        for rules in self.strata:
            while new := {
                each for rule in rules for each in _derived(rule, model) if each[1] not in model[each[0]]
            }:
                for name, row in new:
                    model[name].add(row)
        return model


def _derived(rule, model):
    names = [each for each in NAMES if any(each in choice[0].arguments for choice in rule.choices)]
    for values in product(VALUES, repeat=len(names)):
        bindings = dict(zip(names, values, strict=True))
        if (
            all(any(atom.row(bindings) in model[atom.predicate] for atom in each) for each in rule.choices)
            and not any(atom.row(bindings) in model[atom.predicate] for atom in rule.negated)
            and all(bindings[a] < bindings[b] for a, b in rule.below)
        ):
            yield rule.head.predicate, rule.head.row(bindings)


def random_facts(random, program):
    every = {name: list(product(VALUES, repeat=program.arities[name])) for name in program.stored}
    return {
        name: set(random.sample(rows, random.randint(1, min(7, len(rows))))) for name, rows in every.items()
    }


def random_program(random, prefix=""):
    arities = {f"{prefix}edge": 2, f"{prefix}link": 2, f"{prefix}mark": 1}
    program = Datalog(arities, list(arities), [], set())
    for level in range(random.randint(1, 2)):
        earlier = list(arities)
        own = [f"{prefix}t{level}{each}" for each in range(random.randint(1, 3))]
        arities |= {name: random.choice([0, 1, 2, 2, 2, 3 if len(own) == 1 else 2]) for name in own}
        program.plain.update(own[2:])
        rules = []
        for name in own:
            callable_ = [each for each in own if not {name, each} <= program.plain]
            rules.append(_rule(random, name, arities, earlier, earlier))
            rules += [
                _rule(random, name, arities, earlier + callable_ * 3, earlier)
                for _ in range(random.randint(0, 2))
            ]
            if arities[name] == 2 and name not in program.plain and random.random() < 0.6:
                pair = random.sample([name, random.choice([*program.stored[:2], name])], 2)
                rules.append(
                    Rule(
                        Atom(name, ("a", "c")),
                        [[Atom(pair[0], ("a", "b"))], [Atom(pair[1], ("b", "c"))]],
                        [],
                        [],
                    )
                )
        program.strata.append(rules)
    return program


def _rule(random, name, arities, callees, earlier):
    def atom(predicate, names):
        choices = [*names * 4, random.choice(VALUES)]
        return Atom(predicate, tuple(random.choice(choices) for _ in range(arities[predicate])))

    choices = [[atom(random.choice(callees), list(NAMES))] for _ in range(random.randint(1, 3))]
    for (first,) in list(choices):
        alike = [each for each in callees if arities[each] == len(first.arguments)]
        if random.random() < 0.2:
            choices[choices.index([first])].append(Atom(random.choice(alike), first.arguments[::-1]))
    known = sorted({each for choice in choices for each in choice[0].arguments if isinstance(each, str)})
    negated = [atom(random.choice(earlier), known)] if random.random() < 0.25 else []
    below = [random.sample(known, 2)] if len(known) > 1 and random.random() < 0.2 else []
    return Rule(atom(name, known), choices, negated, below)


class Question(NamedTuple):
    """A predicate in one mode, which has `True` for each known argument."""

    predicate: str
    mode: tuple

    @property
    def name(self):
        return f"ask_{self.predicate}_{''.join('oi'[each] for each in self.mode)}"

    def text(self):
        """A function from a whole row, of which it reads the known columns, to the list of the answers."""
        names = [f"v{place}" for place in range(len(self.mode))]
        given = [name if is_known else "_" for name, is_known in zip(names, self.mode, strict=True)]
        wanted = [name for name, is_known in zip(names, self.mode, strict=True) if not is_known]
        return (
            f"{self.name}: LIST(INT) -> LIST(LIST(INT))\n"
            f"{self.name}([{', '.join(given)}]) = [[{', '.join(wanted)}] for {Atom(self.predicate, names)}]\n"
        )

    def sample(self, random, model):
        """An argument for that function, and the value that it must give."""
        rows, places = sorted(model[self.predicate]), list(enumerate(self.mode))
        asked = (
            random.choice(rows) if rows and random.random() < 0.7 else random.choices(VALUES, k=len(places))
        )
        found = (row for row in rows if all(row[place] == asked[place] for place, known in places if known))
        return list(asked), [[row[place] for place, known in places if not known] for row in found]


def questions(program):
    """Each table and each predicate of facts, in every mode."""
    return [
        Question(name, mode)
        for name, arity in program.arities.items()
        if name not in program.plain
        for mode in product([True, False], repeat=arity)
    ]
