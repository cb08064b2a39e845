"""Rows of tests as a table, with a column for each thing that they look at and a set of numbers in each cell.

    f(1, n) = 0, n >= 10, n < 20           a1: (1, 2)     a2: (10, 20)
    f(_, n) = 1, n != 5, otherwise                        a2: (-inf, 5, 6)

A set of rows is an `int` with a bit for each, so one look at a value discards all the rows that it refutes.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from math import inf

from fpl.core.builtins import COMPARE, EQUAL, GREATER, LESS
from fpl.core.flat.graph import Case, Node, Rational, rank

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


def column_of(subject: Node) -> Node:
    """The `prerequisite`, unless that is a `DECIMAL`, which has no rank. Its comparisons have."""
    node = prerequisite(subject)
    return subject if node is subject or isinstance(subject.operands[1].operation, Rational) else node


def cell(subject: Node, cases: frozenset[Case], negated: bool) -> Edges:
    """What a test asks of the column of its subject."""
    if column_of(subject) is subject:
        starts = set(map(rank, cases))
        edges: Edges = tuple(sorted(starts ^ {each + 1 for each in starts}))
    else:
        bound = rank(_literal(subject))
        less, equal, greater = (order in cases for order in (LESS, EQUAL, GREATER))
        edges = EVERYTHING * less + (bound,) * (less != equal) + (bound + 1,) * (equal != greater)
    return complement(edges) if negated else edges


def _literal(comparison: Node) -> Case:
    literal = comparison.operands[1].operation
    assert isinstance(literal, int | str)
    return literal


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
    """`columns` gives each column's number. `samples` has a case of its sort, where a test names one."""

    def __init__(self, rows: Iterable[Sequence[tuple[Node, frozenset[Case], bool, object]]]) -> None:
        self.columns: dict[Node, int] = {}
        self.samples: dict[int, Case] = {}
        self.boxes: list[Box] = []
        self.users: list[list[int]] = []  # for each column, the rows that have a cell in it
        self._refuting: dict[int, Sweep] = {}
        for tests in rows:
            box: Box = {}
            for subject, cases, negated, _ in tests:
                node = column_of(subject)
                column = self.columns.setdefault(node, len(self.columns))
                if column == len(self.users):
                    self.users.append([])
                if column not in box:
                    self.users[column].append(len(self.boxes))
                if cases and column not in self.samples:
                    self.samples[column] = next(iter(cases)) if node is subject else _literal(subject)
                box[column] = intersection(box.get(column, EVERYTHING), cell(subject, cases, negated))
            self.boxes.append(box)

    @property
    def all_rows(self) -> int:
        return (1 << len(self.boxes)) - 1

    def refuting(self, column: int) -> Sweep:
        """For each value of a column, the rows that it refutes."""
        if column not in self._refuting:
            cells = ((row, complement(self.boxes[row][column])) for row in self.users[column])
            self._refuting[column] = Sweep(cells)
        return self._refuting[column]
