"""A goal's answer as source text, produced while it is computed."""

from collections.abc import Iterator
from typing import Any

from fpl.core.builtins import CONS, LIST, is_string
from fpl.core.flat.program import Goal
from fpl.core.literals import decimal, escape, literal_text
from fpl.core.sorts import AnySort, Constructor, Sort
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
        pending: list[Any] = [(machine.evaluate(terms.pop()), output.sort, False)]
        if output.name is not None:
            yield f"{output.name} = "
        yield from _value_text(pending, machine, numerals)
        yield "\n"


def _value_text(pending: list[Any], machine: Machine, numerals: bool) -> Iterator[str]:
    """`pending` holds text, and `(term, sort, is the rest of a list)`."""
    evaluate = machine.evaluate
    known_fields: dict[tuple[Constructor, tuple[AnySort, ...]], tuple[AnySort, ...]] = {}
    while pending:
        value = pending.pop()
        if type(value) is str:
            yield value
            continue
        value, sort, is_rest = value
        value = evaluate(value)
        if type(value) is not tuple:
            yield literal_text(value)
            continue
        constructor = value[0]
        if not isinstance(sort, Sort):
            sort = constructor.result
        if is_string(sort):
            yield '"'
            while value[0] is CONS:
                yield escape(str(evaluate(value[1])), '"')
                value = evaluate(value[2])
            yield '"'
        elif constructor is CONS:
            yield ", " if is_rest else "["
            pending += (value[2], sort, True), (value[1], sort.arguments[0], False)
        elif sort.family is LIST:
            yield "]" if is_rest else "[]"
        elif numerals and sort.family.counting:
            yield decimal(count_successors(value, evaluate))
        elif len(value) == 1:
            yield constructor.name
        else:
            yield constructor.name + "("
            key = (constructor, sort.arguments)
            sorts = known_fields.get(key) or known_fields.setdefault(key, constructor.field_sorts(sort))
            pending.append(")")
            for field in range(len(sorts), 1, -1):
                pending += (value[field], sorts[field - 1], False), ", "
            pending.append((value[1], sorts[0], False))
