"""Matching against a decision table: see `Scan`."""

from collections.abc import Callable

from fpl.core.flat.decision_tables import first_of
from fpl.core.flat.match_trees import Scan
from fpl.interpreter.closures import Closure, Step, case_of, settled


class Scanner:
    """The callback of a scan's step. `slots` has a slot for each column, in a closure of `size` slots.

    While the scan waits, one more slot holds the rows that are left, and the columns that it has looked at.
    `following` gives the step for a row that is accepted, or for -1.
    """

    def __init__(self, scan: Scan, slots: list[int], size: int, following: Callable[[int], Step]) -> None:
        self.scan = scan
        self.slots = slots
        self.size = size
        self.following = following

    def __call__(self, closure: Closure) -> Closure | None:
        table = self.scan.table
        if len(closure) == self.size:
            closure.append([table.all_rows, set(), list(self.scan.known)])
        progress = closure[-1]
        _, seen, wanted = progress
        while True:
            while wanted:
                value = settled(closure[self.slots[wanted[-1]]])
                if type(value) is list:
                    return value
                progress[0] &= ~table.refuting(wanted[-1]).at(table.rank_in(wanted[-1], case_of(value)))
                seen.add(wanted[-1])
                wanted.pop()
            row = first_of(progress[0])
            column = next((each for each in table.boxes[row] if each not in seen), None) if row >= 0 else None
            if column is None:
                following = self.following(row)
                del closure[self.size]
                closure[0] = following
                return None
            wanted.append(column)
