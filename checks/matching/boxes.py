"""Geometry on decision tables: which rows may meet, and what some rows leave uncovered.

Columns count as independent, so the points include combinations that no call has. Rows that do not meet
are thus sure to be disjoint, and a covered row is sure to be shadowed.
"""

from collections.abc import Iterator
from math import inf

from fpl.core.builtins import EQUAL, GREATER, LESS
from fpl.core.flat.decision_tables import (
    EVERYTHING,
    Box,
    DecisionTable,
    Edges,
    Sweep,
    complement,
    first_of,
    intersection,
)
from fpl.core.flat.graph import Case, Node
from fpl.core.literals import is_character
from fpl.core.sorts import Constructor

# A rank for each of some columns. The others do not matter.
Point = dict[int, int]


def meaning(table: DecisionTable, node: Node, rank: int) -> list[tuple[Node, Case]]:
    """What some nodes are, where the column of `node` has this rank."""
    column = table.columns[node]
    if comparisons := table.landmarks.get(column):
        place, is_landmark = divmod(min(max(rank, 0), 2 * len(comparisons)), 2)
        if is_landmark:
            return [(comparisons[place], EQUAL)]
        below, above = comparisons[max(place - 1, 0) : place], comparisons[place : place + 1]
        return [*((each, GREATER) for each in below), *((each, LESS) for each in above)]
    sample = table.samples.get(column)
    if isinstance(sample, Constructor):
        return [(node, sample.family.constructors[rank])]
    if isinstance(sample, str):
        return [(node, chr(rank))] if is_character(rank) else []
    return [] if sample is None else [(node, rank)]


class Hulls:
    """Compares rows by the least and the greatest value that each cell allows."""

    def __init__(self, table: DecisionTable) -> None:
        self.table = table
        self.sweeps: dict[int, tuple[Sweep, Sweep]] = {}

    def meeting(self, row: int) -> int:
        """The rows above this one that may have a point in common with it."""
        rows = (1 << row) - 1
        for column, edges in self.table.boxes[row].items():
            if not (edges and rows):
                return 0
            lowest, highest = _hull(edges)
            if lowest == highest:
                rows &= ~self.table.refuting(column).at(lowest)
            else:
                above, below = self.sweeps.get(column) or self.sweep(column)
                rows &= ~(above.at(highest) | below.at(lowest))
        return rows

    def sweep(self, column: int) -> tuple[Sweep, Sweep]:
        """For each value, the rows that lie wholly above it, and those wholly below."""
        boxes = self.table.boxes
        hulls = [(row, _hull(boxes[row][column])) for row in self.table.users[column] if boxes[row][column]]
        above = Sweep((row, (-inf, lowest)) for row, (lowest, _) in hulls)
        below = Sweep((row, (highest + 1,)) for row, (_, highest) in hulls if highest != inf)
        return self.sweeps.setdefault(column, (above, below))


def _hull(edges: Edges) -> tuple[float, float]:
    return edges[0], inf if len(edges) % 2 else edges[-1] - 1


class Search:
    """Looks for points that no rival row covers. That is as hard as satisfiability, so it has only `fuel`.

    It tries a point, and if a rival covers that, goes on with what is left of the box without the rival.
    """

    def __init__(self, table: DecisionTable, fuel: int) -> None:
        self.table = table
        self.fuel = fuel
        self.used: set[int] = set()  # the rivals that the last search took away
        self._users: dict[int, int] = {}

    def domain(self, column: int) -> Edges:
        sample = self.table.samples.get(column)
        return (0, len(sample.family.constructors)) if isinstance(sample, Constructor) else EVERYTHING

    def uncovered(self, box: Box, rivals: int) -> Iterator[Point]:
        """If there is no such point and fuel is left, the rivals cover the box."""
        self.used = set()
        box = {column: intersection(self.domain(column), edges) for column, edges in box.items()}
        pending = [box] if all(box.values()) else []
        while pending and self.fuel > 0:
            box = pending.pop()
            point: Point = {}
            left = rivals
            for column, edges in box.items():
                left = self.place(point, column, edges, left)
            self.fuel -= 1 + len(box)
            rival = self.evade(point, left)
            if rival is None:
                yield point
            elif (whole := self.enclosing(box, left)) is not None:
                self.used.add(whole)
            else:
                self.used.add(rival)
                pending += self.without(box, rival)

    def place(self, point: Point, column: int, edges: Edges, rivals: int) -> int:
        """Give the point that end of a set which leaves fewer rivals. Gives those."""
        sweep = self.table.refuting(column)
        lowest, highest = _hull(edges)
        if highest == inf:
            highest = max(lowest, sweep.greatest_edge)
        if lowest == -inf:
            lowest = min(highest, sweep.least_edge - 1)
        options = [(rivals & ~sweep.at(value), value) for value in dict.fromkeys([highest, lowest])]
        rivals, value = min(options, key=lambda option: option[0].bit_count())
        point[column] = int(value)
        return rivals

    def evade(self, point: Point, rivals: int) -> int | None:
        """Extend the point to refute each rival in turn. Gives the one with which that fails."""
        while rivals:
            rival = first_of(rivals)
            self.fuel -= 1
            for column, edges in self.table.boxes[rival].items():
                if column not in point and (outside := intersection(self.domain(column), complement(edges))):
                    rivals = self.place(point, column, outside, rivals)
                    break
            else:
                return rival
        return None

    def enclosing(self, box: Box, rivals: int) -> int | None:
        """A rival that covers the whole box."""
        for column, edges in box.items():
            for end in set(_hull(edges)):
                rivals &= ~self.table.refuting(column).at(end)
        while rivals and self.fuel > 0:
            rival = first_of(rivals)
            self.fuel -= 1
            cells = self.table.boxes[rival]
            if (other := next((each for each in cells if each not in box), None)) is not None:
                rivals &= ~self.users(other)
            elif any(intersection(box[column], complement(edges)) for column, edges in cells.items()):
                rivals &= rivals - 1
            else:
                return rival
        return None

    def users(self, column: int) -> int:
        if column not in self._users:
            self._users[column] = sum(1 << row for row in self.table.users[column])
        return self._users[column]

    def without(self, box: Box, rival: int) -> Iterator[Box]:
        for column, edges in self.table.boxes[rival].items():
            own = box.get(column) or self.domain(column)
            if outside := intersection(own, complement(edges)):
                yield box | {column: outside}
            box = box | {column: intersection(own, edges)}
