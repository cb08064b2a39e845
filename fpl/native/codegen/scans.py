"""Decision tables as data, which `runtime/scan.c` reads, so that their tests cost the C compiler nothing.

A scan is given a list of terms that starts with the columns. Its table is the count of those, the
landmarks of each, and then the rows.

    landmarks  the place of the first among the terms, and their count
    row        its equation's position as an INT, the count of the words of its cells, the cells
    cell       its column, twice the count of its edges plus 1 if it has all numbers below them, the edges
    edge       an INT, or for a big one n << 3 | THUNK: the nth term

The last row has no cells, and the position -1.
"""

from fpl.core.flat.decision_tables import EVERYTHING
from fpl.core.flat.graph import Node, reachable
from fpl.core.flat.match_trees import Scan
from fpl.core.flat.program import Definition
from fpl.core.sorts import Function
from fpl.native.codegen.words import THUNK, integer_word, is_big


def scan_data(scan: Scan, definition: Definition) -> tuple[tuple[int, ...], list[Node], dict[Node, int]]:
    """The table, its terms, and the places among them of the calls that results share with the match."""
    terms = list(scan.table.columns)
    words = [len(terms)]
    for column in scan.table.columns.values():
        landmarks = [each.operands[1] for each in scan.table.landmarks.get(column, ())]
        words += [len(terms), len(landmarks)]
        terms += landmarks
    for row, box in zip(scan.table_rows, scan.table.boxes, strict=True):
        cells = []
        for column, edges in box.items():
            is_open = edges[:1] == EVERYTHING
            cells += [column, 2 * len(edges) - is_open]
            for edge in map(int, edges[is_open:]):
                if is_big(edge):
                    cells.append(len(terms) << 3 | THUNK)
                    terms.append(definition.graph.node(edge))
                else:
                    cells.append(integer_word(edge))
        words += [integer_word(row.equation.position), len(cells), *cells]
    tested = set(reachable(test.subject for each in definition.equations for test in each.tests))
    read = reachable(row.equation.result for row in scan.table_rows)
    shared = [node for node in read if node in tested and isinstance(node.operation, Function)]
    places = {node: place for place, node in enumerate(shared, len(terms))}
    return (*words, integer_word(-1), 0), terms + shared, places
