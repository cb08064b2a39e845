"""Rows of tests as a table, with a column for each thing that they look at and a set of numbers in each cell.

    f(1, n) = 0, n >= 10, n < 20           a1: (1, 2)     a2: (10, 20)
    f(_, n) = 1, n != 5, otherwise                        a2: (-inf, 5, 6)

A set of rows is an `int` with a bit for each, so one look at a value discards all the rows that it refutes.

A `DECIMAL` has no rank of its own. It gets one from its column's *landmarks*, the literals that it is
compared with. With 9.0 and 10.0, the ranks 0 to 4 are: below 9, 9, between the two, 10, and above 10.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import TYPE_CHECKING

from fpl.core.builtins import COMPARE, EQUAL, GREATER, LESS
from fpl.core.flat.graph import Case, Node, Rational, rank

if TYPE_CHECKING:
    from fractions import Fraction

# A set of ranks, as the points at which its intervals start and stop. It has its starts, and not its stops.
Edges = tuple[float, ...]
# The cells of a row by column, in the order in which the row looks at them.
Box = dict[int, Edges]

EVERYTHING: Edges = (-inf,)
_EDGES_PER_CHECKPOINT = 16


def contains(edges: Edges, number: float) -> bool:
    return bisect_right(edges, number) % 2 == 1


def complement(edges: Edges) -> Edges:
    return edges[1:] if edges[:1] == EVERYTHING else EVERYTHING + edges


def intersection(first: Edges, second: Edges) -> Edges:
    if first == EVERYTHING:
        return second
    edges: list[float] = []
    for edge in sorted({*first, *second}):
        if (contains(first, edge) and contains(second, edge)) != len(edges) % 2:
            edges.append(edge)
    return tuple(edges)


def prerequisite(subject: Node) -> Node:
    """Comparing an evaluated number or `CHAR` with a literal cannot loop or fail."""
    if subject.operation is COMPARE and isinstance(subject.operands[1].operation, int | str | Rational):
        return subject.operands[0]
    return subject


def first_of(rows: int) -> int:
    return (rows & -rows).bit_length() - 1


def members(rows: int) -> Iterator[int]:
    while rows:
        yield first_of(rows)
        rows &= rows - 1


class Sweep:
    """Finds which of some rows' sets contain a number."""

    def __init__(self, sets: Iterable[tuple[int, Edges]]) -> None:
        events = sorted((edge, row) for row, edges in sets for edge in edges)
        self._edges = [edge for edge, _ in events]
        finite = [edge for edge in self._edges if edge != -inf] or [0]
        self.least_edge, self.greatest_edge = finite[0], finite[-1]
        self._rows = [row for _, row in events]
        self._checkpoints = [0]
        for count in range(_EDGES_PER_CHECKPOINT, len(events) + 1, _EDGES_PER_CHECKPOINT):
            self._checkpoints.append(self._after(count, len(self._checkpoints) - 1))

    def at(self, number: float) -> int:
        count = bisect_right(self._edges, number)
        return self._after(count, count // _EDGES_PER_CHECKPOINT)

    def _after(self, count: int, checkpoint: int) -> int:
        rows = self._checkpoints[checkpoint]
        for row in self._rows[checkpoint * _EDGES_PER_CHECKPOINT : count]:
            rows ^= 1 << row
        return rows


class DecisionTable:
    """`columns` gives each column's number. `samples` has a case of its sort, where a test names one.

    `landmarks` has a comparison with each landmark of a column of decimals, the least first.
    """

    def __init__(self, rows: Iterable[Sequence[tuple[Node, frozenset[Case], bool, object]]]) -> None:
        self.columns: dict[Node, int] = {}
        self.samples: dict[int, Case] = {}
        self.boxes: list[Box] = []
        self.users: list[list[int]] = []  # for each column, the rows that have a cell in it
        self._refuting: dict[int, Sweep] = {}
        self.landmarks: dict[int, list[Node]] = {}
        self._bounds: dict[Node, Case] = {}  # for each comparison with a literal, what has the literal's rank
        self._decimals: dict[int, list[Fraction]] = {}
        rows = list(rows)
        self._add_columns(dict.fromkeys(test[0] for tests in rows for test in tests))
        for tests in rows:
            box: Box = {}
            for subject, cases, negated, _ in tests:
                column = self.columns[prerequisite(subject)]
                if column not in box:
                    self.users[column].append(len(self.boxes))
                if cases and column not in self.samples:
                    self.samples[column] = self._bounds.get(subject, next(iter(cases)))
                box[column] = intersection(box.get(column, EVERYTHING), self.cell(subject, cases, negated))
            self.boxes.append(box)

    def _add_columns(self, subjects: Iterable[Node]) -> None:
        decimals: dict[int, dict[Fraction, Node]] = {}
        for subject in subjects:
            column = self.columns.setdefault(node := prerequisite(subject), len(self.columns))
            literal = None if node is subject else subject.operands[1].operation
            if isinstance(literal, Rational):
                decimals.setdefault(column, {})[literal.fraction] = subject
            elif isinstance(literal, int | str):
                self._bounds[subject] = literal
        self.users += ([] for _ in self.columns)
        for column, comparisons in decimals.items():
            self._decimals[column] = sorted(comparisons)
            self.landmarks[column] = [comparisons[each] for each in self._decimals[column]]
            self._bounds.update((each, 2 * place + 1) for place, each in enumerate(self.landmarks[column]))

    def cell(self, subject: Node, cases: frozenset[Case], negated: bool) -> Edges:
        """What a test of some row asks of the `prerequisite` of its subject."""
        if subject in self._bounds:
            bound = rank(self._bounds[subject])
            less, equal, greater = (order in cases for order in (LESS, EQUAL, GREATER))
            edges: Edges = EVERYTHING * less + (bound,) * (less != equal) + (bound + 1,) * (equal != greater)
        else:
            starts = set(map(rank, cases))
            edges = tuple(sorted(starts ^ {each + 1 for each in starts}))
        return complement(edges) if negated else edges

    def rank_in(self, column: int, value: Case | Fraction) -> int:
        if isinstance(value, Case):
            return rank(value)
        landmarks = self._decimals.get(column, [])
        return bisect_left(landmarks, value) + bisect_right(landmarks, value)

    @property
    def all_rows(self) -> int:
        return (1 << len(self.boxes)) - 1

    def refuting(self, column: int) -> Sweep:
        """For each value of a column, the rows that it refutes."""
        if column not in self._refuting:
            cells = ((row, complement(self.boxes[row][column])) for row in self.users[column])
            self._refuting[column] = Sweep(cells)
        return self._refuting[column]
