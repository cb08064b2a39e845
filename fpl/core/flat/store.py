"""The built-in store, which holds facts and tables. Generated equations reach it through these functions.

A *relation* is a set of rows, and a row has a value in each column. A `Table` has the relations that one
tabled predicate needs in one mode. Every operation evaluates its inputs in full. Its first input is an
`INT` that stands for the table, and that `OPEN` has given.

| operation | other inputs            | result                                                            |
| --------- | ----------------------- | ----------------------------------------------------------------- |
| `OPEN`    | the call's inputs       | the table, as earlier calls have left it; its first input is `0`  |
| `ADD`     | a row                   | `false`; the row waits to be taken, unless the relation has it    |
| `TAKE`    | a number that differs   | `[row]`, or `[]` if none waits                                    |
| `SEEN`    | the known columns       | the other columns of each row that has been taken, in any order   |
| `ANSWERS` | `BOOL`, known columns   | the same in rising order; the table is complete, and is given up  |
| `FACTS`   | the known columns       | the same for a predicate's facts; its first input is `0`          |

`SEEN` may also give rows that still wait. Several columns come as one value of the constructor `columns`,
and none as `true`. The results of `ADD`, `TAKE` and `SEEN` depend on when they are evaluated, so an engine
must never evaluate one before it is needed. Those of `ANSWERS` do not.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from fpl.core.sorted.modules import SortedClause
from fpl.core.sorts import Constructor, Function, Predicate


class Access(Enum):
    OPEN = auto()
    ADD = auto()
    TAKE = auto()
    SEEN = auto()
    ANSWERS = auto()
    FACTS = auto()


@dataclass(eq=False, repr=False, slots=True, weakref_slot=True)
class Table:
    """`widths` has the number of columns of each relation."""

    predicate: Predicate
    widths: list[int] = field(default_factory=list)


@dataclass(eq=False, repr=False, slots=True, weakref_slot=True)
class WrittenFacts:
    """The clauses of a predicate that is only many facts. Its answers keep their order and their repeats."""

    clauses: Sequence[SortedClause]


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class StoreFunction(Function):
    """It has no equations. `known` has the positions of the columns that it is given, in rising order.

    For `FACTS` there is no `table`, and the columns are the arguments of `predicate`. Unless it has
    `written_facts`, that is an extern.
    """

    access: Access
    predicate: Predicate
    table: Table | None = None
    relation: int = 0
    known: tuple[int, ...] = ()
    columns: Constructor | None = None
    written_facts: WrittenFacts | None = None

    @property
    def lack_of_facts(self) -> str:
        """Why `FACTS` has no result, where it has none."""
        name = self.predicate.name
        return f"`{name}` was given no facts (by `--facts {name}=FILE`, or `facts=` in Python), but is asked"

    @property
    def width(self) -> int:
        return self.table.widths[self.relation] if self.table else len(self.predicate.inputs)
