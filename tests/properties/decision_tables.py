"""Random first-hit tables, as text and as Python predicates."""

from random import Random
from typing import NamedTuple

DECLARATIONS = """\
data KIND = k0 | k1 | k2 | k3 | k4 | k5
data NAT = 0 | s(NAT)
data SHAPE = dot | line(INT) | box(KIND, BOOL)
twice: INT -> INT
twice(n) = 2 * n
"""
KINDS = [f"k{n}" for n in range(6)]
TRUTHS = ["true", "false"]
BIG = 10**20

# For each kind of column: its sort and its values, as text. The last is in no cell, where a sort has room.
COLUMNS = {
    "int": ("INT", [str(n) for n in range(-2, 20)]),
    "big": ("INT", [str(n) for n in (-BIG, -1, 0, BIG, BIG + 1, 2 * BIG)]),
    "char": ("CHAR", [f"'{each}'" for each in "abcdeéz"]),
    "string": ("STRING", ['""', '"a"', '"ab"', '"abc"', '"ba"', '"north"', '"south"', '"sou"']),
    "enum": ("KIND", KINDS),
    "bool": ("BOOL", TRUTHS),
    "nat": ("NAT", list("01234")),
    "nested": ("SHAPE", ["dot", "line(1)", "line(2)", *(f"box({k}, {b})" for k in KINDS for b in TRUTHS)]),
    "range": ("INT", [str(n) for n in range(100)]),
    "either": ("INT", [str(n) for n in range(12)]),
    "call": ("INT", [str(n) for n in range(12)]),
    "equal": ("STRING", ['"a"', '"ab"', '"north"', '"nor"']),
}


class Cell(NamedTuple):
    pattern: str
    guards: list[str]
    values: set[str]


def random_cell(kind, name, random):
    values = COLUMNS[kind][1]
    value, other = random.sample(values if kind in ("enum", "bool") else values[:-1], 2)
    if kind == "range":
        low, high = int(value), int(value) + random.randint(1, 15)
        return Cell(name, [f"{name} >= {low}", f"{name} < {high}"], set(values[low:high]))
    if kind == "big" and random.random() < 0.5:
        return Cell(name, [f"{name} > {value}"], {each for each in values if int(each) > int(value)})
    if kind == "either":
        return Cell(name, [f"{name} == {value} || {name} == {other}"], {value, other})
    if kind == "call":
        return Cell(name, [f"twice({name}) = {2 * int(value)}"], {value})
    if kind == "equal":
        is_equal = random.random() < 0.8
        guard = f"{name} {'==' if is_equal else '!='} {value}"
        return Cell(name, [guard], {value} if is_equal else set(values) - {value})
    if value.startswith("box") and random.random() < 0.5:
        return Cell(f"{value[:7]} _)", [], {each for each in values if each[:7] == value[:7]})
    return Cell(value, [], {value})


class Table:
    """`f`, whose row number n gives n. A row has a cell for some of the columns."""

    def __init__(self, kinds, size, seed=1, has_default=True, least_cells=3):
        self.kinds, self.random, self.rows = kinds, Random(seed), []
        while len(self.rows) < size:
            filled = [column for column in range(len(kinds)) if self.random.random() < 0.35]
            if len(filled) >= least_cells:
                self.rows.append({each: random_cell(kinds[each], f"a{each}", self.random) for each in filled})
        self.rows += [{}] * has_default

    def lines(self):
        yield from DECLARATIONS.splitlines()
        yield f"f: {' x '.join(COLUMNS[kind][0] for kind in self.kinds)} -> INT"
        for number, row in enumerate(self.rows):
            patterns = [row[each].pattern if each in row else "_" for each in range(len(self.kinds))]
            guards = [guard for cell in row.values() for guard in cell.guards] + ["otherwise"] * (number > 0)
            yield ", ".join([f"f({', '.join(patterns)}) = {number}", *guards])

    @property
    def text(self):
        return "\n".join(self.lines()) + "\n"

    def call(self):
        """Arguments that some row accepts."""
        row = self.random.choice(self.rows)
        choices = (
            sorted(row[n].values) if n in row else COLUMNS[kind][1] for n, kind in enumerate(self.kinds)
        )
        return list(map(self.random.choice, choices))

    def first_hit(self, arguments):
        fits = (all(arguments[n] in cell.values for n, cell in row.items()) for row in self.rows)
        return next((number for number, does_fit in enumerate(fits) if does_fit), None)
