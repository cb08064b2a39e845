"""Goals as the words that `runtime/main.c` reads.

request   memory limit, numerals, count of goals, count of the words that follow, sorts, goals
sorts     one more than the greatest number, then each pair
goal      a table that gives its roots, last first; count of demands; count of outputs; outputs
output    sort, length of its label in bytes, the label padded to whole words
"""

from array import array
from collections.abc import Sequence

from fpl.core.flat.program import Goal, Program
from fpl.native.codegen.sort_pairs import FIRST_PAIR, SortPairs
from fpl.native.codegen.tables import Tables

_GREATEST_LIMIT = 1 << 62


def encode(program: Program, goals: Sequence[Goal], memory_limit: int, numerals: bool) -> bytes:
    tables = Tables(program)
    sorts = SortPairs()
    words = array("Q")
    for owner, goal in enumerate(goals, len(program.definitions)):
        words.extend(tables.table(goal.roots()[::-1], owner))
        words.extend((len(goal.demands), len(goal.outputs)))
        for output in goal.outputs:
            label = b"" if output.name is None else f"{output.name} = ".encode()
            words.extend((sorts.number(output.sort), len(label)))
            words.frombytes(label + bytes(-len(label) % words.itemsize))
    pairs = [FIRST_PAIR + len(sorts.pairs), *(number for pair in sorts.pairs for number in pair)]
    header = [min(memory_limit, _GREATEST_LIMIT), numerals, len(goals), len(pairs) + len(words)]
    return (array("Q", header + pairs) + words).tobytes()
