"""What a worker can be asked, as the words that `runtime/worker.c` reads. Each request starts with its kind.

CALLS     count of calls, goal, then the arguments of each call in the binary form
ITEMS     count of items to skip, goal, its arguments. The answer is the next item, or empty at the end
goal      counts of arguments, demands, outputs and the table's words; a table to its roots, last first
FACTS     batches of facts, as in `pipeline/native_facts.py`. Tables and constants are dropped
RESULT    the value of the extern that the worker has asked for
JSON_LINES  see `runtime/json_lines.h`
PART      a piece of a request that is too long for the channel. The pieces end with LAST_PART
"""

from array import array
from collections.abc import Sequence
from struct import Struct

from fpl.core.flat.graph import Node
from fpl.core.flat.program import Goal
from fpl.native.codegen.tables import Tables

word = Struct("Q").pack
CALLS, ITEMS, NEXT_ITEM, CLOSE_ITEMS, FACTS, PART, LAST_PART, RESULT, NO_RESULT = map(word, range(9))
JSON_LINES = word(9)


def goal_words(goal: Goal, arguments: Sequence[Node], tables: Tables, owner: int) -> bytes:
    """`owner` is the goal's number in the sites of failures."""
    table = tables.table(goal.roots()[::-1], owner, arguments)
    return array("Q", [len(arguments), len(goal.demands), len(goal.outputs), len(table), *table]).tobytes()
