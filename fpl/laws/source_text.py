"""The values of a sample, written so that a goal can read them back."""

from collections.abc import Container
from itertools import chain, count, islice
from typing import Any

from fpl.core.sorts import Constructor, Sort
from fpl.core.value_text import Verbatim, value_text
from fpl.laws.functions import TableText
from fpl.laws.values import Sample


def texts_of(sample: Sample, taken: Container[str]) -> list[str]:
    """A function is written as a lambda, whose parameters have names that are not `taken`."""

    def text(value: Any, sort: Sort) -> str:
        if not isinstance(value, TableText):
            return value_text(value, sort, lambda each: each)
        names = (each for each in chain("xyz", map("x{}".format, count(1))) if each not in taken)
        return value.as_lambda(sort, list(islice(names, len(sort.arguments) - 1)))

    stack: list[tuple[Any, Sort]] = []
    for sort, case, _, fields in reversed(sample):
        parts = [stack.pop() for _ in fields]
        if sort.family.is_function:
            rest = parts.pop()[0] if len(parts) > 1 else None
            *keys, result = (text(*each) for each in parts)
            result = f"({result})" if parts[-1][1].family.is_function else result
            table = rest._replace(entries=((keys, result), *rest.entries)) if rest else TableText((), result)
            stack.append((table, sort))
        elif isinstance(case, Constructor):
            values = (Verbatim(text(*each)) if each[1].family.is_function else each[0] for each in parts)
            stack.append(((case, *values), sort))
        else:
            stack.append((case, sort))
    return [text(*each) for each in reversed(stack)]
