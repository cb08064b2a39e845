"""Sorts as the printer knows them. `runtime/sorts.c` describes the form."""

from collections.abc import Sequence

from fpl.core.builtins import CHAR
from fpl.core.sorts import AnySort, Sort, SortVariable

_PLAIN, _CHARACTER = 0, 1
FIRST_PAIR = 2


class SortPairs:
    """Numbers sorts. `pairs` holds what each number from `FIRST_PAIR` stands for, in order."""

    def __init__(self) -> None:
        self.pairs: dict[tuple[int, int], int] = {}

    def number(self, sort: AnySort, parameters: Sequence[SortVariable] = ()) -> int:
        """A template if there are `parameters`. No value that prints has the sort of another variable."""
        numbers: dict[AnySort, int] = {each: -1 - place for place, each in enumerate(parameters)}
        pending = [sort]
        while pending:
            top = pending.pop()
            if top in numbers:
                continue
            if not isinstance(top, Sort):
                numbers[top] = _PLAIN
            elif top.family is CHAR.family:
                numbers[top] = _CHARACTER
            elif missing := [each for each in top.arguments if each not in numbers]:
                pending += [top, *missing]
            else:
                numbers[top] = self.sequence([numbers[each] for each in top.arguments])
        return numbers[sort]

    def sequence(self, numbers: Sequence[int]) -> int:
        rest = _PLAIN
        for first in reversed(numbers):
            if (first, rest) != (_PLAIN, _PLAIN):
                rest = self.pairs.setdefault((first, rest), FIRST_PAIR + len(self.pairs))
        return rest
