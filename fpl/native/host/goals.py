"""Goals as the words that `runtime/main.c` reads.

request   memory limit, form, count of goals, count of the words that follow, sorts, goals
sorts     one more than the greatest number, then each pair
goal      count of arguments; each in the binary form; a table from them to its roots, last first;
          count of demands; count of outputs; outputs
output    sort, length of its label in bytes, the label padded to whole words
"""

from array import array
from collections.abc import Mapping, Sequence
from enum import IntEnum

from fpl.core.flat.graph import Node
from fpl.core.flat.program import Goal, Program
from fpl.native.codegen.sort_pairs import FIRST_PAIR, SortPairs
from fpl.native.codegen.tables import Tables

_GREATEST_LIMIT = 1 << 62


class Form(IntEnum):
    """How each output comes back."""

    TEXT = 0  # a line
    NUMERALS = 1  # a line, with numerals in decimal
    VALUES = 2  # in the binary form
    ITEMS = 3  # it is a list: each item in the binary form
    ITEM_LINES = 4  # it is a list: a line for each field of each item


def encode(
    program: Program,
    goals: Sequence[Goal],
    memory_limit: int,
    form: Form,
    arguments: Mapping[Node, bytes] = {},
) -> bytes:
    """`arguments` has the value of each `Argument` in the goals."""
    tables = Tables(program)
    sorts = SortPairs()
    words = array("Q")
    for owner, goal in enumerate(goals, len(program.definitions)):
        words.append(len(arguments))
        words.frombytes(b"".join(arguments.values()))
        words.extend(tables.table(goal.roots()[::-1], owner, list(arguments)))
        words.extend((len(goal.demands), len(goal.outputs)))
        for output in goal.outputs:
            label = b"" if output.name is None or form >= Form.VALUES else f"{output.name} = ".encode()
            words.extend((sorts.number(output.sort), len(label)))
            words.frombytes(label + bytes(-len(label) % words.itemsize))
    pairs = [FIRST_PAIR + len(sorts.pairs), *(number for pair in sorts.pairs for number in pair)]
    header = [min(memory_limit, _GREATEST_LIMIT), form, len(goals), len(pairs) + len(words)]
    return (array("Q", header + pairs) + words).tobytes()
