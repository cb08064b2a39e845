"""Unification of sorts that are not known yet. Nothing here recurses: see `Sort`."""

from collections.abc import Callable, Sequence

from fpl.core.sorts import UNSORTED, AnySort, Sort, SortVariable


class Unknown(SortVariable):
    """A sort to be inferred. A plain `SortVariable` is a declared one, and agrees only with itself."""

    __slots__ = ("binding",)

    def __init__(self, name: str = "_") -> None:
        self.name = name
        self.binding: AnySort | None = None


def head(sort: AnySort) -> AnySort:
    """The sort as far as it is known at its top."""
    end = sort
    while isinstance(end, Unknown) and end.binding is not None:
        end = end.binding
    while isinstance(sort, Unknown) and sort.binding is not None:
        sort.binding, sort = end, sort.binding
    return end


def instantiate(sorts: Sequence[AnySort]) -> list[AnySort]:
    """Declared sorts with a new unknown for each of their variables."""
    unknowns: dict[SortVariable, Unknown] = {}

    def copy(sort: AnySort) -> AnySort:
        if isinstance(sort, Sort):
            return Sort(sort.family, tuple(map(copy, sort.arguments))) if sort.arguments else sort
        return sort if sort is UNSORTED else unknowns.setdefault(sort, Unknown(sort.name))

    return [copy(sort) for sort in sorts]


def unify(first: AnySort, second: AnySort) -> bool:
    """Make two sorts equal, if they can be."""
    pending = [(first, second)]
    seen = set()
    while pending:
        left, right = map(head, pending.pop())
        if left is right or UNSORTED in (left, right) or (left, right) in seen:
            continue
        if isinstance(right, Unknown) and not isinstance(left, Unknown):
            left, right = right, left
        if isinstance(left, Unknown):
            if isinstance(right, Sort) and right.arguments and left in _parts(right):
                return False
            left.binding = right
        elif isinstance(left, Sort) and isinstance(right, Sort) and left.family is right.family:
            seen.add((left, right))
            pending += zip(left.arguments, right.arguments, strict=True)
        else:
            return False
    return True


def _parts(sort: AnySort) -> set[AnySort]:
    found = set()
    pending = [sort]
    while pending:
        part = head(pending.pop())
        if part not in found:
            found.add(part)
            if isinstance(part, Sort):
                pending += part.arguments
    return found


def resolved(
    sort: AnySort,
    variable: Callable[[SortVariable], AnySort] = lambda each: each,
    copies: dict[AnySort, AnySort] | None = None,
) -> AnySort:
    """A copy in which every unknown that is known has been replaced, and every variable by `variable`.

    Calls that share their `copies` copy a shared part once.
    """
    copies = {} if copies is None else copies
    pending = [] if head(sort) in copies else [head(sort)]
    while pending:
        part = pending[-1]
        arguments = [head(each) for each in part.arguments] if isinstance(part, Sort) else []
        if missing := [each for each in arguments if each not in copies]:
            pending += reversed(missing)
        elif isinstance(part, Sort) and arguments:
            copies[pending.pop()] = Sort(part.family, tuple(copies[each] for each in arguments))
        else:
            copies[pending.pop()] = variable(part) if isinstance(part, SortVariable) else part
    return copies[head(sort)]


def generalised(sorts: Sequence[AnySort]) -> list[AnySort]:
    """Inferred sorts, fit to be declared: each unknown and variable in them becomes a new variable."""
    variables: dict[SortVariable, SortVariable] = {}

    def variable(old: SortVariable) -> SortVariable:
        count = len(variables)
        return variables.setdefault(old, SortVariable("abcde"[count] if count < 5 else f"a{count}"))

    return [resolved(each, variable) for each in sorts]
