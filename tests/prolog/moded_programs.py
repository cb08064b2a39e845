"""Random moded Prolog programs, and the comparison of their equations with the solver."""

import random

from fpl.base.errors import CheckError, EvalError, FplError, LimitError
from fpl.base.limits import Limits
from fpl.pipeline.prolog_queries import by_equations

ATOMS = [
    "a",
    "[]",
    "int",
    "value",
    "true",
    "rest",
    "more",
    "nil",
    "'A b'",
    "'é'",
    "x",
    "if",
    "later",
    "input",
]
NAMES = ["p", "int", "value", "rest", "'p q'", "last", "then", "a", "p_io", "answer2", "query", "x", "div"]
BINARY = ["+", "-", "*", "+", "-", "//", " mod ", " rem ", " div ", "/\\", "\\/", " xor "]
COMPARISONS = ["<", "=<", ">=", "=:=", "=\\="]
ORDERS = ["==", "\\==", "\\=", "@<", "@>="]
MOST_ANSWERS = 60


class Enough(Exception):
    pass


def outcome(loaded, query, engine):
    """The answers, and whether the search `ended`, met an `error` or was `stopped`. Raises `CheckError`."""
    answers = []

    def found(answer):
        answers.append(loaded.answer_text(answer))
        if len(answers) == MOST_ANSWERS:
            raise Enough

    try:
        if engine == "solver":
            for answer in loaded.solve(query, Limits(seconds=100)):
                found(answer)
        else:
            by_equations(loaded, loaded.goal(query), Limits(seconds=60), found, engine)
    except (Enough, LimitError):
        return answers, "stopped"
    except FplError as fault:
        if engine != "solver" and not isinstance(fault, EvalError):
            raise
        return answers, "error"
    return answers, "ended"


def is_refusal(fault: CheckError):
    return all(each.code in ("mode", "unsupported", "undeclared") for each in fault.diagnostics)


class RandomProgram:
    """Predicates call only earlier ones, so all searches end. Most calls are in the mode that was meant."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.count = 0
        self.predicates = [("n", 0, 1), ("t", 0, 1)]
        lines = [":- dynamic none/1.", "n(1). n(0). n(2).", "t(a). t(f(1)). t(2). t([1])."]
        for name in self.random.sample(NAMES, 3):
            inputs, outputs = self.random.randint(0, 2), self.random.randint(0, 2)
            lines += [self.clause(name, inputs, outputs) for _ in range(self.random.randint(1, 3))]
            self.predicates.append((name, inputs, outputs))
        self.text = "\n".join(lines) + "\n"
        self.queries = [
            self.call([], each, hidden=False) for each in self.predicates[3:] + self.predicates[4:]
        ]
        name, inputs, outputs = self.predicates[-1]
        self.mode = self.written(name, ["+"] * inputs + ["-"] * outputs)

    def chance(self, probability):
        return self.random.random() < probability

    def fresh(self, hidden=True):
        self.count += 1
        return f"V{self.count}" if not hidden or self.chance(0.9) else f"_{'rest' if self.count % 2 else 'a'}"

    def written(self, name, arguments):
        return f"{name}({', '.join(arguments)})" if arguments else name

    def term(self, known, depth=1):
        if known and self.chance(0.6):
            return self.random.choice(known)
        if depth and self.chance(0.15):
            shape = self.random.choice(["f({0})", "f({0}, {1})", "[{0}|{1}]", "[{0}, {1}]", "({0} + {1})"])
            return shape.format(self.term(known, depth - 1), self.term(known, depth - 1))
        return self.random.choice(ATOMS) if self.chance(0.12) else str(self.random.randint(0, 2))

    def pattern(self, known, hidden=True):
        """Adds its new variables to `known`."""
        if self.chance(0.2):
            return self.term(known)
        known.append(self.fresh(hidden))
        return self.random.choice(["f({})", "[{}|_]"]).format(known[-1]) if self.chance(0.08) else known[-1]

    def expression(self, known, depth=2):
        if not depth or self.chance(0.4):
            return (
                self.random.choice(known) if known and self.chance(0.6) else f"({self.random.randint(-3, 4)})"
            )
        left, right = self.expression(known, depth - 1), self.expression(known, depth - 1)
        return f"({left}{self.random.choice(BINARY)}{right})"

    def call(self, known, predicate, hidden=True):
        name, inputs, outputs = predicate
        arguments = [self.term(known) for _ in range(inputs)]
        return self.written(name, arguments + [self.pattern(known, hidden) for _ in range(outputs)])

    def clause(self, name, inputs, outputs):
        known = []
        arguments = [self.pattern(known) for _ in range(inputs)]
        body = self.body(known, 2)
        arguments += [self.term(known) for _ in range(outputs)]
        return f"{self.written(name, arguments)} :- {body}."

    def body(self, known, depth):
        return ", ".join(self.goal(known, depth) for _ in range(self.random.randint(1, 3 if depth else 2)))

    def branch(self, known, depth, result):
        known = list(known)
        condition = f"{self.body(known, depth)} -> " if self.chance(0.5) else ""
        return f"{condition}{self.body(known, depth)}, {result} = {self.term(known)}"

    def goal(self, known, depth):
        choose = self.random.choice
        kind = self.random.randrange(19 if depth else 12)
        if kind < 4:
            return self.call(known, choose(self.predicates + self.predicates[:1] * 3))
        if kind < 6:
            return "!"
        if kind == 6:
            return f"{self.expression(known, 1)} {choose(COMPARISONS)} {self.expression(known, 1)}"
        if kind == 7:
            expression = self.expression(known)
            return f"{self.pattern(known)} is {expression}"
        if kind == 8:
            return f"{self.term(known)} {choose(ORDERS)} {self.term(known)}"
        if kind == 9:
            term = self.term(known)
            return f"{self.pattern(known)} = {term}"
        if kind == 10:
            test = choose(
                ["var", "nonvar", "nonvar", "integer", "atom", "atomic", "compound", "none", "is_list"]
            )
            return f"{test}({self.fresh() if self.chance(0.2) else self.term(known)})"
        if kind == 11:
            if self.chance(0.5):
                return self.call(known, choose([("between", 2, 1), ("succ", 1, 1), ("length", 1, 1)]))
            outer, inner = self.fresh(), self.fresh()
            known += [outer, inner]
            return f"{outer} = {choose(['f({})', '{}']).format(inner)}, {choose(['', '!, '])}n({inner})"
        if kind < 15:
            result = self.fresh()
            branches = [self.branch(known, depth - 1, result) for _ in range(self.random.randint(1, 3))]
            known.append(result)
            return f"( {' ; '.join(branches)} )"
        if kind == 15:
            return f"{choose(['call', 'once'])}(({self.body(known, depth - 1)}))"
        inside = list(known)
        body = self.body(inside, depth - 1)
        if kind == 16:
            return f"\\+ ({body})"
        if kind == 17:
            return f"forall(({body}), ({self.body(inside, depth - 1)}))"
        return f"findall({self.term(inside)}, ({body}), {self.pattern(known)})"


class TrappedProgram(RandomProgram):
    """Small clauses that seldom fail early, with recursion, closures and a `throw` here and there.

    An error is the one side effect that equations have, so it shows which goals are run, and in what order.
    """

    LIBRARY = (
        ("member", "oi"), ("memberchk", "oi"), ("select", "oio"), ("append", "ooi"), ("append", "iio"),
        ("reverse", "io"), ("msort", "io"), ("sort", "io"), ("last", "io"), ("nth1", "oio"),
        ("length", "io"), ("sum_list", "io"), ("max_list", "io"), ("list_to_set", "io"),
        ("max_member", "oi"), ("flatten", "io"), ("permutation", "io"), ("delete", "iio"),
    )  # fmt: skip

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.count = 0
        self.predicates = [("n", 0, 1), ("trap", 1, 0), ("late", 0, 0), ("step", 1, 1), ("twice", 0, 0)]
        lines = [
            ":- dynamic none/1.",
            "n(1). n(0). n(2). twice. twice. late. late :- throw(late).",
            f"trap(X) :- X == {self.random.randint(0, 2)}, throw(trap). trap(_).",
            "step(0, 1) :- !. step(1, 2). step(X, X). add(X, Y, Z) :- Z is X + Y.",
        ]
        self.queries = []
        for name in ("p", "q", "r"):
            inputs, outputs = self.random.randint(0, 2), self.random.randint(0, 2)
            lines += [self.clause(name, inputs, outputs) for _ in range(self.random.randint(1, 3))]
            self.predicates.append((name, inputs, outputs))
        lines += ["walk([], S, S)" + self.random.choice([".", " :- !."]), self.walk(), self.walk()]
        calls = [f"walk({self.items([])}, 1, W)", self.call([], self.predicates[-1], hidden=False)]
        self.text = "\n".join(lines) + "\n"
        self.queries = [*calls, f"n(A), n(B), {self.call(['A', 'B'], self.predicates[-1], hidden=False)}"]
        self.mode = "walk(+, +, -)"

    def walk(self):
        known = ["H", "S"]
        before = self.body(known, 1)
        call = f"walk(T, {self.term(known)}, {self.pattern(known)})"
        after = f", {self.goal(known, 0)}" * self.chance(0.5)
        return f"walk([H|T], S, {self.term(known)}) :- {before}, {call}{after}."

    def items(self, known):
        return f"[{', '.join(self.term(known) for _ in range(self.random.randint(0, 3)))}]"

    def term(self, known, depth=1):
        if self.chance(0.07):
            return super().term([], depth) if self.chance(0.3) else f"({self.term(known)} + 1)"
        return self.random.choice(known) if known and self.chance(0.7) else str(self.random.randint(0, 2))

    def expression(self, known, depth=2):
        return super().expression(known, depth) if self.chance(0.3) else self.term(known)

    def clause(self, name, inputs, outputs):
        known = []
        arguments = [self.pattern(known) for _ in range(inputs)]
        body = self.body(known, self.random.randint(0, 2))
        return f"{self.written(name, arguments + [self.term(known) for _ in range(outputs)])} :- {body}."

    def goal(self, known, depth):
        choose = self.random.choice
        if self.chance(0.7):
            return super().goal(known, depth)
        kind = self.random.randrange(8)
        if kind == 0:
            return choose(["fail", "true", "late", "1 > 2", "throw(now)"])
        if kind < 3:
            return f"{self.term(known)} {choose([*COMPARISONS, '=', '==', '@<'])} {self.term(known)}"
        before = list(known)
        if kind == 3:
            name, mode = choose(self.LIBRARY)
            return self.written(
                name, [self.items(before) if each == "i" else self.pattern(known) for each in mode]
            )
        if kind == 4:
            shape = choose(
                ["maplist(step, {}, [{}|_])", "include(trap, {}, [{}|_])", "foldl(add, {}, 0, {})"]
            )
            return shape.format(self.items(before), self.pattern(known))
        if kind == 5:
            given, inside = self.fresh(), list(known)
            inside.append(given)
            body = self.body(inside, 0)
            closure = f"[{given}, {self.term(inside)}]>>({body})"
            return f"maplist({closure}, {self.items(before)}, [{self.pattern(known)}|_])"
        if kind == 6:
            inside = list(known)
            body = self.body(inside, 0)
            hidden = f"[{', '.join(inside[len(known) :])}]^" * self.chance(0.9)
            return (
                f"{choose(['bagof', 'setof'])}({self.term(inside)}, {hidden}({body}), {self.pattern(known)})"
            )
        return f"\\+ ({choose(['late', 'twice', 'n(_)'])}, {self.body(before, 0)})"
