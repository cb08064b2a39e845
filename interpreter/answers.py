"""A goal's answer as source text, produced while it is computed."""

from collections.abc import Iterator
from typing import Any

from fpl.core.flat.program import Goal
from fpl.core.value_text import value_pieces
from fpl.interpreter.eval import Machine
from fpl.interpreter.primitives import count_successors


def answer_text(goal: Goal, terms: list[Any], machine: Machine, numerals: bool) -> Iterator[str]:
    """Each piece is given before what follows it is evaluated.

    `terms` has those of the goal's roots. It is emptied, so that nothing that is printed is kept.
    """
    terms.reverse()
    for _ in goal.demands:
        machine.evaluate(terms.pop())
    for output in goal.outputs:
        holder = [machine.evaluate(terms.pop())]
        if output.name is not None:
            yield f"{output.name} = "
        yield from value_pieces(
            holder, output.sort, machine.evaluate, False, count_successors if numerals else None
        )
        yield "\n"
