"""Random first order programs, compiled, against brute force over a small domain."""

import itertools
import random
import subprocess

import pytest
from prolog.test_first_order import compiled_text, solver_answers

DOMAIN = (0, 1, 2)
PROGRAMS = 25


class Generator:
    """Each formula is made twice: as Prolog text, and as a Python function of the variables' values."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.names = (f"V{number}" for number in itertools.count())
        self.relations = {}
        self.lines = ["d(0). d(1). d(2)."]
        for name in (f"e{seed}", f"f{seed}"):
            rows = self.random.sample(list(itertools.product(DOMAIN, repeat=2)), self.random.randint(1, 7))
            self.relations[name] = set(rows)
            self.lines += [f"{name}{row}." for row in rows]
        for name in (f"p{seed}", f"q{seed}", f"r{seed}"):
            self.define(name)

    def define(self, name):
        """A predicate `name`, whose clauses list their arguments' values, and `name_open`, which do not."""
        rows = set()
        for _ in range(self.random.randint(1, 2)):
            head = self.random.choice([("X", "Y")] * 4 + [("X", "X"), (1, "Y"), ("X", 0)])
            scope = sorted({each for each in head if isinstance(each, str)})
            text, holds = self.formula(scope, 3)
            ranges = "".join(f"d({each}), " for each in scope)
            self.lines.append(f"{name}({head[0]}, {head[1]}) :- {ranges}all([], (true -> ({text}))).")
            self.lines.append(f"{name}_open({head[0]}, {head[1]}) :- all([], (true -> ({text}))).")
            for values in itertools.product(DOMAIN, repeat=len(scope)):
                world = dict(zip(scope, values, strict=True))
                if holds(world):
                    rows.add(tuple(world.get(each, each) for each in head))
        self.relations[name] = rows

    def term(self, scope):
        return self.random.choice(scope if self.random.random() < 0.8 else DOMAIN)

    def atom(self, scope):
        a, b = self.term(scope), self.term(scope)
        name = self.random.choice([*self.relations, *self.relations, "=", "\\=", "<", "_"])
        if name == "_":
            name = self.random.choice(list(self.relations))
            return f"{name}({a}, _)", lambda w: any((w.get(a, a), y) in self.relations[name] for y in DOMAIN)
        if name in self.relations:
            return f"{name}({a}, {b})", lambda w: (w.get(a, a), w.get(b, b)) in self.relations[name]
        test = {"=": int.__eq__, "\\=": int.__ne__, "<": int.__lt__}[name]
        ranges = f"d({a}), d({b}), " if name == "<" else ""
        return f"({ranges}{a} {name} {b})", lambda w: test(w.get(a, a), w.get(b, b))

    def range_of(self, new, scope):
        old, name = self.term(scope), self.random.choice(list(self.relations))
        rows = self.relations[name]
        return self.random.choice(
            [
                (f"d({new})", lambda w: True),
                (f"between(1, 2, {new})", lambda w: w[new] >= 1),
                (f"member({new}, [{old}, 2])", lambda w: w[new] in (w.get(old, old), 2)),
                (f"({new} = 0 ; {new} = {old})", lambda w: w[new] in (w.get(old, old), 0)),
                (f"{name}({old}, {new})", lambda w: (w.get(old, old), w[new]) in rows),
                (f"{name}({new}, {new})", lambda w: (w[new], w[new]) in rows),
                (f"append(_, [{new}, _|_], [1, {old}, 0])", lambda w: w[new] in (1, w.get(old, old))),
            ]
        )

    def formula(self, scope, depth):
        kind = self.random.choice(["atom", ",", ";", "not", "if", "all", "all", "exist"]) if depth else "atom"
        if kind == "atom":
            return self.atom(scope)
        new = next(self.names)
        inner = [*scope, new, new] if kind in ("all", "exist") else scope
        (a, first), (b, second) = self.formula(inner, depth - 1), self.formula(inner, depth - 1)
        if kind == ",":
            return f"({a}, {b})", lambda w: first(w) and second(w)
        if kind == ";":
            return f"({a} ; {b})", lambda w: first(w) or second(w)
        if kind == "not":
            return f"(\\+ {a})", lambda w: not first(w)
        if kind == "if":
            x, y = self.term(scope), self.term(scope)
            text = f"(d({x}), d({y}), ({x} =< {y} -> {a} ; {b}))"
            return text, lambda w: first(w) if w.get(x, x) <= w.get(y, y) else second(w)
        ranging, ranges = self.range_of(new, scope)

        def worlds(world):
            return [w for value in DOMAIN if ranges(w := {**world, new: value}) and first(w)]

        if kind == "all":
            return f"all([{new}], ({ranging}, {a} -> {b}))", lambda w: all(map(second, worlds(w)))
        return f"exist([{new}], ({ranging}, {a}, {b}))", lambda w: any(map(second, worlds(w)))


def derived(generator):
    return list(generator.relations.items())[2:]


@pytest.mark.parametrize("seed", range(PROGRAMS))
def test_the_solver_agrees_with_brute_force(seed):
    generator = Generator(seed)
    text = "\n".join(generator.lines)
    name, rows = derived(generator)[-1]
    answers, is_unsafe = solver_answers(text, f"d(X), d(Y), once({name}(X, Y))")
    assert answers == [f"X = {x}, Y = {y}" for x, y in sorted(rows)]
    assert not is_unsafe


@pytest.mark.parametrize("seed", range(PROGRAMS))
def test_with_unbound_arguments_answers_are_right_and_none_is_lost_silently(seed):
    generator = Generator(seed)
    name, rows = derived(generator)[0]
    goal = f"d(A), d(B), once(({name}_open(X, Y), X = A, Y = B))"
    answers, is_unsafe = solver_answers("\n".join(generator.lines), goal)
    expected = {f"A = {x}, B = {y}, X = {x}, Y = {y}" for x, y in rows}
    assert set(answers) <= expected if is_unsafe else set(answers) == expected


@pytest.mark.needs("swipl")
def test_swi_prolog_agrees_with_brute_force(tmp_path):
    generators = [Generator(seed) for seed in range(PROGRAMS, 2 * PROGRAMS)]
    lines = dict.fromkeys(line for each in generators for line in each.lines)
    relations = [relation for each in generators for relation in derived(each)]
    main = ", ".join(f"show({name})" for name, _ in relations)
    show = "show(P) :- findall([X, Y], (d(X), d(Y), once(call(P, X, Y))), L), write(L), nl."
    (tmp_path / "p.pl").write_text(compiled_text("\n".join([*lines, show, f"main :- {main}."])))
    command = ["swipl", "-q", "-g", "main", "-t", "halt", tmp_path / "p.pl"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.stderr == ""
    assert done.stdout.split() == [str(sorted(map(list, rows))).replace(" ", "") for _, rows in relations]
